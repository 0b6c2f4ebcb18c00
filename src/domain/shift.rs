//! Shifts and funnel shifts, as the join over every amount that is possible.

use super::Abstract;
use super::bits::{Bits, low_mask};
use super::draft::Draft;
use crate::bv::{Op, Signature, Width};

/// One of the three shifts of LLVM or SMT-LIB.
#[derive(Clone, Copy)]
pub struct Shift(pub Op);

impl Shift {
    pub fn forward(self, a: Abstract, b: Abstract) -> Option<Abstract> {
        // A longer shift of top yields nothing that the shortest does not.
        let needed: usize = if a.is_top() { 1 } else { usize::MAX };
        let shifted = self.distances(b).take(needed).map(|distance| self.by(a, distance));
        shifted.reduce(Draft::join)?.reduce()
    }

    /// The members of `a` that some amount in `b` takes into `result`.
    pub fn shifted(self, result: Abstract, a: Abstract, b: Abstract) -> Option<Abstract> {
        let mut cases = self.distances(b).filter_map(|distance| self.undo(result, a, distance));
        let first: Abstract = cases.next()?;
        // Once no bit is left to learn, the other amounts are not worth their time.
        let join =
            |all: Abstract, case: Abstract| Some(all.join(case)).filter(|all| all.bits != a.bits);
        Some(cases.try_fold(first, join).unwrap_or(a))
    }

    /// The members of `b` that take some member of `a` into `result`.
    pub fn amount(self, result: Abstract, a: Abstract, b: Abstract) -> Option<Abstract> {
        let width: Width = a.width;
        let amounts = |distance: u32| match distance == width.bits() {
            true => b.above((distance - 1).into()),
            false => Some(Abstract::constant(distance.into(), width)),
        };
        if let Some(value) = a.as_constant() {
            let fits = |&distance: &u32| result.contains(self.apply(width, value, distance));
            return self.distances(b).filter(fits).filter_map(amounts).reduce(Abstract::join);
        }
        // Many amounts may do, so only the shortest and the longest are looked for.
        let mut fitting =
            self.distances(b).filter(|&distance| self.undo(result, a, distance).is_some());
        let shortest: u32 = fitting.next()?;
        let longest: Abstract = amounts(fitting.next_back().unwrap_or(shortest))?;
        b.draft().at_least(shortest.into()).at_most(longest.unsigned.hi).reduce()
    }

    /// The amounts in `b` that have a result, where the width stands for all from there up.
    fn distances(self, b: Abstract) -> impl DoubleEndedIterator<Item = u32> {
        let bits: u32 = b.width.bits();
        let capped = |amount: u128| amount.min(bits.into()) as u32;
        let is_possible = move |&distance: &u32| match distance == bits {
            true => !self.0.limits_shift(),
            false => b.contains(distance.into()),
        };
        (capped(b.unsigned.lo)..capped(b.unsigned.hi) + 1).filter(is_possible)
    }

    fn apply(self, width: Width, value: u128, distance: u32) -> u128 {
        match self.0 {
            Op::Shl | Op::SmtShl => value.unbounded_shl(distance) & width.mask(),
            Op::LShr | Op::SmtLShr => value.unbounded_shr(distance),
            _ => width.wrap(width.signed(value).unbounded_shr(distance)),
        }
    }

    fn by(self, a: Abstract, distance: u32) -> Draft {
        let shift = |value: u128| self.apply(a.width, value, distance);
        let draft: Draft = Abstract::of_bits(a.width, a.bits.map(shift)).draft();
        let sign: u128 = a.width.sign_bit();
        match self.0 {
            _ if distance == 0 => a.draft(),
            Op::Shl | Op::SmtShl => a.arcs().into_iter().fold(draft, |draft, (first, span)| {
                let fits: bool = span.leading_zeros() >= distance;
                draft.arc(shift(first), fits.then(|| span.unbounded_shl(distance)))
            }),
            Op::LShr | Op::SmtLShr => draft.unsigned(a.unsigned.map(shift)),
            _ => draft
                .unsigned(a.unsigned.map(shift))
                .biased(a.biased.map(|end| shift(end ^ sign) ^ sign)),
        }
    }

