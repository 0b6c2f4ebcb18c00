//! One cut on its way through a plan: each strategy in turn offers candidates to the one checker.

use super::spot::Spot;
use super::{Effect, Effects};
use crate::check::{
    Answer, Budget, Checker, GiveUp, Outcome, Pricer, Rewrite, Ruling, Sample, Samples,
};
use crate::cut::{Candidate, Cut, TermId, VectorCut, VectorTerms};
use crate::expr::{Dag, Id, Kind, Weight};
use std::fmt::Debug;

/// Enough to tell nearly every root from the values around it.
const FIRST_SAMPLES: usize = 4;

/// The dying instructions nearest to the root that are tried as the place of a change.
const MOST_SPOTS: usize = 12;

/// A source of candidates. Its fields are its budget, and its `Debug` form is part of cache keys.
pub trait Strategy: Debug + Send + Sync {
    /// The origin of its rewrites.
    fn name(&self) -> &'static str;

    /// Offers candidates to `task`, which answers each with a ruling or a counterexample.
    fn propose(&self, task: &mut Task);
}

/// A strategy that is kept for cuts with far more instructions than it takes to join their inputs.
#[derive(Debug)]
pub struct IfRedundant<S>(pub S);

impl<S: Strategy> Strategy for IfRedundant<S> {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn propose(&self, task: &mut Task) {
        let Cut { dag, root, .. } = task.cut;
        let is_input = |&id: &Id| matches!(dag[id].kind, Kind::Input(_));
        let inputs: usize = dag.cone([*root]).into_iter().filter(is_input).count();
        if task.cut.dying().len() > 2 * inputs.max(2) {
            self.0.propose(task);
        }
    }
}

/// What is tried on each cut. No limit is a time, so results repeat on any machine.
#[derive(Debug)]
pub struct Plan {
    pub strategies: Vec<Box<dyn Strategy>>,
    /// For all strategies together, in the synthesizer's units of about one candidate.
    pub work: u64,
    pub checks: Budget,
}

impl Plan {
    /// The answer for `cut`, and what each strategy did for it.
    pub fn solve(&self, cut: &Cut, pricer: Option<&dyn Pricer>) -> (Answer, Effects) {
        self.run(cut, Checker::new(cut, &self.checks).priced_by(pricer))
    }

    fn run<'a>(&self, cut: &'a Cut, checker: Checker<'a>) -> (Answer, Effects) {
        let dying: Vec<Id> = cut.dying();
        let spots: Vec<Spot> =
            dying.iter().rev().take(MOST_SPOTS).map(|&id| Spot::new(cut, &dying, id)).collect();
        let mut task: Task = Task {
            cut,
            spots: &spots,
            checker,
            origin: "",
            effect: Effect::default(),
            work_left: self.work,
            is_settled: false,
            is_complete: true,
        };
        task.samples().grow(FIRST_SAMPLES);
        let effect_of = |strategy: &dyn Strategy| {
            task.origin = strategy.name();
            strategy.propose(&mut task);
            (strategy.name(), std::mem::take(&mut task.effect))
        };
        let effects: Effects = self.strategies.iter().map(Box::as_ref).map(effect_of).collect();
        (task.answer(), effects)
    }
}

/// All that a strategy sees of a search.
pub struct Task<'a> {
    pub cut: &'a Cut,
    /// The root, and the dying instructions nearest to it.
    pub spots: &'a [Spot<'a>],
    checker: Checker<'a>,
    origin: &'static str,
    effect: Effect,
    work_left: u64,
    /// Set when the best rewrite is one that no further search would beat.
    pub is_settled: bool,
    /// Cleared when a search stops short of its end.
    pub is_complete: bool,
}

impl<'a> Task<'a> {
    /// Offers `root`, in a `dag` that extends the cut's.
    pub fn offer(&mut self, dag: &Dag, root: Id) -> Ruling {
        self.submit(Candidate::of(self.cut, dag, root), false)
    }

    /// Offers `root`, in `terms` that extend those of the `cut`.
    pub fn offer_terms(&mut self, cut: &VectorCut, terms: &VectorTerms, root: TermId) -> Ruling {
        self.submit(Candidate::of_terms(cut, terms, root), false)
    }

    /// Offers a variant of the best rewrite, which may weigh as much.
    pub fn offer_variant(&mut self, dag: &Dag, root: Id) -> Ruling {
        self.submit(Candidate::of(self.cut, dag, root), true)
    }

