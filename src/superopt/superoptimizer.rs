//! Many cuts at once: each distinct one is solved once, or found in the cache.

use super::work_item::{Solved, WorkItem};
use super::workers::{Pending, Workers};
use super::{Effort, PassOptions};
use crate::cache::{Cache, Key, Reach};
use crate::check::{Answer, GiveUp, Outcome, Pricing, Proved};
use crate::cut::{Candidate, Canonical, Claim, Cut};
use crate::prove::take_disagreement;
use crate::search::{CutCounts, Plan, Rules};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Borrow;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The most answers kept in memory, which bounds it at some tens of megabytes.
const MOST_REMEMBERED: usize = 200_000;

/// Cuts are looked up in the cache this many at a time: one read serves many, and the other threads
/// soon have work. A server gets all at once, in one round trip.
const LOOKUP: usize = 64;

/// New answers go to the cache this often, so that an interrupted run loses little.
const STORING_INTERVAL: Duration = Duration::from_secs(1);

/// Solves cuts. An answer depends only on its cut and its request.
pub struct Superoptimizer {
    options: PassOptions,
    rules: Option<Rules>,
    /// Each with what its keys start from.
    plans: FxHashMap<(Effort, PlanKind, bool), (Key, Arc<Plan>)>,
    workers: Workers,
    cache: Cache,
    answers: FxHashMap<Key, Answer>,
    claims: FxHashMap<Key, Answer<Proved>>,
    stats: CutCounts,
    warnings: Vec<String>,
}

/// How one cut is to be solved.
#[derive(Clone)]
pub struct Request {
    pub effort: Effort,
    pub pricing: Pricing,
    /// Whether the user's rules are tried, if there are any.
    pub has_rules: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum PlanKind {
    Weights,
    Machine,
    Vector,
}

type Started = (Key, Arc<Pending<Solved>>);

impl Superoptimizer {
    pub fn new(options: &PassOptions) -> Superoptimizer {
        Superoptimizer {
            options: options.clone(),
            rules: None,
            plans: FxHashMap::default(),
            workers: Workers::new(options.threads.map(NonZeroUsize::get)),
            cache: Cache::new(options.cache.clone(), options.shared_cache.clone()),
            answers: FxHashMap::default(),
            claims: FxHashMap::default(),
            stats: CutCounts::default(),
            warnings: Vec::new(),
        }
    }

    /// The user's `rules` come before all other strategies, at every effort.
    pub fn with_rules(self, rules: Option<Rules>) -> Superoptimizer {
        Superoptimizer { rules, ..self }
    }

    /// Each cut with its outcome by IR weights, in order.
    pub fn solve<C: Borrow<Cut>>(
        &mut self,
        cuts: impl IntoIterator<Item = C>,
    ) -> Vec<(C, Outcome)> {
        let request: Request =
            Request { effort: self.options.effort, pricing: Pricing::Weights, has_rules: true };
        let answers = self.answer(cuts.into_iter().map(|cut| (cut, request.clone()))).into_iter();
        let checked = |(cut, Answer { outcome, .. }): (C, Answer)| {
            let Outcome::Rewritten(rewrite) = &outcome else { return (cut, outcome) };
            let Some(warning) = rewrite.disagreement(cut.borrow()) else { return (cut, outcome) };
            self.warnings.push(warning);
            (cut, Outcome::NothingCheaper)
        };
        answers.map(checked).collect()
    }

    /// Each cut with its answer, in order. The search begins while later cuts are still being made.
    /// The caller has a rewrite cross-checked before it uses it.
    pub fn answer<C: Borrow<Cut>>(
        &mut self,
        cuts: impl IntoIterator<Item = (C, Request)>,
    ) -> Vec<(C, Answer)> {
        if self.answers.len() > MOST_REMEMBERED {
            self.answers.clear();
            self.claims.clear();
        }
        let lookup: usize = if self.options.shared_cache.is_some() { usize::MAX } else { LOOKUP };
        let mut cuts = cuts.into_iter().peekable();
        let mut asked: Vec<(Key, Arc<Canonical>, C)> = Vec::new();
        let (mut seen, mut started): (FxHashSet<Key>, Vec<Started>) = Default::default();
        while cuts.peek().is_some() {
            let (mut keys, mut new): (Vec<Key>, Vec<WorkItem>) = Default::default();
            for (cut, Request { effort, pricing, has_rules }) in cuts.by_ref().take(lookup) {
                let form: Arc<Canonical> = Arc::new(Canonical::of(cut.borrow()));
                let kind: PlanKind = match pricing.is_for_machine() {
                    _ if form.cut.vector.is_some() => PlanKind::Vector,
                    true => PlanKind::Machine,
                    false => PlanKind::Weights,
                };
                let (seed, plan): (Key, Arc<Plan>) = self.plan(effort, kind, has_rules);
                let key: Key = seed.and(&form.cut).and(pricing.pricer().map(|it| it.identity()));
                if !self.answers.contains_key(&key) && seen.insert(key) {
                    keys.push(key);
                    new.push(WorkItem { form: form.clone(), plan, pricing });
                }
                asked.push((key, form, cut));
            }
            for ((&key, item), stored) in keys.iter().zip(new).zip(self.cache.load(&keys)) {
                started.push((key, self.workers.start(move || item.solve(stored.as_ref()))));
            }
        }
        self.finish(started);
        let answers = asked.into_iter().map(|(key, form, cut)| {
            let answer: Answer = self.restored(key, &form, cut.borrow());
            (cut, answer)
        });
        answers.collect()
    }

