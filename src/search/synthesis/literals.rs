//! The constants that a search may use without solving for them: those of the cut, what
//! instructions commonly make of them, and what the samples show.

use crate::bv::{Op, Width};
use crate::check::Sample;
use crate::cut::Cut;
use crate::expr::Id;

/// More turns than this, and a function is no union of a few ranges.
const MOST_TURNS: usize = 4;

/// A longer constant fits no short instruction of any target.
const LONG: u128 = 0xff;

/// What an operator does with its constant. Each use has few likely values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Use {
    Addend,
    Mask,
    Factor,
    Amount,
    /// Compared with, or selected.
    Bound,
}

impl Use {
    pub fn of(op: Op, position: usize) -> Use {
        match op {
            Op::Add | Op::Sub | Op::UAddSat | Op::USubSat | Op::SAddSat | Op::SSubSat => {
                Use::Addend
            }
            Op::And | Op::Or | Op::Xor => Use::Mask,
            Op::Mul | Op::UMulOverflow | Op::SMulOverflow => Use::Factor,
            _ if op.may_trap() => Use::Factor,
            Op::FShl | Op::FShr => Use::Amount,
            _ if op.limits_shift() => [Use::Mask, Use::Amount][position],
            _ => Use::Bound,
        }
    }
}

/// Constants by use, the likeliest first. They are signed, so that they suit any width.
#[derive(Default)]
pub struct Literals(Vec<(Use, i128)>);

impl Literals {
    /// Those of the `instructions`, and then what is derived from them.
    pub fn add_written(&mut self, cut: &Cut, instructions: &[Id]) {
        let mut written: Vec<(Use, i128)> = Vec::new();
        for node in instructions.iter().rev().map(|&id| &cut.dag[id]) {
            for (position, operand) in node.operands().iter().map(|&id| &cut.dag[id]).enumerate() {
                if let (Some(op), Some(value)) = (node.op(), operand.constant()) {
                    written.push((Use::of(op, position), operand.width.signed(value)));
                }
            }
        }
        self.0.extend(&written);
        self.0.extend([(Use::Bound, 0), (Use::Bound, -1)]);
        for (place, &(usage, a)) in written.iter().enumerate() {
            for &(_, b) in written[..place].iter().filter(|(other, _)| *other == usage) {
                self.add_combined(usage, a, b);
            }
        }
        written.iter().for_each(|&(usage, value)| self.add_derived(usage, value));
        self.0.extend([
            (Use::Addend, -1),
            (Use::Addend, 1),
            (Use::Amount, 1),
            (Use::Mask, 1),
            (Use::Bound, 1),
        ]);
    }

    /// The shifts that make up a factor of the `instructions`, and the field that a long mask picks.
    /// Returns whether there were any.
    pub fn add_parts(&mut self, cut: &Cut, instructions: &[Id]) -> bool {
        for node in instructions.iter().map(|&id| &cut.dag[id]) {
            let Some(value) = node.operands().iter().find_map(|&id| cut.dag[id].constant()) else {
                continue;
            };
            let (low, high) = (value.trailing_zeros(), value.leading_zeros() + node.width.bits());
            let powers = [value.wrapping_sub(1), value.wrapping_add(1)]
                .into_iter()
                .filter(|it| it.is_power_of_two());
            match node.op() {
                Some(Op::Mul) => self.0.extend(powers.map(|it| (Use::Amount, it.ilog2().into()))),
                Some(Op::And) if value.min(!value & node.width.mask()) > LONG => {
                    let high = high - u128::BITS;
                    self.0.extend([low, high, low + high].map(|it| (Use::Amount, it.into())));
                    self.0.push((Use::Mask, (value >> low) as i128));
                }
                _ => {}
            }
        }
        !self.0.is_empty()
    }

    fn add_combined(&mut self, usage: Use, a: i128, b: i128) {
        let distance: i128 = a.abs_diff(b) as i128;
        match usage {
            Use::Addend => self.0.push((usage, a.wrapping_add(b))),
            Use::Mask => self.0.extend([(usage, a | b), (usage, a & b)]),
            Use::Factor => self.0.push((usage, a.wrapping_mul(b))),
            Use::Amount => self.0.extend([(usage, a.wrapping_add(b)), (usage, distance)]),
            Use::Bound => self.0.extend([
                (usage, distance.wrapping_sub(1)),
                (usage, distance.wrapping_add(1)),
                (Use::Mask, !(a ^ b)),
            ]),
        }
    }

