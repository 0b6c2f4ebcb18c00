//! Bitwise operators and `select`.

use super::Abstract;
use super::bits::Bits;
use super::draft::{Draft, either};

pub fn and(a: Abstract, b: Abstract) -> Option<Abstract> {
    // a & b <= min(a, b)
    let bits: Bits = Bits { min: a.bits.min & b.bits.min, max: a.bits.max & b.bits.max };
    Draft::top(a.width).bits(bits).at_most(a.unsigned.hi.min(b.unsigned.hi)).reduce()
}

/// The members of `own` with `own & other` in `result`.
pub fn and_operand(result: Abstract, own: Abstract, other: Abstract) -> Option<Abstract> {
    let result: Abstract = result.draft().bits(Bits { min: 0, max: other.bits.max }).reduce()?;
    // A one comes from two ones; a zero beside a one comes from a zero.
    let bits: Bits = Bits { min: result.bits.min, max: result.bits.max | !other.bits.min };
    own.draft().bits(bits).at_least(result.unsigned.lo).reduce()
}

pub fn or(a: Abstract, b: Abstract) -> Option<Abstract> {
    and(a.complement(), b.complement()).map(Abstract::complement)
}

pub fn or_operand(result: Abstract, own: Abstract, other: Abstract) -> Option<Abstract> {
    and_operand(result.complement(), own.complement(), other.complement()).map(Abstract::complement)
}

pub fn xor(a: Abstract, b: Abstract) -> Abstract {
    let keeping_order = |value: Abstract, mask: Abstract| match mask.as_constant()? {
        0 => Some(value),
        mask if mask == a.width.mask() => Some(value.complement()),
        mask if mask == a.width.sign_bit() => Some(value.flip_sign()),
        _ => None,
    };
    keeping_order(a, b)
        .or_else(|| keeping_order(b, a))
        .unwrap_or_else(|| Abstract::of_bits(a.width, a.bits.xor(b.bits)))
}

pub fn select(condition: Abstract, then: Abstract, otherwise: Abstract) -> Option<Abstract> {
    either(condition.contains(1).then_some(then), condition.contains(0).then_some(otherwise))
}

pub fn select_operand(
    result: Abstract,
    operands: &[Abstract],
    position: usize,
) -> Option<Abstract> {
    let taken = |truth: u128, arm: usize| {
        operands[0].only(truth)?;
        let value: Abstract = operands[arm].meet(result)?;
        match position {
            0 => operands[0].only(truth),
            _ if position == arm => Some(value),
            _ => Some(operands[position]),
        }
    };
    either(taken(1, 1), taken(0, 2))
}
