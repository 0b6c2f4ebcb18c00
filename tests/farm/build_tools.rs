//! The jobserver, the plugin that carries options, and what is linked into what.

use super::*;
use std::io::{Read, Write};

const LLVM: u32 = if cfg!(feature = "llvm19") { 19 } else { 22 };

/// Counts the threads that a program starts.
const SPY: &str = r#"
#define _GNU_SOURCE
#include <dlfcn.h>
#include <unistd.h>
int pthread_create(void *a, void *b, void *c, void *d) {
    int (*real)(void *, void *, void *, void *) = dlsym(RTLD_NEXT, "pthread_create");
    return write(2, "new thread\n", 11) < 0 ? -1 : real(a, b, c, d);
}"#;

/// Runs simba-opt through the shell, after `preparation`. Returns how many threads it started.
fn threads(folder: &Folder, preparation: &str, flags: &str, arguments: &str) -> usize {
    if !folder.path("spy.so").exists() {
        fs::write(folder.path("spy.c"), SPY).unwrap();
        Printed::by(folder.command("cc").args(["-shared", "-fPIC", "spy.c", "-o", "spy.so"]));
    }
    let script = format!("{preparation}\nLD_PRELOAD=./spy.so \"$0\" in.ll {arguments}");
    let mut command = folder.command("sh");
    let printed = Printed::by(command.args(["-ec", &script, SIMBA_OPT]).env("MAKEFLAGS", flags));
    assert_eq!(printed.out, folder.reference());
    printed.error.matches("new thread").count()
}

/// The named pipe `tokens`, which keeps its content while this is open.
struct Fifo(fs::File);

impl Fifo {
    fn new(folder: &Folder, name: &str, tokens: &str) -> Fifo {
        Printed::by(folder.command("mkfifo").arg(name));
        let mut file = fs::File::options().read(true).write(true).open(folder.path(name)).unwrap();
        file.write_all(tokens.as_bytes()).unwrap();
        Fifo(file)
    }

    fn content(mut self) -> String {
        let mut bytes = [0; 64];
        self.0.write_all(b".").unwrap();
        let count = self.0.read(&mut bytes).unwrap();
        let mut tokens = bytes[..count - 1].to_vec();
        tokens.sort();
        String::from_utf8(tokens).unwrap()
    }
}

#[test]
fn spare_tokens_are_used_and_given_back() {
    let has_cores = std::thread::available_parallelism().unwrap().get() > 1;
    let styles = [
        ("", "-j4 --jobserver-auth=fifo:tokens"),
        ("exec 3<tokens 4>tokens", "-j4 --jobserver-auth=3,4"),
    ];
    for (preparation, flags) in styles {
        for tokens in ["", "abc"] {
            let folder = Folder::new();
            let fifo = Fifo::new(&folder, "tokens", tokens);
            let is_helped = threads(&folder, preparation, flags, "") > 0;
            assert_eq!(is_helped, has_cores && !tokens.is_empty());
            assert_eq!(fifo.content(), tokens);
        }
    }
}

#[test]
fn a_count_of_threads_overrides_the_jobserver() {
    for (tokens, count) in [("abc", 1), ("", 3)] {
        let folder = Folder::new();
        let _fifo = Fifo::new(&folder, "tokens", tokens);
        let flags = "--jobserver-auth=fifo:tokens";
        assert_eq!(threads(&folder, "", flags, &format!("--threads {count}")), count - 1);
    }
}

#[test]
fn files_and_pipes_that_are_no_jobserver_are_left_alone() {
    let folder = Folder::new();
    let (one, other) = (Fifo::new(&folder, "one", "abc"), Fifo::new(&folder, "other", ""));
    fs::write(folder.path("file"), "abc").unwrap();
    let cases = [
        ("exec 3<&- 4>&-", "3,4"),
        ("exec 3<file 4>>file", "3,4"),
        ("exec 3<one 4>other", "3,4"),
        ("exec 3>one 4<one", "3,4"),
        ("", "-2,-2"),
        ("", "fifo:file"),
        ("", "fifo:missing"),
    ];
    for (preparation, address) in cases {
        assert_eq!(threads(&folder, preparation, &format!("--jobserver-auth={address}"), ""), 0);
    }
    assert_eq!([one.content(), other.content()], ["abc", ""]);
    assert_eq!(fs::read(folder.path("file")).unwrap(), b"abc");
}

fn plugin(folder: &Folder, options: &str) -> String {
    let mut command = folder.command(SIMBA_OPT);
    Printed::by(command.args(["--print-plugin-path", "--options", options])).out.trim().to_owned()
}

#[test]
fn a_plugin_carries_its_options_under_any_name() {
    let folder = Folder::new();
    let (none, all) = (plugin(&folder, "max-rewrites=0"), plugin(&folder, "max-rewrites=9"));
    assert_ne!(none, all);
    assert_eq!(none, plugin(&folder, "max-rewrites=0"));
    Printed::by(folder.command("strip").args([&none, "-o", "moved.so"]));
    let opt = |plugin: &str, environment: &str, pass: &str| {
        let mut command = folder.command(format!("opt-{LLVM}"));
        command.args(["-load-pass-plugin", plugin, "-passes", pass, "-S", "in.ll"]);
        Printed::by(command.env("SIMBA_OPTIONS", environment)).out.contains("add i8 %x, 1")
    };
    assert!(opt(&all, "", "simba") && !opt(&none, "", "simba") && !opt("./moved.so", "", "simba"));
    assert!(opt(&all, "max-rewrites=0", "simba") && opt(&none, "", "simba<max-rewrites=9>"));
}

#[test]
fn modules_for_thin_lto_differ_with_the_options() {
    let folder = Folder::new();
    fs::write(folder.path("a.c"), "int f(int x) { return x; }").unwrap();
    let [one, other] = ["effort=fast", "effort=deep"].map(|options| {
        let mut command = folder.command(format!("clang-{LLVM}"));
        command.args(["-O2", "-flto=thin", "-c", "a.c"]);
        Printed::by(command.arg(format!("-fpass-plugin={}", plugin(&folder, options))));
        fs::read(folder.path("a.o")).unwrap()
    });
    assert!(one != other);
}

#[test]
fn options_that_cannot_be_carried_are_wrong_usage() {
    let folder = Folder::new();
    let refusal = |arguments: &[&str]| {
        Printed::with_status(2, folder.command(SIMBA_OPT).args(arguments)).error
    };
    assert_has(&refusal(&["--print-plugin-path", "--options", "efort=deep"]), "unknown option");
    assert_has(&refusal(&["--print-plugin-path", "--options", &";".repeat(3000)]), "has room for");
    assert_has(&refusal(&["in.ll", "--options", "effort=deep"]), "cannot be used with");
    assert!(!folder.path("data").exists());
}

#[test]
fn the_plugin_and_simba_synth_bring_no_llvm() {
    let folder = Folder::new();
    let needs_llvm = |file: &str| {
        let section = Printed::by(folder.command("readelf").args(["--dynamic", file])).out;
        section.contains("libLLVM")
    };
    assert!(needs_llvm(SIMBA_OPT));
    assert!(!needs_llvm(&plugin(&folder, "")) && !needs_llvm(env!("CARGO_BIN_EXE_simba-synth")));
}
