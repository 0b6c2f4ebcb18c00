//! `cargo simba compare`: the same build without and with the pass.

use crate::cargo::{self, Cargo};
use crate::plugin::Plugin;
use crate::units::Target;
use crate::{Result, output_of};
use serde::Deserialize;
use simba_opt::__private::binary::{Binary, Comparison};
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::Command;

const NO_PROGRAM: &str = "error: this build links nothing, and a library's size shows only in a \
    program; choose one with --bin, --example or --tests";

/// One line of `--message-format json`. Only those on artifacts have these fields.
#[derive(Deserialize)]
struct Message {
    target: Option<Target>,
    executable: Option<PathBuf>,
    #[serde(default)]
    filenames: Vec<PathBuf>,
}

impl Message {
    fn linked_file(self) -> Option<PathBuf> {
        self.target.filter(|it| !it.runs_during_build())?;
        let is_linked =
            |file: &PathBuf| file.extension().is_some_and(|it| it == "so" || it == "wasm");
        self.executable.or(self.filenames.into_iter().find(is_linked))
    }
}

pub fn run(cargo: &Cargo, plugin: &Plugin) -> Result<()> {
    let with_pass: Command = cargo.with_pass(plugin)?;
    // Both write to the same paths, so the programs that stay there have had the pass.
    let (old, new) = (build(cargo, cargo.plain())?, build(cargo, with_pass)?);
    let mut tables: Vec<String> = Vec::new();
    for (old, new) in old.iter().zip(&new) {
        tables.push(format!("{}\n{}", new.name(), Comparison::new(old, new)?));
    }
    match io::stdout().write_all(tables.join("\n").as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("error: cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// The programs and shared libraries, in the same order for both builds.
fn build(cargo: &Cargo, mut command: Command) -> Result<Vec<Binary>> {
    command
        .arg("--message-format=json-render-diagnostics")
        .args(&cargo.arguments.flags)
        .args(&cargo.arguments.trailing);
    let mut files: Vec<PathBuf> = Vec::new();
    // A procedural macro may print too.
    for line in output_of(&mut command)?.lines().filter(|line| line.starts_with("{\"reason\":")) {
        files.extend(cargo::parse::<Message>(line)?.linked_file());
    }
    if files.is_empty() {
        return Err(NO_PROGRAM.to_owned().into());
    }
    // Tests stay in the folder of their own build, so only the names are alike.
    files.sort_by(|a, b| a.file_name().cmp(&b.file_name()).then(a.cmp(b)));
    files.iter().map(|file| Ok(Binary::read(file)?)).collect()
}
