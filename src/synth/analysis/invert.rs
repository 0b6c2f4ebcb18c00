//! The backward transfer of an operator, for a batch of known operands at once.
//!
//! Arithmetic, bitwise operators and shifts, where a search spends its time, have vector forms of
//! their known-bits transfers. The others go through the full domain, one example at a time.

mod lanes;
#[cfg(test)]
mod tests;

use super::precondition::{Precondition, Wanted};
use crate::bv::kernels::{BLOCK, Kernels, RowSet};
use crate::bv::memory::Buffer;
use crate::bv::{Lane, Op, Signature, Width};
use crate::domain::{self, Abstract};
use crate::synth::problem::{Interruptible, Meter};
use lanes::Known;

/// An operator with one operand sought. The other, if it has one, is known.
#[derive(Clone, Copy, Debug)]
pub struct Section {
    pub op: Op,
    pub signature: Signature,
    /// The position of the sought operand.
    pub sought: usize,
}

impl Section {
    /// The work of one backward transfer in the full domain.
    pub const SCALAR_PRICE: u64 = 32;

    /// The section that seeks the other operand.
    pub fn mirrored(self) -> Section {
        Section { sought: 1 - self.sought, ..self }
    }

    fn is_shift(self) -> bool {
        matches!(self.op, Op::Shl | Op::LShr | Op::AShr | Op::SmtShl | Op::SmtLShr | Op::SmtAShr)
    }

    pub fn is_bitwise(self) -> bool {
        matches!(self.op, Op::Not | Op::And | Op::Or | Op::Xor)
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self.op, Op::Neg | Op::Add | Op::Sub | Op::Mul)
    }

    pub fn is_vectorized(self) -> bool {
        self.is_bitwise() || self.is_arithmetic() || self.is_shift()
    }

    /// Whether the precondition from `goal` is sufficient as well as necessary.
    pub fn is_exact<L: Lane>(self, goal: Wanted<'_, L>) -> bool {
        // Carries run upwards, so an unknown bit below a known one blurs it.
        let knows_low_bits = || goal.mask.iter().all(|&mask| lanes::low_run(mask) == mask);
        self.is_bitwise()
            || self.is_shift() && self.sought == 0
            || self.is_arithmetic() && knows_low_bits()
    }

    /// About the work of inverting one row.
    pub fn price(self) -> u64 {
        match self.op {
            Op::Mul => 2,
            _ if self.is_vectorized() => 1,
            _ => 2 * Self::SCALAR_PRICE,
        }
    }

    /// What the sought operand has to be for `goal` whatever the other is; `None` is bottom.
    pub fn precondition<L: Lane>(
        self,
        goal: Wanted<'_, L>,
        meter: &mut Meter<'_>,
    ) -> Interruptible<Option<Precondition<L>>> {
        let mut precondition: Precondition<L> = Precondition::top(goal.mask.len());
        for (example, (&value, &mask)) in goal.value.iter().zip(goal.mask).enumerate() {
            let (value, mask): (u128, u128) = (value.widen(), mask.widen());
            let needed: Option<(u128, u128)> = match self.op {
                Op::And => Some((value, value)),
                Op::Or => Some((mask & !value, 0)),
                Op::Mul => Some((value & 1, 1)),
                _ if self.is_vectorized() || example >= BLOCK => break,
                _ => self.backward(goal, example, Abstract::top(self.signature.operand), meter)?,
            };
            let Some(needed) = needed else { return Ok(None) };
            precondition.require(example, needed);
        }
        Ok(Some(precondition))
    }

    /// The known bits of the sought operand on one example, from the full domain.
    fn backward<L: Lane>(
        self,
        goal: Wanted<'_, L>,
        example: usize,
        known: Abstract,
        meter: &mut Meter<'_>,
    ) -> Interruptible<Option<(u128, u128)>> {
        meter.charge(Self::SCALAR_PRICE)?;
        let mut operands: [Abstract; 2] = [known; 2];
        operands[self.sought] = Abstract::top(self.signature.operand);
        let result: Abstract = goal.on_example(example, self.signature.result);
        Ok(domain::backward(self.op, self.signature, result, &operands, self.sought)
            .map(|operand| operand.known_bits()))
    }
}

/// Turns known operands into preconditions of the sought one, for one goal.
pub struct Inverter<'a, L> {
    kernels: &'a Kernels<L>,
    goal: Wanted<'a, L>,
    /// The goal, once for each row of a batch.
    goal_values: Buffer<L>,
    goal_masks: Buffer<L>,
    /// The preconditions of the latest batch, in their first `lanes`.
    values: Buffer<L>,
    masks: Buffer<L>,
    lanes: usize,
}

impl<'a, L: Lane> Inverter<'a, L> {
    pub fn new(kernels: &'a Kernels<L>, goal: Wanted<'a, L>) -> Self {
        let [goal_values, goal_masks, values, masks]: [Buffer<L>; 4] = Default::default();
        Inverter { kernels, goal, goal_values, goal_masks, values, masks, lanes: 0 }
    }

