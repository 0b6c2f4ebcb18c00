//! `simba-opt` as a user runs it: files, streams, errors and the cache.
#![cfg(feature = "llvm")]

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Output, Stdio};
use tempfile::TempDir;

const SOURCE: &str = "; größer\nsource_filename = \"f\"\ndefine i8 @f(i8 %x) {\n  %not = xor i8 %x, -1\n  %r = sub i8 0, %not\n  ret i8 %r\n}\n";
const RESULT: &str = "define i8 @f(i8 %x) {\n  %r = add i8 %x, 1\n  ret i8 %r\n}\n";

/// A folder to run in, which holds [`SOURCE`] as `in.ll`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        folder.write("in.ll", SOURCE);
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_simba-opt"));
        command.args(arguments).current_dir(&self.0);
        command.env("SIMBA_CACHE", "off").env_remove("SIMBA_OPTIONS");
        command
    }

    /// Standard output and standard error of a run that succeeds.
    fn run(&self, arguments: &[&str]) -> (String, String) {
        expect(0, self.command(arguments).output().unwrap())
    }

    /// The message for `bytes`, which are refused.
    fn refusal(&self, bytes: impl AsRef<[u8]>) -> String {
        self.write("bad.ll", bytes);
        self.write("out.ll", "old");
        let (_, message) = expect(1, self.command(&["bad.ll", "-o", "out.ll"]).output().unwrap());
        assert_eq!(self.read("out.ll"), b"old");
        message
    }
}

