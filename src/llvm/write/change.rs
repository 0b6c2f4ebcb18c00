//! The changes to instructions and edges that stand in a function. No other module can make them.

use crate::llvm::edit::Exit;
use crate::llvm::ir::{Analyses, Block, Function, Manager, Value};
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMBasicBlockRef, LLVMValueRef};
use std::ffi::{CStr, c_char};
use std::ptr::null_mut;

#[repr(C)]
struct RawExit {
    to: LLVMBasicBlockRef,
    model: LLVMBasicBlockRef,
    case: LLVMValueRef,
}

unsafe extern "C" {
    fn simba_drop_flags(instruction: LLVMValueRef);
    /// Drops the attributes and metadata that can make a call poison, or promise its result.
    fn simba_drop_promises(call: LLVMValueRef);
    fn simba_move_before(instruction: LLVMValueRef, next: LLVMValueRef);
    /// For an instruction that is about to be erased.
    fn simba_salvage_debug_info(instruction: LLVMValueRef);
    fn simba_hide_from_debugger(instruction: LLVMValueRef);
    fn simba_reroute(
        block: LLVMBasicBlockRef,
        key: LLVMValueRef,
        exits: *const RawExit,
        count: usize,
    );
    fn simba_bypass(join: LLVMBasicBlockRef, from: LLVMBasicBlockRef, to: LLVMBasicBlockRef);
    /// Drops the analyses of `function` and runs a valid pipeline of function passes on it.
    fn simba_run_passes(manager: Manager, function: LLVMValueRef, pipeline: *const c_char);
}

// SAFETY: every block below passes LLVM live handles, whose kinds and types have been checked.
impl Value {
    pub(super) fn set_operand(self, index: usize, value: Value) {
        assert!(self.operand(index).ty() == value.ty(), "an operand keeps its type");
        unsafe { LLVMSetOperand(self.0, index as u32, value.0) }
    }

    /// A phi gets the `value` on every edge from that block.
    pub(super) fn set_use(self, index: usize, value: Value) {
        self.set_operand(index, value);
        let source = self.incoming().nth(index).map(|(from, _)| from);
        let twins = self.incoming().enumerate().filter(|(_, (from, _))| Some(*from) == source);
        twins.for_each(|(twin, _)| self.set_operand(twin, value));
    }

    pub(super) fn replace_uses_with(self, value: Value) {
        assert!(self != value && self.ty() == value.ty(), "a replacement has the same type");
        unsafe { LLVMReplaceAllUsesWith(self.0, value.0) }
    }

    pub(super) fn take_name_of(self, other: Value) {
        let name = other.name();
        other.set_name("");
        self.set_name(&name);
    }

    pub(super) fn set_name(self, name: &str) {
        unsafe { LLVMSetValueName2(self.0, name.as_ptr().cast(), name.len()) }
    }

    pub(super) fn move_before(self, next: Value) {
        unsafe { simba_move_before(self.instruction(), next.instruction()) }
    }

    /// The variables that hold this value, or are computed from it, become "optimized out".
    pub(super) fn hide_from_debugger(self) {
        unsafe { simba_hide_from_debugger(self.instruction()) }
    }

    /// Drops the `range` and `returned` promises of a call, which no proof knows of.
    pub(super) fn weaken(self, drops_flags: bool) {
        if self.is_call() {
            unsafe { simba_drop_promises(self.0) }
        }
        if drops_flags {
            unsafe { simba_drop_flags(self.instruction()) }
            if self.is_call() && self.operation().is_some_and(|call| !call.flags.is_empty()) {
                self.set_operand(1, self.operand(1).with_bits(0));
            }
        }
    }

    pub(super) fn drop_loop_promises(self) {
        if self.has_loop_promises() {
            unsafe { LLVMSetMetadata(self.0, self.metadata_kind("llvm.loop"), null_mut()) }
        }
    }

    /// Deletes an unused instruction. No copy of this handle may be used afterwards.
    pub(super) fn erase(self) {
        assert!(!self.is_used(), "only a dead instruction is erased");
        unsafe { simba_salvage_debug_info(self.instruction()) }
        unsafe { LLVMInstructionEraseFromParent(self.0) }
    }
}

// SAFETY: as above. Each pointer and length are one vector's.
impl Block {
    /// Leads the edges `from` a predecessor past this block `to` a successor.
    pub(super) fn bypass(self, from: Block, to: Block) {
        assert!(from.branches() && from.successors().any(|it| it == self));
        assert!(self.successors().any(|it| it == to));
        unsafe { simba_bypass(self.0, from.0, to.0) }
    }

    /// The new terminator has none of the old one's promises about a loop.
    pub(super) fn reroute(self, subject: Option<Value>, exits: &[Exit]) {
        assert!(self.branches() && (exits.len() == 1 || exits.len() > 1 && subject.is_some()));
        let raw = |&Exit { to, model, case }: &Exit| {
            assert!(to.phis().all(|phi| phi.arm(model).is_some()), "the model is a predecessor");
            let case = subject.zip(case).map_or(null_mut(), |(key, case)| key.with_bits(case).0);
            RawExit { to: to.0, model: model.0, case }
        };
        let exits: Vec<RawExit> = exits.iter().map(raw).collect();
        let subject = subject.map_or(null_mut(), |subject| subject.0);
        unsafe { simba_reroute(self.0, subject, exits.as_ptr(), exits.len()) }
    }
}

/// Runs some of LLVM's passes. This may erase any block and instruction of `function`.
pub fn run_passes(analyses: Analyses, function: Function, pipeline: &'static CStr) {
    // SAFETY: the manager and the function are live.
    unsafe { simba_run_passes(analyses.0, function.0, pipeline.as_ptr()) }
}