    /// The members of `a` that a shift by `distance` takes into `result`.
    fn undo(self, result: Abstract, a: Abstract, distance: u32) -> Option<Abstract> {
        let width: Width = a.width;
        let shift = |value: u128| self.apply(width, value, distance);
        // Most amounts fail on the bits alone, which is the cheap test.
        if a.bits.map(shift).meet(result.bits).is_empty() {
            return None;
        }
        let result: Abstract = result.meet(self.by(a, distance).reduce()?)?;
        match self.0 {
            _ if distance == 0 => Some(result),
            Op::Shl | Op::SmtShl => {
                let bits: Bits = result.bits.map(|end| end.unbounded_shr(distance));
                a.draft().bits(bits.keep(width.mask().unbounded_shr(distance))).reduce()
            }
            Op::LShr | Op::SmtLShr => undo_right_shift(result, a, distance),
            _ => {
                let parts = result.by_sign();
                parts
                    .filter_map(|(part, _)| {
                        undo_right_shift(part, a, distance.min(width.bits() - 1))
                    })
                    .reduce(Abstract::join)
            }
        }
    }
}

/// For a `result` that the shift can yield, and of one sign if the shift copies signs.
fn undo_right_shift(result: Abstract, a: Abstract, distance: u32) -> Option<Abstract> {
    let lost: u128 = low_mask(distance);
    let raise = |value: u128| value.unbounded_shl(distance) & a.width.mask();
    let bits: Bits = result.bits.map(raise).keep(!lost);
    a.draft()
        .bits(bits)
        .at_least(raise(result.unsigned.lo))
        .at_most(raise(result.unsigned.hi) | lost)
        .reduce()
}

/// `fshl` or `fshr`.
#[derive(Clone, Copy)]
pub struct Funnel(pub Op);

impl Funnel {
    pub fn forward(self, operands: &[Abstract]) -> Option<Abstract> {
        let shifted = Funnel::amounts(operands[2]).map(|(amount, _)| self.by(operands, amount));
        shifted.reduce(Bits::join).map(|bits| Abstract::of_bits(operands[0].width, bits))
    }

    pub fn backward(
        self,
        result: Abstract,
        operands: &[Abstract],
        position: usize,
    ) -> Option<Abstract> {
        let width: Width = result.width;
        let refined = Funnel::amounts(operands[2]).filter_map(|(amount, congruent)| {
            let result: Abstract = result.draft().bits(self.by(operands, amount)).reduce()?;
            let left: u32 = if self.0 == Op::FShl { amount } else { width.bits() - amount };
            let right: u32 = width.bits() - left;
            let bits: Bits = match position {
                0 => result.bits.map(|end| end.unbounded_shr(left)).keep(low_mask(right)),
                1 => result
                    .bits
                    .map(|end| end.unbounded_shl(right))
                    .keep(width.mask() & !low_mask(right)),
                _ => return Some(congruent),
            };
            operands[position].draft().bits(bits).reduce()
        });
        refined.reduce(Abstract::join)
    }

    /// Each remainder that `c` may leave modulo the width, with the members that may leave it.
    fn amounts(c: Abstract) -> impl Iterator<Item = (u32, Abstract)> {
        let modulus: u128 = c.width.bits().into();
        let is_one_turn: bool = c.unsigned.lo / modulus == c.unsigned.hi / modulus;
        let turn: u128 = c.unsigned.lo - c.unsigned.lo % modulus;
        (0..c.width.bits()).filter_map(move |amount| {
            let congruent: Option<Abstract> = if is_one_turn {
                c.only(turn.checked_add(amount.into())?)
            } else {
                c.draft().bits(Bits::low(modulus.trailing_zeros(), amount.into())).reduce()
            };
            Some((amount, congruent?))
        })
    }

    fn by(self, operands: &[Abstract], amount: u32) -> Bits {
        let signature: Signature = Signature::uniform(operands[0].width);
        let shift = |high: u128, low: u128| self.0.apply(signature, [high, low, amount.into()]);
        let (high, low) = (operands[0].bits, operands[1].bits);
        Bits { min: shift(high.min, low.min), max: shift(high.max, low.max) }
    }
}
