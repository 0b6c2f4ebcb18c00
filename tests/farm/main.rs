//! What a build farm asks of simba-opt: caches in awkward places, a shared server, a jobserver, and
//! options that build caches see.
#![cfg(feature = "llvm")]

mod build_tools;
mod disk;
mod server;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};
use tempfile::TempDir;

const SIMBA_OPT: &str = env!("CARGO_BIN_EXE_simba-opt");

/// `@f` is `x + 1`, and `@g` has no cheaper form.
const SOURCE: &str = "
define i8 @f(i8 %x) {
  %not = xor i8 %x, -1
  %r = sub i8 0, %not
  ret i8 %r
}
define i8 @g(i8 %x, i8 %y) {
  %product = mul i8 %x, %y
  %r = xor i8 %product, 77
  ret i8 %r
}";

/// What a run printed.
#[derive(Debug)]
struct Printed {
    out: String,
    error: String,
}

impl Printed {
    #[track_caller]
    fn by(command: &mut Command) -> Printed {
        Printed::with_status(0, command)
    }

    #[track_caller]
    fn with_status(expected: i32, command: &mut Command) -> Printed {
        let Output { status, stdout, stderr } = command.output().unwrap();
        let [out, error] = [stdout, stderr].map(|it| String::from_utf8(it).unwrap());
        assert_eq!(status.code(), Some(expected), "{out}{error}");
        Printed { out, error }
    }

    fn warnings(&self) -> Vec<&str> {
        self.error.lines().filter(|line| line.contains("warning:")).collect()
    }

    fn searched_nothing(&self) -> bool {
        let (before, _) = self.error.split_once(" searched").expect("--stats was given");
        before.rsplit([' ', '(']).next() == Some("0")
    }
}

/// A folder to run in, which holds [`SOURCE`] as `in.ll`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        fs::write(folder.path("in.ll"), SOURCE).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// A command that sees no setting of the user's, and no jobserver.
    fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("SIMBA_CACHE", "off");
        command.env("XDG_DATA_HOME", self.path("data"));
        for name in
            ["SIMBA_OPTIONS", "SIMBA_SHARED_CACHE", "CARGO_MAKEFLAGS", "MAKEFLAGS", "MFLAGS"]
        {
            command.env_remove(name);
        }
        command
    }

    /// simba-opt on `in.ll`, with this cache.
    fn optimize(&self, cache: &str) -> Command {
        let mut command = self.command(SIMBA_OPT);
        command.args(["in.ll", "--stats"]).env("SIMBA_CACHE", cache);
        command
    }

    /// The output with no cache at all.
    fn reference(&self) -> String {
        Printed::by(&mut self.optimize("off")).out
    }
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}
