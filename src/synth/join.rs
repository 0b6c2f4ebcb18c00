//! Filling the last holes of a sketch, when they are the operands of one operation.
//!
//! This is the composer's innermost loop. One operand runs through its components, a batch at a
//! time; the backward transfer gives the precondition of the other, and an index finds it.

use super::components::Components;
use super::composer::Composer;
use super::index::{Haystack, MaskedIndex, Slices};
use super::invert::{Inverter, Section};
use super::meter::Flow;
use super::precondition::{Bits, Precondition};
use super::product::{self, Block, Product};
use super::sketch::{Part, Sketch};
use super::{Nonterminal, Rule};
use crate::bv::kernels::{BATCH, RowSet};
use crate::bv::{Lane, Op};
use crate::domain::Abstract;
use crate::expr::Cost;
use std::borrow::Cow;

/// Up to this much work, trying every program is quicker than setting up lookups.
const SWEEP_WORK: u64 = 256;
/// A precondition with fewer known bits lets too many components through to be worth a query.
const FEWEST_BITS: u32 = 6;

/// Some components of a nonterminal, with their rows side by side.
pub struct Selection<'a, L: Lane> {
    pub rows: Cow<'a, [L]>,
    /// Absent for a prefix of the components.
    numbers: Option<Vec<u32>>,
}

impl<L: Lane> Selection<'_, L> {
    pub fn number(&self, place: usize) -> usize {
        self.numbers.as_ref().map_or(place, |numbers| numbers[place] as usize)
    }
}

/// An operation of a sketch, and what it has to yield.
#[derive(Clone, Copy)]
struct Site<'a, L> {
    sketch: &'a Sketch,
    place: usize,
    rule: &'a Rule,
    goal: Bits<'a, L>,
}

