//! What LLVM's analyses know.

use super::shim::{self, Manager};
use super::{Block, Function, Value, c_string};
use crate::expr::Goal;
use llvm_sys::debuginfo::LLVMInstructionGetDebugLoc;
use llvm_sys::prelude::LLVMMetadataRef;
use std::ffi::CStr;

#[derive(Clone, Copy)]
pub struct Analyses(Manager);

// SAFETY: every block below passes LLVM a live manager, and live handles of a checked kind.
impl Analyses {
    /// # Safety
    /// `manager` has LLVM's standard analyses, and outlives every use of the result.
    pub unsafe fn new(manager: Manager) -> Analyses {
        Analyses(manager)
    }

    /// Whether an instruction just before `at` could use `value`.
    pub fn dominates(self, value: Value, at: Value) -> bool {
        !value.is_instruction()
            || unsafe { shim::simba_dominates(self.0, value.0, at.instruction()) }
    }

    pub fn block_dominates(self, first: Block, second: Block) -> bool {
        unsafe { shim::simba_block_dominates(self.0, first.0, second.0) }
    }

    /// The immediate dominator.
    pub fn dominator(self, block: Block) -> Option<Block> {
        Block::new(unsafe { shim::simba_dominator(self.0, block.0) })
    }

    /// Whether `instruction` is inside every loop that `other` is in.
    pub fn runs_as_often(self, instruction: Value, other: Value) -> bool {
        unsafe { shim::simba_runs_as_often(self.0, instruction.block().0, other.block().0) }
    }

    /// What `instruction` costs on the target, if the target can run it.
    pub fn cost(self, instruction: Value, goal: Goal) -> Option<u64> {
        let for_size: bool = goal == Goal::Size;
        unsafe { shim::simba_cost(self.0, instruction.instruction(), for_size) }.try_into().ok()
    }

    pub fn profile_count(self, block: Block) -> Option<u64> {
        let mut count: u64 = 0;
        unsafe { shim::simba_profile_count(self.0, block.0, &mut count) }.then_some(count)
    }

    /// Without profile data, every function counts as hot.
    pub fn is_hot(self, function: Function) -> bool {
        unsafe { shim::simba_is_hot(self.0, function.0) }
    }

    /// Runs some of LLVM's passes. This may erase any block and instruction of `function`.
    pub fn run_passes(self, function: Function, pipeline: &'static CStr) {
        unsafe { shim::simba_run_passes(self.0, function.0, pipeline.as_ptr()) }
    }

    pub fn remark(
        self,
        function: Function,
        at: SourcePlace,
        applied: bool,
        name: &'static CStr,
        text: &str,
    ) {
        let text = c_string(text);
        unsafe {
            shim::simba_remark(self.0, function.0, at.0, applied, name.as_ptr(), text.as_ptr())
        }
    }
}

/// An instruction's debug location, or null. It outlives the instruction.
#[derive(Clone, Copy)]
pub struct SourcePlace(LLVMMetadataRef);

impl Value {
    pub fn source_place(self) -> SourcePlace {
        // SAFETY: the value is a live instruction.
        SourcePlace(unsafe { LLVMInstructionGetDebugLoc(self.instruction()) })
    }
}
