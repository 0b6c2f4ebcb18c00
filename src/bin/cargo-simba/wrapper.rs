//! Between Cargo and rustc. It only adds flags, so the user's own stay as Cargo has chosen them.

use crate::toolchain::Toolchain;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

const VARIABLE: &str = "CARGO_SIMBA_PLAN";

/// What `cargo simba` tells each wrapper.
#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub plugin: PathBuf,
    /// The names of those that get the pass.
    pub crates: BTreeSet<String>,
    /// The user's. It comes after us, so that a cache sees the plugin's path.
    pub wrapper: Option<PathBuf>,
    pub toolchain: Toolchain,
}

impl Plan {
    pub fn hand_to(&self, cargo: &mut Command) {
        cargo.env(VARIABLE, serde_json::to_string(self).expect("a plan is plain data"));
    }

    /// None unless this process is a wrapper. A program under `cargo simba run` inherits the plan,
    /// and may call `cargo simba` in turn.
    pub fn of_this_call() -> Option<Plan> {
        env::args_os().nth(1).filter(|first| first != "simba")?;
        Plan::inherited()
    }

    pub fn inherited() -> Option<Plan> {
        serde_json::from_str(&env::var(VARIABLE).ok()?).ok()
    }

    /// What to run for Cargo's `words`, which begin with a program.
    pub fn compiler(&self, words: Vec<OsString>) -> Command {
        let mut all =
            self.wrapper.iter().map(|it| it.as_os_str()).chain(words.iter().map(|it| &**it));
        let mut command = Command::new(all.next().expect("a wrapper has an argument"));
        command.args(all);
        // Cargo's own questions have no such variable, nor have a build script's tests of rustc.
        let name = env::var("CARGO_CRATE_NAME").ok().filter(|name| self.crates.contains(name));
        if let Some(name) = name.filter(|_| optimizes(&words)) {
            command.arg(format!("-Zllvm-plugins={}", self.plugin.display()));
            self.toolchain.unlock(&mut command, &name, &words);
        }
        command
    }
}

fn optimizes(words: &[OsString]) -> bool {
    let level = |word: &OsString| match word.to_str()? {
        "-O" => Some(true),
        word => word.trim_start_matches("-C").strip_prefix("opt-level=").map(|it| it != "0"),
    };
    words.iter().rev().find_map(level).unwrap_or(false)
}
