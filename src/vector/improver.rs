//! A vector cut in, a proved shorter expression out.

use super::certify::{Certified, Certifier, Rejection};
use super::cut::{VectorCost, VectorCut};
use super::draw::Drawer;
use super::lanewise::shortened;
use super::search::{LaneSearch, Phase, SAMPLES};
use super::term::{Lanes, Term, TermId, VectorTerms};
use crate::expr::{Evaluated, Input};
use crate::superopt::{Effort, PassOptions, Superoptimizer};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const STAGES: [Phase; 4] = [
    Phase { growth: 0, guesses: 1, work: 3_000 },
    Phase { growth: 1, guesses: 1, work: 2_500 },
    Phase { growth: 1, guesses: 2, work: 40_000 },
    Phase { growth: 2, guesses: 1, work: 80_000 },
];

/// The stages of the default effort.
const FIRST_STAGES: usize = 2;

/// For each stage of the effort, the search starts anew this often with a counterexample.
const RESTARTS: usize = 4;

/// The most answers kept in memory.
const MOST_REMEMBERED: usize = 4_096;

/// A proved replacement.
pub struct Improvement {
    /// The cut's terms under their own ids, then the new ones.
    pub terms: VectorTerms,
    pub certified: Certified,
}

/// All that tells one cut from another.
type CutIdentity = (Vec<Term>, Vec<Input>, bool, Vec<bool>, VectorCost);

/// A result depends only on its cut and the effort.
pub struct Improver {
    effort: Effort,
    /// For single lanes. Most modules never need it.
    scalar: Option<Superoptimizer>,
    /// Unrolled and inlined code has each cut many times.
    answers: FxHashMap<CutIdentity, Option<Rc<Improvement>>>,
}

impl Improver {
    pub fn new(effort: Effort) -> Improver {
        Improver { effort, scalar: None, answers: FxHashMap::default() }
    }

    /// The shortest replacement of the root that can be found and proved.
    pub fn improve(&mut self, cut: &VectorCut) -> Option<Rc<Improvement>> {
        if cut.only_gathers() {
            return None;
        }
        let VectorCut { terms, is_alive, price, .. } = cut;
        let key: CutIdentity = (
            terms.all().to_vec(),
            terms.inputs.clone(),
            terms.is_big_endian,
            is_alive.clone(),
            *price,
        );
        if let Some(answer) = self.answers.get(&key) {
            return answer.clone();
        }
        let mut scratch: VectorCut = cut.clone();
        let answer: Option<Rc<Improvement>> = self.search(&mut scratch).map(|certified| {
            let mut terms: VectorTerms = terms.clone();
            let replacement: TermId =
                scratch.terms.rebuild(certified.replacement, |_, _, it| terms.intern(it));
            Rc::new(Improvement { terms, certified: Certified { replacement, ..certified } })
        });
        if self.answers.len() >= MOST_REMEMBERED {
            self.answers.clear();
        }
        self.answers.insert(key, answer.clone());
        answer
    }

    fn search(&mut self, cut: &mut VectorCut) -> Option<Certified> {
        let effort: Effort = self.effort;
        let stages: &[Phase] =
            if effort == Effort::Deep { &STAGES } else { &STAGES[..FIRST_STAGES] };
        let shortened: Option<Lanes> = (effort == Effort::Deep || cut.has_uneven_constants())
            .then(|| {
                let new = || Superoptimizer::new(&PassOptions { effort, ..PassOptions::default() });
                shortened(cut, self.scalar.get_or_insert_with(new))
            })
            .flatten();
        let mut drawer: Drawer = Drawer::new(&cut.terms, cut.root);
        let mut attempt: Venture = Venture {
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
struct Venture {
    /// Counterexamples first.
    samples: Vec<Vec<Evaluated>>,
    certifier: Certifier,
    restarts: usize,
    best: Option<Certified>,
}

impl Venture {
    /// `lanes` have the bits of the root's.
    fn run(&mut self, cut: &mut VectorCut, lanes: &Lanes, stage: Phase) {
        let bound: VectorCost = self.best.as_ref().map_or(cut.price, |best| best.price);
        if bound.instructions == 0 || self.samples.is_empty() {
            return;
        }
        let room: u32 = bound.instructions - 1;
        let found: Option<TermId> = LaneSearch::run(cut, &self.samples, lanes, stage, room);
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
