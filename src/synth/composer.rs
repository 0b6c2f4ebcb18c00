//! The composer: fills the holes of a sketch with components that meet their preconditions.

use super::analysis::{Analyzer, Slot, State};
use super::components::{Components, MOST_SLICED};
use super::expansion::Expansions;
use super::meter::{Flow, Meter};
use super::pool::Pool;
use super::precondition::{Bits, Precondition};
use super::product::Product;
use super::sketch::{Part, Sketch};
use super::{Example, Model, Nonterminal, Program, Pruning, Settings, constants};
use crate::bv::kernels::BLOCK;
use crate::bv::{Lane, Op, Width};
use crate::domain::Abstract;
use crate::expr::{Cost, Dag, Id};

/// The work of building a complete program and running it on the examples.
const PROGRAM_PRICE: u64 = 128;
/// With an unknown constant, two examples rule out most programs. [`constants::solve`] picks its
/// own examples for the rest.
const EXAMPLES_FOR_CONSTANTS: usize = 2;
/// The work of a solver query.
const QUERY_PRICE: u64 = 200_000;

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
    state: State,
}

/// An analyzer, with the slot of each part of its sketch.
type Compiled = (Analyzer, Vec<Slot>);

impl<'a, 'b, L: Lane> Composer<'a, 'b, L> {
    pub fn new(
        round: &'a Round<'a, L>,
        max_cost: Cost,
        meter: &'a mut Meter<'b>,
        sink: &'a mut Sink<'a>,
    ) -> Self {
        Composer {
            round,
            pool: round.pool,
            meter,
            max_cost,
            sink,
            product: None,
            until: 0,
            state: State::new(),
        }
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
        let is_plain: bool = self.round.settings.pruning == Pruning::Full && !sketch.has_constant();
        match self.last_operation(sketch) {
            _ if sketch.parts.len() == 1 && is_plain => {
                self.look_up(sketch, 0, self.round.goal.bits())
            }
            Some(place) if is_plain && self.is_root(sketch, place) => {
                self.join(sketch, place, self.round.goal.bits())
            }
            _ => self.complete(sketch),
        }
    }

    /// Like [`Composer::compose`], with no use of the sketch's shape.
    pub(super) fn complete(&mut self, sketch: &Sketch) -> Flow {
        self.fill_holes(&Analyzer::of_sketch(self.pool.grammar, sketch), sketch)
    }

    /// Lines 9 to 17 of Algorithm 1, with the call stack as the queue.
    fn fill_holes(&mut self, compiled: &Compiled, sketch: &Sketch) -> Flow {
        let Some(room) = self.room(sketch) else { return Ok(()) };
        let operation: Option<usize> =
            self.last_operation(sketch).filter(|_| !sketch.has_constant());
        let places: Vec<usize> = sketch.holes().map(|(place, _)| place).chain(operation).collect();
        let Some(preconditions) = self.analyze(compiled, sketch, &places)? else {
            self.meter.stats.pruned += 1;
            return Ok(());
        };
        if let Some(place) = operation {
            let is_full: bool = self.round.settings.pruning == Pruning::Full;
            if is_full
                && sketch.holes().count() == 2
                && matches!(sketch.parts[place + 1], Part::Hole(_))
                && self.arity(sketch, place) == 2
            {
                return self.join(sketch, place, preconditions[places.len() - 1].bits());
            } else if !is_full && sketch.holes().count() == 1 && self.is_root(sketch, place) {
                return self.sweep(sketch, place, self.round.goal.bits());
            }
        }
        let Some(((place, hole), precondition)) = pick(sketch, &preconditions) else {
            return self.offer(sketch);
        };
        for component in self.meeting(hole, room, precondition.bits(), self.allowance())? {
            if self.allowance() == 0 {
                break;
            }
            self.fill_holes(compiled, &sketch.fill(self.pool, place, component as usize))?;
        }
        Ok(())
    }

    fn arity(&self, sketch: &Sketch, place: usize) -> usize {
        match sketch.parts[place] {
            Part::Rule(rule) => self.pool.grammar.rule(rule).operands.len(),
            _ => 0,
        }
    }

    /// Whether only aliases are above `place`.
    fn is_root(&self, sketch: &Sketch, place: usize) -> bool {
        let is_alias = |part: &Part| matches!(part, Part::Rule(rule) if !self.pool.grammar.rule(*rule).is_operation());
        sketch.parts[..place].iter().all(is_alias)
    }

