//! A vector cut in, a proved shorter expression out.

use super::certify::{Certified, Certifier, Rejection};
use super::cut::{Price, VectorCut};
use super::draw::Drawer;
use super::lanewise::shortened;
use super::search::{SAMPLES, Search, Stage};
use super::term::{Lanes, TermId};
use crate::expr::Value;
use crate::superopt::{Effort, Options, Superoptimizer};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

const STAGES: [Stage; 4] = [
    Stage { growth: 0, guesses: 1, work: 2_000 },
    Stage { growth: 1, guesses: 1, work: 2_500 },
    Stage { growth: 1, guesses: 2, work: 40_000 },
    Stage { growth: 2, guesses: 1, work: 80_000 },
];

/// The stages of the default effort.
const FIRST_STAGES: usize = 2;

/// For each stage of the effort, the search starts anew this often with a counterexample.
const RESTARTS: usize = 4;

/// A result depends only on its cut and the effort.
pub struct Improver {
    effort: Effort,
    /// For single lanes. Most modules never need it.
    scalar: Option<Superoptimizer>,
    /// Hashes of the cuts that have led to nothing. Unrolled code has each many times.
    fruitless: FxHashSet<u64>,
}

impl Improver {
    pub fn new(effort: Effort) -> Improver {
        Improver { effort, scalar: None, fruitless: FxHashSet::default() }
    }

    /// The shortest replacement of the root that can be found and proved.
    pub fn improve(&mut self, cut: &mut VectorCut) -> Option<Certified> {
        let hash: u64 =
            FxBuildHasher.hash_one((cut.terms.all(), &cut.terms.inputs, &cut.is_alive, cut.price));
        if cut.only_gathers() || self.fruitless.contains(&hash) {
            return None;
        }
        let best: Option<Certified> = self.search(cut);
        if best.is_none() {
            self.fruitless.insert(hash);
        }
        best
    }

    fn search(&mut self, cut: &mut VectorCut) -> Option<Certified> {
        let effort: Effort = self.effort;
        let stages: &[Stage] =
            if effort == Effort::Deep { &STAGES } else { &STAGES[..FIRST_STAGES] };
        let shortened: Option<Lanes> = (effort == Effort::Deep || cut.has_uneven_constants())
            .then(|| {
                let new = || Superoptimizer::new(&Options { effort, ..Options::default() });
                shortened(cut, self.scalar.get_or_insert_with(new))
            })
            .flatten();
        let mut drawer: Drawer = Drawer::new(&cut.terms, cut.root);
        let mut attempt: Attempt = Attempt {
            samples: (0..4 * SAMPLES).filter_map(|_| drawer.defined()).take(SAMPLES).collect(),
            certifier: Certifier::new(effort),
            restarts: RESTARTS * stages.len(),
            best: None,
        };
        if let Some(lanes) = shortened {
            attempt.run(cut, &lanes, STAGES[0]);
        }
        let lanes: Lanes = cut.terms.lanes(cut.root).clone();
        stages.iter().for_each(|&stage| attempt.run(cut, &lanes, stage));
        attempt.best
    }
}

/// What the stages for one cut share.
struct Attempt {
    /// Counterexamples first.
    samples: Vec<Vec<Value>>,
    certifier: Certifier,
    restarts: usize,
    best: Option<Certified>,
}

impl Attempt {
    /// `lanes` have the bits of the root's.
    fn run(&mut self, cut: &mut VectorCut, lanes: &Lanes, stage: Stage) {
        let bound: Price = self.best.as_ref().map_or(cut.price, |best| best.price);
        if bound.instructions == 0 || self.samples.is_empty() {
            return;
        }
        let room: u32 = bound.instructions - 1;
        let found: Option<TermId> = Search::run(cut, &self.samples, lanes, stage, room);
        match found.map(|candidate| self.certifier.certify(cut, candidate, bound)) {
            Some(Ok(certified)) => self.best = Some(certified),
            Some(Err(Rejection::Wrong(inputs))) if self.restarts > 0 => {
                self.restarts -= 1;
                self.samples.insert(0, inputs);
                self.run(cut, lanes, stage);
            }
            _ => {}
        }
    }
}
