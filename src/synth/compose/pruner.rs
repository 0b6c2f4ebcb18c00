//! Ruling out partial programs, and deriving preconditions for those that remain.

use super::composer::Round;
use crate::bv::{Lane, Width};
use crate::domain::Abstract;
use crate::expr::Witness;
use crate::synth::analysis::{Analyzer, Precondition, Slot, Valuation};
use crate::synth::component::Components;
use crate::synth::problem::{Example, Interruptible, Meter, Pruning, Solver};
use crate::synth::sketch::{Part, Sketch};
use smallvec::SmallVec;

/// More examples than this seldom rule out what these have not.
const MOST_ANALYZED: usize = 16;
/// With an unknown constant, two examples rule out most programs, and solving for the constant
/// picks its own examples for the rest.
const MOST_ANALYZED_WITH_CONSTANT: usize = 2;
/// The work of a solver query.
const QUERY_PRICE: u64 = 200_000;

/// The analysis of one sketch, however its holes are filled.
pub struct Pruner<'a, L> {
    round: &'a Round<'a, L>,
    analyzer: Analyzer,
    /// By part of the sketch.
    slots: Vec<Slot>,
    state: Valuation,
}

impl<'a, L: Lane> Pruner<'a, L> {
    pub fn new(round: &'a Round<'a, L>, sketch: &Sketch) -> Self {
        let (analyzer, slots) = Analyzer::of_sketch(round.pool.grammar, sketch);
        Pruner { round, analyzer, slots, state: Valuation::new() }
    }

    /// The preconditions at `places` of `sketch`, or `None` if it cannot be completed.
    pub fn analyze(
        &mut self,
        sketch: &Sketch,
        places: &[usize],
        meter: &mut Meter<'_>,
    ) -> Interruptible<Option<Vec<Precondition<L>>>> {
        let examples: usize = self.round.pool.examples.len();
        let mut preconditions: Vec<Precondition<L>> =
            vec![Precondition::top(examples); places.len()];
        match (self.round.settings.pruning, self.round.settings.solver) {
            (Pruning::Smt, Some(solver)) if !places.is_empty() => {
                meter.try_candidates(1, QUERY_PRICE)?;
                return Ok(self.may_be_completed(solver, sketch).then_some(preconditions));
            }
            (Pruning::Smt | Pruning::None, _) => return Ok(Some(preconditions)),
            (Pruning::Full | Pruning::Forward, _) => meter.try_candidates(1, 0)?,
        }
        self.analyzer.reset(&mut self.state);
        let most: usize =
            if sketch.has_constant() { MOST_ANALYZED_WITH_CONSTANT } else { MOST_ANALYZED };
        for example in 0..examples.min(most) {
            meter.charge(self.analyzer.price())?;
            if self.analyze_example(sketch, example).is_none() {
                return Ok(None);
            }
            for (precondition, &place) in preconditions.iter_mut().zip(places) {
                precondition.require(example, self.state[self.slots[place]].known_bits());
            }
        }
        Ok(Some(preconditions))
    }

    fn analyze_example(&mut self, sketch: &Sketch, example: usize) -> Option<()> {
        let known = |(part, &slot): (&Part, &Slot)| match *part {
            // A constant is the same on every example, so what one asks of it carries over.
            Part::Constant(_) => Some((slot, self.state[slot])),
            _ => self
                .value(*part, example)
                .map(|(bits, width)| (slot, Abstract::constant(bits, width))),
        };
        let leaves: SmallVec<[(Slot, Abstract); 4]> =
            sketch.parts.iter().zip(&self.slots).filter_map(known).collect();
        self.analyzer.reset(&mut self.state);
        leaves.iter().for_each(|&(slot, value)| self.state[slot] = value);
        let example: &Example = &self.round.pool.examples[example];
        match self.round.settings.pruning {
            Pruning::Full => self.analyzer.analyze(&mut self.state, example),
            _ => self.analyzer.forward(&mut self.state, example),
        }
    }

    /// The value of a filled hole on `example`.
    fn value(&self, part: Part, example: usize) -> Option<(u128, Width)> {
        let Part::Component(hole, component) = part else { return None };
        let components: &Components<L> = &self.round.pool[hole];
        Some((components.row(component as usize)[example].widen(), components.width))
    }

    /// Asks for values of the holes, chosen afresh for each example, that complete `sketch`.
    fn may_be_completed(&self, solver: Solver, sketch: &Sketch) -> bool {
        let (examples, mut numbers) = (self.round.pool.examples.iter(), 0..);
        let witness: Witness = self.analyzer.ask(solver, examples, |dag, example, _| {
            let leaf = |(&part, &slot): (&Part, &Slot)| match self.value(part, example) {
                Some((bits, width)) => Some((slot, dag.constant(bits, width))),
                None if matches!(part, Part::GrammarRule(_)) => None,
                None => Some((slot, dag.input(numbers.next()?, self.analyzer.width(slot)))),
            };
            sketch.parts.iter().zip(&self.slots).filter_map(leaf).collect()
        });
        witness != Witness::Impossible
    }
}
