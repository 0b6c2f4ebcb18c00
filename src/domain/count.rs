//! Counts of bits.

use super::Abstract;
use super::bits::{Bits, low_mask};
use super::range::Range;
use crate::bv::{Op, Width};

/// `ctpop`, `ctlz` or `cttz` of `a`.
pub fn count(op: Op, a: Abstract) -> Option<Abstract> {
    let (width, Range { lo, hi }) = (a.width, a.unsigned);
    let length = |value: u128| u128::BITS - value.leading_zeros();
    let (fewest, most) = match op {
        Op::CtPop => {
            // An excluded extreme of the known bits takes its count with it.
            let Bits { min, max } = a.bits;
            (min.count_ones() + u32::from(lo > min), max.count_ones() - u32::from(hi < max))
        }
        Op::Ctlz => (width.bits() - length(hi), width.bits() - length(lo)),
        _ => {
            let limit: u32 = if lo == 0 { width.bits() } else { hi.ilog2() };
            (a.bits.fewest_trailing_zeros(width), a.bits.most_trailing_zeros(width).min(limit))
        }
    };
    Abstract::unsigned_range(width, fewest.into(), most.into())
}

/// The members of `own` whose count is in `result`.
pub fn counted(op: Op, result: Abstract, own: Abstract) -> Option<Abstract> {
    let result: Abstract = result.meet(count(op, own)?)?;
    let (fewest, most) = (result.unsigned.lo as u32, result.unsigned.hi as u32);
    let mask: u128 = own.width.mask();
    match op {
        Op::CtPop if most == own.bits.min.count_ones() => own.only(own.bits.min),
        Op::CtPop if fewest == own.bits.max.count_ones() => own.only(own.bits.max),
        Op::CtPop => {
            own.draft().at_least(low_mask(fewest)).at_most(mask ^ mask.unbounded_shr(most)).reduce()
        }
        Op::Ctlz => {
            let lo: u128 = own.width.sign_bit().unbounded_shr(most);
            own.draft().at_least(lo).at_most(mask.unbounded_shr(fewest)).reduce()
        }
        _ => result
            .members()
            .filter_map(|zeros| with_trailing_zeros(own, zeros as u32))
            .reduce(Abstract::join),
    }
}

fn with_trailing_zeros(own: Abstract, zeros: u32) -> Option<Abstract> {
    let width: Width = own.width;
    own.meet(Abstract::from_bits(width, low_mask(zeros + 1), 1_u128.unbounded_shl(zeros)))
}
