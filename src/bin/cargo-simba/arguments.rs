//! The command line. The pass's flags may stand anywhere among Cargo's.

use crate::common;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, ValueEnum};
use simba_opt::__private::superopt::{Effort, Objective, PassOptions};
use std::env;
use std::ffi::OsString;
use std::num::NonZeroU16;
use std::path::{self, PathBuf};

const EXAMPLES: &str = "\
Examples:
  cargo simba build --release
  cargo simba compare --release --effort deep
  cargo simba test --release --options 'skip=*constant_time*'
  cargo simba run --release -- --flag-of-the-program

Environment:
  SIMBA_OPTIONS       Options as for the pass; the flags override them
  SIMBA_CACHE         The file of the cache, or 'off'
  SIMBA_SHARED_CACHE  A server behind that file: redis://HOST:PORT";

/// The flags of `cargo run` that take a value. The first other word begins the program's arguments.
const WITH_VALUE: &str = "--bin --color --config --example --features --jobs --manifest-path \
    --message-format --package --profile --target --target-dir -F -Z -j -p";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Action {
    #[value(alias = "b")]
    Build,
    #[value(alias = "r")]
    Run,
    #[value(alias = "t")]
    Test,
    Bench,
    /// Build without and with the pass, and print the change in size
    Compare,
}

/// Runs Cargo with simba-opt's pass in rustc. Cargo's own flags and settings all apply.
#[derive(Parser)]
#[command(name = "cargo-simba", after_help = EXAMPLES, arg_required_else_help = true)]
#[command(override_usage = "cargo simba <COMMAND> [OPTIONS] [CARGO'S OPTIONS]")]
pub struct Arguments {
    #[arg(value_name = "COMMAND", required = true)]
    pub action: Action,
    /// How hard to look [default: default]
    #[arg(long)]
    effort: Option<Effort>,
    /// What cheaper means [default: size at opt-level "s" and "z", else speed]
    #[arg(long)]
    cost: Option<Objective>,
    /// Do so many times the effort's work [default: 1]
    #[arg(long, value_name = "N")]
    budget: Option<NonZeroU16>,
    /// Work only on the functions whose names fit this shell pattern; may be given again
    #[arg(long, value_name = "PATTERN")]
    only: Vec<String>,
    /// Also try the rules in this folder
    #[arg(long, value_name = "DIR")]
    rules: Option<String>,
    /// Any options of the pass, such as 'stats=simba.jsonl;hot-only'
    #[arg(long, value_name = "LIST", value_parser = list)]
    options: Vec<String>,
    #[arg(skip)]
    pub cargo: CargoArguments,
}

/// What is not ours.
#[derive(Default)]
pub struct CargoArguments {
    /// The values of `--config`, which ours have to follow.
    pub configs: Vec<OsString>,
    pub target_dir: Option<PathBuf>,
    /// All others that are for Cargo itself.
    pub flags: Vec<OsString>,
    /// For the program or the tests.
    pub trailing: Vec<OsString>,
    /// It is among the flags too.
    pub manifest_path: Option<OsString>,
}

fn list(text: &str) -> Result<String, String> {
    text.parse::<PassOptions>().map(|_| text.to_owned()).map_err(|error| error.to_string())
}

impl Arguments {
    pub fn parse() -> Arguments {
        let mut words = env::args_os().skip(1).peekable();
        // Cargo repeats the name of its subcommand.
        words.next_if(|word| word == "simba");
        let command = Arguments::command();
        let is_ours = |flag: &str| {
            let long: Option<&str> = flag.strip_prefix("--");
            long.is_some() && command.get_arguments().any(|it| it.get_long() == long)
        };
        let (mut ours, mut cargo) = (vec!["cargo-simba".into()], CargoArguments::default());
        let mut action: Option<Action> = None;
        while let Some(word) = words.next() {
            let text: String = word.to_string_lossy().into_owned();
            let (flag, attached) = text
                .split_once('=')
                .map_or((&*text, None), |(flag, value)| (flag, Some(OsString::from(value))));
            let has_value: bool = is_ours(flag) || WITH_VALUE.split(' ').any(|it| it == flag);
            let is_value = |it: &OsString| !it.as_encoded_bytes().starts_with(b"-");
            let next = words.next_if(|it| has_value && attached.is_none() && is_value(it));
            let value: Option<OsString> = attached.or(next.clone());
            let both = [word].into_iter().chain(next);
            match flag {
                "--config" if value.is_some() => cargo.configs.extend(value),
                "--target-dir" if value.is_some() => cargo.target_dir = value.map(PathBuf::from),
                "--manifest-path" => {
                    cargo.manifest_path = value;
                    cargo.flags.extend(both);
                }
                _ if is_ours(flag) || matches!(flag, "-h" | "--help") => ours.extend(both),
                _ if action.is_none() && !has_value => {
                    action = Action::from_str(flag, false).ok();
                    ours.extend(both);
                }
                _ if flag == "--" || action == Some(Action::Run) && !flag.starts_with('-') => {
                    cargo.trailing.extend(both.chain(&mut words));
                }
                _ => cargo.flags.extend(both),
            }
        }
        let parsed: Arguments = common::parse(ours, &[format!("LLVM {}", crate::toolchain::LLVM)]);
        if let Err(error) = PassOptions::from_env() {
            Arguments::command().error(ErrorKind::InvalidValue, error).exit();
        }
        Arguments { cargo, ..parsed }
    }

    /// All of them in one list, since Cargo would not notice a change of `SIMBA_OPTIONS`.
    pub fn pass_options(&self) -> String {
        let flags = [
            ("effort", self.effort.map(name)),
            ("cost", self.cost.map(name)),
            ("budget", self.budget.map(|it| it.to_string())),
            ("rules", self.rules.clone()),
        ];
        let flags = flags.into_iter().chain(self.only.iter().map(|it| ("only", Some(it.clone()))));
        let flags = flags.filter_map(|(name, value)| Some(format!("{name}={}", value?)));
        let lists = env::var("SIMBA_OPTIONS").into_iter().chain(self.options.clone()).chain(flags);
        let lists: Vec<String> = lists.collect();
        let options = lists.iter().flat_map(|list| list.split(';')).map(with_absolute_path);
        options.collect::<Vec<String>>().join(";")
    }
}

pub fn name(value: impl ValueEnum) -> String {
    value.to_possible_value().expect("none is hidden").get_name().to_owned()
}

/// Cargo starts rustc in the folder of each dependency.
fn with_absolute_path(option: &str) -> String {
    let (name, value): (&str, &str) = option.split_once('=').unwrap_or((option, ""));
    match (name.trim(), path::absolute(value.trim())) {
        (name @ ("rules" | "stats"), Ok(path)) => format!("{name}={}", path.display()),
        _ => option.to_owned(),
    }
}