impl<'a, L: Lane> Composer<'a, '_, L> {
    fn rule_at(&self, sketch: &Sketch, place: usize) -> &'a Rule {
        let Part::Rule(rule) = sketch.parts[place] else { unreachable!("an operation is a rule") };
        self.pool.grammar.rule(rule)
    }

    /// Completes `sketch`, whose holes are all the operands at `place`, to yield `goal` there.
    pub(super) fn join(&mut self, sketch: &Sketch, place: usize, goal: Bits<'_, L>) -> Flow {
        let Some(room) = self.room(sketch) else { return Ok(()) };
        let rule: &Rule = self.rule_at(sketch, place);
        let counts = rule.operands.iter().map(|&hole| self.pool[hole].count_up_to(room) as u64);
        let (most, all): (u64, u64) =
            counts.fold((0, 1), |(most, all), count| (count.max(most), count.saturating_mul(all)));
        let section: Option<Section> = rule.op().map(|op| Section {
            op,
            signature: self.pool.grammar.signature(rule),
            sought: 0,
        });
        let sweep_work: u64 = all.saturating_mul(product::price(rule));
        let lookup_work: u64 =
            SWEEP_WORK + most * section.map_or(u64::from(u16::MAX), Section::price);
        match (section, &rule.operands[..]) {
            (Some(section), [_]) if section.is_vectorized() => {
                let mut inverter: Inverter<'_, L> = Inverter::new(&self.pool.kernels, goal);
                inverter.run(section, goal.value);
                self.look_up(sketch, place + 1, inverter.precondition(0))
            }
            (_, [_]) => self.sweep(sketch, place, goal),
            (_, [_, _]) if sweep_work <= lookup_work => self.sweep(sketch, place, goal),
            (Some(section), &[left, right]) => {
                let site: Site<'_, L> = Site { sketch, place, rule, goal };
                // One operand costs at most half of the room. Where that is any, one pass does.
                let half: Cost = Cost(room.0 / 2);
                let allowance: u64 = self.allowance();
                let is_one_pass: bool = rule.is_symmetric()
                    || half >= self.pool.dearest()
                        && allowance / section.price() / 2 >= most
                        && room == Cost::INFINITE - sketch.cost;
                self.allow(if is_one_pass { allowance } else { allowance / 2 });
                self.join_on(site, Section { sought: 1, ..section }, left, right, half)?;
                if !is_one_pass {
                    self.allow(allowance / 2);
                    self.join_on(site, section, right, left, half)?;
                }
                Ok(())
            }
            _ if sweep_work <= lookup_work.max(most * most * Section::SCALAR_PRICE) => {
                self.sweep(sketch, place, goal)
            }
            _ => self.complete(sketch),
        }
    }

    /// The components of `hole` up to `cost` that can be an operand of `section` for `goal`, if
    /// the `sought` one is theirs. At most `limit`, which may come from far more.
    pub(super) fn select(
        &mut self,
        section: Section,
        hole: Nonterminal,
        cost: Cost,
        goal: Bits<'_, L>,
        limit: u64,
    ) -> Flow<Selection<'a, L>> {
        let components: &'a Components<L> = &self.pool[hole];
        let mut precondition: Precondition<L> = Precondition::top(goal.mask.len());
        // These reach any result from any operand.
        if !matches!(section.op, Op::Add | Op::Sub | Op::Xor) {
            self.meter.charge(Section::SCALAR_PRICE)?;
            for example in 0..goal.mask.len() {
                let result: Abstract = goal.on_example(example, section.signature.result);
                match section.backward(result, Abstract::top(components.width)) {
                    Some(operand) => precondition.require(example, operand.known_bits()),
                    None => return Ok(Selection { rows: Cow::Borrowed(&[]), numbers: None }),
                }
            }
        }
        let limit: usize = limit.min(components.count_up_to(cost) as u64) as usize;
        if precondition.bits().count() < FEWEST_BITS {
            return Ok(Selection { rows: Cow::Borrowed(components.rows(0..limit)), numbers: None });
        }
        let numbers: Vec<u32> = self.meeting(hole, cost, precondition.bits(), limit)?;
        let mut rows: Vec<L> = Vec::with_capacity(numbers.len() * goal.mask.len());
        numbers.iter().for_each(|&number| rows.extend_from_slice(components.row(number as usize)));
        Ok(Selection { rows: Cow::Owned(rows), numbers: Some(numbers) })
    }

    /// Runs through the components of `known` up to `cost`, and looks for those of `sought`.
    fn join_on(
        &mut self,
        site: Site<'_, L>,
        section: Section,
        known: Nonterminal,
        sought: Nonterminal,
        cost: Cost,
    ) -> Flow {
        let Some(room) = self.room(site.sketch) else { return Ok(()) };
        let (kernels, components) = (&self.pool.kernels, &self.pool[sought]);
        let stride: usize = kernels.stride();
        let allowance: u64 = self.allowance();
        let mirrored: Section = Section { sought: 1 - section.sought, ..section };
        let firsts: Selection<'_, L> =
            self.select(mirrored, known, cost, site.goal, allowance / section.price())?;
        let mut inverter: Inverter<'_, L> = Inverter::new(kernels, site.goal);
        let low_half: Vec<L> = components.low_half_mask();
        let mut under_goal: Option<MaskedIndex<L>> = None;
        let mut seconds: Option<(Selection<'_, L>, Option<Slices>)> = None;
        let mut found: Vec<u32> = Vec::new();
        for (start, batch) in (0..).step_by(BATCH).zip(firsts.rows.chunks(BATCH * stride)) {
            let rows: usize = batch.len() / stride;
            self.meter.try_candidates(rows, section.price())?;
            let mut open: RowSet = inverter.run(section, batch);
            self.meter.stats.pruned += rows as u64 - u64::from(open.0.count_ones());
            let first = |place: usize| firsts.number(start + place);

            // The more bits a precondition knows, the quicker the index that can answer it.
            let probe = |composer: &mut Self,
                         open: &mut RowSet,
                         index: &MaskedIndex<L>,
                         rows: RowSet|
             -> Flow {
                *open = open.without(rows);
                for (place, second) in index.find_batch(
                    kernels,
                    components.rows(0..components.len()),
                    &inverter.values,
                    rows,
                ) {
                    // A later component may have these bits and the others too.
                    if !composer.try_pair(site, section, first(place), second)? {
                        open.0 |= 1 << place;
                    }
                }
                Ok(())
            };
            let knowing = |open: RowSet, mask: &[L]| {
                if open.is_empty() {
                    open
                } else {
                    kernels.matching(&inverter.masks, mask, mask).and(open)
                }
            };
            let exact: RowSet = knowing(open, &components.exact.mask);
            probe(self, &mut open, &components.exact, exact)?;
            if matches!(section.op, Op::Add | Op::Sub | Op::Mul | Op::Xor)
                && components.width.bits() >= 32
            {
                let low: RowSet = knowing(open, &low_half);
                if !low.is_empty() && section.is_exact(site.goal) {
                    probe(self, &mut open, components.low_half(), low)?;
                }
            }
            if section.op == Op::Xor && !open.is_empty() {
                if under_goal.is_none() {
                    let count: usize =
                        (allowance / 3).min(components.count_up_to(room) as u64) as usize;
                    self.meter.charge(count as u64)?;
                    under_goal = Some(MaskedIndex::new(
                        kernels,
                        components.rows(0..count),
                        site.goal.mask.to_vec(),
                    ));
                }
                let rest: RowSet = open;
                under_goal.iter().try_for_each(|index| probe(self, &mut open, index, rest))?;
            }

            for place in open {
                if self.allowance() == 0 {
                    return Ok(());
                }
                let precondition: Bits<'_, L> = inverter.precondition(place);
                if precondition.count() < FEWEST_BITS {
                    let half_filled: Sketch =
                        site.sketch.fill(self.pool, site.place + 2 - section.sought, first(place));
                    self.sweep(&half_filled, site.place, site.goal)?;
                    continue;
                }
                let (selection, slices) = match &seconds {
                    Some(seconds) => seconds,
                    None => {
                        // A query's work grows with the rows that it covers: balance the two sides.
                        let limit: u64 = allowance.isqrt().saturating_mul(64);
                        let selection: Selection<'_, L> =
                            self.select(section, sought, room, site.goal, limit)?;
                        let is_sliced: bool = selection.numbers.is_some()
                            && selection.rows.len().min(firsts.rows.len() * 4) > 2 * BATCH * stride;
                        let slices: Option<Slices> = is_sliced
                            .then(|| Slices::new(kernels, &selection.rows, components.width));
                        self.meter
                            .charge(slices.as_ref().map_or(0, |slices| 4 * slices.len as u64))?;
                        seconds.insert((selection, slices))
                    }
                };
                let haystack: Haystack<'_, L> = match selection.numbers {
                    Some(_) => Haystack { rows: &selection.rows, slices: slices.as_ref() },
                    None => components.haystack(selection.rows.len() / stride),
                };
                self.meter.charge(haystack.search(
                    kernels,
                    precondition,
                    self.allowance() as usize,
                    &mut found,
                ))?;
                for &second in &found {
                    self.try_pair(site, section, first(place), selection.number(second as usize))?;
                }
            }
            if self.allowance() == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Offers two operands if they yield the goal: a precondition is necessary, not sufficient.
    fn try_pair(
        &mut self,
        site: Site<'_, L>,
        section: Section,
        known: usize,
        sought: usize,
    ) -> Flow<bool> {
        const PAIR_PRICE: u64 = 4;
        self.meter.try_candidates(1, PAIR_PRICE)?;
        let numbers: [usize; 2] =
            if section.sought == 1 { [known, sought] } else { [sought, known] };
        let [left, right]: [&[L]; 2] =
            [0, 1].map(|position| self.pool[site.rule.operands[position]].row(numbers[position]));
        let yields_goal = |example: usize| {
            let operands: [L; 3] = [left[example], right[example], L::zero()];
            let result: L = section.op.apply(section.signature, operands);
            result & site.goal.mask[example] == site.goal.value[example]
                && section.op.is_defined(section.signature, operands)
        };
        if !(0..left.len()).all(yields_goal) {
            return Ok(false);
        }
        self.offer(&site.sketch.fill(self.pool, site.place + 1, numbers[0]).fill(
            self.pool,
            site.place + 2,
            numbers[1],
        ))?;
        Ok(true)
    }

    /// Evaluates the operation at `place` on all components for its holes, which are all the
    /// holes of `sketch`: either every operand, or one.
    pub(super) fn sweep(&mut self, sketch: &Sketch, place: usize, goal: Bits<'_, L>) -> Flow {
        let Some(room) = self.room(sketch) else { return Ok(()) };
        let (pool, rule) = (self.pool, self.rule_at(sketch, place));
        let operands: &[Part] = &sketch.parts[place + 1..][..rule.operands.len()];
        let blocks: Vec<Block> = if sketch.holes().count() == 1 {
            let range = |part: &Part| match *part {
                Part::Component(_, number) => number as usize..number as usize + 1,
                Part::Hole(hole) => 0..pool[hole].count_up_to(room),
                Part::Rule(_) | Part::Constant(_) => {
                    unreachable!("the operands are holes and components")
                }
            };
            vec![operands.iter().map(range).collect()]
        } else {
            let dearest: Cost = room.min(operands.iter().map(|_| pool.dearest()).sum());
            (0..=dearest.0)
                .flat_map(|cost| product::blocks(rule, &pool.components, Cost(cost)))
                .collect()
        };
        let mut product: Product<'a, L> =
            self.product.take().unwrap_or_else(|| Product::new(pool.grammar, &pool.kernels));
        let price: u64 = product::price(rule);
        for block in blocks.iter().filter(|block| block.iter().all(|range| !range.is_empty())) {
            let goes_on: bool = product.run(rule, block, &mut &pool.components, |_, batch| {
                self.meter.try_candidates(batch.rows.len() / goal.mask.len(), price)?;
                for row in
                    pool.kernels.matching(batch.rows, goal.value, goal.mask).and(batch.defined)
                {
                    let holes = (place + 1..)
                        .zip(batch.operands(row))
                        .filter(|&(place, _)| matches!(sketch.parts[place], Part::Hole(_)));
                    self.offer(&holes.fold(sketch.clone(), |filled, (place, number)| {
                        filled.fill(pool, place, number)
                    }))?;
                }
                Ok(self.allowance() > 0)
            })?;
            if !goes_on {
                break;
            }
        }
        self.product = Some(product);
        Ok(())
    }
}