    /// The place of the rule whose operands are leaves and include all holes, if there is one.
    fn last_operation(&self, sketch: &Sketch) -> Option<usize> {
        let (first, last): (usize, usize) =
            (sketch.holes().next()?.0, sketch.holes().next_back()?.0);
        let place: usize = (0..first).rfind(|&place| self.arity(sketch, place) > 0)?;
        let end: usize = place + self.arity(sketch, place);
        (last <= end && (first..=end).all(|operand| self.arity(sketch, operand) == 0))
            .then_some(place)
    }

    /// The preconditions at `places` of `sketch`, or `None` if it cannot be completed.
    fn analyze(
        &mut self,
        compiled: &Compiled,
        sketch: &Sketch,
        places: &[usize],
    ) -> Flow<Option<Vec<Precondition<L>>>> {
        let (analyzer, slots) = compiled;
        let pruning: Pruning = self.round.settings.pruning;
        let mut preconditions: Vec<Precondition<L>> =
            vec![Precondition::top(self.pool.examples.len()); places.len()];
        if pruning == Pruning::Smt && !places.is_empty() && self.solver_refutes(compiled, sketch)? {
            return Ok(None);
        }
        if matches!(pruning, Pruning::Smt | Pruning::None) {
            return Ok(Some(preconditions));
        }
        // A constant is the same on every example, so what one example asks of it carries over.
        let mut constants: Vec<(Slot, Abstract)> = Vec::new();
        let telling: usize = if sketch.has_constant() { EXAMPLES_FOR_CONSTANTS } else { 2 * BLOCK };
        for (number, example) in self.pool.examples.iter().enumerate().take(telling) {
            self.meter.try_candidates(usize::from(number == 0), 0)?;
            self.meter.charge(analyzer.price())?;
            let state: &mut State = &mut self.state;
            analyzer.reset(state);
            for (part, &slot) in sketch.parts.iter().zip(slots) {
                if let Part::Component(hole, component) = *part {
                    let value: L = self.pool[hole].row(component as usize)[number];
                    state[slot] = Abstract::constant(value.widen(), self.pool[hole].width);
                } else if number == 0 && matches!(part, Part::Constant(_)) {
                    constants.push((slot, state[slot]));
                }
            }
            constants.iter().for_each(|&(slot, value)| state[slot] = value);
            let feasible: Option<()> = if pruning == Pruning::Full {
                analyzer.analyze(state, example)
            } else {
                analyzer.forward(state, example)
            };
            if feasible.is_none() {
                return Ok(None);
            }
            constants.iter_mut().for_each(|(slot, value)| *value = state[*slot]);
            for (precondition, &place) in preconditions.iter_mut().zip(places) {
                precondition.require(number, state[slots[place]].known_bits());
            }
        }
        Ok(Some(preconditions))
    }

    /// Whether no values of the holes, chosen afresh for each example, complete `sketch`.
    fn solver_refutes(&mut self, (analyzer, slots): &Compiled, sketch: &Sketch) -> Flow<bool> {
        let Some(solver) = self.round.settings.solver else { return Ok(false) };
        self.meter.try_candidates(1, QUERY_PRICE)?;
        let (mut dag, mut widths): (Dag, Vec<Width>) = (Dag::default(), Vec::new());
        let mut all: Id = dag.constant(1, Width::BOOL);
        for (number, example) in self.pool.examples.iter().enumerate() {
            let mut leaves: Vec<(Slot, Id)> = Vec::new();
            for (part, &slot) in sketch.parts.iter().zip(slots) {
                let unknown: Nonterminal = match *part {
                    Part::Rule(_) => continue,
                    Part::Component(hole, component) => {
                        let value: L = self.pool[hole].row(component as usize)[number];
                        leaves.push((slot, dag.constant(value.widen(), self.pool[hole].width)));
                        continue;
                    }
                    Part::Hole(hole) => hole,
                    Part::Constant(rule) => self.pool.grammar.rule(rule).head,
                };
                leaves.push((slot, dag.input(widths.len(), self.pool[unknown].width)));
                widths.push(self.pool[unknown].width);
            }
            let fits: Id = analyzer.encode(&mut dag, &leaves, example);
            all = dag.apply(Op::And, &[all, fits]);
        }
        Ok(solver(&dag, all, &widths) == Model::Impossible)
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
