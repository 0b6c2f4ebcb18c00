//! The search for a shorter vector expression. It works down from the lanes that are wanted, and
//! meets a bank of small terms that grows upwards. Lanes are compared by their values on samples.

mod bank;
mod columns;
mod constants;
mod fit;
mod pack;
mod quest;
mod wiring;

use super::certify::{Certified, Certifier, Rejection};
use super::cut::{Price, VectorCut};
use super::draw::Drawer;
use super::term::TermId;
use crate::expr::Value;
use crate::superopt::Effort;
use columns::SAMPLES;
use quest::Search;

/// One pass of the search.
#[derive(Clone, Copy)]
struct Stage {
    /// How often the bank has grown by one instruction.
    growth: u32,
    /// How far the search may go down by steps that nothing suggests.
    guesses: u32,
    /// In lanes that are evaluated on all samples.
    work: u64,
}

const STAGES: [Stage; 4] = [
    Stage { growth: 0, guesses: 1, work: 3_000 },
    Stage { growth: 1, guesses: 1, work: 6_000 },
    Stage { growth: 1, guesses: 2, work: 40_000 },
    Stage { growth: 2, guesses: 1, work: 80_000 },
];

/// The stages of the default effort.
const FIRST_STAGES: usize = 2;

/// For each stage of the effort, the search starts anew this often with a counterexample.
const RESTARTS: usize = 4;

/// The shortest replacement of the root that can be found and proved.
pub fn improve(cut: &mut VectorCut, effort: Effort) -> Option<Certified> {
    let stages: &[Stage] = if effort == Effort::Deep { &STAGES } else { &STAGES[..FIRST_STAGES] };
    let mut drawer: Drawer = Drawer::new(&cut.terms, cut.root);
    let drawn = (0..4 * SAMPLES).filter_map(|_| drawer.defined());
    let mut samples: Vec<Vec<Value>> = drawn.take(SAMPLES).collect();
    let mut certifier: Certifier = Certifier::new(effort);
    let mut best: Option<Certified> = None;
    let mut restarts: usize = RESTARTS * stages.len();
    for &stage in stages {
        loop {
            let bound: Price = best.as_ref().map_or(cut.price, |best| best.price);
            if bound.instructions == 0 || samples.is_empty() {
                return best;
            }
            let found: Option<TermId> = Search::run(cut, &samples, stage, bound.instructions - 1);
            match found.map(|candidate| certifier.certify(cut, candidate, bound)) {
                Some(Ok(certified)) => best = Some(certified),
                Some(Err(Rejection::Wrong(inputs))) if restarts > 0 => {
                    restarts -= 1;
                    samples.insert(0, inputs);
                    continue;
                }
                _ => {}
            }
            break;
        }
    }
    best
}