    fn submit(&mut self, mut candidate: Candidate, is_variant: bool) -> Ruling {
        candidate.origin = self.origin.into();
        let (queries, work): (u32, u64) = (self.checker.queries, self.checker.work);
        let prices: u32 = self.checker.prices();
        let ruling: Ruling = self.checker.check(candidate, is_variant);
        self.effect.prices += u64::from(self.checker.prices() - prices);
        self.effect.candidates += 1;
        self.effect.proofs += u64::from(self.checker.queries - queries);
        self.effect.proof_work += self.checker.work - work;
        ruling
    }

    /// The best form of `part` under another `plan`, leaving room for one instruction that weighs
    /// `reserved`. It is no more than a candidate here.
    pub fn solve_part(&mut self, part: &Cut, plan: &Plan, reserved: Weight) -> Option<Rewrite> {
        let mut checker: Checker = Checker::new(part, &plan.checks);
        checker.reserve(reserved);
        let before: Effect = self.effect;
        let rewrite: Option<Rewrite> = self.adopt(plan.run(part, checker));
        let spent: u64 = self.effect.search_work - before.search_work;
        self.work_left = self.work_left.saturating_sub(spent);
        self.checker.work += self.effect.proof_work - before.proof_work;
        rewrite
    }

    /// The best form of `part` under another `plan`, whose budget leaves this one's as it is.
    pub fn solve_apart(&mut self, part: &Cut, plan: &Plan) -> Option<Rewrite> {
        self.adopt(plan.solve(part, None))
    }

    fn adopt(&mut self, (answer, effects): (Answer, Effects)) -> Option<Rewrite> {
        effects.into_iter().for_each(|(_, effect)| self.effect += effect);
        if let Outcome::Rewritten(rewrite) = answer.outcome { Some(rewrite) } else { None }
    }

    /// Checks what `propose` offers under a `budget` of its own, which leaves the plan's as it is.
    pub fn within(&mut self, budget: &'a Budget, propose: impl FnOnce(&mut Self)) {
        let own = self.checker.swap_account((budget, 0, 0, 0));
        propose(self);
        self.checker.swap_account(own);
    }

    /// Counts work against the plan's.
    pub fn spend(&mut self, work: u64) {
        self.effect.search_work += work;
        self.work_left = self.work_left.saturating_sub(work);
    }

    /// Whether further candidates would be in vain.
    pub fn is_done(&self) -> bool {
        self.is_settled || self.work_left == 0 || self.checker.is_done()
    }

    /// Whether a target's price decides, so that a candidate may be as long as the best.
    pub fn is_priced(&self) -> bool {
        self.checker.is_priced()
    }

    pub fn best(&self) -> Option<&Rewrite> {
        self.checker.best.as_ref()
    }

    /// The instructions that the next candidate has to do better than.
    pub fn instructions(&self) -> u32 {
        self.checker.instructions()
    }

    /// The most instructions that a replacement at `spot` may add or keep, and be of interest.
    pub fn room(&self, spot: &Spot) -> u32 {
        spot.room(self.checker.bound(), self.instructions())
    }

    /// The checker's own, so that each counterexample serves every strategy.
    pub fn samples(&mut self) -> &mut Samples<'a> {
        &mut self.checker.samples
    }

    /// The samples so far.
    pub fn drawn(&self) -> &[Sample] {
        self.checker.samples.list()
    }

    /// The attempts at samples that a candidate has to survive.
    pub fn attempts(&self) -> usize {
        self.checker.budget.samples
    }

    fn answer(self) -> Answer {
        let is_out_of_proofs: bool = self.checker.is_out_of_proofs();
        let outcome: Outcome = match (self.checker.best, self.checker.unproved) {
            (Some(best), _) => Outcome::Rewritten(best),
            (_, Some(unproved)) => Outcome::Unproved(unproved),
            _ if is_out_of_proofs => Outcome::GaveUp(GiveUp::ProofBudget),
            _ if self.is_complete && self.work_left > 0 => Outcome::NothingCheaper,
            _ => Outcome::GaveUp(GiveUp::SearchBudget),
        };
        let dearer = self.checker.dearer.filter(|_| !matches!(outcome, Outcome::Rewritten(_)));
        Answer { outcome, refuted: self.checker.has_refuted, gain: self.checker.gain, dearer }
    }
}
