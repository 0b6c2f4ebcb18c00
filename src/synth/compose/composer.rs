//! The composer's allowance, its queries of the pool, and the way out for a complete program.

use crate::bv::Lane;
use crate::expr::Cost;
use crate::synth::analysis::{Precondition, Wanted, constants};
use crate::synth::component::product::Product;
use crate::synth::component::{Components, MOST_SLICED, Pool};
use crate::synth::problem::{Example, Interruptible, Meter, Nonterminal, Program, Settings};
use crate::synth::sketch::{Expansions, Part, Sketch};

/// The work of building a complete program and running it on the examples.
const PROGRAM_PRICE: u64 = 128;

/// Takes a complete program, and answers with the highest cost that is still of interest.
pub type Sink<'a> = dyn FnMut(Program) -> Interruptible<Cost> + 'a;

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

    /// The components of `hole` within `room` that meet `precondition`: the cheapest `limit`.
    pub(super) fn meeting(
        &mut self,
        hole: Nonterminal,
        room: Cost,
        precondition: Wanted<'_, L>,
        limit: u64,
    ) -> Interruptible<Vec<u32>> {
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
        components.indexed_rows(reach).search(&self.pool.kernels, precondition, limit, self.meter)
    }

    /// Completes `sketch`, whose one hole is at `place` and has to meet `precondition`.
    pub(super) fn look_up(
        &mut self,
        sketch: &Sketch,
        place: usize,
        precondition: Wanted<'_, L>,
    ) -> Interruptible {
        let (Part::Hole(hole), Some(room)) = (sketch.parts[place], self.room(sketch)) else {
            return Ok(());
        };
        let limit: u64 = 1 + self.allowance() / PROGRAM_PRICE;
        for component in self.meeting(hole, room, precondition, limit)? {
            self.offer(&self.pool.fill(sketch, place, component as usize))?;
            if self.allowance() == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Hands over a sketch without holes, once its constants are solved.
    pub(super) fn offer(&mut self, sketch: &Sketch) -> Interruptible {
        if sketch.cost > self.max_cost {
            return self.meter.charge(1);
        }
        self.meter.try_candidates(1, PROGRAM_PRICE)?;
        let mut program: Program = self.pool.assemble(sketch);
        if !sketch.has_constant()
            || constants::solve(self.pool.grammar, &mut program, self.round.examples, self.meter)?
        {
            self.max_cost = (self.sink)(program)?;
        }
        Ok(())
    }
}