    /// Few claims survive their samples, so they are proved on the calling thread.
    pub fn prove(&mut self, claim: &Claim, request: &Request) -> Answer<Proved> {
        let kind =
            if request.pricing.is_for_machine() { PlanKind::Machine } else { PlanKind::Weights };
        let (seed, plan) = self.plan(request.effort, kind, false);
        let prove = || Proved::of(claim, &plan.checks);
        let answer = self.claims.entry(seed.and(claim)).or_insert_with(prove);
        self.stats.count(answer);
        answer.clone()
    }

    pub fn workers(&self) -> &Workers {
        &self.workers
    }

    fn plan(&mut self, effort: Effort, kind: PlanKind, has_rules: bool) -> (Key, Arc<Plan>) {
        let make = || {
            let mut plan: Plan = match kind {
                PlanKind::Weights => effort.plan(),
                PlanKind::Machine => effort.machine_plan(),
                PlanKind::Vector => effort.vector_plan(),
            };
            if let Some(rules) =
                self.rules.as_ref().filter(|_| has_rules && kind != PlanKind::Vector)
            {
                let is_quick: bool = kind == PlanKind::Machine && effort < Effort::Deep;
                plan.strategies
                    .insert(0, Box::new(if is_quick { rules.quick() } else { rules.clone() }));
            }
            (Key::of_plan(&plan), Arc::new(plan))
        };
        self.plans.entry((effort, kind, has_rules)).or_insert_with(make).clone()
    }

    /// A hash of how cuts are solved, for the keys of what is made from their answers.
    pub(crate) fn identity(&mut self) -> Key {
        let effort: Effort = self.options.effort;
        let own = [PlanKind::Weights, PlanKind::Machine, PlanKind::Vector];
        let lower =
            [Effort::Fast, Effort::Default].map(|it| self.plan(it, PlanKind::Machine, true).0);
        lower[0].and((lower[1], own.map(|kind| self.plan(effort, kind, true).0)))
    }

    pub(crate) fn cache(&mut self) -> &mut Cache {
        &mut self.cache
    }

    /// The tally of all calls so far.
    pub fn stats(&mut self) -> &mut CutCounts {
        &mut self.stats
    }

    /// What the user should hear of, such as a damaged cache. Each is handed out once.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.warnings.extend(self.rules.iter().flat_map(Rules::take_warnings));
        self.warnings.extend(take_disagreement());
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
            let (mut own, mut others): (Vec<(Key, &Answer)>, Vec<_>) = Default::default();
            for (key, pending) in &done {
                let solved: &Solved = pending.finish();
                match self.remember(*key, solved) {
                    Some(Reach::Everywhere) => own.push((*key, &solved.answer)),
                    Some(Reach::Local) => others.push((*key, &solved.answer)),
                    None => {}
                }
            }
            self.cache.store(&own, Reach::Everywhere);
            self.cache.store(&others, Reach::Local);
        }
    }

    /// Returns which caches should learn of it.
    fn remember(&mut self, key: Key, solved: &Solved) -> Option<Reach> {
        self.answers.insert(key, solved.answer.clone());
        let Some(effects) = &solved.effects else {
            self.stats.cached += 1;
            return (!solved.was_local).then_some(Reach::Local);
        };
        self.stats.searched += 1;
        for &(name, effect) in effects {
            *self.stats.strategies.entry(name.into()).or_default() += effect;
        }
        if solved.was_local {
            self.cache.report_damaged_entry();
        }
        (!solved.is_unsure && solved.answer.outcome != Outcome::GaveUp(GiveUp::Panic))
            .then_some(Reach::Everywhere)
    }

    /// The answer under `key`, as one for the original `cut`.
    fn restored(&mut self, key: Key, form: &Canonical, cut: &Cut) -> Answer {
        let answer: &Answer = &self.answers[&key];
        self.stats.count(answer);
        let outcome: Outcome = match &answer.outcome {
            Outcome::Rewritten(rewrite) => Outcome::Rewritten(rewrite.restored(form, cut)),
            Outcome::Unproved(candidate) => Outcome::Unproved(form.restore(cut, candidate)),
            Outcome::GaveUp(GiveUp::Panic) if self.stats.gave_up[&GiveUp::Panic] == 1 => {
                let root: String = cut.dag.show(cut.root);
                self.warnings.push(format!("internal error on {root}, which is left as it is"));
                Outcome::GaveUp(GiveUp::Panic)
            }
            failure => failure.clone(),
        };
        let dearer: Option<Candidate> = answer.dearer.as_ref().map(|it| form.restore(cut, it));
        Answer { outcome, dearer, ..*answer }
    }
}
