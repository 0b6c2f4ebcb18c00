//! Solves a SyGuS problem.

mod common;

use clap::Parser;
use common::progress;
use simba_opt::__private::text;
use simba_opt::sygus::{MAX_BYTES, Options, Problem, Pruning, Solution, Stats, Stop};
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

/// How long past its timeout the search gets to stop by itself. A proof cannot be interrupted.
const GRACE: Duration = Duration::from_secs(1);
/// How often a terminal is told that the search goes on.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(500);

const EXAMPLES: &str = "\
Examples:
  simba-synth problem.sl                           print a (define-fun ...)
  simba-synth problem.sl --threads 2 --timeout 60  use two cores, for a minute at most
  simba-synth problem.sl --pruning none --stats    see what the analysis is worth

Without an answer it prints `infeasible` (there is none) or `fail` (it gave up).
Exit status: 0 answered, 1 no answer or a bad problem, 2 wrong usage.";

/// Solves a SyGuS 1 or 2 problem over bit-vectors and Booleans.
#[derive(Parser)]
#[command(name = "simba-synth", after_help = EXAMPLES)]
struct Arguments {
    /// The problem, or - for standard input
    #[arg(value_name = "FILE.sl")]
    file: PathBuf,
    /// Threads to search with; with one, the answer is the same on every run
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroU16,
    /// Print `fail` after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The memory that the search may fill
    #[arg(long, value_name = "MiB", default_value_t = Options::default().memory as u64 >> 20)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..1 << 40))]
    memory: u64,
    /// Print the answer as SyGuS 2.1 asks: inside one more pair of parentheses
    #[arg(long)]
    parenthesize: bool,
    /// Print counters and the time of each phase to standard error
    #[arg(long)]
    stats: bool,
    /// Try every sketch up to this height
    #[arg(long, value_name = "N", default_value_t = Options::default().sketch_height)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=16))]
    sketch_height: u32,
    /// Grow the sketches, and keep the components to variables and literals
    #[arg(long)]
    top_down_only: bool,
    /// How partial programs are ruled out
    #[arg(long, value_name = "HOW", default_value = "full")]
    pruning: Pruning,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}

impl Arguments {
    fn options(&self) -> Options {
        let mut options: Options = Options::default();
        options.threads = self.threads.get().into();
        options.timeout = self.timeout;
        options.memory = usize::try_from(self.memory << 20).unwrap_or(usize::MAX);
        options.sketch_height = self.sketch_height;
        options.top_down_only = self.top_down_only;
        options.pruning = self.pruning;
        options
    }
}

fn main() -> ExitCode {
    env_logger::Builder::from_default_env().filter_module("z3", log::LevelFilter::Off).init();
    let arguments: Arguments = common::parse(std::env::args_os(), &[]);
    let start: Instant = Instant::now();
    watch(start, arguments.timeout);
    let problem: Problem = match read(&arguments.file) {
        Ok(problem) => problem,
        Err(message) => {
            note(&message);
            return ExitCode::FAILURE;
        }
    };
    let reading: Duration = start.elapsed();
    let solution: Solution = problem.solve(&arguments.options());
    if arguments.stats {
        print_stats(&solution, reading, start.elapsed());
    }
    if solution.answer.is_err() && solution.unproved > 0 {
        note(&format!("{} candidates passed every test but got no proof", solution.unproved));
    }
    let enclose = |definition: String| match arguments.parenthesize {
        true => format!("(\n{definition}\n)"),
        false => definition,
    };
    finish(solution.answer.map(enclose))
}

fn read(path: &Path) -> Result<Problem, String> {
    let name = path.display();
    let source: String = text::read(path, MAX_BYTES).map_err(|error| format!("{name}: {error}"))?;
    Problem::parse(&source).map_err(|error| format!("{name}:{error}"))
}

/// Shows progress on a terminal, and ends a search that overruns its timeout.
fn watch(start: Instant, timeout: Option<Duration>) {
    if timeout.is_none() && !io::stderr().is_terminal() {
        return;
    }
    let limit: Duration = timeout.unwrap_or(Duration::MAX).saturating_add(GRACE);
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(limit.saturating_sub(start.elapsed()).min(PROGRESS_INTERVAL));
            if start.elapsed() >= limit {
                finish(Err(Stop::OutOfTime));
            }
            progress::show(format_args!("searching, {} s", start.elapsed().as_secs()));
        }
    });
}

/// Prints the outcome and exits. The lock is never released, so only one thread gets to do it.
fn finish(answer: Result<String, Stop>) -> ! {
    let mut output = io::stdout().lock();
    progress::clear();
    let line: &str = match &answer {
        Ok(definition) => definition,
        Err(Stop::Infeasible) => "infeasible",
        Err(stop) => {
            note(match stop {
                Stop::OutOfTime => "the time ran out; allow more with --timeout",
                Stop::OutOfMemory => {
                    "the search reached its memory limit; allow more with --memory"
                }
                _ => "the search ended without an answer, and without a proof that there is none",
            });
            "fail"
        }
    };
    match writeln!(output, "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            note(&format!("cannot write the answer: {error}"));
            std::process::exit(1)
        }
        _ => std::process::exit(answer.is_err().into()),
    }
}

fn note(message: &str) {
    progress::tell(&format!("simba-synth: {message}\n"));
}

fn print_stats(solution: &Solution, reading: Duration, total: Duration) {
    let stats: &Stats = &solution.stats;
    let counters = [
        ("sketches", stats.sketches),
        ("components", stats.components),
        ("candidates", stats.candidates),
        ("pruned", stats.pruned),
        ("counterexamples", stats.counterexamples),
        ("work", stats.work),
        ("kept reference", solution.is_reference.into()),
    ];
    let phases = [
        ("reading", reading),
        ("growing", stats.growing),
        ("composing", stats.composing),
        ("verifying", stats.verifying),
        ("total", total),
    ];
    let counters = counters.map(|(name, count)| format!("{name:<16}{count:>12}\n"));
    let phases = phases.map(|(name, time)| format!("{name:<16}{:>12.4} s\n", time.as_secs_f64()));
    progress::tell(&(counters.concat() + &phases.concat()));
}
