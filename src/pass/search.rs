//! The recipes of the functions that no cache knows: each ladder in turn, and the best of them.

use super::batch::{Batches, Subject};
use super::climb::Distance;
use super::editor::Editor;
use super::job::Job;
use super::ladder::{Ladder, Rung};
use super::recipe::Recipe;
use super::rounds::Rounds;
use super::trial::Trials;
use crate::expr::Goal;
use crate::llvm::ir::{Function, Sandbox};
use crate::llvm::measure::Processor;
use crate::superopt::{Effort, Objective};
use std::sync::Arc;

impl Batches<'_> {
    /// The recipe for each of the `subjects`, or none after a fault of ours.
    pub(super) fn search(&mut self, subjects: Vec<&Subject>) -> Vec<Option<Recipe>> {
        let is_for_size =
            |it: &Subject| self.backend.is_some() && self.goal(it.function) == Goal::Size;
        let (small, others): (Vec<usize>, Vec<usize>) =
            (0..subjects.len()).partition(|&it| is_for_size(subjects[it]));
        let ladders = Ladder::for_size(self.options).into_iter().map(|it| (it, &small));
        let mut best: Vec<Option<(f64, Recipe)>> = subjects.iter().map(|_| None).collect();
        let plain = Ladder::plain(self.options, self.backend.is_some());
        for (ladder, members) in ladders.chain(plain.into_iter().map(|it| (it, &others))) {
            let job = |&it: &usize| Some((it, self.job(subjects[it], ladder.has_rules)?));
            let (members, mut jobs): (Vec<usize>, Vec<Job>) =
                members.iter().filter_map(job).unzip();
            for &rung in ladder.rungs.iter().filter(|_| !members.is_empty()) {
                jobs = match rung {
                    Rung::Cuts(effort) => self.rewrite(jobs, effort, ladder.has_rules),
                    Rung::Structure => self.restructure(jobs),
                    Rung::Climb(distance) => self.climb(jobs, |_| distance),
                    Rung::HotClimb => {
                        let budget = self.options.budget();
                        self.climb(jobs, |job| Distance::Trials(budget * job.hot_trials()))
                    }
                };
                if ladder.is_past_fast_after(rung) {
                    jobs.iter_mut().for_each(|it| it.recipe.fast_stages = it.recipe.stages.len());
                }
            }
            for (index, mut job) in members.into_iter().zip(jobs) {
                job.warning.take().into_iter().for_each(|warning| self.report.warn(warning));
                // A last climb that was too small a gain has left no stage.
                let trials = job.trials.as_ref().filter(|_| !job.recipe.stages.is_empty());
                let saved = trials.map_or(0.0, |it| it.saved(job.goal()));
                let trials = job.trials.as_ref().filter(|_| small.contains(&index));
                let original = trials.and_then(|it| it.original.as_ref());
                job.recipe.may_be_outlined = original.is_some_and(|it| it.tally.may_be_outlined);
                self.report.compiled += job.trials.map_or(0, |trials| trials.compiled);
                if !job.has_failed && best[index].as_ref().is_none_or(|(most, _)| saved > *most) {
                    best[index] = Some((saved, job.recipe));
                }
            }
        }
        best.into_iter().map(|it| Some(it?.1)).collect()
    }

    pub(super) fn limit(&self) -> u64 {
        self.options.max_rewrites.unwrap_or(u64::MAX)
    }

    /// Counts so many rewrites that stand or fall together. Returns whether the limit has room for all.
    pub(super) fn admit(&mut self, count: usize) -> bool {
        let wanted = self.rewrites + count as u64;
        self.rewrites = wanted.min(self.limit());
        self.rewrites == wanted
    }

    fn goal(&self, function: Function) -> Goal {
        self.options.cost.and_then(Objective::goal).unwrap_or_else(|| function.goal())
    }

    fn job(&mut self, Subject { function, bitcode, .. }: &Subject, has_rules: bool) -> Option<Job> {
        let trials = self.backend.as_ref().map(|backend| {
            let new = |it: &String| Arc::new(Processor::new(backend.clone(), it.clone()));
            let processor = self.processors.entry(function.processor()).or_insert_with_key(new);
            Trials::new(processor.clone(), bitcode.clone())
        });
        let (goal, is_priced) = (self.goal(*function), trials.is_some());
        let editor =
            Editor { lenses: Arc::new([]), goal, effort: Effort::Fast, is_priced, has_rules };
        let mut job = Job::new(Sandbox::parse(bitcode)?, editor, trials);
        job.shows_misses = self.shows_misses;
        Some(job)
    }

    fn rewrite(&mut self, mut jobs: Vec<Job>, effort: Effort, has_rules: bool) -> Vec<Job> {
        let lenses = (self.lenses)(effort, has_rules);
        jobs.iter_mut().for_each(|job| job.begin(effort, lenses.clone(), self.options.budget()));
        // Each sweep that finds something costs a trial.
        let width = if self.backend.is_some() { lenses.len() } else { 1 };
        let mut rounds = Rounds {
            effort,
            sweeps: (0..lenses.len()).step_by(width).map(|first| first..first + width).collect(),
            rewrites: self.rewrites,
            limit: self.limit(),
            solver: self.solver,
            progress: self.progress,
        };
        let jobs = rounds.run(jobs);
        self.rewrites = rounds.rewrites;
        jobs
    }
}
