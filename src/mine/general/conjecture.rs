//! A general rule that is right as far as the simulator can tell, and how good it is.

use super::evidence::Evidence;
use super::form::GeneralForm;
use super::plan::SlotPlan;
use super::precondition::ClauseLearner;
use super::results;
use super::simulator::Simulator;
use super::terms::{Case, Terms};
use crate::expr::Id;
use crate::mine::shape::{Filling, RuleShape};
use rustc_hash::FxHashMap;

/// A symbol that the rule allows fewer values in the simulator is a constant in disguise.
const FEWEST_VALUES: usize = 3;
/// In its precondition and its constants. A longer rule is a fit to the simulator rather than a law.
const MOST_OPERATORS: u32 = 9;
/// The finds that learning takes as right cases, so that they do not outnumber the simulator's.
const MOST_FINDS: usize = 32;

pub struct Conjecture {
    /// With a term for every slot.
    pub plan: SlotPlan,
    learner: ClauseLearner,
    precondition: Vec<Id>,
    /// The finds that match the plan's pattern, and the simulator's right cases.
    cases: [Vec<Case>; 2],
    /// How many finds there are, and how many cases some constants in the target make right.
    possible: [usize; 2],
    /// The share of each that the rule covers.
    coverage: [f64; 2],
    pub stuck: Vec<Id>,
}

impl Conjecture {
    pub fn learn(
        simulator: &mut Simulator,
        shape: &RuleShape,
        finds: &[Filling],
        mut plan: SlotPlan,
        mut evidence: Evidence,
    ) -> Option<Conjecture> {
        let (unknown, mut possible): (Vec<usize>, usize) = (plan.unknown(), evidence.right.len());
        if !unknown.is_empty() {
            results::synthesize(&mut plan, &mut evidence, shape, &finds[0])?;
            let fitting: usize = evidence.right.len().max(1);
            evidence = Evidence::of(simulator, &plan, evidence.right_cases());
            possible = possible * evidence.right.len() / fitting;
        }
        let results: Vec<Id> = unknown.iter().filter_map(|&slot| plan.slots[slot]).collect();
        let found: Vec<Case> = finds.iter().filter_map(|find| plan.bind(shape, find)).collect();
        let (anchor, right): (Case, Vec<Case>) = (found.first()?.clone(), evidence.right_cases());
        let examples: Vec<Case> = found.iter().take(MOST_FINDS).chain(&right).cloned().collect();
        let learner =
            ClauseLearner::new(plan.terms.clone(), &results, anchor, &examples, &evidence.wrong);
        let (precondition, coverage, stuck) = Default::default();
        let (cases, possible) = ([found, right], [finds.len(), possible.max(1)]);
        let mut conjecture: Conjecture =
            Conjecture { plan, learner, precondition, cases, possible, coverage, stuck };
        conjecture.update()?;
        Some(conjecture)
    }

    /// Learns a precondition that `case` does not meet, if there is one.
    pub fn exclude(&mut self, case: Case) -> Option<()> {
        self.learner.exclude(case);
        self.update()
    }

    fn update(&mut self) -> Option<()> {
        self.precondition = self.learner.learn()?;
        let covered: [Vec<Case>; 2] = self.cases.each_ref().map(|cases| {
            let is_admitted: Vec<bool> = self.learner.terms.admit(&self.precondition, cases);
            cases.iter().zip(is_admitted).filter(|it| it.1).map(|(case, _)| case.clone()).collect()
        });
        self.coverage = [0, 1].map(|kind| covered[kind].len() as f64 / self.possible[kind] as f64);
        self.stuck = stuck_symbols(&self.plan.terms, &covered[1]);
        Some(())
    }

    pub fn form(&self) -> Option<GeneralForm> {
        self.plan.form(&self.learner.terms, &self.precondition)
    }

    fn free_symbols(&self) -> usize {
        self.plan.terms.symbols().count() - self.stuck.len()
    }

    fn operators(&self) -> u32 {
        let slots = self.plan.slots.iter().flatten();
        self.learner.terms.size(&slots.chain(&self.precondition).copied().collect::<Vec<Id>>())
    }

    pub fn is_presentable(&self) -> bool {
        self.free_symbols() > 0 && self.operators() <= MOST_OPERATORS
    }

    /// Whether a plan with fewer symbols could hardly do better.
    pub fn is_flawless(&self) -> bool {
        let is_short: bool = self.precondition.len() <= 1 && self.operators() <= 4;
        is_short && self.stuck.is_empty() && self.coverage.iter().all(|&share| share > 0.8)
    }

    /// More symbols and more cases covered are good, and more to read is bad.
    pub fn merit(&self) -> f64 {
        let [found, observed] = self.coverage;
        3.0 * found + 2.0 * observed + self.free_symbols() as f64
            - 0.35 * f64::from(self.operators())
    }
}

/// The symbols that have hardly any choice among `cases`.
pub fn stuck_symbols(terms: &Terms, cases: &[Case]) -> Vec<Id> {
    let is_stuck = |&(number, _): &(usize, Id)| {
        let mut counts: FxHashMap<u128, usize> = FxHashMap::default();
        cases.iter().for_each(|case| *counts.entry(case.symbols[number]).or_default() += 1);
        counts.len() < FEWEST_VALUES || counts.values().any(|&count| 4 * count > 3 * cases.len())
    };
    terms.symbols().enumerate().filter(is_stuck).map(|(_, id)| id).collect()
}
