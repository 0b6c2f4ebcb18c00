//! The pass: cut, solve and rewrite, until nothing improves.

use super::Report;
use super::ir::{Analyses, Function, Module, Value};
use super::lens::{Flow, Lens, View, lenses};
use super::read::Survey;
use super::remark::{Caption, Fate};
use super::report::PLEASE_REPORT;
use super::write::Declined;
use crate::cut::Cut;
use crate::superopt::{Options, Outcome, Rewrite, Superoptimizer};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Cuts go to the superoptimizer this many at a time: enough to keep its threads busy, and few
/// enough that memory does not grow with the module.
const BATCH: usize = 2_048;

/// Each round makes a function strictly cheaper, and nearly all settle in three. The limit keeps
/// the time linear where each rewrite enables just one more.
const MOST_ROUNDS: usize = 16;

/// The superoptimizer as a pass over LLVM IR.
pub struct Pass {
    options: Options,
    superoptimizer: Superoptimizer,
    report: Report,
}

impl Pass {
    pub fn new(options: &Options) -> Pass {
        let mut report: Report = Report::default();
        report.effort = options.effort;
        Pass { options: options.clone(), superoptimizer: Superoptimizer::new(options), report }
    }

    /// Rewrites `module`. Now and then `progress` gets the numbers of cuts tried and of rewrites.
    pub fn run(&mut self, module: &mut Module, mut progress: impl FnMut(u64, u64)) {
        module.with_analyses(|analyses| self.run_on(analyses, &module.functions(), &mut progress));
    }

    pub fn report(&self) -> &Report {
        &self.report
    }

    pub(super) fn run_on(
        &mut self,
        analyses: Analyses,
        functions: &[Function],
        progress: &mut dyn FnMut(u64, u64),
    ) {
        let Pass { options, superoptimizer, report } = self;
        let mut solve = |cuts: Cuts, rewrites: u64| {
            progress(superoptimizer.stats().tried, rewrites);
            superoptimizer.solve(cuts)
        };
        Driver { options, analyses, report, has_warned: false }.run(functions, &mut solve);
        for origin in report.origins.drain(..) {
            superoptimizer.stats().strategies.entry(origin).or_default().rewrites += 1;
        }
        report.cuts = superoptimizer.stats().clone();
        report.warnings.extend(superoptimizer.take_warnings());
    }
}

/// The work on one function.
struct Job {
    survey: Survey,
    /// Hashes of the cuts that have led to nothing, so that a later round does not try them again.
    settled: FxHashSet<u64>,
    was_rewritten: bool,
    needs_round: bool,
    affects_control: bool,
    /// After a panic, the function is left as it is.
    has_failed: bool,
}

impl Job {
    fn view(&self, lens: &dyn Lens, root: Value) -> Option<Box<dyn View>> {
        self.survey.position(root).and_then(|_| lens.view(&self.survey, root))
    }
}

/// A root, with the index of its job.
type Task = (usize, Value);

/// Each cut is made when it is drawn, so that other threads can solve the earlier ones meanwhile.
type Cuts<'a> = &'a mut dyn Iterator<Item = Cut>;

/// Also gets the number of rewrites so far.
type Solve<'a> = &'a mut dyn FnMut(Cuts, u64) -> Vec<(Cut, Outcome)>;

struct Driver<'a> {
    options: &'a Options,
    analyses: Analyses,
    report: &'a mut Report,
    has_warned: bool,
}

