//! Whether the lanes of a vector may be undef together.
//!
//! A proof takes each lane of a leaf to be undef on its own. But the parts of one undef lane that a
//! bitcast splits agree with each other in any one read, and a replacement might read them apart.

use super::Survey;
use crate::llvm::ir::Value;
use llvm_sys::LLVMOpcode;
use rustc_hash::FxHashSet;

/// A vector that comes from more instructions than this counts as tied.
const MOST_SOURCES: usize = 64;

impl Survey {
    pub fn may_have_tied_lanes(&self, value: Value) -> bool {
        let (mut pending, mut seen): (Vec<Value>, FxHashSet<Value>) =
            (vec![value], Default::default());
        while let Some(value) = pending.pop() {
            let is_open: bool = value.is_instruction() && value.is_vector() && seen.insert(value);
            if !is_open || self.is_never_undef(value) {
                continue;
            }
            let is_tied: bool = match value.opcode() {
                // Each lane of these is a read of its own.
                Some(LLVMOpcode::LLVMLoad | LLVMOpcode::LLVMShuffleVector) => continue,
                Some(LLVMOpcode::LLVMCall | LLVMOpcode::LLVMInvoke) if !value.is_intrinsic() => {
                    continue;
                }
                Some(LLVMOpcode::LLVMCall) => value.operation().is_none(),
                Some(LLVMOpcode::LLVMBitCast) => {
                    !value.operand(0).lanes().is_multiple_of(value.lanes())
                }
                Some(LLVMOpcode::LLVMInsertElement) => value.operand(2).constant().is_none(),
                Some(LLVMOpcode::LLVMSelect) => {
                    !value.operand(0).is_vector() && !self.is_never_undef(value.operand(0))
                }
                Some(LLVMOpcode::LLVMGetElementPtr | LLVMOpcode::LLVMExtractValue) => true,
                _ => false,
            };
            if is_tied || seen.len() > MOST_SOURCES {
                return true;
            }
            pending.extend(value.operands());
        }
        false
    }

    fn is_never_undef(&self, value: Value) -> bool {
        value.is_freeze() || value.width().is_some() && !self.analyzed(value).may_be_undef
    }
}
