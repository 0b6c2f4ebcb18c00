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
    /// The known bits and the range of an integer, unless they contradict each other. LLVM takes all
    /// reads of undef to agree, so only [`Function::knowledge`] may ask.
    pub(in crate::llvm) fn tracked_set(self, value: Value) -> Option<Abstract> {
        let (width, mut raw): (Width, RawKnowledge) = (value.width()?, RawKnowledge::default());
        // SAFETY: both handles are live, and the value is an integer of at most 128 bits.
        unsafe { shim::simba_knowledge(self.0, value.0, &mut raw) }.then_some(())?;
        let [zeros, ones, first, last]: [u128; 4] =
            [raw.zeros, raw.ones, raw.first, raw.last].map(u128::from);
        let part = |lo: u128, hi: u128| Abstract::unsigned_range(width, lo, hi);
        let range: Abstract =
            part(first, last).or_else(|| Some(part(0, last)?.join(part(first, width.mask())?)))?;
        range.meet(Abstract::from_bits(width, zeros | ones, ones))
    }
}

// SAFETY: every block below passes a live value to a function that takes its kind.
impl Value {
    pub fn may_be_undef(self) -> bool {
        unsafe { shim::simba_may_be_undef(self.0) }
    }

    pub fn may_be_poison(self) -> bool {
        unsafe { shim::simba_may_be_poison(self.0) }
    }

    /// The argument that a call promises to return.
    pub fn returned_argument(self) -> Option<Value> {
        Value::new(unsafe { shim::simba_returned_argument(self.instruction()) })
    }
}
