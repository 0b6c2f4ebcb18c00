//! The pass: which functions it takes, what it remembers of them, and what it reports.

mod edit;
mod heat;
mod job;
mod recipe;
mod rounds;
#[cfg(test)]
mod tests;
mod trial;

use super::ir::{Analyses, Backend, Function, Module};
use super::ledger::LedgerLine;
use super::lens::{Lens, LongRule, lenses_without};
use super::price::Processor;
use super::report::{PLEASE_REPORT, Report};
use crate::cut::Candidate;
use crate::expr::Goal;
use crate::superopt::cache::{Key, Reach, Stored};
use crate::superopt::{Objective, Options, Superoptimizer};
use edit::Editor;
use job::Job;
use recipe::Recipe;
use rounds::{Rounds, Tickets, guarded};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use std::time::Instant;
use trial::Trials;

/// The text of `__attribute__((annotate(...)))`, or the attribute in IR, that exempts a function.
const EXEMPTION: &str = "simba-off";

/// Where in a pipeline the pass runs.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
#[allow(dead_code, reason = "the shim makes them")]
pub(super) enum Occasion {
    /// Before LLVM drops some assumes.
    Early,
    /// Last in a compiler whose output a linker will optimize again.
    BeforeLink,
    Last,
}

/// The superoptimizer as a pass over LLVM IR.
pub struct Pass {
    options: Options,
    /// Whether there are remarks on what is not applied. The cache holds none of those.
    pub shows_misses: bool,
    superoptimizer: Superoptimizer,
    pub(super) report: Report,
}

impl Pass {
    pub fn new(options: &Options) -> Pass {
        super::jobserver::join();
        let rules = options.rules.as_deref().filter(|_| !options.is_off).map(super::rules::load);
        let report: Report = Report::new(options);
        let superoptimizer: Superoptimizer = Superoptimizer::new(options).with_rules(rules);
        Pass { options: options.clone(), shows_misses: true, superoptimizer, report }
    }

    /// Rewrites `module`. Now and then `progress` gets the numbers of cuts tried and of rewrites.
    pub fn run(&mut self, module: &mut Module, mut progress: impl FnMut(u64, u64)) {
        let functions: Vec<Function> = module.functions();
        module.with_analyses(|it| self.run_on(it, &functions, Occasion::Last, &mut progress));
        self.report.look_for_stack_traffic(&functions);
    }

