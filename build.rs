//! Finds LLVM, builds the C++ shim, and links LLVM into everything but the plugin.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs, io};

/// The folder of the shim's C++ files.
const SHIM: &str = "src/llvm/shim";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=build.rs");
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            println!("cargo::error={message}");
            ExitCode::FAILURE
        }
    }
}

fn build() -> Result<(), String> {
    require_library("z3", "Z3")?;
    if cfg!(feature = "llvm") {
        require_library("sqlite3", "SQLite")?;
        build_with_llvm()?;
    }
    Ok(())
}

/// What `command` prints, if it runs and succeeds.
fn output_of(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// Without this, a missing library shows only at the very end, as a linker error.
fn require_library(name: &str, title: &str) -> Result<(), String> {
    let mut linker: Command = cc::Build::new().cargo_metadata(false).get_compiler().to_command();
    linker.args(["-shared", &format!("-l{name}"), "-o"]).arg(out_dir().join("probe.so"));
    output_of(&mut linker)
        .or_else(|| output_of(Command::new("pkg-config").args(["--exists", name])))
        .map(drop)
        .ok_or(format!("{title} was not found. On Debian and Ubuntu: apt install lib{name}-dev"))
}

fn out_dir() -> PathBuf {
    env::var_os("OUT_DIR").expect("Cargo sets it").into()
}

/// An installed LLVM, by its `llvm-config`.
struct Llvm(PathBuf);

impl Llvm {
    /// Plain `llvm-config` is often another version, so the versioned names come first.
    fn find(major: u32) -> Result<Llvm, String> {
        println!("cargo::rerun-if-env-changed=LLVM_CONFIG");
        let usual: [String; 3] = [
            format!("llvm-config-{major}"),
            format!("/usr/lib/llvm-{major}/bin/llvm-config"),
            "llvm-config".to_owned(),
        ];
        let candidates: Vec<PathBuf> = match env::var_os("LLVM_CONFIG") {
            Some(chosen) => vec![chosen.into()],
            None => usual.map(PathBuf::from).into(),
        };
        let has_headers =
            |llvm: &Llvm| Path::new(&llvm.ask("--includedir")).join("llvm/IR").is_dir();
        let fits = |llvm: &Llvm| llvm.ask("--version").starts_with(&format!("{major}."));
        candidates.into_iter().map(Llvm).find(|llvm| fits(llvm) && has_headers(llvm)).ok_or(
            format!(
                "LLVM {major} was not found. On Debian and Ubuntu: apt install llvm-{major}-dev. \
             Elsewhere, set LLVM_CONFIG to its llvm-config. \
             With --no-default-features, simba-synth and the library build without LLVM."
            ),
        )
    }

    fn ask(&self, question: &str) -> String {
        output_of(Command::new(&self.0).arg(question)).unwrap_or_default()
    }
}

fn build_with_llvm() -> Result<(), String> {
    let llvm: Llvm = Llvm::find(if cfg!(feature = "llvm19") { 19 } else { 22 })?;
    let cannot_write = |error: io::Error| format!("cannot write to OUT_DIR: {error}");
    // Clippy links nothing, and the shim is the slowest part of its run.
    if env::var_os("CLIPPY_ARGS").is_none() {
        compile_shim(&llvm);
    }
    link(&llvm).map_err(cannot_write)?;
    // Worker threads outlive the pass, so the plugin's code has to stay mapped.
    println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    keep_copy_of_plugin().map_err(cannot_write)
}

/// Links LLVM into whatever uses the library, other crates too. But the plugin takes LLVM from its
/// host, where a second copy would crash, and simba-synth and cargo-simba need none.
fn link(llvm: &Llvm) -> io::Result<()> {
    let folder: String = llvm.ask("--libdir");
    let library: String = format!("{folder}/libLLVM.so");
    println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    if linker_reads_search_folders() {
        // Cargo cannot leave a library out of one target. So a script picks it by a name of our
        // own, and those targets find an empty one first: the command line's folders precede.
        let [with, without] = ["with-llvm", "without-llvm"].map(|name| out_dir().join(name));
        [&with, &without].into_iter().try_for_each(fs::create_dir_all)?;
        fs::write(with.join("libsimba_pick.so"), format!("INPUT(\"{library}\")"))?;
        fs::write(without.join("libsimba_pick.a"), "!<arch>\n")?;
        let script: String = format!("SEARCH_DIR(\"{}\") INPUT(-lsimba_pick)", with.display());
        fs::write(out_dir().join("libsimba_llvm.so"), script)?;
        println!("cargo::rustc-link-search=native={}", out_dir().display());
        println!("cargo::rustc-link-lib=dylib=simba_llvm");
        for target in ["cdylib", "bin=simba-synth", "bin=cargo-simba"] {
            println!("cargo::rustc-link-arg-{target}=-L{}", without.display());
        }
    } else if option_env!("CARGO_PRIMARY_PACKAGE").is_some() {
        for target in ["bin=simba-opt", "bin=simba-mine", "examples", "tests"] {
            println!("cargo::rustc-link-arg-{target}={library}");
        }
    } else {
        // Nobody loads the plugin that is built along with a dependency.
        println!("cargo::rustc-link-search=native={folder}");
        println!("cargo::rustc-link-lib=dylib=LLVM");
    }
    Ok(())
}

/// GNU ld and lld take `SEARCH_DIR` from a library that is a script. These others do not.
fn linker_reads_search_folders() -> bool {
    let settings = ["CARGO_ENCODED_RUSTFLAGS", "RUSTC_LINKER", "MOLD_PATH"].map(env::var);
    let names_other = |text: String| ["mold", "gold", "wild"].iter().any(|it| text.contains(it));
    !settings.into_iter().flatten().any(names_other)
}

fn compile_shim(llvm: &Llvm) {
    let mut build: cc::Build = cc::Build::new();
    let entries = fs::read_dir(SHIM).expect("the package has the shim").flatten();
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|ending| ending == "cpp"));
    files.sort();
    let is_release: bool = env::var("PROFILE").is_ok_and(|profile| profile == "release");
    build.cpp(true).files(files).opt_level(is_release.into()).debug(false);
    build.flag("-isystem").flag(llvm.ask("--includedir")).flag("-fno-rtti");
    // That check would make simba-synth, which never calls LLVM, need it.
    build.define("LLVM_DISABLE_ABI_BREAKING_CHECKS_ENFORCING", "1").define("NDEBUG", None);
    for flag in llvm.ask("--cxxflags").split_whitespace().filter(|flag| !flag.starts_with("-I")) {
        build.flag(flag);
    }
    build.compile("shim");
    println!("cargo::rerun-if-changed={SHIM}");
}

/// `cargo install` installs only programs, so simba-opt carries the plugin inside it. Cargo links
/// the plugin before it compiles the programs, but tells nobody under which name. So GCC is asked
/// to leave a copy in OUT_DIR. Under `cargo check`, or another linker driver, the copy is empty.
fn keep_copy_of_plugin() -> io::Result<()> {
    let (copy, specs) = (out_dir().join("plugin.so"), out_dir().join("plugin.specs"));
    let escaped: String = copy.to_string_lossy().replace('%', "%%").replace(' ', "\\ ");
    fs::write(&copy, "")?;
    fs::write(&specs, format!("*post_link:\ncp %{{o*:%*}} {escaped}\n\n"))?;
    println!("cargo::rustc-link-arg-cdylib=-specs={}", specs.display());
    Ok(())
}
