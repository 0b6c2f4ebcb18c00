//! Filling the last holes of a sketch, when they are the operands of one operation.
//!
//! This is the composer's innermost loop. One operand runs through its components, a batch at a
//! time; the backward transfer gives the precondition of the other, and an index finds it.

use super::composer::Composer;
use super::selection::Selection;
use crate::bv::kernels::{BATCH, RowSet};
use crate::bv::{Lane, Op};
use crate::expr::Cost;
use crate::synth::analysis::{Inverter, Section, Wanted};
use crate::synth::component::{Components, MaskedIndex};
use crate::synth::problem::{GrammarRule, Interruptible, Nonterminal};
use crate::synth::sketch::Sketch;

/// The work of evaluating one pair of operands that an index has found.
const PAIR_PRICE: u64 = 4;

/// A binary operation of a sketch, and what it has to yield.
#[derive(Clone, Copy)]
pub struct JoinSite<'s, L> {
    pub sketch: &'s Sketch,
    pub place: usize,
    pub rule: &'s GrammarRule,
    pub section: Section,
    pub goal: Wanted<'s, L>,
    pub room: Cost,
}

impl<L: Lane> Composer<'_, '_, L> {
    /// Fills both operands of `site`, each of which has at most `most` components.
    pub(super) fn join(&mut self, site: JoinSite<'_, L>, most: u64) -> Interruptible {
        let JoinSite { rule, section, goal, room, .. } = site;
        // One operand costs at most half of the room, and either may be that one.
        let half: Cost = Cost(room.0 / 2);
        let allowance: u64 = self.allowance();
        let sees_all: bool = half >= self.pool.dearest()
            && section.is_exact(goal)
            && allowance / 4 >= most * section.price();
        let passes: usize = if rule.is_symmetric() || sees_all { 1 } else { 2 };
        for section in [section, section.mirrored()].into_iter().take(passes) {
            self.allow(allowance / passes as u64);
            let (site, allowance) = (JoinSite { section, ..site }, self.allowance());
            Join { composer: self, site, allowance, under_goal: None, seconds: None }.run(half)?;
        }
        Ok(())
    }
}

struct Join<'s, 'a, 'b, L: Lane> {
    composer: &'s mut Composer<'a, 'b, L>,
    site: JoinSite<'s, L>,
    allowance: u64,
    /// An index on the bits that the goal knows, made when it is first needed.
    under_goal: Option<MaskedIndex<L>>,
    /// The candidates for the sought operand, selected when they are first needed.
    seconds: Option<Selection<'a, L>>,
}

/// The preconditions that a batch of known operands gave, and the rows still to be looked up.
struct Lookups<'p, L> {
    inverter: &'p Inverter<'p, L>,
    /// The number of each row's known operand.
    first: &'p dyn Fn(usize) -> usize,
    open: RowSet,
}

