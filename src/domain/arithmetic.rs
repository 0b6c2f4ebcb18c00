//! Addition and multiplication modulo 2^width.

use super::Abstract;
use super::bits::Bits;
use super::draft::Draft;
use super::range::Range;
use crate::bv::{Lane, Width};

pub fn add(a: Abstract, b: Abstract) -> Option<Abstract> {
    if a.is_top() || b.is_top() {
        return Some(Abstract::top(a.width));
    }
    // Carries grow with the operands, so one is known if the extreme sums agree on it.
    let carries = |x: u128, y: u128| x.wrapping_add(y) ^ x ^ y;
    let carry = Bits { min: carries(a.bits.min, b.bits.min), max: carries(a.bits.max, b.bits.max) };
    let bits: Bits = a.bits.xor(b.bits).xor(carry).keep(a.width.mask());
    let mut sum: Draft = Draft::top(a.width).bits(bits);
    for (a_first, a_span) in a.arcs() {
        for (b_first, b_span) in b.arcs() {
            sum = sum.arc(a_first.wrapping_add(b_first), a_span.checked_add(b_span));
        }
    }
    sum.reduce()
}

pub fn sub(a: Abstract, b: Abstract) -> Option<Abstract> {
    // a - b = ~(~a + b)
    add(a.complement(), b).map(Abstract::complement)
}

pub fn neg(a: Abstract) -> Option<Abstract> {
    sub(Abstract::constant(0, a.width), a)
}

pub fn neg_if(negate: bool, a: Abstract) -> Option<Abstract> {
    if negate { neg(a) } else { Some(a) }
}

pub fn abs(a: Abstract) -> Option<Abstract> {
    a.by_sign().filter_map(|(part, negative)| neg_if(negative, part)).reduce(Abstract::join)
}

pub fn abs_operand(result: Abstract, own: Abstract) -> Option<Abstract> {
    let refined = |(part, negative): (Abstract, bool)| part.meet(neg_if(negative, result)?);
    own.by_sign().filter_map(refined).reduce(Abstract::join)
}

pub fn mul(a: Abstract, b: Abstract) -> Option<Abstract> {
    let width: Width = a.width;
    // An unknown bit of one factor reaches no lower than the other's trailing zeros move it.
    let reach = |x: Bits, y: Bits| x.known_low(width) + y.fewest_trailing_zeros(width);
    let known: u32 = reach(a.bits, b.bits).min(reach(b.bits, a.bits)).min(width.bits());
    let low: Bits = Bits::low(known, a.bits.min.wrapping_mul(b.bits.min));
    let mut product: Draft = Draft::top(width).bits(low);
    if let Some(range) = unsigned_product(a, b) {
        product = product.arc(range.lo, Some(range.span()));
    }
    if let Some((lo, hi)) = signed_product(a, b) {
        product = product.arc(lo as u128, Some(hi.abs_diff(lo)));
    }
    product.reduce()
}

/// The bounds of the product before it wraps.
fn unsigned_product(a: Abstract, b: Abstract) -> Option<Range> {
    let hi: u128 = a.unsigned.hi.checked_mul(b.unsigned.hi)?;
    Some(Range::new(a.unsigned.lo * b.unsigned.lo, hi))
}

fn signed_product(a: Abstract, b: Abstract) -> Option<(i128, i128)> {
    let ((a_lo, a_hi), (b_lo, b_hi)) = (a.signed(), b.signed());
    let corners = [(a_lo, b_lo), (a_lo, b_hi), (a_hi, b_lo), (a_hi, b_hi)];
    corners.into_iter().try_fold((i128::MAX, i128::MIN), |(lo, hi), (x, y)| {
        x.checked_mul(y).map(|corner| (lo.min(corner), hi.max(corner)))
    })
}

/// The members of `own` with `own * other` in `result`.
pub fn factor(result: Abstract, own: Abstract, other: Abstract) -> Option<Abstract> {
    let width: Width = own.width;
    let twos: u32 = other.bits.fewest_trailing_zeros(width);
    let result: Abstract = result.meet(Abstract::of_bits(width, Bits::low(twos, 0)))?;
    if twos == width.bits() {
        return Some(own);
    }
    let mut refined: Draft = own.draft().bits(factor_bits(result.bits, other.bits, width));
    if result.unsigned.lo > 0 {
        refined = refined.at_least(1);
    }
    if unsigned_product(own, other).is_some_and(|product| product.hi <= width.mask()) {
        let lo: u128 = result.unsigned.lo.div_ceil(other.unsigned.hi);
        let hi: u128 = result.unsigned.hi.checked_div(other.unsigned.lo).unwrap_or(u128::MAX);
        refined = refined.unsigned(Range::new(lo, hi));
    }
    refined.reduce()
}

/// The low bits of `x` in `x * other = product`, where `other` may be nonzero and its known
/// trailing zeros are also those of `product`.
fn factor_bits(product: Bits, other: Bits, width: Width) -> Bits {
    let twos: u32 = other.fewest_trailing_zeros(width);
    let most_twos: u32 = other.most_trailing_zeros(width);
    // tz(x) >= tz(product) - tz(other)
    let zeros: u32 = product.fewest_trailing_zeros(width).saturating_sub(most_twos);
    if twos == most_twos {
        // x = (product / 2^t) * (other / 2^t)^-1, on as many bits as both are known.
        let known: u32 = product.known_low(width).min(other.known_low(width) + zeros) - twos;
        Bits::low(known, (product.min >> twos).wrapping_mul((other.min >> twos).odd_inverse()))
    } else if product.most_trailing_zeros(width) == twos {
        // tz(x) <= tz(product) - tz(other)
        Bits::low(1, 1)
    } else {
        Bits::low(zeros, 0)
    }
}
