//! Quotients and remainders. The signed ones are the unsigned ones on magnitudes.

use super::Abstract;
use super::arithmetic::{add, neg_if, sub};
use super::bits::{Bits, low_mask};
use super::draft::{Draft, either};
use super::range::Range;
use crate::bv::{Op, Width};

/// One of the divisions of LLVM or SMT-LIB.
#[derive(Clone, Copy)]
pub struct Division(pub Op);

/// The members of one sign of an operand.
#[derive(Clone, Copy)]
struct Half {
    value: Abstract,
    magnitude: Abstract,
    negative: bool,
}

impl Division {
    pub fn forward(self, a: Abstract, b: Abstract) -> Option<Abstract> {
        self.join_cases(a, b, |a, b| {
            let magnitude: Abstract = self.unsigned(a.magnitude, b.magnitude)?;
            let value: Abstract = neg_if(self.negates(a, b), magnitude)?;
            if self.adds_divisor(a, b) {
                either(value.only(0), value.without(0).and_then(|rest| add(rest, b.value)))
            } else {
                Some(value)
            }
        })
    }

    pub fn backward(
        self,
        result: Abstract,
        a: Abstract,
        b: Abstract,
        position: usize,
    ) -> Option<Abstract> {
        self.join_cases(a, b, |a, b| {
            let value: Abstract = if self.adds_divisor(a, b) {
                either(result.only(0), sub(result, b.value))?
            } else {
                result
            };
            let magnitude: Abstract = neg_if(self.negates(a, b), value)?;
            let refined: Abstract =
                self.unsigned_operand(magnitude, a.magnitude, b.magnitude, position)?;
            let own: Half = [a, b][position];
            own.value.meet(neg_if(own.negative, refined)?)
        })
    }

    fn is_quotient(self) -> bool {
        matches!(self.0, Op::UDiv | Op::SDiv | Op::SmtUDiv | Op::SmtSDiv)
    }

    fn negates(self, a: Half, b: Half) -> bool {
        a.negative != (self.is_quotient() && b.negative)
    }

    fn adds_divisor(self, a: Half, b: Half) -> bool {
        self.0 == Op::SmtSMod && a.negative != b.negative
    }

    /// The join of `case` over the signs that the operands can have.
    fn join_cases(
        self,
        a: Abstract,
        b: Abstract,
        case: impl Fn(Half, Half) -> Option<Abstract>,
    ) -> Option<Abstract> {
        if matches!(self.0, Op::UDiv | Op::URem | Op::SmtUDiv | Op::SmtURem) {
            let whole = |value: Abstract| Half { value, magnitude: value, negative: false };
            return case(whole(a), whole(b));
        }
        let parts = |operand: Abstract| {
            operand.by_sign().filter_map(|(value, negative)| {
                Some(Half { value, magnitude: neg_if(negative, value)?, negative })
            })
        };
        let pairs = parts(a).flat_map(|a| parts(b).map(move |b| (a, b)));
        pairs.filter_map(|(a, b)| case(a, b)).reduce(Abstract::join)
    }

    /// What SMT-LIB makes of a zero divisor, if `b` can be one.
    fn by_zero(self, a: Abstract, b: Abstract) -> Option<Abstract> {
        let all_ones: Abstract = Abstract::constant(a.width.mask(), a.width);
        (b.contains(0) && !self.0.may_trap()).then_some(if self.is_quotient() {
            all_ones
        } else {
            a
        })
    }

    fn unsigned(self, a: Abstract, b: Abstract) -> Option<Abstract> {
        let divide = if self.is_quotient() { quotient } else { remainder };
        either(self.by_zero(a, b), b.without(0).and_then(|b| divide(a, b)))
    }

    fn unsigned_operand(
        self,
        result: Abstract,
        a: Abstract,
        b: Abstract,
        position: usize,
    ) -> Option<Abstract> {
        let by_zero: Option<Abstract> = self.by_zero(a, b).and_then(|value| {
            let value: Abstract = value.meet(result)?;
            if position == 1 { b.only(0) } else { Some(if self.is_quotient() { a } else { value }) }
        });
        let refine = match (self.is_quotient(), position) {
            (true, 0) => dividend_of_quotient,
            (true, _) => divisor_of_quotient,
            (false, 0) => dividend_of_remainder,
            (false, _) => divisor_of_remainder,
        };
        either(by_zero, b.without(0).and_then(|b| refine(result, a, b)))
    }
}