    fn add_derived(&mut self, usage: Use, value: i128) {
        let power: i128 = 1 << (value & 127);
        match usage {
            Use::Addend => self.0.extend([(usage, value.wrapping_neg()), (Use::Bound, !value)]),
            Use::Mask => {
                self.0.extend([(usage, !value), (Use::Addend, value), (Use::Addend, !value)]);
                let is_low: bool = value > 1 && value & value.wrapping_add(1) == 0;
                self.0.extend(is_low.then(|| (Use::Amount, value.count_ones().into())));
            }
            Use::Factor => self.0.extend(
                [value.wrapping_sub(1), value, value.wrapping_neg()].map(|it| (Use::Addend, it)),
            ),
            Use::Amount => self
                .0
                .extend([(Use::Mask, power.wrapping_neg()), (Use::Mask, power.wrapping_sub(1))]),
            Use::Bound => self.0.extend([
                (Use::Addend, !value),
                (Use::Addend, value.wrapping_neg()),
                (Use::Mask, !value),
            ]),
        }
    }

    /// What `samples` show of `output` as a function of `input`, of which it reads the bits `read`.
    pub fn add_observed(
        &mut self,
        cut: &Cut,
        samples: &[Sample],
        [input, output]: [Id; 2],
        read: u128,
    ) {
        let (from, to): (Width, Width) = (cut.dag.width(input), cut.dag.width(output));
        if read != from.mask() && read != 0 {
            let lowest: u32 = read.trailing_zeros();
            self.0.extend([(Use::Mask, from.signed(read)), (Use::Amount, lowest.into())]);
        }
        let point =
            |sample: &Sample| (sample.bits[input.index()] & read, sample.bits[output.index()]);
        let mut points: Vec<(u128, u128)> = samples.iter().map(point).collect();
        points.sort_unstable();
        let turns = || points.windows(2).filter(|pair| pair[0].1 != pair[1].1);
        if turns().count() <= MOST_TURNS {
            self.0.extend(turns().map(|pair| (Use::Addend, from.signed(pair[1].0).wrapping_neg())));
        } else if to > Width::BOOL {
            let outputs = || points.iter().map(|&(_, output)| output);
            let varying: u128 = outputs().fold(0, |all, output| all | output ^ points[0].1);
            self.0.push((Use::Mask, to.signed(varying)));
            // What is always a multiple of a power of two may have been rounded up to it.
            let is_rounded: bool =
                varying.is_multiple_of(2) && to.signed(varying).wrapping_neg().count_ones() == 1;
            self.0.extend(is_rounded.then_some((Use::Addend, !to.signed(varying))));
            let step = turns().find(|pair| pair[0].0 + 1 == pair[1].0);
            self.0.extend(
                step.map(|pair| (Use::Factor, to.signed(pair[1].1.wrapping_sub(pair[0].1)))),
            );
        }
    }

    /// The first `limit` that make sense for `usage` at `width`.
    pub fn of(&self, usage: Use, width: Width, limit: usize) -> Vec<u128> {
        let bits: i128 = width.bits().into();
        let extremes: &[(Use, i128)] =
            &[(Use::Amount, bits - 1), (Use::Mask, width.signed(width.sign_bit()))];
        let rests = self
            .0
            .iter()
            .filter(|(usage, _)| *usage == Use::Amount)
            .map(|&(usage, amount)| (usage, bits.wrapping_sub(amount)));
        let all = self.0.iter().copied().chain(rests).chain(extremes.iter().copied());
        let mut values: Vec<u128> = Vec::new();
        for (_, value) in all.filter(|(other, _)| *other == usage) {
            let wrapped: u128 = width.wrap(value);
            let is_useful: bool = match usage {
                Use::Amount => 0 < value && value < bits,
                Use::Factor => wrapped > 1,
                Use::Addend | Use::Mask => wrapped != 0,
                Use::Bound => true,
            };
            if is_useful && values.len() < limit && !values.contains(&wrapped) {
                values.push(wrapped);
            }
        }
        values
    }
}