    /// The preconditions of the latest batch, end to end.
    pub fn preconditions(&self) -> Wanted<'_, L> {
        Wanted { value: &self.values[..self.lanes], mask: &self.masks[..self.lanes] }
    }

    /// The precondition for the row at `place` in the latest batch.
    pub fn precondition(&self, place: usize) -> Wanted<'_, L> {
        let lanes = place * self.kernels.stride()..(place + 1) * self.kernels.stride();
        Wanted { value: &self.values[lanes.clone()], mask: &self.masks[lanes] }
    }

    /// Inverts `section` for each row of the batch `known`, and returns the rows that are not
    /// bottom. A unary operator ignores the values in `known`.
    pub fn run(
        &mut self,
        section: Section,
        known: &[L],
        meter: &mut Meter<'_>,
    ) -> Interruptible<RowSet> {
        let rows: usize = known.len() / self.kernels.stride();
        self.lanes = known.len();
        self.values.prefix(self.lanes);
        self.masks.prefix(self.lanes);
        let mut feasible: RowSet = RowSet::first(0);
        if section.is_vectorized() {
            meter.try_candidates(rows, section.price())?;
            if self.goal_values.len() < known.len() {
                self.goal_values.tile(self.goal.value, rows);
                self.goal_masks.tile(self.goal.mask, rows);
            }
            self.kernels.simd.run::<L, _>(
                #[inline(always)]
                || self.invert_lanes(section, known),
            );
            let Wanted { value, mask } = self.preconditions();
            feasible = match section.op {
                Op::Not | Op::Neg | Op::Xor | Op::Add | Op::Sub => RowSet::first(rows),
                _ => self.kernels.flawless([value, mask], |value, mask| value & !mask),
            };
        } else {
            meter.try_candidates(rows, 1)?;
            for place in 0..rows {
                feasible.0 |= u64::from(self.invert_row(section, known, place, meter)?) << place;
            }
        }
        meter.stats.pruned += rows as u64 - u64::from(feasible.0.count_ones());
        Ok(feasible)
    }

    #[inline(always)]
    fn invert_lanes(&mut self, section: Section, known: &[L]) {
        use Op::*;
        let width: Width = section.signature.operand;
        // Each arm is a loop of its own, which only vectorizes with its transfer inlined.
        macro_rules! each_lane {
            (|$goal:ident, $known:pat_param| $transfer:expr) => {{
                let results = self.values.iter_mut().zip(self.masks.iter_mut());
                let goals = self.goal_values.iter().zip(self.goal_masks.iter());
                for (((result, result_mask), (&value, &mask)), &$known) in
                    results.zip(goals).zip(known)
                {
                    let $goal: Known<L> = Known { value, mask };
                    Known { value: *result, mask: *result_mask } = $transfer;
                }
            }};
        }
        match (section.op, section.sought) {
            (Not, _) => each_lane!(|goal, _| goal.xor(L::max_value())),
            (Neg, _) => each_lane!(|goal, _| goal.subtract_from(L::zero())),
            (Xor, _) => each_lane!(|goal, a| goal.xor(a)),
            (Add, _) => each_lane!(|goal, a| goal.add(a.wrapping_neg())),
            (Sub, 0) => each_lane!(|goal, b| goal.add(b)),
            (Sub, _) => each_lane!(|goal, a| goal.subtract_from(a)),
            (And, _) => each_lane!(|goal, a| goal.undo_and(a)),
            (Or, _) => each_lane!(|goal, a| goal.undo_or(a)),
            (Mul, _) => each_lane!(|goal, a| goal.undo_mul(a)),
            (Shl | SmtShl, 0) => each_lane!(|goal, b| goal.undo_shift(Shl, b, width)),
            (LShr | SmtLShr, 0) => each_lane!(|goal, b| goal.undo_shift(LShr, b, width)),
            (_, 0) => each_lane!(|goal, b| goal.undo_ashr(b, width)),
            (Shl | SmtShl, _) => each_lane!(|goal, a| goal.amount(Shl, a, width)),
            (LShr | SmtLShr, _) => each_lane!(|goal, a| goal.amount(LShr, a, width)),
            _ => each_lane!(|goal, a| goal.ashr_amount(a, width)),
        }
    }

    /// Only the first examples are analyzed: they already leave few matches.
    fn invert_row(
        &mut self,
        section: Section,
        known: &[L],
        place: usize,
        meter: &mut Meter<'_>,
    ) -> Interruptible<bool> {
        let stride: usize = self.kernels.stride();
        for (example, lane) in (place * stride..).take(stride).enumerate() {
            let known: Abstract =
                Abstract::constant(known[lane].widen(), section.signature.operand);
            let needed: Option<(u128, u128)> = if example < BLOCK {
                section.backward(self.goal, example, known, meter)?
            } else {
                Some((0, 0))
            };
            let Some((mask, value)) = needed else { return Ok(false) };
            (self.values[lane], self.masks[lane]) = (L::narrow(value & mask), L::narrow(mask));
        }
        Ok(true)
    }
}
