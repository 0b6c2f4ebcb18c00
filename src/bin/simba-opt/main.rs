//! The pass as a program: arguments and printing.

#[path = "../common/mod.rs"]
mod common;
mod expr;
mod output;
mod plugin;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use common::progress::{self, tell};
use simba_opt::__private::binary::{Binary, Comparison};
use simba_opt::__private::llvm::{self, BuildSummary, Content, Module, Pass, PassReport};
use simba_opt::__private::superopt::{Effort, Objective, PassOptions, cache};
use simba_opt::__private::{mine, text};
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::thread::available_parallelism;

const EXAMPLES: &str = "\
Examples:
  simba-opt in.ll -o out.ll --remarks
  simba-opt in.ll -o out.ll --only hash --budget 4 --explain
  simba-opt --verify pair.ll
  simba-opt --compare plain/firmware.elf build/firmware.elf
  simba-opt --expr '(p^q) + 2*(p&q) - q + 0x10'
  clang-22 -O2 -S -emit-llvm a.c -o - | simba-opt - -o - --effort deep
  clang-22 -O2 -fpass-plugin=\"$(simba-opt --print-plugin-path)\" -Rpass=simba a.c

Environment:
  SIMBA_OPTIONS       Options as for the pass, such as 'cost=size;max-rewrites=10;hot-only'
  SIMBA_CACHE         The file of the cache, or 'off'
  SIMBA_SHARED_CACHE  A server behind that file: redis://HOST:PORT";

/// Replaces integer code in LLVM IR by cheaper code that it synthesizes and proves right.
#[derive(Parser)]
#[command(name = "simba-opt", after_help = EXAMPLES, arg_required_else_help = true)]
struct Arguments {
    /// A .ll or .bc file, an object from -flto, or - for standard input
    #[arg(required_unless_present_any = ["print_plugin_path", "expr"], value_name = "IN")]
    input: Option<PathBuf>,
    /// Where to write: bitcode if the name ends in .bc or .o, else text; - is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// How hard to look [default: default]
    #[arg(long)]
    effort: Option<Effort>,
    /// What cheaper means [default: size in optsize functions, else speed; ir without a target]
    #[arg(long)]
    cost: Option<Objective>,
    /// Do so many times the effort's work [default: 1]
    #[arg(long, value_name = "N")]
    budget: Option<NonZeroU16>,
    /// Work only on the functions whose names fit this shell pattern; may be given again
    #[arg(long, value_name = "PATTERN")]
    only: Vec<String>,
    /// Also try the rules in this folder: a mined one, or any with @src/@tgt files
    #[arg(long, value_name = "DIR")]
    rules: Option<PathBuf>,
    /// How many threads search [default: one for each core, or what make -j can spare]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print how many cuts were tried, rewritten, refuted and given up
    #[arg(long)]
    stats: bool,
    /// Print each rewrite, and each one that was found but not applied
    #[arg(long)]
    remarks: bool,
    /// Print the assembly of each changed function before and after, its costs and its rewrites
    #[arg(long)]
    explain: bool,
    /// Print a shorter form of an expression in C's syntax; - reads one from each line of input
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["input", "output", "cost", "budget", "only", "rules", "stats", "remarks", "explain", "print_plugin_path"])]
    expr: Option<String>,
    /// The bits of each name that --expr does not declare
    #[arg(long, value_name = "N", default_value_t = 64, conflicts_with = "input")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=128))]
    width: u32,
    /// Prove or refute that @tgt may stand for @src, @tgt2 for @src2, and so on
    #[arg(long, exclusive = true, value_name = "PAIR")]
    verify: Option<PathBuf>,
    /// Print the totals of the builds that ran with the option stats=FILE; with a linked PROGRAM, only of its functions
    #[arg(long, exclusive = true, num_args = 1..=2, value_names = ["FILE", "PROGRAM"])]
    #[arg(action = clap::ArgAction::Set)]
    summary: Vec<PathBuf>,
    /// Print the change in flash, sections and functions between two objects or linked programs
    #[arg(long, exclusive = true, num_args = 2, value_names = ["OLD", "NEW"])]
    #[arg(action = clap::ArgAction::Set)]
    compare: Vec<PathBuf>,
    /// Print the path of the plugin for opt, clang and rustc
    #[arg(long, conflicts_with_all = ["input", "output", "effort", "cost", "budget", "only", "rules", "threads", "stats", "remarks", "explain"])]
    print_plugin_path: bool,
    /// With --print-plugin-path: a plugin that carries these options, where build caches see them
    #[arg(long, conflicts_with = "input", value_name = "LIST", value_parser = plugin::options)]
    options: Option<String>,
    /// Print where the cache is and what it holds
    #[arg(long, exclusive = true)]
    show_cache: bool,
    /// Drop the oldest entries of the cache until it has at most this size
    #[arg(long, exclusive = true, value_name = "MiB")]
    trim_cache: Option<u32>,
    /// Empty the cache
    #[arg(long, exclusive = true)]
    clear_cache: bool,
}

