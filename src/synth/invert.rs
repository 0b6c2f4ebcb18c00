//! The backward transfer of a binary operator, for a batch of known operands at once.
//!
//! Arithmetic and bitwise operators, where a search spends its time, have vector forms of their
//! known-bits transfers. The others go through the full domain, one example at a time.

use super::precondition::Bits;
use crate::bv::kernels::{BATCH, BLOCK, Kernels, RowSet, tile};
use crate::bv::{Lane, Op, Signature, Width};
use crate::domain::{self, Abstract};

/// An operator with one operand known, and the other sought.
#[derive(Clone, Copy, Debug)]
pub struct Section {
    pub op: Op,
    pub signature: Signature,
    /// The position of the sought operand.
    pub sought: usize,
}

impl Section {
    /// The work of a row's backward transfer in the full domain, with its early exits.
    pub const SCALAR_PRICE: u64 = 48;

    pub fn is_vectorized(self) -> bool {
        matches!(
            self.op,
            Op::Not | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor
        )
    }

    /// Whether the precondition from `goal` is sufficient as well as necessary.
    pub fn is_exact<L: Lane>(self, goal: Bits<'_, L>) -> bool {
        // Carries run upwards, so an unknown bit below a known one blurs it.
        let knows_low_bits =
            || goal.mask.iter().all(|&mask| (mask & mask.wrapping_add(&L::one())).is_zero());
        matches!(self.op, Op::Not | Op::And | Op::Or | Op::Xor)
            || self.is_vectorized() && knows_low_bits()
    }

    /// The work of inverting one row.
    pub fn price(self) -> u64 {
        match self.op {
            Op::Mul => 2,
            _ if self.is_vectorized() => 1,
            _ => Self::SCALAR_PRICE,
        }
    }

    /// What the sought operand has to be for `result`, given the `known` one.
    pub fn backward(self, result: Abstract, known: Abstract) -> Option<Abstract> {
        let mut operands: [Abstract; 2] = [known; 2];
        operands[self.sought] = Abstract::top(self.signature.operand);
        domain::backward(self.op, self.signature, result, &operands, self.sought)
    }
}

/// Turns known operands into preconditions of the sought one, for one goal.
pub struct Inverter<'a, L> {
    kernels: &'a Kernels<L>,
    goal: Bits<'a, L>,
    goal_values: Vec<L>,
    goal_masks: Vec<L>,
    pub values: Vec<L>,
    pub masks: Vec<L>,
}

/// A value with a bit outside its mask: no operand will do.
#[inline(always)]
fn unless<L: Lane>(conflict: L, (value, mask): (L, L)) -> (L, L) {
    if conflict.is_zero() { (value & mask, mask) } else { (L::one(), L::zero()) }
}

/// The bits of a sum that are the same at both extremes of the addend's `unknown` bits.
#[inline(always)]
fn between<L: Lane>(low: L, high: L, mask: L) -> (L, L) {
    let mask: L = mask & !(low ^ high);
    (low & mask, mask)
}

/// `a * x == value` on the known low bits gives `x` on all but `tz(a)` of them.
#[inline(always)]
fn divide<L: Lane>(a: L, value: L, mask: L) -> (L, L) {
    let low: L = mask & !mask.wrapping_add(&L::one());
    let below: L = !a & a.wrapping_sub(&L::one());
    let zeros: usize = (below.count_ones() % L::BITS) as usize;
    let known: L = (low & !below) >> zeros;
    unless(value & below, ((value >> zeros).wrapping_mul(&(a >> zeros).odd_inverse()), known))
}

impl<'a, L: Lane> Inverter<'a, L> {
    pub fn new(kernels: &'a Kernels<L>, goal: Bits<'a, L>) -> Self {
        let (goal_values, goal_masks, values, masks) = Default::default();
        Inverter { kernels, goal, goal_values, goal_masks, values, masks }
    }

