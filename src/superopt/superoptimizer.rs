//! Many cuts at once: each distinct one is solved once, or found in the cache.

use super::Options;
use super::cache::{Cache, Key, Reach};
use super::check::Checker;
use super::outcome::{Answer, GiveUp, Outcome};
use super::stats::{Effects, Stats};
use super::strategy::Plan;
use super::workers::{Pending, Workers};
use crate::cut::{Candidate, Canonical, Cut};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Borrow;
use std::num::NonZeroUsize;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The most answers kept in memory, which bounds it at some tens of megabytes.
const MOST_REMEMBERED: usize = 200_000;

/// Cuts are looked up in the cache this many at a time: one read serves many, and the other threads
/// soon have work.
const LOOKUP: usize = 64;

/// New answers go to the cache this often, so that an interrupted run loses little.
const STORING_INTERVAL: Duration = Duration::from_secs(1);

/// Solves cuts. An outcome depends only on its cut and the effort.
pub struct Superoptimizer {
    plan: Arc<Plan>,
    /// What all keys of this plan start from.
    seed: Key,
    workers: Workers,
    cache: Cache,
    answers: FxHashMap<Key, Answer>,
    stats: Stats,
    warnings: Vec<String>,
}

/// An answer, and how it came about.
struct Solved {
    answer: Answer,
    /// None for an answer from the cache.
    effects: Option<Effects>,
    was_stored: bool,
}

type Started = (Key, Arc<Pending<Solved>>);

impl Superoptimizer {
    pub fn new(options: &Options) -> Superoptimizer {
        let plan: Plan = options.effort.plan();
        Superoptimizer {
            seed: Key::of_plan(&plan),
            plan: Arc::new(plan),
            workers: Workers::new(options.threads.map(NonZeroUsize::get)),
            cache: Cache::new(options.cache.clone(), options.shared_cache.clone()),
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
        let seed: Key = self.seed;
        let cuts = cuts.into_iter().map(|cut| {
            let form: Canonical = Canonical::of(cut.borrow());
            (seed.with(&form.cut), form, cut)
        });
        let mut cuts = cuts.peekable();
        let mut asked: Vec<(Key, Canonical, C)> = Vec::new();
        let (mut seen, mut started): (FxHashSet<Key>, Vec<Started>) = Default::default();
        while cuts.peek().is_some() {
            let first: usize = asked.len();
            asked.extend(cuts.by_ref().take(LOOKUP));
            let (keys, new): (Vec<Key>, Vec<Cut>) = asked[first..]
                .iter()
                .filter(|(key, ..)| !self.answers.contains_key(key) && seen.insert(*key))
                .map(|(key, form, _)| (*key, form.cut.clone()))
                .unzip();
            for ((&key, cut), stored) in keys.iter().zip(new).zip(self.cache.load_local(&keys)) {
                let plan: Arc<Plan> = self.plan.clone();
                started
                    .push((key, self.workers.start(move || solved(&plan, &cut, stored.as_ref()))));
            }
        }
        self.finish(started);
        let outcomes = asked.into_iter().map(|(key, form, cut)| {
            let outcome: Outcome = self.outcome(key, &form, cut.borrow());
            (cut, outcome)
        });
        outcomes.collect()
    }

    /// The tally of all calls so far.
    pub fn stats(&mut self) -> &mut Stats {
        &mut self.stats
    }

    /// What the user should hear of, such as a damaged cache. Each is handed out once.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.warnings.drain(..).chain(self.cache.take_warnings()).collect()
    }

    /// The other threads take the cuts from the front, so this one meets them only at the end.
    fn finish(&mut self, mut started: Vec<Started>) {
        while !started.is_empty() {
            let start: Instant = Instant::now();
            for (_, pending) in
                started.iter().rev().take_while(|_| start.elapsed() < STORING_INTERVAL)
            {
                pending.finish();
            }
            let done: Vec<Started> = started.extract_if(.., |(_, it)| it.is_finished()).collect();
            let all = done.iter().map(|(key, pending)| (*key, pending.finish()));
            let news = all.filter(|&(key, solved)| self.remember(key, solved));
            let news: Vec<(Key, &Answer)> = news.map(|(key, it)| (key, &it.answer)).collect();
            self.cache.store(&news, Reach::Everywhere);
        }
    }

    /// Returns whether the cache should learn of it.
    fn remember(&mut self, key: Key, solved: &Solved) -> bool {
        self.answers.insert(key, solved.answer.clone());
        let Some(effects) = &solved.effects else {
            self.stats.cached += 1;
            return false;
        };
        self.stats.searched += 1;
        for &(name, effect) in effects {
            *self.stats.strategies.entry(name.into()).or_default() += effect;
        }
        if solved.was_stored {
            self.cache.report_damaged_entry();
        }
        solved.answer.outcome != Outcome::GaveUp(GiveUp::Panic)
    }

    fn outcome(&mut self, key: Key, form: &Canonical, cut: &Cut) -> Outcome {
        let answer: &Answer = &self.answers[&key];
        self.stats.count(answer);
        match &answer.outcome {
            Outcome::Rewritten(rewrite) => Outcome::Rewritten(rewrite.restored(form, cut)),
            Outcome::Unproved(candidate) => Outcome::Unproved(form.restore(cut, candidate)),
            Outcome::GaveUp(GiveUp::Panic) if self.stats.gave_up[&GiveUp::Panic] == 1 => {
                let root: String = cut.dag.show(cut.root);
                self.warnings.push(format!("internal error on {root}, which is left as it is"));
                Outcome::GaveUp(GiveUp::Panic)
            }
            failure => failure.clone(),
        }
    }
}

fn solved(plan: &Plan, cut: &Cut, stored: Option<&Answer<Candidate>>) -> Solved {
    let solve = || match stored.and_then(|stored| recall(plan, cut, stored.clone())) {
        Some(answer) => (answer, None),
        None => {
            let (answer, effects): (Answer, Effects) = plan.solve(cut);
            (answer, Some(effects))
        }
    };
    let failure: Answer = Answer { outcome: Outcome::GaveUp(GiveUp::Panic), refuted: false };
    let (answer, effects) =
        panic::catch_unwind(AssertUnwindSafe(solve)).unwrap_or((failure, Some(Vec::new())));
    Solved { answer, effects, was_stored: stored.is_some() }
}

/// The `stored` answer, unless it cannot be one for `cut`.
fn recall(plan: &Plan, cut: &Cut, stored: Answer<Candidate>) -> Option<Answer> {
    let checker = || Checker::new(cut, &plan.checks);
    let outcome: Outcome = match stored.outcome {
        Outcome::Rewritten(candidate) => Outcome::Rewritten(checker().recall(candidate)?),
        Outcome::Unproved(it) => checker().is_plausible(&it).then_some(Outcome::Unproved(it))?,
        Outcome::NothingCheaper => Outcome::NothingCheaper,
        Outcome::GaveUp(why) => Outcome::GaveUp(why),
    };
    Some(Answer { outcome, refuted: stored.refuted })
}
