//! The pass: which functions it takes, and what it reports.

mod edit;
mod heat;
mod job;
mod memory;
mod recipe;
mod rounds;
#[cfg(test)]
mod tests;
mod trial;

use super::admission::{Occasion, admitted};
use super::ir::{Analyses, Function, Module};
use super::ledger::LedgerLine;
use super::lens::{Lens, LongRule, lenses_without};
use super::measure::{Backend, Processor};
use super::report::{PLEASE_REPORT, PassReport};
use crate::cut::Candidate;
use crate::expr::Goal;
use crate::superopt::cache::{Key, Reach};
use crate::superopt::{Objective, PassOptions, Rules, Superoptimizer};
use edit::Editor;
use job::Job;
use recipe::Recipe;
use rounds::{Rounds, Tickets};
use rustc_hash::FxHashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;
use trial::Trials;

/// The superoptimizer as a pass over LLVM IR.
pub struct Pass {
    options: PassOptions,
    /// Whether there are remarks on what is not applied. The cache holds none of those.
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
        let PassOptions { effort, cost, max_rewrites, .. } = self.options;
        let long_rules = self.rules.clone().and_then(LongRule::of).map(|it| Box::new(it) as _);
        let lenses: Vec<Box<dyn Lens>> =
            long_rules.into_iter().chain(lenses_without(effort, &self.options.without)).collect();
        let is_priced: bool = backend.is_some();
        let keys: Vec<Key> = self.keys(functions, backend.as_ref(), &lenses);
        let mut stored = self.superoptimizer.cache().load::<Recipe<Candidate>>(&keys).into_iter();
        let mut processors: FxHashMap<String, Arc<Processor>> = FxHashMap::default();
        let (mut jobs, mut to_store): (Vec<Job>, Vec<Option<Reach>>) = Default::default();
        for &function in functions {
            let goal: Goal = cost.and_then(Objective::goal).unwrap_or_else(|| function.goal());
            let mut job: Job =
                Job::new(analyses, function, Editor { lenses: &lenses, goal, is_priced });
            job.shows_misses = self.shows_misses;
            to_store.push(self.replay(&mut job, stored.next().flatten()));
            if let Some(backend) = backend.as_ref().filter(|_| job.needs_round) {
                let new = |it: &String| Arc::new(Processor::new(backend.clone(), it.clone()));
                let processor = processors.entry(function.processor()).or_insert_with_key(new);
                job.trials = Some(Trials::new(processor.clone(), effort, goal, function.size()));
            }
            jobs.push(job);
        }
        let Pass { superoptimizer, report, .. } = self;
        let mut solve = |tickets: Tickets, rewrites: u64| {
            progress(superoptimizer.stats().tried, rewrites);
            superoptimizer.answer(tickets)
        };
        // Each sweep that finds something costs a trial.
        let width: usize = if is_priced { lenses.len() } else { 1 };
        let sweeps = (0..lenses.len()).step_by(width).map(|first| first..first + width).collect();
        let limit: u64 = max_rewrites.unwrap_or(u64::MAX);
        Rounds { effort, sweeps, rewrites: report.rewrites, limit, solve: &mut solve }
            .run(&mut jobs);
        if backend.is_some_and(|backend| backend.has_failed()) {
            self.report.warn("no process could be started to measure machine code".to_owned());
        } else {
            self.remember(&keys, &jobs, &to_store);
        }
        self.tally(jobs);
    }

    fn tally(&mut self, jobs: Vec<Job>) {
        let Pass { superoptimizer, report, .. } = self;
        if let Some(job) = jobs.iter().find(|job| job.has_failed) {
            let name: String = job.function.name();
            report.warn(format!(
                "internal error in @{name}, which is valid but not fully optimized; {PLEASE_REPORT}"
            ));
        }
        for Job { recipe, remarks, trials, has_failed, .. } in jobs {
            for remark in remarks.iter().filter(|remark| remark.fate.is_applied()) {
                let strategies = &mut superoptimizer.stats().strategies;
                strategies
                    .entry(remark.origin.clone())
                    .or_default()
                    .count_rewrite(remark.bytes_saved());
            }
            report.add_remarks(remarks);
            recipe.waves.iter().for_each(|wave| report.add_saving(wave.saving));
            report.misses.add(recipe.misses);
            report.compiled += trials.map_or(0, |trials| trials.compiled);
            report.is_changed |= has_failed || !recipe.waves.is_empty();
        }
        report.cuts = superoptimizer.stats().clone();
        superoptimizer.take_warnings().into_iter().for_each(|warning| report.warn(warning));
    }
}
