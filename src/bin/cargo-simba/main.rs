//! `cargo simba`: Cargo's commands with the pass. Cargo calls this program back, as rustc's wrapper.

mod arguments;
mod cargo;
#[path = "../common/mod.rs"]
mod common;
mod compare;
mod plugin;
mod toolchain;
mod units;
mod wrapper;

use arguments::{Action, Arguments};
use cargo::Cargo;
use common::progress::tell;
use plugin::Plugin;
use std::env;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode, Output, Stdio};
use wrapper::Plan;

enum Failure {
    Message(String),
    /// Another program has said why, and gave this exit status.
    Told(u8),
}

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure::Message(message)
    }
}

type Result<T> = std::result::Result<T, Failure>;

fn main() -> ExitCode {
    let done: Result<()> = match Plan::of_this_call() {
        Some(plan) => Err(replace_process(&mut plan.compiler(env::args_os().skip(1).collect()))),
        None => run(&Arguments::parse()),
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Told(status)) => status.into(),
        Err(Failure::Message(message)) => {
            tell(&format!("cargo-simba: {message}\n"));
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<()> {
    let plugin = Plugin::with_options(&arguments.pass_options())?;
    let &Arguments { action, cargo: ref arguments, .. } = arguments;
    if action == Action::Compare {
        return compare::run(&Cargo { action: Action::Build, arguments }, &plugin);
    }
    let mut command: Command = Cargo { action, arguments }.with_pass(&plugin)?;
    Err(replace_process(command.args(&arguments.flags).args(&arguments.trailing)))
}

/// Signals, the jobserver and the exit status are then the `command`'s own.
fn replace_process(command: &mut Command) -> Failure {
    let error: std::io::Error = command.exec();
    cannot_run(command, &error)
}

fn cannot_run(command: &Command, error: &std::io::Error) -> Failure {
    format!("error: cannot run {}: {error}", command.get_program().display()).into()
}

/// What a `command` prints, which shows its own errors.
fn output_of(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let Output { status, stdout, .. } = output.map_err(|error| cannot_run(command, &error))?;
    match status.code() {
        Some(0) => Ok(String::from_utf8_lossy(&stdout).trim_end().to_owned()),
        Some(code) => Err(Failure::Told(code as u8)),
        None => Err(format!("error: {}: {status}", command.get_program().display()).into()),
    }
}
