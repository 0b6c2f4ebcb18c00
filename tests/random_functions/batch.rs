//! A module of random functions, and its way through `simba-opt`.

use crate::generator;
use crate::memory::Layout;
use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fmt, fs};

pub const SIZE: u64 = 100;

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
    seeds: Range<u64>,
    options: String,
    triple: Option<&'static str>,
    pub layout: Layout,
    pub module: String,
}

impl Batch {
    /// Each effort and each goal has a turn, the dearer ones seldom. Every third names a target.
    pub fn new(seeds: Range<u64>) -> Self {
        let number = (seeds.start / SIZE) as usize;
        let in_turn: &str = match number % 50 {
            48 => "effort=deep",
            turn => ["effort=default", "effort=fast", "cost=size", "effort=fast"][turn % 4],
        };
        let options: String = env::var("RANDOM_OPTIONS").unwrap_or(in_turn.to_owned());
        let target = (number % 3 == 2).then_some(TARGETS[number / 3 % TARGETS.len()]);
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
        // Every other module is for `fast`, which reads nothing but integers.
        let is_on_integers = |seed: u64| seed / SIZE % 2 == 1 || seed % 4 == 3;
        let function = |seed: u64| generator::function(seed, layout, is_on_integers(seed));
        let functions: String = seeds.clone().map(function).collect();
        module += &(generator::declarations(&functions) + &functions);
        if let Some(folder) = env::var_os("RANDOM_MODULES").map(PathBuf::from) {
            fs::create_dir_all(&folder).unwrap();
            fs::write(folder.join(format!("{:07}.ll", seeds.start)), &module).unwrap();
        }
        Self { seeds, options, triple, layout, module }
    }

    /// The optimized module or the messages of a failure, and the CPU time.
    pub fn optimize(&self) -> (Result<String, String>, Duration) {
        let program = env::var_os("RANDOM_SIMBA_OPT");
        let before: Duration = time_of_children();
        let mut child = Command::new(program.unwrap_or(env!("CARGO_BIN_EXE_simba-opt").into()))
            .args(["-", "--threads", "1"])
            .envs([("SIMBA_CACHE", "off"), ("SIMBA_OPTIONS", &self.options)])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .expect("simba-opt starts");
        child.stdin.take().unwrap().write_all(self.module.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let [module, messages] =
            [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
        let is_fine: bool = output.status.success() && !messages.contains("internal error");
        (if is_fine { Ok(module) } else { Err(messages) }, time_of_children() - before)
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
