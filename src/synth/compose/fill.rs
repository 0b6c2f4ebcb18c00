//! Filling the holes of a sketch with components that meet their preconditions.

use super::composer::Composer;
use super::join::JoinSite;
use super::pruner::Pruner;
use crate::bv::{Lane, Signature};
use crate::synth::analysis::{Inverter, Precondition, Section, Wanted};
use crate::synth::component::product;
use crate::synth::problem::{Grammar, GrammarRule, Interruptible, Pruning};
use crate::synth::sketch::Sketch;
use std::cmp::Reverse;

/// Up to this much work, trying every program is quicker than setting up lookups.
const SWEEP_WORK: u64 = 256;

impl<L: Lane> Composer<'_, '_, L> {
    /// Lines 8 to 17 of Algorithm 1, with the call stack as the queue.
    fn fill_holes(&mut self, pruner: &mut Pruner<'_, L>, sketch: &Sketch) -> Interruptible {
        let Some(room) = self.room(sketch) else { return Ok(()) };
        let last: Option<usize> = self.batched_operation(sketch);
        let places: Vec<usize> = sketch.holes().map(|(place, _)| place).chain(last).collect();
        // Lines 12 and 13: analyze, and go on to the next if that gives bottom.
        let Some(preconditions) = pruner.analyze(sketch, &places, self.meter)? else {
            self.meter.stats.pruned += 1;
            return Ok(());
        };
        // The last two levels of the recursion are loops of their own.
        match last.zip(preconditions.last()) {
            Some((place, goal)) if self.analyzes_backward() => {
                return self.fill_operands(sketch, place, goal.bits());
            }
            Some((place, _)) => return self.sweep(sketch, place, self.round.goal.bits()),
            None => {}
        }
        // Line 14: pick the first hole whose precondition knows the most bits.
        let holes = sketch.holes().zip(preconditions.iter().map(Precondition::bits));
        let picked = holes.min_by_key(|(_, precondition)| Reverse(precondition.count()));
        // Lines 9 and 10: with none, the program is complete.
        let Some(((place, hole), precondition)) = picked else { return self.offer(sketch) };
        // Lines 15 and 16: fill it with each component that meets its precondition.
        for component in self.meeting(hole, room, precondition, self.allowance())? {
            if self.allowance() == 0 {
                break;
            }
            self.fill_holes(pruner, &self.pool.fill(sketch, place, component as usize))?;
        }
        Ok(())
    }

    /// Offers the completions of `sketch`, as far as the allowance goes.
    pub fn compose(&mut self, sketch: &Sketch) -> Interruptible {
        self.meter.stats.sketches += 1;
        let (grammar, goal): (&Grammar, Wanted<'_, L>) =
            (self.pool.grammar, self.round.goal.bits());
        if !self.analyzes_backward() || sketch.has_constant() {
            return self.complete(sketch);
        }
        // At the root, the precondition is known without an analysis.
        match sketch.last_operation(grammar) {
            Some(place) if sketch.is_root(grammar, place) => {
                self.fill_operands(sketch, place, goal)
            }
            None if sketch.parts.len() == 1 => self.look_up(sketch, 0, goal),
            _ => self.complete(sketch),
        }
    }

    fn analyzes_backward(&self) -> bool {
        self.round.settings.pruning == Pruning::Full
    }

    /// Like [`Composer::compose`], starting with the analysis whatever the sketch's shape.
    fn complete(&mut self, sketch: &Sketch) -> Interruptible {
        self.fill_holes(&mut Pruner::new(self.round, sketch), sketch)
    }

    /// The operation whose holes are left to the batched loops: both operands of a binary one, or,
    /// without the backward analysis, the last hole of the root.
    fn batched_operation(&self, sketch: &Sketch) -> Option<usize> {
        let grammar: &Grammar = self.pool.grammar;
        let place: usize = sketch.last_operation(grammar).filter(|_| !sketch.has_constant())?;
        let is_batched: bool = match sketch.holes().count() {
            1 => !self.analyzes_backward() && sketch.is_root(grammar, place),
            2 => self.analyzes_backward() && sketch.arity(grammar, place) == 2,
            _ => false,
        };
        is_batched.then_some(place)
    }

    /// Completes `sketch`, whose holes are all the operands at `place`, to yield `goal` there.
    pub(super) fn fill_operands(
        &mut self,
        sketch: &Sketch,
        place: usize,
        goal: Wanted<'_, L>,
    ) -> Interruptible {
        let Some(room) = self.room(sketch) else { return Ok(()) };
        let rule: &GrammarRule = sketch.rule(self.pool.grammar, place);
        let counts = || rule.operands.iter().map(|&hole| self.pool[hole].count_up_to(room) as u64);
        let most: u64 = counts().max().unwrap_or(0);
        let sweep_work: u64 = counts().fold(product::price(rule), u64::saturating_mul);
        let signature: Signature = self.pool.grammar.signature(rule);
        let section: Option<Section> = rule.op().map(|op| Section { op, signature, sought: 0 });
        match (section, rule.operands.len()) {
            (Some(section), 1) if section.is_vectorized() && sweep_work > SWEEP_WORK => {
                let mut inverter: Inverter<'_, L> = Inverter::new(&self.pool.kernels, goal);
                inverter.run(section, goal.value, self.meter)?;
                self.look_up(sketch, place + 1, inverter.precondition(0))
            }
            (Some(section), 2) if sweep_work > SWEEP_WORK + most * section.price() => {
                self.join(JoinSite { sketch, place, rule, section, goal, room }, most)
            }
            // One analysis for each choice of the other operands has to beat trying the last.
            (_, 3..) if most > 8 * Section::SCALAR_PRICE => self.complete(sketch),
            _ => self.sweep(sketch, place, goal),
        }
    }
}
