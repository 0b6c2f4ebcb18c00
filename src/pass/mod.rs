//! The pass: which functions it takes, in what order it works on them, and what it reports.

#![forbid(unsafe_code)]

mod admission;
pub mod api;
mod ascent;
mod batch;
mod climb;
mod editor;
mod exemption;
mod explain;
mod heat;
pub mod hosted;
mod isolated;
mod job;
mod ladder;
mod ledger;
mod mining;
mod recipe;
mod remark;
mod report;
mod restructure;
mod rounds;
mod rules;
mod search;
mod summary;
#[cfg(test)]
mod tests;
mod together;
mod trial;

pub use admission::Occasion;
pub use isolated::{Isolated, Listed, Rewriter};
pub use mining::{MachineGain, MovesMade, Spot};
pub use remark::Remark;
pub use report::PassReport;
pub use summary::BuildSummary;

use crate::llvm::ir::{Analyses, Function, Module};
use crate::llvm::lens::{LongRule, lenses_without};
use crate::llvm::measure::Backend;
use crate::search::Rules;
use crate::superopt::{Effort, Objective, PassOptions, Superoptimizer};
use admission::admitted;
use batch::Batches;
use ledger::LedgerLine;
use std::fmt;
use std::path::Path;
use std::time::Instant;

/// The superoptimizer as a pass over LLVM IR.
pub struct Pass {
    options: PassOptions,
    /// Whether there are remarks on what is not applied.
    pub shows_misses: bool,
    rules: Option<Rules>,
    superoptimizer: Superoptimizer,
    report: PassReport,
}

impl Pass {
    pub fn new(options: &PassOptions) -> Pass {
        crate::llvm::jobserver::join();
        let mut superoptimizer: Superoptimizer = Superoptimizer::new(options);
        let folder: Option<&Path> = options.rules.as_deref().filter(|_| !options.is_off);
        let rules: Option<Rules> =
            folder.map(|it| crate::pass::rules::load(it, superoptimizer.cache()));
        let (superoptimizer, report) =
            (superoptimizer.with_rules(rules.clone()), PassReport::new(options));
        Pass { options: options.clone(), shows_misses: true, rules, superoptimizer, report }
    }

    /// Rewrites `module`. Now and then `progress` gets a line on how far it has come.
    pub fn run(&mut self, module: &mut Module, mut progress: impl FnMut(fmt::Arguments)) {
        let functions: Vec<Function> = module.functions();
        let occasion: Occasion =
            if module.is_for_lto() { Occasion::BeforeLink } else { Occasion::Last };
        module.with_analyses(|it| self.run_on(it, &functions, occasion, &mut progress));
        self.report.look_for_stack_traffic(&functions);
    }

    /// From now on the report explains each function that changes.
    pub fn explain(&mut self) {
        self.report.explanations.get_or_insert_default();
    }

    pub fn report(&self) -> &PassReport {
        &self.report
    }

    fn run_on(
        &mut self,
        analyses: Analyses,
        functions: &[Function],
        occasion: Occasion,
        progress: &mut dyn FnMut(fmt::Arguments),
    ) {
        let Some(&first) = functions.first().filter(|_| !self.options.is_off) else { return };
        let start: Instant = Instant::now();
        let ledger = self.options.stats.clone().map(|path| (path, LedgerLine::of(&self.report)));
        let backend: Option<Backend> = self.backend(analyses, first);
        let is_whole = functions.len() > 1 && functions.len() == first.definitions_beside();
        let Pass { options, report, .. } = self;
        let functions: Vec<Function> =
            admitted(options, report, analyses, functions, occasion, backend.is_some());
        let first_remark: usize = self.report.remarks.len();
        if !functions.is_empty() {
            self.optimize(analyses, &functions, backend, is_whole, progress);
        }
        if let Some((path, before)) = ledger
            && (occasion != Occasion::Early || !functions.is_empty())
        {
            let entry: LedgerLine = LedgerLine::of(&self.report).since(&before, start.elapsed());
            let written =
                entry.with_remarks(first, &self.report.remarks[first_remark..]).append_to(&path);
            written.unwrap_or_else(|warning| self.report.warn(warning));
        }
    }

    /// None where IR weights decide.
    fn backend(&mut self, analyses: Analyses, any: Function) -> Option<Backend> {
        let triple: String = any.triple();
        if triple.is_empty() || self.options.cost == Some(Objective::Ir) {
            return None;
        }
        let backend: Option<Backend> = Backend::of(analyses, any);
        self.report.note = backend.is_none().then(|| {
            format!("this LLVM cannot measure machine code for {triple}, so IR weights decide")
        });
        backend
    }

    fn optimize(
        &mut self,
        analyses: Analyses,
        functions: &[Function],
        backend: Option<Backend>,
        is_whole: bool,
        progress: &mut dyn FnMut(fmt::Arguments),
    ) {
        let Pass { options, superoptimizer, report, shows_misses, .. } = self;
        let (rules, without) = (self.rules.clone(), options.without.clone());
        let lenses = &|effort: Effort, has_rules: bool| {
            let long_rules = rules.clone().filter(|_| has_rules).and_then(LongRule::of);
            let long_rules = long_rules.map(|it| Box::new(it) as _).into_iter();
            long_rules.chain(lenses_without(effort, &without)).collect()
        };
        let (shows_misses, processors, memory) =
            (*shows_misses, Default::default(), Default::default());
        Batches {
            options,
            shows_misses,
            lenses,
            backend,
            processors,
            memory,
            rewrites: report.rewrites,
            analyses,
            solver: superoptimizer,
            report,
            progress,
        }
        .run(functions, is_whole);
    }
}
