//! When what LLVM knows of a value may be believed.
//!
//! Value tracking relates operands: it finds `x & (x + 1)` even, and `x < 15 ? x : 15` small. That is
//! wrong where `x` is undef, so this looks for such a meeting of two reads below a value.

use crate::domain::Abstract;
use crate::llvm::ir::{Function, Knowledge, Value};
use llvm_sys::LLVMOpcode::{LLVMCall, LLVMCallBr, LLVMInvoke, LLVMLoad, LLVMPHI};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

/// Value tracking goes six instructions deep, and its patterns look a few further.
const DEPTH: u32 = 9;

/// Past this, LLVM is asked nothing, so that a huge phi costs no time for each of its users.
const MOST_VISITS: u32 = 400;

/// Some of the shared values, one bit for each.
type Set = u64;

struct Reads {
    /// The values that have several uses, and the constants that may be undef.
    shared: SmallVec<[Value; 16]>,
    /// What each value is computed from, and to which depth that is known.
    seen: FxHashMap<Value, (Set, u32)>,
    /// What two operands of one instruction both read.
    meeting: Set,
    visits: u32,
}

impl Reads {
    /// The shared values that `value` is computed from. Nothing if there is too much to look at.
    fn below(&mut self, value: Value, depth: u32) -> Option<Set> {
        self.visits += 1;
        (self.visits <= MOST_VISITS).then_some(())?;
        let is_constant: bool = value.is_constant();
        if is_constant && !value.may_be_undef() {
            return Some(0);
        }
        let (own, known_depth) = self.seen.entry(value).or_default();
        if *own == 0 && *known_depth == 0 && (is_constant || value.only_user().is_none()) {
            *own = Set::checked_shl(1, self.shared.len() as u32)?;
            self.shared.push(value);
        }
        let own: Set = *own;
        if depth <= *known_depth {
            return Some(own);
        }
        *known_depth = depth;
        let all: Set = match value.opcode() {
            None | Some(LLVMLoad) => return Some(own),
            Some(LLVMCall | LLVMInvoke | LLVMCallBr) if !value.is_intrinsic() => {
                let returned: Option<Value> = value.returned_argument();
                self.operands(value.operands().filter(|&it| Some(it) == returned), depth)?
            }
            // The arms of a phi are alternatives, and never meet.
            Some(LLVMPHI) => {
                value.operands().try_fold(0, |all, arm| Some(all | self.below(arm, depth - 1)?))?
            }
            Some(_) => self.operands(value.operands(), depth)?,
        };
        self.seen.get_mut(&value)?.0 = own | all;
        Some(own | all)
    }

    fn operands(&mut self, mut operands: impl Iterator<Item = Value>, depth: u32) -> Option<Set> {
        operands.try_fold(0, |earlier, operand| {
            let own: Set = self.below(operand, depth - 1)?;
            self.meeting |= earlier & own;
            Some(earlier | own)
        })
    }
}

/// Whether two reads of undef may meet below `value`. Nothing if there is too much to look at.
fn reads_may_meet(value: Value) -> Option<bool> {
    if matches!(value.opcode(), None | Some(LLVMLoad)) {
        return Some(false);
    }
    let seen = FxHashMap::with_capacity_and_hasher(28, FxBuildHasher);
    let mut reads = Reads { shared: SmallVec::new(), seen, meeting: 0, visits: 0 };
    reads.below(value, DEPTH)?;
    let mut shared = reads.shared.iter().enumerate();
    Some(shared.any(|(bit, read)| reads.meeting >> bit & 1 == 1 && read.may_be_undef()))
}

impl Function {
    pub fn knowledge(self, value: Value) -> Knowledge {
        let top: Abstract = Abstract::top(value.width().expect("only integers are analyzed"));
        let may_meet: Option<bool> = reads_may_meet(value);
        let is_withheld: bool = may_meet != Some(false);
        Knowledge {
            set: if is_withheld { top } else { self.tracked_set(value).unwrap_or(top) },
            may_be_poison: may_meet.is_none() || value.may_be_poison(),
            may_be_undef: may_meet.is_none() || value.may_be_undef(),
            is_withheld,
        }
    }
}
