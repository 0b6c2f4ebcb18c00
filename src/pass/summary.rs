//! The totals of a ledger, with each function once.

use super::ledger::{LedgerLine, Places, Yield};
use super::report::LOAD_IN_LINKER;
use crate::binary::{Binary, demangle};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::fmt;

/// How many source lines a summary lists.
const BEST_PLACES: usize = 10;

/// It displays as a table.
#[derive(Default)]
pub struct BuildSummary {
    /// Of all runs, also those that a rebuild has replaced.
    runs: u64,
    seconds: f64,
    work: BTreeMap<String, i64>,
    /// Of the last build of each module.
    saved: Yield,
    places: Places,
    deferred: i64,
    /// Runs whose lines name neither module nor functions.
    undivided: u64,
    /// The name of the linked program, if only its functions count.
    program: Option<String>,
    /// One for each line that could not be read, such as the half of an interrupted one.
    pub warnings: Vec<String>,
}

impl BuildSummary {
    /// It is an error if the `text` of the file with this `name` has lines, and none is an entry.
    pub fn parse(text: &str, name: &str, program: Option<&Binary>) -> Result<BuildSummary, String> {
        if let Some(program) = program.filter(|it| it.is_stripped()) {
            let cause: &str = "it is stripped, so it does not tell which functions it has";
            return Err(format!("{}: error: {cause}", program.name()));
        }
        let mut summary = BuildSummary::default();
        let mut lines: Vec<LedgerLine> = Vec::new();
        for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
            match LedgerLine::parse(line) {
                Ok(line) => lines.push(line),
                Err(cause) => summary.warnings.push(format!("{name}:{number}: {cause}")),
            }
        }
        if let Some(first) = summary.warnings.first().filter(|_| lines.is_empty()) {
            return Err(first.clone());
        }
        lines.iter().for_each(|line| summary.add_work(line));
        summary.add_savings(current(&lines), program);
        Ok(summary)
    }

    fn add_work(&mut self, line: &LedgerLine) {
        self.runs += 1;
        self.seconds += line.seconds;
        for (name, &count) in &line.counts {
            let total: &mut i64 = self.work.entry(name.clone()).or_default();
            *total = total.saturating_add(count);
        }
    }

    fn add_savings(&mut self, lines: Vec<&LedgerLine>, program: Option<&Binary>) {
        self.program = program.map(|it| it.name().to_owned());
        // By function: where the copies are that have been counted.
        let mut counted: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for line in lines {
            self.deferred = self.deferred.saturating_add(line.count("deferred"));
            let Some(compilation) = &line.compilation else {
                let (saved, places): (Yield, &Places) = line.undivided();
                self.undivided += 1;
                self.saved.add(saved);
                self.add_places(places);
                continue;
            };
            for (name, function) in &line.functions {
                let in_program: usize = program.map_or(usize::MAX, |it| it.copies_of(name));
                let copies: usize = if function.is_shared { in_program.min(1) } else { in_program };
                let modules: &mut Vec<&str> = counted.entry(name).or_default();
                if !modules.contains(&&*compilation.module) {
                    if modules.len() >= copies {
                        continue;
                    }
                    modules.push(&compilation.module);
                }
                function.places.values().for_each(|&own| self.saved.add(own));
                self.add_places(&function.places);
            }
        }
    }

    fn add_places(&mut self, places: &Places) {
        for (place, &own) in places {
            let readable: String = place.strip_prefix('@').map_or_else(|| place.clone(), demangle);
            self.places.entry(readable).or_default().add(own);
        }
    }

    fn write_notes(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let BuildSummary { deferred, undivided, .. } = *self;
        if deferred > 0 && self.work.get("linked").is_none_or(|&count| count == 0) {
            writeln!(
                f,
                "\n{deferred} modules were compiled for LTO and left to the linker, which never ran \
                the pass;\n{LOAD_IN_LINKER}, with the same option stats"
            )?;
        }
        if undivided > 0 {
            writeln!(
                f,
                "\n{undivided} runs are from a release that did not name their functions, so each is \
                counted whole."
            )?;
        }
        Ok(())
    }

    fn write_best_places(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut places: Vec<(&String, &Yield)> = self.places.iter().collect();
        places.sort_by(|(_, a), (_, b)| {
            b.bytes.total_cmp(&a.bytes).then(b.rewrites.total_cmp(&a.rewrites))
        });
        if !places.is_empty() {
            writeln!(f, "\n   bytes instructions rewrites best source lines")?;
        }
        places.into_iter().take(BEST_PLACES).try_for_each(|(place, own)| {
            let Yield { rewrites, bytes, machine_instructions, .. } = own;
            let place: String = place.replace(char::is_control, "?");
            writeln!(f, "{bytes:>8.0} {machine_instructions:>12.0} {rewrites:>8.0} {place}")
        })
    }
}

/// The lines that no rebuild has replaced, the last first.
fn current(lines: &[LedgerLine]) -> Vec<&LedgerLine> {
    let mut last: FxHashMap<(&str, bool), u32> = FxHashMap::default();
    let current = lines.iter().rev().filter(|&line| {
        let Some(compilation) = &line.compilation else { return true };
        // Compiling for LTO does not undo the link, which ThinLTO may next take from its cache.
        let key = (&*compilation.module, line.count("deferred") > 0);
        *last.entry(key).or_insert(compilation.process) == compilation.process
    });
    current.collect()
}

impl fmt::Display for BuildSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Yield { rewrites, bytes, machine_instructions, ir_instructions } = self.saved;
        let count = |name: &str| self.work.get(name).copied().unwrap_or(0);
        match &self.program {
            Some(name) => writeln!(f, "In the functions of {name}, as they were compiled:")?,
            None => writeln!(f, "In all compiled functions, also those that a linker drops:")?,
        }
        writeln!(f, "{rewrites:>8.0} rewrites")?;
        writeln!(f, "{bytes:>8.0} bytes of machine code saved before linking")?;
        writeln!(f, "{machine_instructions:>8.0} machine instructions saved")?;
        writeln!(f, "{ir_instructions:>8.0} IR instructions saved")?;
        writeln!(f, "For the change in a linked program, run simba-opt --compare OLD NEW.")?;
        writeln!(f, "\nThe work of {} runs of the pass, with rebuilds:", self.runs)?;
        writeln!(f, "{:>8.2} seconds spent", self.seconds)?;
        writeln!(f, "{:>8} functions ({} cache hits)", count("functions"), count("remembered"))?;
        let (searched, cached): (i64, i64) = (count("searched"), count("cached"));
        let cuts: i64 = searched.saturating_add(cached);
        writeln!(f, "{cuts:>8} cuts, of which {searched} searched ({cached} cache hits)")?;
        self.write_notes(f)?;
        self.write_best_places(f)
    }
}
