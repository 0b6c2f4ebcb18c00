//! What the command lines of all programs share.

#[allow(dead_code, reason = "each program uses a part of it")]
pub mod progress;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgMatches, Command, Parser};
use clap_complete::Shell;
use std::ffi::OsString;
use std::io::{self, Write};
use std::process;

/// Like [`Parser::parse_from`], with `--generate`, and a `--version` that also names the `libraries`.
pub fn parse<T: Parser>(words: impl IntoIterator<Item = OsString>, libraries: &[String]) -> T {
    let libraries: String =
        [libraries, &[simba_opt::__private::solver_version()]].concat().join(", ");
    let version: &str = format!("{} ({libraries})", env!("CARGO_PKG_VERSION")).leak();
    let generate: Arg = Arg::new("generate")
        .long("generate")
        .value_name("WHAT")
        .value_parser(PossibleValuesParser::new(["bash", "zsh", "fish", "man"]))
        .exclusive(true)
        .help("Print completions for a shell, or the manual page");
    let mut command: Command = T::command().version(version).arg(generate);
    let matches: ArgMatches =
        command.try_get_matches_from_mut(words).unwrap_or_else(|error| error.exit());
    if let Some(what) = matches.get_one::<String>("generate") {
        let written: io::Result<()> =
            generated(command, what).and_then(|text| io::stdout().write_all(&text));
        process::exit(written.is_err_and(|error| error.kind() != io::ErrorKind::BrokenPipe).into());
    }
    if let Err(error) = simba_opt::__private::require_recent_solver() {
        let _ = writeln!(io::stderr(), "{}: error: {error}", command.get_name());
        process::exit(1);
    }
    T::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
}

fn generated(mut command: Command, what: &str) -> io::Result<Vec<u8>> {
    let name: String = command.get_name().to_owned();
    let mut text: Vec<u8> = Vec::new();
    match what.parse::<Shell>() {
        Ok(shell) => clap_complete::generate(shell, &mut command, name, &mut text),
        Err(_) => clap_mangen::Man::new(command).render(&mut text)?,
    }
    Ok(text)
}
