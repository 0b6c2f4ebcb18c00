//! Many cuts at once: each distinct one is solved once, or found in the cache.

use super::cache::{Cache, Key};
use super::canonical::Canonical;
use super::judge::Judge;
use super::outcome::Answer;
use super::{Budget, Cut, GiveUp, Options, Outcome, Rewrite, Stats, parallel, search};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Borrow;
use std::num::NonZeroUsize;
use std::panic::{self, AssertUnwindSafe};

/// The most answers kept in memory, which bounds it at some tens of megabytes.
const MOST_REMEMBERED: usize = 200_000;

/// Cuts are looked up in the cache this many at a time: one read serves many, and the other threads
/// soon have work.
const LOOKUP: usize = 64;

/// Solves cuts. An outcome depends only on its cut and the effort.
pub struct Superoptimizer {
    budget: Budget,
    threads: usize,
    cache: Cache,
    answers: FxHashMap<Key, Answer>,
    stats: Stats,
    warnings: Vec<String>,
}

struct Question<C> {
    cut: C,
    key: Key,
    form: Canonical,
}

/// A distinct cut that this run has not met before.
struct Job {
    key: Key,
    cut: Cut,
    cached: Option<Answer>,
}

impl Superoptimizer {
    pub fn new(options: &Options) -> Superoptimizer {
        Superoptimizer {
            budget: options.effort.budget(),
            threads: options.threads.map_or(1, NonZeroUsize::get),
            cache: Cache::at(options.cache.clone()),
            answers: FxHashMap::default(),
            stats: Stats::default(),
            warnings: Vec::new(),
        }
    }

    /// Each cut with its outcome, in order. The search begins while later cuts are still being made.
    pub fn solve<C: Borrow<Cut>>(
        &mut self,
        cuts: impl IntoIterator<Item = C>,
    ) -> Vec<(C, Outcome)> {
        if self.answers.len() > MOST_REMEMBERED {
            self.answers.clear();
        }
        let (budget, threads): (Budget, usize) = (self.budget, self.threads);
        let mut cuts = cuts.into_iter().fuse().map(|cut| {
            let form: Canonical = Canonical::of(cut.borrow());
            Question { cut, key: Key::of(&form.cut, &budget), form }
        });
        let mut questions: Vec<Question<C>> = Vec::new();
        let mut seen: FxHashSet<Key> = FxHashSet::default();
        let jobs = std::iter::from_fn(|| {
            let first: usize = questions.len();
            questions.extend(cuts.by_ref().take(LOOKUP));
            (first < questions.len()).then(|| self.jobs(&questions[first..], &mut seen))
        });
        let done: Vec<(Answer, Job)> = parallel::map(jobs.flatten(), threads, |job| {
            let answer: Answer = panic::catch_unwind(AssertUnwindSafe(|| job.answer(&budget)))
                .unwrap_or(Answer { outcome: Outcome::GaveUp(GiveUp::Panic), refuted: false });
            (answer, job)
        });
        self.remember(done);
        let outcomes = questions.into_iter().map(|Question { cut, key, form }| {
            let answer: &Answer = &self.answers[&key];
            self.stats.count(answer);
            let restore = |rewrite: &Rewrite| form.restore(cut.borrow(), rewrite);
            let outcome: Outcome = match &answer.outcome {
                Outcome::Rewritten(rewrite) => Outcome::Rewritten(restore(rewrite)),
                Outcome::Unproved(rewrite) => Outcome::Unproved(restore(rewrite)),
                failure => failure.clone(),
            };
            (cut, outcome)
        });
        outcomes.collect()
    }

    /// The tally of all calls so far.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// What the user should hear of, such as a damaged cache. Each is handed out once.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.warnings.drain(..).chain(self.cache.take_warning()).collect()
    }

    fn jobs<C>(&mut self, questions: &[Question<C>], seen: &mut FxHashSet<Key>) -> Vec<Job> {
        let (keys, cuts): (Vec<Key>, Vec<Cut>) = questions
            .iter()
            .filter(|asked| !self.answers.contains_key(&asked.key) && seen.insert(asked.key))
            .map(|asked| (asked.key, asked.form.cut.clone()))
            .unzip();
        let cached: Vec<Option<Answer>> = self.cache.load(&keys);
        let jobs = keys.into_iter().zip(cuts).zip(cached);
        jobs.map(|((key, cut), cached)| Job { key, cut, cached }).collect()
    }

    fn remember(&mut self, done: Vec<(Answer, Job)>) {
        let mut news: Vec<(Key, &Answer)> = Vec::new();
        for (answer, job) in &done {
            if job.cached.as_ref() == Some(answer) {
                self.stats.cached += 1;
                continue;
            }
            self.stats.searched += 1;
            if job.cached.is_some() {
                self.cache.report_damaged_entry();
            }
            if answer.outcome == Outcome::GaveUp(GiveUp::Panic) {
                self.warn_of_panic(&job.cut);
            } else {
                news.push((job.key, answer));
            }
        }
        self.cache.store(&news);
        self.answers.extend(done.into_iter().map(|(answer, job)| (job.key, answer)));
    }

    fn warn_of_panic(&mut self, cut: &Cut) {
        if self.warnings.is_empty() && !self.stats.gave_up.contains_key(&GiveUp::Panic) {
            let root: String = cut.dag.show(cut.root);
            self.warnings.push(format!("internal error on {root}, which is left as it is"));
        }
    }
}

impl Job {
    /// A stored rewrite was proved for this very key, as its checksum shows. To prove it again
    /// would cost as much as the search; it is checked against the cut and its samples.
    fn answer(&self, budget: &Budget) -> Answer {
        let is_valid = |answer: &&Answer| match &answer.outcome {
            Outcome::Rewritten(rewrite) | Outcome::Unproved(rewrite) => {
                Judge::new(&self.cut, budget).is_plausible(rewrite)
            }
            Outcome::NothingCheaper | Outcome::GaveUp(_) => true,
        };
        let cached: Option<Answer> = self.cached.as_ref().filter(is_valid).cloned();
        cached.unwrap_or_else(|| search::solve(&self.cut, budget))
    }
}
