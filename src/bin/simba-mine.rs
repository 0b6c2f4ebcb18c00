//! The miner as a program: arguments and printing.

mod common;

use clap::{Args, Parser, Subcommand};
use common::progress::{self, tell};
use simba_opt::__private::llvm;
use simba_opt::__private::mine::{self, Event, Run, Shard};
use simba_opt::__private::superopt::Effort;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::thread::available_parallelism;

const EXAMPLES: &str = "\
Examples:
  simba-mine build -o mined               then open mined/report.html

  simba-mine harvest build -o mined       the same in stages, for several machines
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
    corpus: Option<CorpusArguments>,
    #[command(flatten)]
    output: Option<OutputArguments>,
}

#[derive(Subcommand)]
enum Command {
    /// Only collect the cuts
    Harvest {
        #[command(flatten)]
        corpus: CorpusArguments,
        #[command(flatten)]
        output: OutputArguments,
    },
    /// Only look for rewrites, of one share of the harvested cuts
    Solve {
        /// The Ith of N shares, counted from 1
        #[arg(long, value_name = "I/N", default_value_t = Shard::WHOLE)]
        shard: Shard,
        #[command(flatten)]
        output: OutputArguments,
    },
    /// Only make rules of what the shards have found, and write them
    Merge(OutputArguments),
}

#[derive(Args)]
struct CorpusArguments {
    /// Files of IR, LTO objects and archives, or folders to search for them, one for each project
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// How hard to look
    #[arg(long, default_value_t = Effort::Default)]
    effort: Effort,
}

#[derive(Args)]
struct OutputArguments {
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
    let arguments: Arguments =
        common::parse(std::env::args_os(), &[format!("LLVM {}", llvm::version())]);
    // The miner catches its panics, and reports them as one warning.
    std::panic::set_hook(Box::new(|panic| log::debug!("{panic}")));
    let result = run(arguments).inspect_err(|error| tell(&format!("simba-mine: {error}\n")));
    if result.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run(arguments: Arguments) -> Result<(), mine::MiningError> {
    match arguments {
        Arguments { command: Some(command), .. } => match command {
            Command::Harvest { corpus, output } => {
                mine::harvest(&output.run(), &corpus.paths, corpus.effort)
            }
            Command::Solve { shard, output } => mine::solve(&output.run(), shard),
            Command::Merge(output) => mine::merge(&output.run()),
        },
        Arguments { corpus: Some(corpus), output: Some(output), .. } => {
            mine::harvest(&output.run(), &corpus.paths, corpus.effort)?;
            mine::solve(&output.run(), Shard::WHOLE)?;
            mine::merge(&output.run())
        }
        _ => unreachable!("without a subcommand, clap requires both"),
    }
}

impl OutputArguments {
    fn run(&self) -> Run<'_> {
        let threads: Option<NonZeroUsize> = self.threads.or(available_parallelism().ok());
        Run { folder: &self.folder, threads: threads.unwrap_or(NonZeroUsize::MIN), tell: &print }
    }
}

fn print(event: Event) {
    match event {
        Event::Progress { activity, done, total } => {
            progress::show(format_args!("{activity}: {done} of {total}"));
        }
        Event::Warning(text) => tell(&format!("simba-mine: warning: {text}\n")),
        Event::Done(text) => tell(&format!("{text}\n")),
    }
}
