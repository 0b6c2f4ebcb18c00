//! A module of random functions, and its way through `simba-opt`.

use crate::generator::{
    self, BEYOND_INTEGERS, FOR_MOVES, FOR_NEON, FOR_STRUCTURE, FOR_X86, ON_INTEGERS, Theme,
};
use crate::memory::Layout;
use std::io::Write;
use std::ops::Range;
use std::process::{Command, Output, Stdio};
use std::time::Duration;
use std::{env, fmt, fs};

pub const SIZE: u64 = 100;

/// One batch in so many is for the moves, and one for those that change the structure.
const MOVES_EVERY: u64 = 8;

const OPT: &str = if cfg!(feature = "llvm19") { "opt-19" } else { "opt-22" };

/// Cargo runs tests in the package's folder.
const RULES: &str = ";rules=tests/random_functions/rules.ll";

/// How `simba-opt` warns of a fault that it has caught itself.
const CONFESSIONS: [&str; 2] = ["internal error", "our bug"];

/// With the data layout, where pointers have 32 bits. A back end refuses any but its own.
const TARGETS: [(&str, Option<&str>); 5] = [
    ("x86_64-unknown-linux-gnu", None),
    ("aarch64-unknown-linux-gnu", None),
    ("riscv64-unknown-linux-gnu", None),
    ("thumbv7m-unknown-none-eabi", Some("e-m:e-p:32:32-Fi8-i64:64-v128:64:128-a:0:32-n32-S64")),
    ("riscv32-unknown-none-elf", Some("e-m:e-p:32:32-i64:64-n32-S128")),
];

/// For modules without a target. In a small address space, wrapping and ties are common.
const LAYOUTS: [Layout; 5] = [
    Layout::DEFAULT,
    Layout { pointer_bits: 8, is_big_endian: true },
    Layout { pointer_bits: 32, is_big_endian: true },
    Layout { pointer_bits: 8, is_big_endian: false },
    Layout { pointer_bits: 32, is_big_endian: false },
];

pub struct Batch {
    pub seeds: Range<u64>,
    options: String,
    triple: Option<&'static str>,
    pub layout: Layout,
    pub module: String,
}

/// What `simba-opt` has written.
pub struct Optimized {
    pub module: String,
    pub stats: String,
}

pub fn is_for_moves(seed: u64) -> bool {
    seed / SIZE % MOVES_EVERY == 3
}

/// x86-64 and AArch64 take turns.
pub fn is_for_intrinsics(seed: u64) -> bool {
    seed / SIZE % 8 == 6
}

pub fn is_for_structure(seed: u64) -> bool {
    seed / SIZE % MOVES_EVERY == 5
}

fn themes(seed: u64) -> &'static [Theme] {
    match () {
        () if is_for_moves(seed) => &FOR_MOVES,
        () if is_for_intrinsics(seed) => [&FOR_X86, &FOR_NEON][(seed / SIZE / 8 % 2) as usize],
        () if is_for_structure(seed) => &FOR_STRUCTURE,
        // Every other module is for `fast`, which reads nothing but integers.
        () if seed / SIZE % 2 == 1 || seed % 4 == 3 => &ON_INTEGERS,
        () => &BEYOND_INTEGERS,
    }
}

