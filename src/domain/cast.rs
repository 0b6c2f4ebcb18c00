//! Changes of width.

use super::Abstract;
use super::arithmetic::sub;
use super::draft::Draft;
use crate::bv::Width;

pub fn zext(a: Abstract, wide: Width) -> Option<Abstract> {
    Draft::top(wide).bits(a.bits).unsigned(a.unsigned).reduce()
}

pub fn sext(a: Abstract, wide: Width) -> Option<Abstract> {
    let extend = |value: u128| wide.wrap(a.width.signed(value));
    let (lo, hi) = a.signed();
    Draft::top(wide)
        .bits(a.bits.map(extend))
        .unsigned(a.unsigned.map(extend))
        .signed(lo, hi)
        .reduce()
}

pub fn trunc(a: Abstract, narrow: Width) -> Option<Abstract> {
    let draft: Draft = Draft::top(narrow).bits(a.bits.keep(narrow.mask()));
    a.arcs().into_iter().fold(draft, |draft, (first, span)| draft.arc(first, Some(span))).reduce()
}

/// The members of `own` whose extension, which is `extended` for all of them, is in `result`.
pub fn extension_operand(result: Abstract, own: Abstract, extended: Abstract) -> Option<Abstract> {
    own.meet(trunc(result.meet(extended)?, own.width)?)
}

pub fn trunc_operand(result: Abstract, own: Abstract) -> Option<Abstract> {
    let narrow: Width = result.width;
    let mut refined: Draft = own.draft().bits(result.bits.keep(narrow.mask()));
    // Within one turn of the narrow type, the low bits tell the distance from the first member.
    for (first, _) in own.arcs().into_iter().filter(|&(_, span)| span <= narrow.mask()) {
        let distance: Abstract = sub(result, Abstract::constant(first, narrow))?;
        refined =
            refined.arc(first.wrapping_add(distance.unsigned.lo), Some(distance.unsigned.span()));
    }
    refined.reduce()
}