impl Driver<'_> {
    fn run(&mut self, functions: &[Function], solve: Solve) {
        let mut jobs: Vec<Job> = functions.iter().filter_map(|&f| self.job_for(f)).collect();
        for _ in 0..MOST_ROUNDS {
            for lens in lenses(self.options.effort) {
                self.sweep(&mut jobs, lens.as_ref(), solve);
            }
            jobs.retain_mut(|job| self.guarded(job, Self::end_round).unwrap_or(false));
        }
    }

    fn job_for(&mut self, function: Function) -> Option<Job> {
        self.report.count(function);
        if function.has_attribute("optnone") {
            self.report.optnone += 1;
            return None;
        }
        if function.is_sanitized() {
            self.report.sanitized += 1;
            return None;
        }
        if self.options.hot_only && !self.analyses.is_hot(function) {
            self.report.cold += 1;
            return None;
        }
        Some(Job {
            survey: Survey::new(self.analyses, function, self.options.cost),
            settled: FxHashSet::default(),
            was_rewritten: false,
            needs_round: false,
            affects_control: false,
            has_failed: false,
        })
    }

    /// Tries each root of each job once.
    fn sweep(&mut self, jobs: &mut [Job], lens: &dyn Lens, solve: Solve) {
        let mut tasks: Vec<Task> = Vec::new();
        for (index, job) in jobs.iter_mut().enumerate() {
            let roots = self.guarded(job, |_, job| lens.roots(&job.survey));
            tasks.extend(roots.into_iter().flatten().map(|root| (index, root)));
        }
        let mut tasks = tasks.into_iter().peekable();
        while tasks.peek().is_some() {
            let rewrites: u64 = self.report.rewrites;
            let mut batch: Vec<Task> = Vec::new();
            let cuts = tasks.by_ref().filter_map(|(index, root)| {
                let cut: Cut =
                    self.guarded(&mut jobs[index], |this, job| this.open_cut(job, root, lens))??;
                batch.push((index, root));
                Some(cut)
            });
            let solved: Vec<(Cut, Outcome)> = solve(&mut cuts.take(BATCH), rewrites);
            for ((index, root), (cut, outcome)) in batch.into_iter().zip(solved) {
                self.guarded(&mut jobs[index], |this, job| {
                    this.close_cut(job, root, lens, &cut, &outcome);
                });
            }
        }
    }

    /// The cut at `root`, if it needs the superoptimizer.
    fn open_cut(&mut self, job: &mut Job, root: Value, lens: &dyn Lens) -> Option<Cut> {
        let view: Box<dyn View> = job.view(lens, root).filter(|_| self.may_rewrite())?;
        if let Some(rewrite) = view.obvious() {
            self.apply(job, root, view.as_ref(), &rewrite);
            return None;
        }
        (!job.settled.contains(&hash(view.cut()))).then(|| view.cut().clone())
    }

    fn close_cut(
        &mut self,
        job: &mut Job,
        root: Value,
        lens: &dyn Lens,
        cut: &Cut,
        outcome: &Outcome,
    ) {
        if let Outcome::NothingCheaper | Outcome::GaveUp(_) = outcome {
            job.settled.insert(hash(cut));
            return;
        }
        // An earlier rewrite may have changed the cut, its facts or its users. The proof is about
        // the cut alone, so it stands exactly if the IR still yields that cut.
        let view: Option<Box<dyn View>> = job.view(lens, root).filter(|view| view.cut() == cut);
        let Some(view) = view.filter(|_| self.may_rewrite()) else { return };
        if let Outcome::Unproved(candidate) = outcome {
            let caption: Caption = Caption::new(root, view.as_ref(), candidate);
            self.report.remarks.push(caption.emit(&job.survey, Fate::Unproved));
            job.settled.insert(hash(cut));
        } else if let Outcome::Rewritten(rewrite) = outcome {
            self.apply(job, root, view.as_ref(), rewrite);
        }
    }

    fn may_rewrite(&mut self) -> bool {
        let limit: u64 = self.options.max_rewrites.unwrap_or(u64::MAX);
        self.report.reached_limit = self.report.rewrites >= limit;
        !self.report.reached_limit
    }

    fn apply(&mut self, job: &mut Job, root: Value, view: &dyn View, rewrite: &Rewrite) {
        let caption: Caption = Caption::new(root, view, rewrite);
        match view.write(&mut job.survey, rewrite) {
            Ok(change) => {
                let saved: i64 = change.instructions_saved;
                self.report.remarks.push(caption.emit(&job.survey, Fate::Rewritten { saved }));
                self.report.rewrites += 1;
                self.report.origins.push(rewrite.origin.clone());
                self.report.instructions_saved += saved;
                job.affects_control |= change.flow > Flow::Kept;
                (job.was_rewritten, job.needs_round) = (true, true);
                if change.flow == Flow::Rewired {
                    let function: Function = job.survey.function;
                    self.analyses.run_passes(function, c"no-op-function");
                    job.survey = Survey::new(self.analyses, function, self.options.cost);
                }
                return;
            }
            Err(Declined::NoGainOnTarget) => {
                self.report.no_gain_on_target += 1;
                self.report.remarks.push(caption.emit(&job.survey, Fate::NoGainOnTarget));
            }
            Err(Declined::OutOfPlace) => self.report.out_of_place += 1,
        }
        job.settled.insert(hash(view.cut()));
    }

    /// Removes the branches and assumes that the rewrites made pointless. Returns whether the job
    /// needs another round.
    fn end_round(&mut self, job: &mut Job) -> bool {
        let function: Function = job.survey.function;
        if !std::mem::take(&mut job.needs_round) {
            if job.was_rewritten && job.survey.has_assumes() && !cfg!(feature = "llvm19") {
                self.analyses.run_passes(function, c"drop-unnecessary-assumes");
            }
            return false;
        }
        if std::mem::take(&mut job.affects_control) {
            self.analyses.run_passes(function, c"simplifycfg,dce");
        }
        job.survey = Survey::new(self.analyses, function, self.options.cost);
        true
    }

    /// Runs one step, and gives up the function if it panics. The IR is valid between any two edits.
    fn guarded<T>(
        &mut self,
        job: &mut Job,
        step: impl FnOnce(&mut Self, &mut Job) -> T,
    ) -> Option<T> {
        if job.has_failed {
            return None;
        }
        let result: Option<T> = catch_unwind(AssertUnwindSafe(|| step(self, job))).ok();
        job.has_failed = result.is_none();
        if job.has_failed && !std::mem::replace(&mut self.has_warned, true) {
            let name: String = job.survey.function.name();
            self.report.warnings.push(format!(
                "internal error in @{name}, which is valid but not fully optimized; {PLEASE_REPORT}"
            ));
        }
        result
    }
}

fn hash(cut: &Cut) -> u64 {
    FxBuildHasher.hash_one((cut.dag.nodes(), cut.root, &cut.roles, &cut.context))
}

#[cfg(test)]
mod tests;
