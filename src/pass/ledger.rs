//! The file that all compilers of a build add their totals to, one line of JSON each.

use super::remark::{Fate, Remark};
use super::report::PassReport;
use crate::llvm::ir::Function;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::env;
use std::fs::{File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{self, Path};
use std::sync::LazyLock;
use std::time::Duration;

const VERSION: u32 = 2;

/// What linkers call the module of full LTO, whatever the program.
const MERGED_MODULE: &str = "ld-temp.o";

/// One run of the pass.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct LedgerLine {
    version: u32,
    pub seconds: f64,
    /// By name, so that a later release can add some.
    pub counts: BTreeMap<String, i64>,
    /// Version 1 has none.
    pub compilation: Option<Compilation>,
    /// Those that were rewritten, by mangled name.
    #[serde(default)]
    pub functions: BTreeMap<String, Rewritten>,
    /// Only version 1 has them here, for all functions together.
    #[serde(default, skip_serializing)]
    places: Places,
}

/// What tells a rebuild from another module, and from a second run in one pipeline.
#[derive(Serialize, Deserialize)]
pub(super) struct Compilation {
    /// The absolute path of the source, or for full LTO that of the program.
    pub module: String,
    /// Random, since the system's numbers for processes repeat.
    pub process: u32,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Rewritten {
    /// Whether a linker keeps only one of the copies in all modules, as of a template's instance.
    pub is_shared: bool,
    pub places: Places,
}

/// By source line, or by `@` and the function where there is no debug information.
pub(super) type Places = BTreeMap<String, Yield>;

/// What some rewrites saved.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Yield {
    pub rewrites: f64,
    pub bytes: f64,
    pub machine_instructions: f64,
    #[serde(default)]
    pub ir_instructions: f64,
}

impl Yield {
    pub fn add(&mut self, other: Yield) {
        self.rewrites += other.rewrites;
        self.bytes += other.bytes;
        self.machine_instructions += other.machine_instructions;
        self.ir_instructions += other.ir_instructions;
    }
}

impl LedgerLine {
    pub fn of(report: &PassReport) -> LedgerLine {
        let unsigned = [
            ("functions", report.functions),
            ("remembered", report.remembered),
            ("searched", report.cuts.searched),
            ("cached", report.cuts.cached),
            ("climbs", report.climbs),
            ("rewrites", report.rewrites),
            ("deferred", report.deferred),
            ("linked", report.linked),
        ];
        let signed = [
            ("ir_instructions", report.instructions_saved),
            ("machine_instructions", report.machine_instructions_saved),
            ("bytes", report.bytes_saved),
        ];
        let all =
            unsigned.map(|(name, count)| (name, count.cast_signed())).into_iter().chain(signed);
        let counts = all.map(|(name, count)| (name.to_owned(), count)).collect();
        LedgerLine { version: VERSION, counts, ..LedgerLine::default() }
    }

    /// What has been added to the `earlier` totals, in this `time`.
    pub fn since(mut self, earlier: &LedgerLine, time: Duration) -> LedgerLine {
        self.counts.iter_mut().for_each(|(name, count)| *count -= earlier.count(name));
        LedgerLine { seconds: time.as_secs_f64(), ..self }
    }

    /// Notes the `remarks` on the module of `any` function.
    pub fn with_remarks(mut self, any: Function, remarks: &[Remark]) -> LedgerLine {
        static PROCESS: LazyLock<u32> = LazyLock::new(|| RandomState::new().hash_one(()) as u32);
        self.compilation = Some(Compilation { module: module_of(any), process: *PROCESS });
        let applied = || remarks.iter().filter(|remark| remark.fate.is_applied());
        // Where the outliner runs, the module saves more or less than its functions by themselves.
        let apart: f64 = applied().map(Remark::bytes_saved).sum();
        let scale: f64 = if apart < 1.0 { 1.0 } else { self.count("bytes") as f64 / apart };
        // The remarks on moves tell only bytes, so those share out the instructions too.
        let moved =
            |it: &Remark| if let Fate::Moved { bytes } = it.fate { bytes.into() } else { 0.0 };
        let told: f64 = applied().map(Remark::machine_instructions_saved).sum();
        let untold: f64 = self.count("machine_instructions") as f64 - told;
        let per_byte: f64 = untold / applied().map(moved).sum::<f64>().max(1.0);
        for remark in applied() {
            let line = remark.location.as_ref().filter(|at| at.line > 0);
            let place = line
                .map_or(format!("@{}", remark.function), |at| format!("{}:{}", at.file, at.line));
            let function = self.functions.entry(remark.function.clone()).or_default();
            function.is_shared = remark.is_in_shared_function;
            function.places.entry(place).or_default().add(Yield {
                rewrites: 1.0,
                bytes: scale * remark.bytes_saved(),
                machine_instructions: remark.machine_instructions_saved()
                    + per_byte * moved(remark),
                ir_instructions: remark.fate.instructions_saved() as f64,
            });
        }
        self
    }

    /// The error is a warning for the user.
    pub fn append_to(&self, path: &Path) -> Result<(), String> {
        let append = || -> io::Result<()> {
            let mut file: File = OpenOptions::new().create(true).append(true).open(path)?;
            // Appending is atomic on a local disk, and the lock makes it so on others.
            let _ = file.lock();
            file.write_all(format!("{}\n", serde_json::to_string(self)?).as_bytes())
        };
        append().map_err(|error| format!("cannot add statistics to {}: {error}", path.display()))
    }

    /// The error is the cause.
    pub fn parse(line: &str) -> Result<LedgerLine, String> {
        #[derive(Deserialize)]
        struct Head {
            version: u32,
        }
        let foreign = |error| format!("not a line that stats=FILE writes ({error})");
        match serde_json::from_str::<Head>(line).map_err(foreign)?.version {
            1..=VERSION => serde_json::from_str(line).map_err(foreign),
            other => Err(format!("this release reads versions 1 to {VERSION}, not {other}")),
        }
    }

    pub fn count(&self, name: &str) -> i64 {
        self.counts.get(name).copied().unwrap_or(0)
    }

    /// What the whole run saved, and the places that belong to no function.
    pub fn undivided(&self) -> (Yield, &Places) {
        let [rewrites, bytes, machine_instructions, ir_instructions] =
            ["rewrites", "bytes", "machine_instructions", "ir_instructions"]
                .map(|name| self.count(name) as f64);
        (Yield { rewrites, bytes, machine_instructions, ir_instructions }, &self.places)
    }
}

fn module_of(function: Function) -> String {
    let source: String = function.source_file();
    let output = env::args_os().skip_while(|argument| argument != "-o").nth(1);
    let name = output.filter(|_| source == MERGED_MODULE).unwrap_or_else(|| source.into());
    path::absolute(&name).unwrap_or_else(|_| name.into()).display().to_string()
}
