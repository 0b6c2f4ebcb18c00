//! The pass: which functions it takes, and what it reports.

mod batch;
mod editor;
mod heat;
mod job;
mod recipe;
mod rounds;
#[cfg(test)]
mod tests;
mod trial;

pub(super) use editor::{Editor, Proposal};

use super::admission::{Occasion, admitted};
use super::ir::{Analyses, Function, Module};
use super::ledger::LedgerLine;
use super::lens::{LongRule, lenses_without};
use super::measure::Backend;
use super::report::PassReport;
use crate::superopt::{Objective, PassOptions, Rules, Superoptimizer};
use batch::Batches;
use std::path::Path;
use std::time::Instant;

/// The superoptimizer as a pass over LLVM IR.
pub struct Pass {
    options: PassOptions,
    /// Whether there are remarks on what is not applied.
    pub shows_misses: bool,
    rules: Option<Rules>,
    superoptimizer: Superoptimizer,
    pub(super) report: PassReport,
}

impl Pass {
    pub fn new(options: &PassOptions) -> Pass {
        super::jobserver::join();
        let mut superoptimizer: Superoptimizer = Superoptimizer::new(options);
        let folder: Option<&Path> = options.rules.as_deref().filter(|_| !options.is_off);
        let rules: Option<Rules> = folder.map(|it| super::rules::load(it, superoptimizer.cache()));
        let (superoptimizer, report) =
            (superoptimizer.with_rules(rules.clone()), PassReport::new(options));
        Pass { options: options.clone(), shows_misses: true, rules, superoptimizer, report }
    }

    /// Rewrites `module`. Now and then `progress` gets the numbers of cuts tried and of rewrites.
    pub fn run(&mut self, module: &mut Module, mut progress: impl FnMut(u64, u64)) {
        let functions: Vec<Function> = module.functions();
        let occasion: Occasion =
            if module.is_for_lto() { Occasion::BeforeLink } else { Occasion::Last };
        module.with_analyses(|it| self.run_on(it, &functions, occasion, &mut progress));
        self.report.look_for_stack_traffic(&functions);
    }

    pub fn report(&self) -> &PassReport {
        &self.report
    }

    pub(super) fn run_on(
        &mut self,
        analyses: Analyses,
        functions: &[Function],
        occasion: Occasion,
        progress: &mut dyn FnMut(u64, u64),
    ) {
        let Some(&first) = functions.first().filter(|_| !self.options.is_off) else { return };
        let start: Instant = Instant::now();
        let ledger = self.options.stats.clone().map(|path| (path, LedgerLine::of(&self.report)));
        let backend: Option<Backend> = self.backend(analyses, first);
        let Pass { options, report, .. } = self;
        let functions: Vec<Function> =
            admitted(options, report, analyses, functions, occasion, backend.is_some());
        let first_remark: usize = self.report.remarks.len();
        if !functions.is_empty() {
            self.optimize(analyses, &functions, backend, progress);
        }
        if let Some((path, before)) = ledger
            && (occasion != Occasion::Early || !functions.is_empty())
        {
            let entry: LedgerLine = LedgerLine::of(&self.report).since(&before, start.elapsed());
            let written = entry.with_places(&self.report.remarks[first_remark..]).append_to(&path);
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
        progress: &mut dyn FnMut(u64, u64),
    ) {
        let Pass { options, superoptimizer, report, shows_misses, .. } = self;
        let long_rules = self.rules.clone().and_then(LongRule::of).map(|it| Box::new(it) as _);
        let lenses = long_rules
            .into_iter()
            .chain(lenses_without(options.effort, &options.without))
            .collect();
        let (shows_misses, processors) = (*shows_misses, Default::default());
        Batches {
            options,
            shows_misses,
            lenses,
            backend,
            processors,
            analyses,
            solver: superoptimizer,
            report,
            progress,
        }
        .run(functions);
    }
}