    /// The precondition for the row at `place` in the latest batch.
    pub fn precondition(&self, place: usize) -> Bits<'_, L> {
        let lanes = place * self.kernels.stride()..(place + 1) * self.kernels.stride();
        Bits { value: &self.values[lanes.clone()], mask: &self.masks[lanes] }
    }

    /// Inverts `section` for each row of `known`, and returns the rows that are not bottom. A
    /// unary operator ignores the values in `known`.
    pub fn run(&mut self, section: Section, known: &[L]) -> RowSet {
        let rows: usize = known.len() / self.kernels.stride();
        debug_assert!(rows <= BATCH);
        self.values.resize(known.len(), L::zero());
        self.masks.resize(known.len(), L::zero());
        if !section.is_vectorized() {
            let feasible =
                (0..rows).filter(|&place| self.invert_row(section, known, place).is_some());
            return RowSet(feasible.fold(0, |set, place| set | 1 << place));
        }
        if self.goal_values.len() < known.len() {
            tile(self.goal.value, rows, &mut self.goal_values);
            tile(self.goal.mask, rows, &mut self.goal_masks);
        }
        self.kernels.simd.run::<L, _>(
            #[inline(always)]
            || self.invert_lanes(section, known),
        )
    }

    #[inline(always)]
    fn invert_lanes(&mut self, section: Section, known: &[L]) -> RowSet {
        let subtract_from =
            |a: L, v: L, m: L| between(a.wrapping_sub(&v), a.wrapping_sub(&(v | !m)), m);
        match (section.op, section.sought) {
            (Op::Not, _) => self.map(known, |_, v, m| (!v & m, m)),
            (Op::Neg, _) => self.map(known, |_, v, m| subtract_from(L::zero(), v, m)),
            (Op::Add, _) => {
                self.map(known, |a, v, m| between(v.wrapping_sub(&a), (v | !m).wrapping_sub(&a), m))
            }
            (Op::Sub, 0) => {
                self.map(known, |b, v, m| between(v.wrapping_add(&b), (v | !m).wrapping_add(&b), m))
            }
            (Op::Sub, _) => self.map(known, subtract_from),
            (Op::Xor, _) => self.map(known, |a, v, m| ((v ^ a) & m, m)),
            (op, _) => {
                match op {
                    Op::And => self.map(known, |a, v, m| unless(v & !a, (v, m & a))),
                    Op::Or => self.map(known, |a, v, m| unless(a & m & !v, (v, m & !a))),
                    _ => self.map(known, divide),
                }
                return self
                    .kernels
                    .flawless([&self.values, &self.masks], |value, mask| value & !mask);
            }
        }
        RowSet::first(known.len() / self.kernels.stride())
    }

    #[inline(always)]
    fn map(&mut self, known: &[L], transfer: impl Fn(L, L, L) -> (L, L)) {
        let results = self.values.iter_mut().zip(&mut self.masks);
        let goals = self.goal_values.iter().zip(&self.goal_masks);
        for (((value, mask), (&goal_value, &goal_mask)), &known) in results.zip(goals).zip(known) {
            (*value, *mask) = transfer(known, goal_value, goal_mask);
        }
    }

    /// Only the first examples are analyzed: they already leave few matches.
    fn invert_row(&mut self, section: Section, known: &[L], place: usize) -> Option<()> {
        let stride: usize = self.kernels.stride();
        let width: Width = section.signature.operand;
        for (example, lane) in (place * stride..).take(stride).enumerate() {
            let (mut mask, mut value): (u128, u128) = (0, 0);
            if example < BLOCK {
                let result: Abstract = self.goal.on_example(example, section.signature.result);
                let known: Abstract = Abstract::constant(known[lane].widen(), width);
                (mask, value) = section.backward(result, known)?.known_bits();
            }
            (self.values[lane], self.masks[lane]) = (L::narrow(value & mask), L::narrow(mask));
        }
        Some(())
    }
}
