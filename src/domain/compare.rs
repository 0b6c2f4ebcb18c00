//! Comparisons, minima and maxima, as cases of how two values are ordered.

use super::Abstract;
use super::draft::either;
use crate::bv::{Op, Width};
use std::cmp::Ordering;

const ORDERINGS: [Ordering; 3] = [Ordering::Less, Ordering::Equal, Ordering::Greater];

/// `value` in the view where `op` orders as unsigned numbers do, and a maximum is a minimum.
/// The view is its own inverse.
fn view(op: Op, value: Abstract) -> Abstract {
    match op {
        Op::Slt | Op::Sle | Op::SCmp | Op::SMin => value.flip_sign(),
        Op::UMax => value.complement(),
        Op::SMax => value.flip_sign().complement(),
        _ => value,
    }
}

/// The members of `own` that stand in `ordering` to some member of `other`.
fn ordered(own: Abstract, ordering: Ordering, other: Abstract) -> Option<Abstract> {
    match ordering {
        Ordering::Less => own.below(other.unsigned.hi),
        Ordering::Equal => own.meet(other),
        Ordering::Greater => own.above(other.unsigned.lo),
    }
}

/// What the comparison `op` yields on operands in `ordering`.
fn outcome(op: Op, ordering: Ordering, width: Width) -> u128 {
    match op {
        Op::Eq => ordering.is_eq().into(),
        Op::Ne => ordering.is_ne().into(),
        Op::Ult | Op::Slt | Op::USubOverflow => ordering.is_lt().into(),
        Op::Ule | Op::Sle => ordering.is_le().into(),
        _ => width.wrap(ordering as i128),
    }
}

pub fn compare(op: Op, width: Width, a: Abstract, b: Abstract) -> Option<Abstract> {
    let (a, b) = (view(op, a), view(op, b));
    let possible = ORDERINGS.into_iter().filter(|ordering| match ordering {
        Ordering::Less => a.unsigned.lo < b.unsigned.hi,
        Ordering::Equal => a.meet(b).is_some(),
        Ordering::Greater => a.unsigned.hi > b.unsigned.lo,
    });
    possible
        .map(|ordering| Abstract::constant(outcome(op, ordering, width), width))
        .reduce(Abstract::join)
}

pub fn compared(
    op: Op,
    result: Abstract,
    operands: &[Abstract],
    position: usize,
) -> Option<Abstract> {
    let (own, other) = (view(op, operands[position]), view(op, operands[1 - position]));
    let allowed = ORDERINGS
        .into_iter()
        .filter(|&ordering| result.contains(outcome(op, ordering, result.width)));
    let from_own_side =
        |ordering: Ordering| if position == 0 { ordering } else { ordering.reverse() };
    let refined = allowed.filter_map(|ordering| ordered(own, from_own_side(ordering), other));
    refined.reduce(Abstract::join).map(|own| view(op, own))
}

fn not_above(own: Abstract, other: Abstract) -> Option<Abstract> {
    own.draft().at_most(other.unsigned.hi).reduce()
}

pub fn extremum(op: Op, a: Abstract, b: Abstract) -> Option<Abstract> {
    let (a, b) = (view(op, a), view(op, b));
    either(not_above(a, b), not_above(b, a)).map(|least| view(op, least))
}

pub fn extremum_operand(
    op: Op,
    result: Abstract,
    own: Abstract,
    other: Abstract,
) -> Option<Abstract> {
    let (result, own, other) = (view(op, result), view(op, own), view(op, other));
    let chosen: Option<Abstract> = own.meet(result).and_then(|own| not_above(own, other));
    let passed_over: Option<Abstract> =
        other.meet(result).and_then(|other| own.above(other.unsigned.lo));
    either(chosen, passed_over).map(|own| view(op, own))
}
