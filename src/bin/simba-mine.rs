//! The miner as a program: arguments and printing.

mod common;

use clap::{Args, Parser, Subcommand};
use common::progress::{self, tell};
use simba_opt::__private::llvm;
use simba_opt::__private::mine::{self, Event, Shard, Stage};
use simba_opt::__private::superopt::Effort;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::thread::available_parallelism;

const EXAMPLES: &str = "\
Examples:
  simba-mine build/ir -o mined            then open mined/report.html

  simba-mine harvest build/ir -o mined    the same in stages, for several machines
  simba-mine solve --shard 1/2 -o mined
  simba-mine solve --shard 2/2 -o mined
  simba-mine merge -o mined

A run that was stopped goes on where it was when the command is given again.";

/// Mines LLVM IR for the rewrite rules that LLVM misses: general, proved and ranked.
#[derive(Parser)]
#[command(name = "simba-mine", after_help = EXAMPLES, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    corpus: Option<Corpus>,
    #[command(flatten)]
    output: Option<Output>,
}

#[derive(Subcommand)]
enum Command {
    /// Only collect the cuts
    Harvest {
        #[command(flatten)]
        corpus: Corpus,
        #[command(flatten)]
        output: Output,
    },
    /// Only look for rewrites, of one share of the harvested cuts
    Solve {
        /// The Ith of N shares, counted from 1
        #[arg(long, value_name = "I/N", default_value_t = Shard::WHOLE)]
        shard: Shard,
        #[command(flatten)]
        output: Output,
    },
    /// Only make rules of what the shards have found, and write them
    Merge {
        #[command(flatten)]
        output: Output,
    },
}

#[derive(Args)]
struct Corpus {
    /// Files of IR, and folders to search for .ll and .bc files
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// How hard to look
    #[arg(long, default_value_t = Effort::Default)]
    effort: Effort,
}

#[derive(Args)]
struct Output {
    /// The folder for the report, the rules and the state of the run
    #[arg(short = 'o', long = "output", value_name = "DIR")]
    folder: PathBuf,
    /// How many threads work [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

fn main() -> ExitCode {
    env_logger::init();
    llvm::keep_freed_memory();
    let arguments: Arguments = common::parse(&[format!("LLVM {}", llvm::version())]);
    let (stage, Output { folder, threads }) = match arguments {
        Arguments { command: Some(command), .. } => match command {
            Command::Harvest { corpus: Corpus { paths, effort }, output } => {
                (Stage::Harvest { paths, effort }, output)
            }
            Command::Solve { shard, output } => (Stage::Solve(shard), output),
            Command::Merge { output } => (Stage::Merge, output),
        },
        Arguments { corpus: Some(Corpus { paths, effort }), output: Some(output), .. } => {
            (Stage::All { paths, effort }, output)
        }
        _ => unreachable!("without a subcommand, clap requires both"),
    };
    // The miner catches its panics, and reports them as one warning.
    std::panic::set_hook(Box::new(|panic| log::debug!("{panic}")));
    let threads: NonZeroUsize =
        threads.or(available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN);
    let result = mine::run(&stage, &folder, threads, &mut |event| match event {
        Event::Warning(text) => tell(&format!("simba-mine: warning: {text}\n")),
        Event::Progress { activity, done, total } => {
            progress::show(format_args!("{activity}: {done} of {total}"));
        }
    });
    match &result {
        Ok(summary) => tell(&summary.to_string()),
        Err(error) => tell(&format!("simba-mine: {error}\n")),
    }
    if result.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