impl<'a, L: Lane> Join<'_, 'a, '_, L> {
    fn sought(&self) -> &'a Components<L> {
        &self.composer.pool[self.site.rule.operands[self.site.section.sought]]
    }

    /// Runs through the known operand's components up to `cost`.
    fn run(&mut self, cost: Cost) -> Interruptible {
        let JoinSite { rule, section, goal, .. } = self.site;
        let known: Nonterminal = rule.operands[1 - section.sought];
        let limit: u64 = self.allowance / section.price();
        let firsts = self.composer.select(section.mirrored(), known, cost, goal, limit)?;
        let mut inverter: Inverter<'_, L> = Inverter::new(&self.composer.pool.kernels, goal);
        let low_half: Vec<L> = self.sought().low_half_mask();
        for (start, batch) in firsts.batches(section) {
            let open: RowSet = inverter.run(section, batch, self.composer.meter)?;
            let mut pending: Lookups<'_, L> =
                Lookups { inverter: &inverter, first: &|place| firsts.number(start + place), open };
            self.look_up(&mut pending, &low_half)?;
            for place in pending.open {
                if self.composer.allowance() > 0 {
                    self.search(firsts.number(start + place), inverter.precondition(place))?;
                }
            }
            if self.composer.allowance() == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Answers the preconditions that a hash table can: those that know all bits of its key.
    fn look_up(&mut self, pending: &mut Lookups<'_, L>, low_half: &[L]) -> Interruptible {
        let (kernels, sought) = (&self.composer.pool.kernels, self.sought());
        let JoinSite { section, goal, room, .. } = self.site;
        let knowing = |pending: &Lookups<'_, L>, mask: &[L]| match pending.open.is_empty() {
            true => pending.open,
            false => kernels
                .matching(pending.inverter.preconditions().mask, mask, mask)
                .and(pending.open),
        };
        self.probe(pending, knowing(pending, &sought.exact.mask), &sought.exact)?;
        if (section.is_arithmetic() || section.op == Op::Xor) && sought.width.bits() >= 32 {
            let rows: RowSet = knowing(pending, low_half);
            if !rows.is_empty() && section.is_exact(goal) {
                self.probe(pending, rows, sought.low_half())?;
            }
        }
        if section.op == Op::Xor && !pending.open.is_empty() {
            let index: MaskedIndex<L> = match self.under_goal.take() {
                Some(index) => index,
                None => {
                    let count: usize =
                        (self.allowance / 4).min(sought.count_up_to(room) as u64) as usize;
                    self.composer.meter.charge(2 * count as u64)?;
                    MaskedIndex::new(kernels, sought.rows(0..count), goal.mask.to_vec())
                }
            };
            self.probe(pending, pending.open, &index)?;
            self.under_goal = Some(index);
        }
        Ok(())
    }

    fn probe(
        &mut self,
        pending: &mut Lookups<'_, L>,
        rows: RowSet,
        index: &MaskedIndex<L>,
    ) -> Interruptible {
        let (kernels, sought) = (&self.composer.pool.kernels, self.sought());
        pending.open = pending.open.without(rows);
        let wanted: &[L] = pending.inverter.preconditions().value;
        for (place, second) in index.find_batch(kernels, sought.rows(0..sought.len()), wanted, rows)
        {
            // A later component may have the bits of this key, and the others too.
            if !self.try_pair((pending.first)(place), second)? {
                pending.open.0 |= 1 << place;
            }
        }
        Ok(())
    }

    /// Answers a precondition that knows other bits than any table's key.
    fn search(&mut self, first: usize, precondition: Wanted<'_, L>) -> Interruptible {
        let JoinSite { sketch, place, rule, section, goal, room } = self.site;
        let composer: &mut Composer<'a, '_, L> = self.composer;
        if precondition.is_weak() {
            let filled: Sketch = composer.pool.fill(sketch, place + 2 - section.sought, first);
            return composer.sweep(&filled, place, goal);
        }
        // A query's work grows with the rows that it covers, so the two sides are balanced.
        let (sought, most) = (rule.operands[section.sought], self.allowance.isqrt() * BATCH as u64);
        let seconds: &mut Selection<'a, L> = match &mut self.seconds {
            Some(seconds) => seconds,
            none => none.insert(composer.select(section, sought, room, goal, most)?),
        };
        let limit: u64 = composer.allowance() / PAIR_PRICE;
        for second in seconds.meeting(precondition, limit, composer.meter)? {
            self.try_pair(first, second as usize)?;
        }
        Ok(())
    }

    /// Offers two operands if they yield the goal: a precondition is necessary, not sufficient.
    fn try_pair(&mut self, known: usize, sought: usize) -> Interruptible<bool> {
        let JoinSite { sketch, place, rule, section, goal, .. } = self.site;
        let Section { op, signature, .. } = section;
        let pool = self.composer.pool;
        self.composer.meter.try_candidates(1, PAIR_PRICE)?;
        let [left, right]: [usize; 2] =
            if section.sought == 1 { [known, sought] } else { [sought, known] };
        let lanes = pool[rule.operands[0]].row(left).iter().zip(pool[rule.operands[1]].row(right));
        let yields_goal: bool =
            lanes.zip(goal.value.iter().zip(goal.mask)).all(|((&a, &b), (&value, &mask))| {
                op.apply(signature, [a, b, b]) & mask == value
                    && op.is_defined(signature, [a, b, b])
            });
        if yields_goal {
            let half_filled: Sketch = pool.fill(sketch, place + 1, left);
            self.composer.offer(&pool.fill(&half_filled, place + 2, right))?;
        }
        Ok(yields_goal)
    }
}
