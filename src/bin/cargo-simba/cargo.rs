//! What Cargo is asked, and the command that builds with the pass.

use crate::arguments::{self, Action, CargoArguments};
use crate::common::progress::tell;
use crate::plugin::{self, Plugin};
use crate::toolchain::Toolchain;
use crate::units::UnitGraph;
use crate::wrapper::Plan;
use crate::{Failure, Result, cannot_run, output_of};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::env;
use std::path::{self, Path, PathBuf};
use std::process::Command;

const NOT_OPTIMIZED: &str = "cargo-simba: warning: this profile does not optimize, so the pass \
    has nothing to work on; add --release\n";

pub struct Cargo<'a> {
    pub action: Action,
    pub arguments: &'a CargoArguments,
}

/// Of `cargo metadata`.
#[derive(Deserialize)]
struct Folders {
    target_directory: PathBuf,
    /// From Cargo 1.91 on.
    build_directory: Option<PathBuf>,
}

impl Cargo<'_> {
    fn subcommand(&self, words: &[&str]) -> Command {
        let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        command.args(words);
        for config in &self.arguments.configs {
            command.arg("--config").arg(config);
        }
        command
    }

    /// The user's command, which still lacks their arguments.
    pub fn plain(&self) -> Command {
        self.writing_to(self.arguments.target_dir.as_deref())
    }

    fn writing_to(&self, target_dir: Option<&Path>) -> Command {
        let mut command: Command = self.subcommand(&[&arguments::name(self.action)]);
        if let Some(folder) = target_dir {
            command.arg("--target-dir").arg(folder);
        }
        command
    }

    /// The user's command with the pass. It is set up by flags, which a Cargo inside a test
    /// does not inherit.
    pub fn with_pass(&self, plugin: &Plugin) -> Result<Command> {
        let rustc: PathBuf = self.tool("RUSTC", "build.rustc")?.unwrap_or("rustc".into());
        let toolchain = Toolchain::of(&rustc)?;
        let units: UnitGraph = self.units()?;
        if !units.is_optimized() {
            tell(NOT_OPTIMIZED);
        }
        let mut command: Command = self.apart(plugin)?;
        let this: PathBuf = plugin::this_program()?;
        let wrapper: Option<PathBuf> = match self.tool("RUSTC_WRAPPER", "build.rustc-wrapper")? {
            // A build script under `cargo simba` has called it again.
            Some(wrapper) if wrapper == this => Plan::inherited().and_then(|outer| outer.wrapper),
            other => other,
        };
        let crates = units.crates_for_target();
        Plan { plugin: plugin.path.clone(), crates, wrapper, toolchain }.hand_to(&mut command);
        // The variable would override the setting.
        set(command.env_remove("RUSTC_WRAPPER"), "build.rustc-wrapper", &this);
        Ok(command)
    }

    /// Cargo does not see what a wrapper adds, so each `plugin` keeps its objects in its own folder.
    fn apart(&self, plugin: &Plugin) -> Result<Command> {
        let Folders { target_directory, build_directory } = self.folders()?;
        let own = |folder: PathBuf| folder.join("simba").join(plugin.id());
        let Some(objects) = build_directory.map(own) else {
            return Ok(self.writing_to(Some(&own(target_directory))));
        };
        // Many tests look for their program beside their own folder.
        let is_test: bool = matches!(self.action, Action::Test | Action::Bench);
        let mut command: Command =
            if is_test { self.writing_to(Some(&objects)) } else { self.plain() };
        set(&mut command, "build.build-dir", &objects);
        Ok(command)
    }

    fn units(&self) -> Result<UnitGraph> {
        // `cargo run` panics on this flag. `cargo build` takes all its flags, and builds no less.
        let action: Action = if self.action == Action::Run { Action::Build } else { self.action };
        let mut command: Command = Cargo { action, ..*self }.plain();
        unlock(&mut command).arg("--unit-graph").args(&self.arguments.flags);
        parse(&output_of(&mut command)?)
    }

    fn folders(&self) -> Result<Folders> {
        let mut command: Command =
            self.subcommand(&["metadata", "--no-deps", "--format-version=1"]);
        if let Some(path) = &self.arguments.manifest_path {
            command.arg("--manifest-path").arg(path);
        }
        command.envs(self.arguments.target_dir.iter().map(|it| ("CARGO_TARGET_DIR", it)));
        parse(&output_of(&mut command)?)
    }

    /// The program that a `variable` names, or else a `key` of the settings.
    fn tool(&self, variable: &str, key: &str) -> Result<Option<PathBuf>> {
        let (name, file): (PathBuf, Option<PathBuf>) = match env::var_os(variable) {
            Some(name) => (name.into(), None),
            None => self.setting(key)?.unwrap_or_default(),
        };
        // As in Cargo: a bare name is on the path, and a file's path starts beside its `.cargo`.
        Ok(match name.components().count() {
            0 => None,
            1 => Some(name),
            _ => {
                let base: Option<&Path> = file.as_deref().and_then(|it| it.ancestors().nth(2));
                path::absolute(base.unwrap_or(Path::new("")).join(name)).ok()
            }
        })
    }

    /// The value of a `key`, and the file that sets it, if a file does.
    fn setting(&self, key: &str) -> Result<Option<(PathBuf, Option<PathBuf>)>> {
        let ask = |form: &str| {
            let mut command: Command = self.subcommand(&["config", "get", form, key]);
            let output = unlock(&mut command).output().map_err(|it| cannot_run(&command, &it))?;
            let [answer, error] =
                [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
            match output.status.success() {
                true => Ok(Some(answer)),
                false if error.trim_end().ends_with("is not set") => Ok(None),
                false => Err(Failure::from(error.trim_end().to_owned())),
            }
        };
        let Some(value) = ask("--format=json-value")? else { return Ok(None) };
        let line: String = ask("--show-origin")?.unwrap_or_default();
        let origin: Option<&str> = line.trim_end().split_once("\" # ").map(|(_, origin)| origin);
        let file: Option<PathBuf> = origin.map(PathBuf::from).filter(|it| it.is_file());
        Ok(Some((parse(&value)?, file)))
    }
}

/// For a question to Cargo, which builds nothing.
fn unlock(command: &mut Command) -> &mut Command {
    command.env("RUSTC_BOOTSTRAP", "1").env("CARGO_CACHE_RUSTC_INFO", "0").arg("-Zunstable-options")
}

fn set(command: &mut Command, key: &str, path: &Path) {
    // A string of JSON is one of TOML too.
    let value = serde_json::Value::from(path.to_string_lossy());
    command.arg("--config").arg(format!("{key}={value}"));
}

pub fn parse<T: DeserializeOwned>(answer: &str) -> Result<T> {
    let value = serde_json::from_str(answer);
    Ok(value.map_err(|error| format!("error: cannot read Cargo's answer: {error}"))?)
}
