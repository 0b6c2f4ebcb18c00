//! The file that all compilers of a build add their totals to, one line of JSON each, and its summary.

use super::remark::Remark;
use super::report::{LOAD_IN_LINKER, PassReport};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;
use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

const VERSION: u32 = 1;

/// How many source lines a summary lists.
const BEST_PLACES: usize = 10;

/// One run of the pass.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct LedgerLine {
    version: u32,
    seconds: f64,
    /// By name, so that a later release can add some.
    counts: BTreeMap<String, i64>,
    /// By source line, or by function where there is no debug information.
    places: BTreeMap<String, Yield>,
}

/// What the rewrites at one place saved.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Yield {
    rewrites: f64,
    bytes: f64,
    machine_instructions: f64,
}

impl Yield {
    fn add(&mut self, other: Yield) {
        self.rewrites += other.rewrites;
        self.bytes += other.bytes;
        self.machine_instructions += other.machine_instructions;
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

    pub fn with_places(mut self, remarks: &[Remark]) -> LedgerLine {
        for remark in remarks.iter().filter(|remark| remark.fate.is_applied()) {
            let line = remark.location.as_ref().filter(|at| at.line > 0);
            let place = line
                .map_or(format!("@{}", remark.function), |at| format!("{}:{}", at.file, at.line));
            let (bytes, machine_instructions) =
                (remark.bytes_saved(), remark.machine_instructions_saved());
            self.places.entry(place).or_default().add(Yield {
                rewrites: 1.0,
                bytes,
                machine_instructions,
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

    fn count(&self, name: &str) -> i64 {
        self.counts.get(name).copied().unwrap_or(0)
    }
}

/// The totals of a file of entries.
#[derive(Default)]
pub struct BuildSummary {
    runs: u64,
    total: LedgerLine,
    /// One for each line that could not be read, such as the half of an interrupted one.
    pub warnings: Vec<String>,
}

impl BuildSummary {
    /// It is an error if the `text` of the file with this `name` has lines, and none is an entry.
    pub fn parse(text: &str, name: &str) -> Result<BuildSummary, String> {
        let mut summary: BuildSummary = BuildSummary::default();
        for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
            match entry(line) {
                Ok(entry) => summary.add(entry),
                Err(cause) => summary.warnings.push(format!("{name}:{number}: {cause}")),
            }
        }
        match summary.warnings.first() {
            Some(first) if summary.runs == 0 => Err(first.clone()),
            _ => Ok(summary),
        }
    }

    fn add(&mut self, LedgerLine { seconds, counts, places, .. }: LedgerLine) {
        self.runs += 1;
        self.total.seconds += seconds;
        for (name, count) in counts {
            let total: &mut i64 = self.total.counts.entry(name).or_default();
            *total = total.saturating_add(count);
        }
        places.into_iter().for_each(|(at, own)| self.total.places.entry(at).or_default().add(own));
    }
}

fn entry(line: &str) -> Result<LedgerLine, String> {
    #[derive(Deserialize)]
    struct Head {
        version: u32,
    }
    let foreign = |error: serde_json::Error| format!("not a line that stats=FILE writes ({error})");
    match serde_json::from_str::<Head>(line).map_err(foreign)?.version {
        VERSION => serde_json::from_str(line).map_err(foreign),
        other => Err(format!("version {other} is not {VERSION}, which this release reads")),
    }
}

impl fmt::Display for BuildSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |name: &str| self.total.count(name);
        writeln!(f, "{:>8} rewrites in {} runs of the pass", count("rewrites"), self.runs)?;
        writeln!(f, "{:>8} bytes of machine code saved", count("bytes"))?;
        writeln!(f, "{:>8} machine instructions saved", count("machine_instructions"))?;
        writeln!(f, "{:>8} IR instructions saved", count("ir_instructions"))?;
        writeln!(f, "{:>8.2} seconds spent", self.total.seconds)?;
        writeln!(f, "{:>8} functions ({} cache hits)", count("functions"), count("remembered"))?;
        let (searched, cached): (i64, i64) = (count("searched"), count("cached"));
        writeln!(
            f,
            "{:>8} cuts, of which {searched} searched ({cached} cache hits)",
            searched.saturating_add(cached)
        )?;
        if count("deferred") > 0 && count("linked") == 0 {
            writeln!(
                f,
                "\n{} modules were compiled for LTO and left to the linker, which never ran the \
                pass;\n{LOAD_IN_LINKER}, with the same option stats",
                count("deferred")
            )?;
        }
        let mut places: Vec<(&String, &Yield)> = self.total.places.iter().collect();
        places.sort_by(|(_, a), (_, b)| {
            b.bytes.total_cmp(&a.bytes).then(b.rewrites.total_cmp(&a.rewrites))
        });
        if !places.is_empty() {
            writeln!(f, "\n   bytes instructions rewrites best source lines")?;
        }
        places.into_iter().take(BEST_PLACES).try_for_each(|(place, own)| {
            let Yield { rewrites, bytes, machine_instructions } = own;
            writeln!(
                f,
                "{bytes:>8.0} {machine_instructions:>12.0} {rewrites:>8.0} {}",
                place.escape_debug()
            )
        })
    }
}
