//! What LLVM's value tracking knows of an integer.

use super::shim::{self, RawKnowledge};
use super::{Function, Value};
use crate::bv::Width;
use crate::domain::Abstract;

/// What holds for a value wherever it has been computed, in every lane.
#[derive(Clone, Copy, Debug)]
pub struct Knowledge {
    /// Each read of the value is a member, or poison.
    pub set: Abstract,
    pub may_be_poison: bool,
    pub may_be_undef: bool,
    /// LLVM was not asked for the set, because it would take two reads of undef to agree.
    pub is_withheld: bool,
}

impl Function {
    pub fn knowledge(self, value: Value) -> Knowledge {
        let width: Width = value.width().expect("only integers are analyzed");
        let mut raw: RawKnowledge = RawKnowledge::default();
        // SAFETY: both handles are live, and the value is an integer of at most 128 bits.
        unsafe { shim::simba_knowledge(self.0, value.0, &mut raw) };
        let RawKnowledge { may_be_poison, may_be_undef, is_withheld, .. } = raw;
        let [zeros, ones, first, last]: [u128; 4] =
            [raw.zeros, raw.ones, raw.first, raw.last].map(u128::from);
        let part = |lo: u128, hi: u128| Abstract::unsigned_range(width, lo, hi);
        let range: Option<Abstract> =
            part(first, last).or_else(|| Some(part(0, last)?.join(part(first, width.mask())?)));
        let set: Abstract = range
            .and_then(|range| range.meet(Abstract::from_bits(width, zeros | ones, ones)))
            .unwrap_or(Abstract::top(width));
        Knowledge { set, may_be_poison, may_be_undef, is_withheld }
    }
}
