//! Many cuts at once: each distinct one is solved once, or found in the cache.

use super::cache::{Cache, Key};
use super::canonical::Canonical;
use super::judge::Judge;
use super::outcome::Answer;
use super::{Budget, Cut, GiveUp, Options, Outcome, Stats, parallel, search};
use rustc_hash::{FxHashMap, FxHashSet};
use std::num::NonZeroUsize;
use std::panic::{self, AssertUnwindSafe};

/// The most answers kept in memory, which bounds it at some tens of megabytes.
const MOST_REMEMBERED: usize = 200_000;

/// Solves cuts. An outcome depends only on its cut and the effort.
pub struct Superoptimizer {
    budget: Budget,
    threads: usize,
    cache: Cache,
    answers: FxHashMap<Key, Answer>,
    stats: Stats,
    warnings: Vec<String>,
}

/// A distinct cut that this run has not met before.
struct Job<'a> {
    key: Key,
    cut: &'a Cut,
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

    /// One outcome for each cut, in order.
    pub fn solve(&mut self, cuts: &[Cut]) -> Vec<Outcome> {
        if self.answers.len() > MOST_REMEMBERED {
            self.answers.clear();
        }
        let forms: Vec<(Key, Canonical)> = parallel::map(cuts, self.threads, |cut| {
            let form: Canonical = Canonical::of(cut);
            (Key::of(&form.cut, &self.budget), form)
        });
        let jobs: Vec<Job> = self.jobs(&forms);
        self.run(&jobs);
        let outcomes = cuts.iter().zip(&forms).map(|(cut, (key, form))| {
            let answer: &Answer = &self.answers[key];
            self.stats.count(answer);
            match &answer.outcome {
                Outcome::Rewritten(rewrite) => Outcome::Rewritten(form.restore(cut, rewrite)),
                Outcome::Unproved(rewrite) => Outcome::Unproved(form.restore(cut, rewrite)),
                failure => failure.clone(),
            }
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

    fn jobs<'a>(&mut self, forms: &'a [(Key, Canonical)]) -> Vec<Job<'a>> {
        let mut seen: FxHashSet<Key> = FxHashSet::default();
        let (keys, cuts): (Vec<Key>, Vec<&Cut>) = forms
            .iter()
            .filter(|(key, _)| !self.answers.contains_key(key) && seen.insert(*key))
            .map(|(key, form)| (*key, &form.cut))
            .unzip();
        let cached: Vec<Option<Answer>> = self.cache.load(&keys);
        let jobs = keys.into_iter().zip(cuts).zip(cached);
        jobs.map(|((key, cut), cached)| Job { key, cut, cached }).collect()
    }

    fn run(&mut self, jobs: &[Job]) {
        let answers: Vec<Answer> = parallel::map(jobs, self.threads, |job| {
            panic::catch_unwind(AssertUnwindSafe(|| job.answer(&self.budget)))
                .unwrap_or(Answer { outcome: Outcome::GaveUp(GiveUp::Panic), refuted: false })
        });
        let mut news: Vec<(Key, &Answer)> = Vec::new();
        for (job, answer) in jobs.iter().zip(&answers) {
            if job.cached.as_ref() == Some(answer) {
                self.stats.cached += 1;
                continue;
            }
            self.stats.searched += 1;
            if job.cached.is_some() {
                self.cache.report_damaged_entry();
            }
            if answer.outcome == Outcome::GaveUp(GiveUp::Panic) {
                self.warn_of_panic(job.cut);
            } else {
                news.push((job.key, answer));
            }
        }
        self.cache.store(&news);
        self.answers.extend(jobs.iter().map(|job| job.key).zip(answers));
    }

    fn warn_of_panic(&mut self, cut: &Cut) {
        if self.warnings.is_empty() && !self.stats.gave_up.contains_key(&GiveUp::Panic) {
            let root: String = cut.dag.show(cut.root);
            self.warnings.push(format!("internal error on {root}, which is left as it is"));
        }
    }
}

impl Job<'_> {
    /// A stored rewrite was proved for this very key, as its checksum shows. To prove it again
    /// would cost as much as the search; it is checked against the cut and its samples.
    fn answer(&self, budget: &Budget) -> Answer {
        let is_valid = |answer: &&Answer| match &answer.outcome {
            Outcome::Rewritten(rewrite) | Outcome::Unproved(rewrite) => {
                Judge::new(self.cut, budget).is_plausible(rewrite)
            }
            Outcome::NothingCheaper | Outcome::GaveUp(_) => true,
        };
        let cached: Option<Answer> = self.cached.as_ref().filter(is_valid).cloned();
        cached.unwrap_or_else(|| search::solve(self.cut, budget))
    }
}