fn main() -> ExitCode {
    env_logger::init();
    let arguments: Arguments =
        common::parse(std::env::args_os(), &[format!("LLVM {}", llvm::version())]);
    let options: PassOptions = options(&arguments)
        .unwrap_or_else(|error| Arguments::command().error(ErrorKind::InvalidValue, error).exit());
    let status: Result<ExitCode, String> = match (&arguments.verify, &arguments.expr) {
        (Some(pair), _) => verify(pair),
        (_, Some(text)) => expr::run(text, arguments.width, &options),
        _ => run(&arguments, &options).map(|()| ExitCode::SUCCESS),
    };
    simba_opt::__private::take_disagreement().inspect(|text| warn(text));
    let status = status.inspect_err(|message| tell(&format!("simba-opt: {message}\n")));
    status.unwrap_or(ExitCode::FAILURE)
}

/// Flags come before `SIMBA_OPTIONS`.
fn options(arguments: &Arguments) -> Result<PassOptions, String> {
    let mut options: PassOptions = PassOptions::from_env().map_err(|error| error.to_string())?;
    options.effort = arguments.effort.unwrap_or(options.effort);
    options.cost = arguments.cost.or(options.cost);
    options.budget = arguments.budget.or(options.budget);
    options.only.extend(arguments.only.iter().cloned());
    options.rules = arguments.rules.clone().or(options.rules);
    let chosen = arguments.threads.and_then(|count| usize::from(count).try_into().ok());
    let all_cores = available_parallelism().ok().filter(|_| !llvm::is_in_parallel_build());
    options.threads = chosen.or(options.threads).or(all_cores);
    Ok(options)
}

fn run(arguments: &Arguments, options: &PassOptions) -> Result<(), String> {
    match &arguments.input {
        Some(input) => optimize(input, arguments, options),
        None if arguments.print_plugin_path => {
            let path: PathBuf = plugin::path(arguments.options.as_deref())?;
            output::print(&[path.as_os_str().as_encoded_bytes(), b"\n"].concat())
        }
        None => match (&arguments.summary[..], &arguments.compare[..]) {
            ([file, program @ ..], _) => print_summary(file, program.first()),
            (_, [old, new]) => compare(old, new),
            _ => maintain_cache(arguments, options),
        },
    }
}

fn compare(old: &Path, new: &Path) -> Result<(), String> {
    let (old, new): (Binary, Binary) = (Binary::read(old)?, Binary::read(new)?);
    output::print(Comparison::new(&old, &new)?.to_string().as_bytes())
}

fn print_summary(path: &Path, program: Option<&PathBuf>) -> Result<(), String> {
    let name: String = path.display().to_string();
    let lines: String =
        text::read(path, u64::from(u32::MAX)).map_err(|error| format!("{name}: error: {error}"))?;
    let program: Option<Binary> = program.map(|path| Binary::read(path)).transpose()?;
    let summary: BuildSummary = BuildSummary::parse(&lines, &name, program.as_ref())?;
    summary.warnings.iter().for_each(|text| warn(&format!("{text}; the line is left out")));
    output::print(summary.to_string().as_bytes())
}

