//! The pass as a program: arguments and printing.

mod output;
mod plugin;

use clap::{ArgGroup, CommandFactory, FromArgMatches, Parser};
use simba_opt::llvm::{self, Module, Pass, Report};
use simba_opt::superopt::{Effort, Options};
use std::io::{IsTerminal, Write, stderr};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::thread::available_parallelism;
use std::time::{Duration, Instant};

const EXAMPLES: &str = "\
Examples:
  simba-opt in.ll -o out.ll --remarks
  clang-22 -O2 -S -emit-llvm a.c -o - | simba-opt - -o - --effort deep
  clang-22 -O2 -fpass-plugin=\"$(simba-opt --print-plugin-path)\" -Rpass=simba a.c

Environment:
  SIMBA_OPTIONS  Options as for the pass, such as 'cost=size;max-rewrites=10;hot-only'
  SIMBA_CACHE    The file of the cache, or 'off'";

/// A run that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_secs(1);

/// Replaces integer code in LLVM IR by cheaper code that it synthesizes and proves right.
#[derive(Parser)]
#[command(name = "simba-opt", after_help = EXAMPLES, arg_required_else_help = true)]
#[command(group = ArgGroup::new("action").required(true))]
struct Arguments {
    /// A .ll or .bc file, or - for standard input
    #[arg(group = "action", value_name = "IN")]
    input: Option<PathBuf>,
    /// Where to write: bitcode if the name ends in .bc, else text; - is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// How hard to look [default: default]
    #[arg(long)]
    effort: Option<Effort>,
    /// How many threads search [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print how many cuts were tried, rewritten, refuted and given up
    #[arg(long)]
    stats: bool,
    /// Print each rewrite, and each one that was found but not applied
    #[arg(long)]
    remarks: bool,
    /// Print the path of the plugin for opt, clang and rustc
    #[arg(long, group = "action")]
    print_plugin_path: bool,
}

fn main() -> ExitCode {
    env_logger::init();
    let version: String = format!("{} (LLVM {})", env!("CARGO_PKG_VERSION"), llvm::version());
    let mut command: clap::Command = Arguments::command().version(&*version.leak());
    let arguments: Arguments = Arguments::from_arg_matches(&command.get_matches_mut())
        .unwrap_or_else(|error| error.exit());
    let options: Options = options(&arguments)
        .unwrap_or_else(|error| command.error(clap::error::ErrorKind::InvalidValue, error).exit());
    match run(&arguments, &options) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            tell(&format!("simba-opt: {message}\n"));
            ExitCode::FAILURE
        }
    }
}

/// Flags come before `SIMBA_OPTIONS`.
fn options(arguments: &Arguments) -> Result<Options, String> {
    let mut options: Options = Options::from_env().map_err(|error| error.to_string())?;
    options.effort = arguments.effort.unwrap_or(options.effort);
    let chosen = arguments.threads.and_then(|count| usize::from(count).try_into().ok());
    options.threads = chosen.or(options.threads).or(available_parallelism().ok());
    Ok(options)
}

fn run(arguments: &Arguments, options: &Options) -> Result<(), String> {
    match &arguments.input {
        Some(input) => optimize(input, arguments, options),
        None => output::print(&[plugin::path()?.as_os_str().as_encoded_bytes(), b"\n"].concat()),
    }
}

fn optimize(input: &Path, arguments: &Arguments, options: &Options) -> Result<(), String> {
    let mut module: Module = Module::read(input).map_err(|error| error.to_string())?;
    let output: output::Output = output::Output::open(&arguments.output)?;
    // The pass catches its panics, and reports them as one warning.
    std::panic::set_hook(Box::new(|panic| log::debug!("{panic}")));
    let mut pass: Pass = Pass::new(options);
    let (start, is_watched) = (Instant::now(), stderr().is_terminal());
    let show = |line: &str| {
        if is_watched && start.elapsed() > PATIENCE {
            tell(&format!("\r\x1b[K{line}"));
        }
    };
    pass.run(&mut module, |cuts, rewrites| {
        show(&format!("{cuts} cuts tried, {rewrites} rewrites"))
    });
    show("");
    let is_bitcode: bool = arguments.output.extension().is_some_and(|ending| ending == "bc");
    output.write(&if is_bitcode { module.to_bitcode() } else { module.to_text() })?;
    summarize(pass.report(), arguments);
    Ok(())
}

fn summarize(report: &Report, arguments: &Arguments) {
    report.warnings.iter().for_each(|text| tell(&format!("simba-opt: warning: {text}\n")));
    if arguments.remarks {
        report.remarks.iter().for_each(|remark| tell(&format!("{remark}\n")));
    }
    if arguments.stats {
        tell(&report.to_string());
    }
    if let Some(reason) = report.why_nothing() {
        tell(&format!("simba-opt: nothing was rewritten: {reason}\n"));
    }
}

/// Unlike `eprint!`, this does not panic on a closed pipe.
fn tell(text: &str) {
    let _ = stderr().write_all(text.as_bytes());
}
