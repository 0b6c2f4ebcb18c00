//! The composer: fills the holes of a sketch with components that meet their preconditions.

use super::components::{Components, MOST_SLICED};
use super::expansion::Expansions;
use super::meter::{Flow, Meter};
use super::pool::Pool;
use super::precondition::{Bits, Precondition};
use super::product::Product;
use super::pruner::Pruner;
use super::sketch::{Part, Sketch};
use super::{Example, Grammar, Nonterminal, Program, Pruning, Settings, constants};
use crate::bv::Lane;
use crate::expr::Cost;

/// The work of building a complete program and running it on the examples.
const PROGRAM_PRICE: u64 = 128;

/// Takes a complete program, and answers with the highest cost that is still of interest.
pub type Sink<'a> = dyn FnMut(Program) -> Flow<Cost> + 'a;

/// What the composers of one round share.
pub struct Round<'a, L> {
    pub pool: &'a Pool<'a, L>,
    pub expansions: &'a Expansions<'a>,
    pub settings: &'a Settings,
    /// What the whole program has to yield on the working examples.
    pub goal: &'a Precondition<L>,
    /// The working examples and all others.
    pub examples: &'a [Example],
}

pub struct Composer<'a, 'b, L> {
    pub round: &'a Round<'a, L>,
    pub pool: &'a Pool<'a, L>,
    pub meter: &'a mut Meter<'b>,
    pub max_cost: Cost,
    sink: &'a mut Sink<'a>,
    pub(super) product: Option<Product<'a, L>>,
    /// The reading of the meter at which the current sketch is set aside.
    until: u64,
}

impl<'a, 'b, L: Lane> Composer<'a, 'b, L> {
    pub fn new(
        round: &'a Round<'a, L>,
        max_cost: Cost,
        meter: &'a mut Meter<'b>,
        sink: &'a mut Sink<'a>,
    ) -> Self {
        Composer { round, pool: round.pool, meter, max_cost, sink, product: None, until: 0 }
    }

    /// Lets what follows take about `work`.
    pub fn allow(&mut self, work: u64) {
        self.until = self.meter.stats.work.saturating_add(work);
    }

    /// What is left of the allowance.
    pub fn allowance(&self) -> u64 {
        self.until.saturating_sub(self.meter.stats.work)
    }

    /// What the holes of `sketch` may cost together.
    pub fn room(&self, sketch: &Sketch) -> Option<Cost> {
        (sketch.cost <= self.max_cost).then(|| self.max_cost - sketch.cost)
    }

    /// Offers the completions of `sketch`, as far as the allowance goes.
    pub fn compose(&mut self, sketch: &Sketch) -> Flow {
        self.meter.stats.sketches += 1;
        let (grammar, goal): (&Grammar, Bits<'_, L>) = (self.pool.grammar, self.round.goal.bits());
        if !self.analyzes_backward() || sketch.has_constant() {
            return self.complete(sketch);
        }
        // At the root, the precondition is known without an analysis.
        match sketch.last_operation(grammar) {
            Some(place) if sketch.is_root(grammar, place) => self.join(sketch, place, goal),
            None if sketch.parts.len() == 1 => self.look_up(sketch, 0, goal),
            _ => self.complete(sketch),
        }
    }

    fn analyzes_backward(&self) -> bool {
        self.round.settings.pruning == Pruning::Full
    }

    /// Like [`Composer::compose`], starting with the analysis whatever the sketch's shape.
    pub(super) fn complete(&mut self, sketch: &Sketch) -> Flow {
        self.fill_holes(&mut Pruner::new(self.round, sketch), sketch)
    }

    /// Lines 9 to 17 of Algorithm 1, with the call stack as the queue.
    fn fill_holes(&mut self, pruner: &mut Pruner<'_, L>, sketch: &Sketch) -> Flow {
        let Some(room) = self.room(sketch) else { return Ok(()) };
        let last: Option<usize> = self.batched_operation(sketch);
        let places: Vec<usize> = sketch.holes().map(|(place, _)| place).chain(last).collect();
        let Some(preconditions) = pruner.analyze(sketch, &places, self.meter)? else {
            self.meter.stats.pruned += 1;
            return Ok(());
        };
        match last.zip(preconditions.last()) {
            Some((place, goal)) if self.analyzes_backward() => {
                return self.join(sketch, place, goal.bits());
            }
            Some((place, _)) => return self.sweep(sketch, place, self.round.goal.bits()),
            None => {}
        }
        let Some(((place, hole), precondition)) = pick(sketch, &preconditions) else {
            return self.offer(sketch);
        };
        for component in self.meeting(hole, room, precondition.bits(), self.allowance())? {
            if self.allowance() == 0 {
                break;
            }
            self.fill_holes(pruner, &sketch.fill(self.pool, place, component as usize))?;
        }
        Ok(())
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

    /// The components of `hole` within `room` that meet `precondition`: the cheapest `limit`.
    pub(super) fn meeting(
        &mut self,
        hole: Nonterminal,
        room: Cost,
        precondition: Bits<'_, L>,
        limit: u64,
    ) -> Flow<Vec<u32>> {
        /// How many components a query of the bit slices gets through in one unit of work.
        const SIFTED_PER_WORK: u64 = 128;
        let components: &Components<L> = &self.pool[hole];
        let count: usize = components.count_up_to(room);
        if precondition.covers(&components.exact.mask) {
            let found: Option<usize> =
                components.find(precondition.value).filter(|&number| number < count);
            return Ok(found.into_iter().map(|number| number as u32).collect());
        }
        let sifted: u64 = self.allowance().saturating_mul(SIFTED_PER_WORK).min(MOST_SLICED as u64);
        let reach: usize = sifted.saturating_add(self.allowance()).min(count as u64) as usize;
        components.haystack(reach).search(&self.pool.kernels, precondition, limit, self.meter)
    }

    /// Completes `sketch`, whose one hole is at `place` and has to meet `precondition`.
    pub(super) fn look_up(
        &mut self,
        sketch: &Sketch,
        place: usize,
        precondition: Bits<'_, L>,
    ) -> Flow {
        let (Part::Hole(hole), Some(room)) = (sketch.parts[place], self.room(sketch)) else {
            return Ok(());
        };
        for component in
            self.meeting(hole, room, precondition, 1 + self.allowance() / PROGRAM_PRICE)?
        {
            self.offer(&sketch.fill(self.pool, place, component as usize))?;
            if self.allowance() == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Hands over a sketch without holes, once its constants are solved.
    pub(super) fn offer(&mut self, sketch: &Sketch) -> Flow {
        if sketch.cost > self.max_cost {
            return self.meter.charge(1);
        }
        self.meter.try_candidates(1, PROGRAM_PRICE)?;
        let mut program: Program = sketch.program(self.pool);
        if !sketch.has_constant()
            || constants::solve(self.pool.grammar, &mut program, self.round.examples, self.meter)?
        {
            self.max_cost = (self.sink)(program)?;
        }
        Ok(())
    }
}

/// The hole to fill next: the first of those whose precondition knows the most bits.
fn pick<'a, L: Lane>(
    sketch: &Sketch,
    preconditions: &'a [Precondition<L>],
) -> Option<((usize, Nonterminal), &'a Precondition<L>)> {
    sketch
        .holes()
        .zip(preconditions)
        .min_by_key(|(_, precondition)| std::cmp::Reverse(precondition.bits().count()))
}