fn maintain_cache(arguments: &Arguments, options: &PassOptions) -> Result<(), String> {
    let advice: &str = "error: the cache is off; set SIMBA_CACHE to its file";
    let path: &Path = options.cache.as_deref().ok_or(advice)?;
    let done = match arguments.trim_cache {
        Some(mebibytes) => cache::trim(path, u64::from(mebibytes) << 20),
        None if arguments.clear_cache => cache::clear(path),
        None => Ok(()),
    };
    let summary = done.and_then(|()| cache::summary(path)).map_err(|error| error.to_string())?;
    output::print(summary.to_string().as_bytes())
}

fn read(path: &Path) -> Result<Module, String> {
    let module: Module =
        Module::read_or_exit(path, "simba-opt").map_err(|error| error.to_string())?;
    module.warning().into_iter().for_each(warn);
    Ok(module)
}

fn verify(pair: &Path) -> Result<ExitCode, String> {
    let (module, mut are_proved): (Module, bool) = (read(pair)?, true);
    for verification in mine::verify(&module, pair).map_err(|error| error.to_string())? {
        output::print(verification.text.as_bytes())?;
        are_proved &= verification.is_proved;
    }
    Ok(if are_proved { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn optimize(input: &Path, arguments: &Arguments, options: &PassOptions) -> Result<(), String> {
    if let Some(folder) = &options.rules {
        folder.metadata().map_err(|error| format!("{}: error: {error}", folder.display()))?;
    }
    let mut module: Module = read(input)?;
    let is_bitcode: bool = writes_bitcode(input, module.source(), &arguments.output)?;
    if !is_bitcode {
        module.leave_lto_unit().map_err(|cause| format!("{}: error: {cause}", input.display()))?;
    }
    let output: output::Output = output::Output::open(&arguments.output)?;
    // The pass catches its panics, and reports them as one warning.
    std::panic::set_hook(Box::new(|panic| log::debug!("{panic}")));
    llvm::keep_freed_memory();
    let mut pass: Pass = Pass::new(options);
    pass.shows_misses = arguments.remarks;
    if arguments.explain {
        pass.explain();
    }
    pass.run(&mut module, |line| progress::show(line));
    progress::clear();
    output.write(&if is_bitcode { module.to_bitcode_as_read() } else { module.to_text() })?;
    summarize(pass.report(), arguments);
    Ok(())
}

/// By the output's name, but a file that replaces its input stays of its kind.
fn writes_bitcode(input: &Path, source: Content, output: &Path) -> Result<bool, String> {
    let ending: Option<&str> = output.extension().and_then(|ending| ending.to_str());
    let is_object: bool = matches!(ending, Some("o" | "obj"))
        || source != Content::Other && output::is_same_file(input, output);
    if is_object && source == Content::Object {
        return Err(format!(
            "{}: error: {} would lose the machine code beside its bitcode; write a .bc or .ll \
            file, or compile and link with the plugin",
            input.display(),
            output.display()
        ));
    }
    Ok(is_object || ending == Some("bc"))
}

fn summarize(report: &PassReport, arguments: &Arguments) {
    report.warnings.iter().for_each(|text| warn(text));
    report.note.iter().for_each(|text| tell(&format!("simba-opt: note: {text}\n")));
    report.explanations.iter().flatten().for_each(|it| tell(&format!("{it}\n")));
    if arguments.remarks {
        report.remarks().for_each(|remark| tell(&format!("{remark}\n")));
    }
    if arguments.stats {
        tell(&report.to_string());
    }
    if let Some(reason) = report.why_nothing() {
        tell(&format!("simba-opt: nothing was rewritten: {reason}\n"));
    }
}

fn warn(text: &str) {
    tell(&format!("simba-opt: warning: {text}\n"));
}