fn expect(status: i32, output: Output) -> (String, String) {
    let [out, error] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert_eq!(output.status.code(), Some(status), "{error}");
    (out, error)
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

#[test]
fn text_and_bitcode_go_through_files_and_streams() {
    let folder = Folder::new();
    assert_eq!(folder.run(&["in.ll", "-o", "out.bc"]), Default::default());
    assert!(folder.read("out.bc").starts_with(b"BC"));
    let bitcode = fs::File::open(folder.0.path().join("out.bc")).unwrap();
    let (text, _) = expect(0, folder.command(&["-", "-o", "-"]).stdin(bitcode).output().unwrap());
    assert_has(&text, RESULT);
}

#[test]
fn encodings_and_paths_do_not_matter() {
    let folder = Folder::new();
    let windows = format!("\u{FEFF}{}", SOURCE.replace('\n', "\r\n"));
    let variants: [Vec<u8>; 4] = [
        windows.bytes().collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        SOURCE.chars().map(|letter| letter as u8).collect(),
    ];
    for bytes in variants {
        folder.write("ein файл 例.ll", bytes);
        assert_has(&folder.run(&["ein файл 例.ll"]).0, RESULT);
    }
}

#[test]
fn output_replaces_its_own_input_through_a_link_and_keeps_the_mode() {
    let folder = Folder::new();
    let path = folder.0.path().join("in.ll");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("in.ll", folder.0.path().join("link.ll")).unwrap();
    folder.run(&["link.ll", "-o", "link.ll"]);
    assert!(folder.read("in.ll").ends_with(RESULT.as_bytes()));
    assert_eq!(fs::metadata(path).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    let mut command = folder.command(&["-"]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(SOURCE.as_bytes()).unwrap();
    assert_eq!(expect(0, child.wait_with_output().unwrap()).1, "");
}

#[test]
fn invalid_ir_is_refused_with_its_line() {
    let folder = Folder::new();
    assert_has(&folder.refusal(SOURCE.replace("xor", "nor")), "bad.ll:4:10: error: expected");
    let circular = SOURCE.replace("i8 0, %not", "i8 0, %r");
    let expected = "bad.ll:5: error: Only PHI nodes may reference their own value";
    assert_has(&folder.refusal(&circular), expected);
    // With this flag, LLVM's reader would abort.
    let flag = "!llvm.module.flags = !{!0}\n!0 = !{i32 2, !\"Debug Info Version\", i32 3}\n";
    assert_has(&folder.refusal(circular + flag), expected);
    let newer = "define i8 @f() { novel }\n!0 = !{!\"clang version 99.1.0\"}";
    assert_has(&folder.refusal(newer), "this IR is from LLVM 99");
}

#[test]
fn input_past_a_limit_is_refused() {
    let folder = Folder::new();
    let nested = format!("\n@g = global {}", "{".repeat(5_000_000));
    assert_has(&folder.refusal(nested), "bad.ll:2: error: brackets nest deeper than the limit");
    let link = |n: u32| format!("!{} = !{{!{n}}}\n", n + 1);
    let chain =
        format!("!0 = !{{}}\n{}!top = !{{!500000}}", (0..500_000).map(link).collect::<String>());
    assert_has(&folder.refusal(chain), "bad.ll: error: LLVM's reader crashed");
    assert_has(&folder.refusal("@g = global i4000000000 0"), "bad.ll:1:13: error: bitwidth");
    folder.run(&["in.ll", "-o", "whole.bc"]);
    let whole = folder.read("whole.bc");
    for length in [4, 40, whole.len() / 2 + 1, whole.len() / 8 * 4] {
        assert_has(&folder.refusal(&whole[..length]), "bad.ll: error: ");
    }
}

#[test]
fn files_that_cannot_be_opened_are_named() {
    let folder = Folder::new();
    let failure = |arguments| expect(1, folder.command(arguments).output().unwrap()).1;
    assert_has(&failure(&["none.ll"]), "none.ll: error: No such file");
    assert_has(
        &failure(&["in.ll", "-o", "no/out.ll"]),
        "no/out.ll: error: cannot write: its folder",
    );
}

#[test]
fn a_misspelled_option_is_wrong_usage() {
    let mut command = Folder::new().command(&["in.ll"]);
    let output = command.current_dir("/").env("SIMBA_OPTIONS", "hotonly").output().unwrap();
    assert_has(&expect(2, output).1, "unknown option 'hotonly'; the options are");
}

#[test]
fn it_says_why_nothing_was_rewritten() {
    let folder = Folder::new();
    let reasons = [
        ("declare void @f()", "defines no function"),
        ("define float @f(float %x) { ret float %x }", "nothing to cut"),
        (RESULT, "none of 1 cuts has a cheaper form at this effort; try effort deep"),
    ];
    for (source, reason) in reasons {
        folder.write("in.ll", source);
        assert_has(&folder.run(&["in.ll"]).1, reason);
    }
}

#[test]
fn the_cache_is_filled_shown_and_cleared() {
    let folder = Folder::new();
    let run = |arguments: &[&str]| {
        expect(0, folder.command(arguments).env("SIMBA_CACHE", "cache.db").output().unwrap())
    };
    let (cold, warm) = (run(&["in.ll", "--stats"]), run(&["in.ll", "--stats"]));
    assert_eq!(cold.0, warm.0);
    assert_has(&cold.1, " 0 cached");
    assert_has(&warm.1, " 0 searched");
    assert_has(&run(&["--show-cache"]).0, " 1 rewrites");
    assert_has(&run(&["--trim-cache", "1"]).0, " 1 rewrites");
    assert_has(&run(&["--clear-cache"]).0, " 0 rewrites");
}

#[test]
fn a_huge_switch_is_no_obstacle() {
    let cases: String = (0..20_000).map(|n| format!("i32 {n}, label %case{n}\n")).collect();
    let arm = |n| format!("case{n}:\n br label %done\n");
    let arms: String = (0..20_000).map(arm).collect();
    let edges: String = (0..20_000).map(|n| format!(", [{}, %case{n}]", n * 7 % 13)).collect();
    let folder = Folder::new();
    let source = format!(
        "define i32 @f(i32 %x) {{\nentry:\n switch i32 %x, label %done [{cases}]\n{arms}done:\n\
         %p = phi i32 [%x, %entry]{edges}\n %r = or i32 %p, %p\n ret i32 %r\n}}"
    );
    folder.write("in.ll", source);
    assert_has(&folder.run(&["in.ll"]).0, "ret i32 %p");
}

#[test]
fn a_chain_of_100_000_instructions_folds() {
    let step = |n: u32| format!("%v{} = add i32 %v{n}, 3\n", n + 1);
    let body: String = (0..100_000).map(step).collect();
    let folder = Folder::new();
    folder.write("in.ll", format!("define i32 @f(i32 %v0) {{\n{body}ret i32 %v100000\n}}"));
    assert_has(&folder.run(&["in.ll"]).0, "{\n  %v100000 = add i32 %v0, 300000\n  ret");
}

#[test]
fn it_describes_itself() {
    let folder = Folder::new();
    let version = folder.run(&["--version"]).0;
    assert!(version.contains("(LLVM ") && version.contains(", Z3 "), "{version}");
    for what in ["bash", "zsh", "fish", "man"] {
        assert_has(&folder.run(&["--generate", what]).0, "remarks");
    }
}