    pub fn report(&self) -> &Report {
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
        let (start, before): (Instant, LedgerLine) = (Instant::now(), LedgerLine::of(&self.report));
        let backend: Option<Backend> = self.backend(analyses, first);
        // Later passes would change the machine code that a rewrite is judged by. rustc links by
        // itself and runs the pass again, but another linker may never load it.
        let is_too_soon: bool = match occasion {
            Occasion::Early => true,
            Occasion::BeforeLink => first.producer().starts_with("rustc"),
            Occasion::Last => false,
        };
        if backend.is_some() && is_too_soon {
            self.report.is_before_link = occasion == Occasion::BeforeLink;
            return;
        }
        let functions: Vec<Function> = self.admitted(analyses, functions, occasion);
        let first_remark: usize = self.report.remarks.len();
        if !functions.is_empty() {
            self.optimize(analyses, &functions, backend, progress);
        }
        if let Some(path) = self
            .options
            .stats
            .as_ref()
            .filter(|_| occasion != Occasion::Early || !functions.is_empty())
        {
            let entry: LedgerLine = LedgerLine::of(&self.report).since(&before, start.elapsed());
            let written = entry.with_places(&self.report.remarks[first_remark..]).append_to(path);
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

    fn admitted(
        &mut self,
        analyses: Analyses,
        functions: &[Function],
        occasion: Occasion,
    ) -> Vec<Function> {
        let Pass { options, report, .. } = self;
        let annotated: FxHashSet<Function> =
            functions[0].all_annotated(EXEMPTION).into_iter().collect();
        let is_exempt = |function: Function| {
            annotated.contains(&function)
                || function.has_text_attribute(EXEMPTION)
                || options.skip.iter().any(|pattern| function.is_named_like(pattern))
        };
        let has_assume = |f: &Function| f.instructions().any(|value| value.assumed().is_some());
        let due =
            functions.iter().copied().filter(|f| occasion != Occasion::Early || has_assume(f));
        let admit = |&function: &Function| {
            report.functions += 1;
            *match () {
                () if function.has_attribute("optnone") => &mut report.optnone,
                () if function.is_sanitized() => &mut report.sanitized,
                () if is_exempt(function) => &mut report.exempt,
                () if options.hot_only && !analyses.is_hot(function) => &mut report.cold,
                () => return true,
            } += 1;
            false
        };
        due.filter(admit).collect()
    }

    fn optimize(
        &mut self,
        analyses: Analyses,
        functions: &[Function],
        backend: Option<Backend>,
        progress: &mut dyn FnMut(u64, u64),
    ) {
        let Options { effort, cost, max_rewrites, .. } = self.options;
        let mut lenses: Vec<Box<dyn Lens>> = lenses_without(effort, &self.options.without);
        if let Some(lens) =
            self.options.rules.as_deref().map(super::rules::load).and_then(LongRule::of)
        {
            lenses.insert(0, Box::new(lens));
        }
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
                let size: usize = function.instructions().count();
                job.trials = Some(Trials::new(processor.clone(), effort, goal, size));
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
        for reach in [Reach::Everywhere, Reach::Local] {
            // A server could not be trusted to have measured, so it only learns of what is left alone.
            let reach_of = |job: &Job, wanted: Reach| {
                if job.recipe.waves.is_empty() { wanted } else { Reach::Local }
            };
            let all = keys.iter().zip(&jobs).zip(&to_store);
            let due = all.filter(|((_, job), wanted)| {
                !job.has_failed && wanted.map(|it| reach_of(job, it)) == Some(reach)
            });
            let recipes: Vec<(Key, &Recipe)> =
                due.map(|((&key, job), _)| (key, &job.recipe)).collect();
            self.superoptimizer.cache().store(&recipes, reach);
        }
        self.tally(jobs);
    }

    /// What each function is remembered under. None is, where its result depends on the others.
    fn keys(
        &mut self,
        functions: &[Function],
        backend: Option<&Backend>,
        lenses: &[Box<dyn Lens>],
    ) -> Vec<Key> {
        let Options { cost, max_rewrites, cache, shared_cache, .. } = &self.options;
        if max_rewrites.is_some() || (cache.is_none() && shared_cache.is_none()) {
            return Vec::new();
        }
        let names: Vec<&str> = lenses.iter().map(|lens| lens.name()).collect();
        let target = backend.map(|backend| (backend.settings, &backend.header));
        let seed: Key = self.superoptimizer.identity().and((recipe::VERSION, names, cost, target));
        Function::fingerprints(functions).into_iter().map(|print| seed.and(print)).collect()
    }

    /// Does the job by its `stored` recipe, if that serves. Returns where its recipe is yet to go.
    fn replay(
        &mut self,
        job: &mut Job,
        stored: Option<Stored<Recipe<Candidate>>>,
    ) -> Option<Reach> {
        let Some(Stored { value, is_local }) = stored else { return Some(Reach::Everywhere) };
        if self.shows_misses && value.has_misses() || !is_local && !value.waves.is_empty() {
            return (!is_local).then_some(Reach::Local);
        }
        let Some(Recipe { waves, cuts, misses }) = value.recall(&mut self.superoptimizer) else {
            self.superoptimizer.cache().report_damaged_entry();
            return Some(Reach::Local);
        };
        let is_changed: bool = !waves.is_empty();
        if guarded(job, |job| waves.into_iter().all(|wave| job.commit(wave))) != Some(true) {
            log::debug!("@{} is not what the cache remembers", job.function.name());
            return None;
        }
        if is_changed {
            guarded(job, Job::finish);
        }
        self.superoptimizer.stats().count_remembered(&cuts);
        self.report.remembered += 1;
        (job.needs_round, job.recipe.cuts, job.recipe.misses) = (false, cuts, misses);
        (!is_local).then_some(Reach::Local)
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
