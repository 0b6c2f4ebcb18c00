//! Whether a rustc can load the plugin, and how to make it take that one unstable flag.

use crate::{Result, output_of};
use serde::{Deserialize, Serialize};
use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

/// The major version of the plugin's LLVM, and a release of Rust that has it.
pub const LLVM: &str = if cfg!(feature = "llvm19") { "19" } else { "22" };
const RELEASE: &str = if cfg!(feature = "llvm19") { "1.85" } else { "1.95" };

#[derive(Serialize, Deserialize)]
pub struct Toolchain {
    is_nightly: bool,
    has_legacy_mangling: bool,
}

impl Toolchain {
    /// It is an error if `rustc` has another LLVM.
    pub fn of(rustc: &Path) -> Result<Toolchain> {
        let version: String = output_of(Command::new(rustc).arg("-vV"))?;
        let field = |name: &str| version.lines().find_map(|line| line.strip_prefix(name));
        let release: &str = field("release: ").unwrap_or("unknown");
        let llvm: &str = field("LLVM version: ").unwrap_or("none");
        if llvm.split('.').next() != Some(LLVM) {
            return Err(format!(
                "error: rustc {release} has LLVM {llvm}, and the plugin is for LLVM {LLVM}.\n\
                Use a toolchain whose `rustc -vV` says so: cargo +{RELEASE} simba build --release"
            )
            .into());
        }
        Ok(Toolchain {
            is_nightly: release.ends_with("-nightly") || release.ends_with("-dev"),
            has_legacy_mangling: has_legacy_mangling(rustc)?,
        })
    }

    /// Makes the `command` for the crate of this `name` take unstable flags, and do all else as before.
    pub fn unlock(&self, command: &mut Command, name: &str, flags: &[OsString]) {
        let bootstrap: String = env::var("RUSTC_BOOTSTRAP").unwrap_or_default();
        let is_named: bool = bootstrap == "1" || bootstrap.split(',').any(|it| it == name);
        if is_named || self.is_nightly && bootstrap != "-1" {
            return;
        }
        // rustc now acts as a nightly one, which admits `#![feature]` and mangles in another way.
        command.env("RUSTC_BOOTSTRAP", name).arg("-Zallow-features=");
        let chooses_mangling = |flag: &OsString| {
            let flag: String = flag.to_string_lossy().replace('_', "-");
            flag.contains("symbol-mangling-version") || flag.contains("instrument-coverage")
        };
        if self.has_legacy_mangling && !flags.iter().any(chooses_mangling) {
            command.args(["-Zunstable-options", "-Csymbol-mangling-version=legacy"]);
        }
    }
}

/// Even an empty set of tests has a function `main`, with a mangled name.
fn has_legacy_mangling(rustc: &Path) -> Result<bool> {
    let folder = tempfile::tempdir().map_err(|error| format!("error: {error}"))?;
    let mut command = Command::new(rustc);
    command.args(["-", "--test", "--crate-name=empty", "--emit=llvm-ir=-"]).stdin(Stdio::null());
    Ok(output_of(command.arg("--out-dir").arg(folder.path()))?.contains("@_ZN5empty"))
}