impl Batch {
    /// Each effort and each goal has a turn, the dearer ones seldom. Every third names a target,
    /// and so does each that is for the moves.
    pub fn new(seeds: Range<u64>) -> Self {
        let number = (seeds.start / SIZE) as usize;
        let in_turn: &str = match number % 50 {
            _ if is_for_moves(seeds.start) && number / MOVES_EVERY as usize % 7 == 6 => {
                "effort=deep;cost=speed"
            }
            // The synthesizer has a say from the second leg of a climb on.
            _ if is_for_moves(seeds.start) => "cost=size;budget=3",
            _ if is_for_intrinsics(seeds.start) => {
                ["effort=default", "cost=size", "effort=default", "effort=deep"][number / 16 % 4]
            }
            _ if is_for_structure(seeds.start) => "effort=deep;cost=speed",
            48 => "effort=deep",
            turn => ["effort=default", "effort=fast", "cost=size", "effort=fast"][turn % 4],
        };
        let rules: &str = if number % 10 == 4 { RULES } else { "" };
        let options: String = env::var("RANDOM_OPTIONS").unwrap_or(format!("{in_turn}{rules}"));
        let turn: Option<usize> = match is_for_moves(seeds.start) {
            true => Some(number / MOVES_EVERY as usize),
            false if is_for_intrinsics(seeds.start) => Some(number / 8 % 2),
            false => (number % 3 == 2).then_some(number / 3),
        };
        let target = turn.map(|turn| TARGETS[turn % TARGETS.len()]);
        let triple: Option<&str> = target.map(|(triple, _)| triple);
        let (layout, text): (Layout, String) = match target {
            Some((_, None)) => (Layout::DEFAULT, String::new()),
            Some((_, Some(text))) => (Layout { pointer_bits: 32, ..Layout::DEFAULT }, text.into()),
            None => {
                let layout: Layout = LAYOUTS[(number + number / 50) % LAYOUTS.len()];
                let order: char = if layout.is_big_endian { 'E' } else { 'e' };
                (layout, format!("{order}-p:{0}:{0}", layout.pointer_bits))
            }
        };
        let mut module = format!("; SIMBA_OPTIONS={options}\ntarget datalayout = \"{text}\"\n");
        module.extend(triple.map(|triple| format!("target triple = \"{triple}\"\n")));
        let function = |seed: u64| generator::function(seed, layout, themes(seed));
        let mut functions: String = seeds.clone().map(function).collect();
        // Only a function that names the baseline processor gets a tuning.
        let baseline = triple.filter(|_| is_for_moves(seeds.start)).and_then(|it| match &it[..7] {
            "x86_64-" => Some("x86-64"),
            "aarch64" => Some("generic"),
            _ => None,
        });
        if let Some(processor) = baseline {
            functions = functions
                .replace("{\nentry:", &format!("\"target-cpu\"=\"{processor}\" {{\nentry:"));
        }
        if is_for_intrinsics(seeds.start) {
            let attribute: &str =
                [r#""target-cpu"="haswell""#, r#""target-features"="+neon,+dotprod,+aes""#]
                    [number / 8 % 2];
            functions = functions.replace("{\nentry:", &format!("{attribute} {{\nentry:"));
        }
        module += &(generator::declarations(&functions) + &functions);
        Self { seeds, options, triple, layout, module }
    }

    /// The optimized module, if it is valid, or the messages of a failure. Also the CPU time.
    pub fn optimize(&self) -> (Result<Optimized, String>, Duration) {
        let program = env::var_os("RANDOM_SIMBA_OPT");
        let mut command = Command::new(program.unwrap_or(env!("CARGO_BIN_EXE_simba-opt").into()));
        command.args(["-", "--threads", "1", "--stats"]);
        command.envs([("SIMBA_CACHE", "off"), ("SIMBA_OPTIONS", &self.options)]);
        let before: Duration = time_of_children();
        let optimized = filter(&mut command, &self.module);
        let time: Duration = time_of_children() - before;
        let verified = |(module, stats): (String, String)| {
            filter(Command::new(OPT).args(["-passes=verify", "-disable-output"]), &module)?;
            Ok(Optimized { module, stats })
        };
        (optimized.and_then(verified), time)
    }
}

/// What `command` makes of `input` and says of it, or how it failed.
fn filter(command: &mut Command, input: &str) -> Result<(String, String), String> {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
    let [output, messages] = [stdout, stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
    match status.success() && !CONFESSIONS.iter().any(|words| messages.contains(words)) {
        true => Ok((output, messages)),
        false => {
            Err(format!("{} ended with {status}\n{messages}", command.get_program().display()))
        }
    }
}

impl fmt::Display for Batch {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let triple: &str = self.triple.unwrap_or("no target");
        write!(
            formatter,
            "functions {:?} ({}, {triple}, {:?})",
            self.seeds, self.options, self.layout
        )
    }
}

/// The CPU time of the children that have ended, or zero where there is no `/proc`.
fn time_of_children() -> Duration {
    let status: String = fs::read_to_string("/proc/self/stat").unwrap_or_default();
    // After the name come 13 other fields, then `cutime` and `cstime` in hundredths of a second.
    let fields = status.rsplit(')').next().unwrap_or_default().split_whitespace();
    Duration::from_millis(10 * fields.skip(13).take(2).flat_map(str::parse::<u64>).sum::<u64>())
}
