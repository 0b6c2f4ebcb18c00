//! Looks in the simulator for values of the symbols with which a rule is right, and wrong.

use super::plan::SlotPlan;
use super::simulator::{Observation, Simulator, SmallValue};
use super::terms::Case;
use crate::bv::Width;
use crate::domain::Sampler;
use crate::expr::Id;
use rustc_hash::FxHashSet;

/// Table lookups for one plan: some tens of milliseconds.
const MOST_WORK: u64 = 12_000_000;
const MOST_TRIES: usize = 30_000;
/// Enough cases of each kind to learn from.
const ENOUGH_RIGHT: usize = 250;
const ENOUGH_WRONG: usize = 1500;

/// A case, and the choices of the unknown slots that make it right.
pub type RightCase = (Case, Vec<[SmallValue; 2]>);

#[derive(Default)]
pub struct Evidence {
    pub right: Vec<RightCase>,
    pub wrong: Vec<Case>,
}

impl Evidence {
    /// Tries the `start`, and then random cases and neighbours of right ones. Neighbours are far
    /// likelier to be right too, and when wrong they show just where the border is.
    pub fn of(simulator: &mut Simulator, plan: &SlotPlan, mut start: Vec<Case>) -> Evidence {
        let widths: Vec<Width> = plan.terms.symbol_widths(&simulator.scale);
        let known: Vec<Id> = plan.slots.iter().flatten().copied().collect();
        let (unknown, limit): (Vec<usize>, u64) = (plan.unknown(), simulator.work + MOST_WORK);
        let (mut evidence, mut sampler): (Evidence, Sampler) = Default::default();
        let mut seen: FxHashSet<Vec<u128>> = FxHashSet::default();
        for _ in 0..MOST_TRIES {
            let has_enough: bool = evidence.right.len() >= ENOUGH_RIGHT
                && (!unknown.is_empty() || evidence.wrong.len() >= ENOUGH_WRONG);
            if has_enough || simulator.work > limit {
                break;
            }
            let given: Option<Vec<u128>> = start.pop().map(|case| case.symbols);
            let symbols = given.unwrap_or_else(|| evidence.propose(&widths, &mut sampler));
            if !seen.insert(symbols.clone()) {
                continue;
            }
            let case: Case = Case { scale: simulator.scale.clone(), symbols };
            let mut values = plan.terms.values(&known, &case).into_iter();
            let code =
                |term: &Option<Id>| term.map_or(Some(0), |_| Some(values.next()?? as SmallValue));
            let constants: Option<Vec<SmallValue>> = plan.slots.iter().map(code).collect();
            match constants.map_or(Observation::Wrong, |it| simulator.judge(&it, &unknown)) {
                Observation::Right(choices) => evidence.right.push((case, choices)),
                Observation::Wrong => evidence.wrong.push(case),
                Observation::Trivial => {}
            }
        }
        evidence.wrong.truncate(2 * ENOUGH_WRONG);
        sampler.rng.shuffle(&mut evidence.right);
        sampler.rng.shuffle(&mut evidence.wrong);
        evidence
    }

    fn propose(&self, widths: &[Width], sampler: &mut Sampler) -> Vec<u128> {
        let right = sampler.rng.choice(&self.right);
        let Some((case, _)) = right.filter(|_| !widths.is_empty() && sampler.one_in(2)) else {
            return sampler.values(widths);
        };
        let mut symbols: Vec<u128> = case.symbols.clone();
        for _ in 0..sampler.rng.usize(1..=2) {
            let place: usize = sampler.rng.usize(..widths.len());
            symbols[place] = sampler.value(widths[place]);
        }
        symbols
    }

    pub fn right_cases(&self) -> Vec<Case> {
        self.right.iter().map(|(case, _)| case.clone()).collect()
    }
}