// From here on, `b` is not zero.

fn quotients(a: Abstract, b: Abstract) -> Range {
    Range::new(a.unsigned.lo / b.unsigned.hi, a.unsigned.hi / b.unsigned.lo)
}

fn exact_log2(b: Abstract) -> Option<u32> {
    b.as_constant().filter(|value| value.is_power_of_two()).map(u128::ilog2)
}

/// The bits on which `a` and `a % b` agree: `b` has zeros there, and so have its multiples.
fn preserved_bits(b: Abstract) -> u128 {
    low_mask(b.bits.fewest_trailing_zeros(b.width))
}

fn quotient(a: Abstract, b: Abstract) -> Option<Abstract> {
    let draft: Draft = Draft::top(a.width).unsigned(quotients(a, b));
    exact_log2(b).map_or(draft, |log| draft.bits(a.bits.map(|end| end >> log))).reduce()
}

fn remainder(a: Abstract, b: Abstract) -> Option<Abstract> {
    let quotients: Range = quotients(a, b);
    if quotients.hi == 0 {
        return Some(a);
    }
    // a % b = a - (a / b) * b < b
    let lo: u128 = a.unsigned.lo.saturating_sub(quotients.hi.saturating_mul(b.unsigned.hi));
    let hi: u128 = (a.unsigned.hi - quotients.lo * b.unsigned.lo).min(b.unsigned.hi - 1);
    Draft::top(a.width).unsigned(Range::new(lo, hi)).bits(a.bits.keep(preserved_bits(b))).reduce()
}

fn dividend_of_quotient(q: Abstract, a: Abstract, b: Abstract) -> Option<Abstract> {
    // q * b <= a < (q + 1) * b
    let lo: u128 = q.unsigned.lo.checked_mul(b.unsigned.lo)?;
    let hi: u128 = q.unsigned.hi.saturating_mul(b.unsigned.hi).saturating_add(b.unsigned.hi - 1);
    let draft: Draft = a.draft().unsigned(Range::new(lo, hi));
    let shifted_back = |log: u32| q.bits.map(|end| end << log).keep(!low_mask(log));
    exact_log2(b).map_or(draft, |log| draft.bits(shifted_back(log))).reduce()
}

fn divisor_of_quotient(q: Abstract, a: Abstract, b: Abstract) -> Option<Abstract> {
    // a / (q + 1) < b <= a / q
    let too_small: u128 = q.unsigned.hi.checked_add(1).map_or(0, |next| a.unsigned.lo / next);
    let hi: u128 = a.unsigned.hi.checked_div(q.unsigned.lo).unwrap_or(u128::MAX);
    b.draft().unsigned(Range::new(too_small.checked_add(1)?, hi)).reduce()
}

fn dividend_of_remainder(r: Abstract, a: Abstract, b: Abstract) -> Option<Abstract> {
    // Either a = r, or a >= b + r. In both cases r < b.
    let (r, b) = (r.below(b.unsigned.hi)?, b.above(r.unsigned.lo)?);
    let reduced: Option<Abstract> = b.unsigned.lo.checked_add(r.unsigned.lo).and_then(|lo| {
        let mut range: Range = a.unsigned.meet(Range::new(lo, u128::MAX));
        if let (Some(r), Some(b), false) = (r.as_constant(), b.as_constant(), range.is_empty()) {
            let first: u128 = (range.lo - r).div_ceil(b).checked_mul(b)?.checked_add(r)?;
            range = Range::new(first, range.hi - (range.hi - r) % b);
        }
        a.draft().unsigned(range).bits(r.bits.keep(preserved_bits(b))).reduce()
    });
    either(a.meet(r), reduced)
}

fn divisor_of_remainder(r: Abstract, a: Abstract, b: Abstract) -> Option<Abstract> {
    // Either a = r < b, or r < b and b divides a - r > 0.
    let width: Width = a.width;
    let larger: Option<Abstract> = a.meet(r).and_then(|a| b.above(a.unsigned.lo));
    let dividing: Option<Abstract> = a.unsigned.hi.checked_sub(r.unsigned.lo).and_then(|hi| {
        let is_odd: bool = a.bits.xor(r.bits).most_trailing_zeros(width) == 0;
        b.above(r.unsigned.lo)?.draft().at_most(hi).bits(Bits::low(is_odd.into(), 1)).reduce()
    });
    either(larger, dividing)
}
