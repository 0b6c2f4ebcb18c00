//! The clean-up of control flow that rewrites call for, and no more.
//!
//! LLVM's `simplifycfg` is not used: some of its steps are wrong where a value has undef bits.

use super::shim::Manager;
use super::{Analyses, Function};
use llvm_sys::prelude::LLVMValueRef;
use std::ffi::c_void;

unsafe extern "C" {
    fn simba_note_flow(manager: Manager, function: LLVMValueRef, kind: Tidiness) -> *mut c_void;
    fn simba_tidy_flow(
        manager: Manager,
        function: LLVMValueRef,
        notes: *mut c_void,
        is_loose: bool,
    );
    fn simba_drop_flow_notes(notes: *mut c_void);
}

#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Tidiness {
    /// Only what rewrites have emptied goes, and each branch keeps its odds.
    KeepsOdds,
    /// The same, without the odds.
    KeepsShape,
    /// Any empty block or needless phi goes, and a branch that only picks values becomes selects.
    Simplest,
}

/// How a function's control flow stood before some rewrites.
pub struct FlowNotes {
    analyses: Analyses,
    function: Function,
    raw: *mut c_void,
}

// SAFETY: the function and its analyses outlive the notes, which only this handle owns.
impl FlowNotes {
    pub fn new(analyses: Analyses, function: Function, kind: Tidiness) -> FlowNotes {
        let raw: *mut c_void = unsafe { simba_note_flow(analyses.0, function.0, kind) };
        FlowNotes { analyses, function, raw }
    }

    /// Gives each branch its old odds, if those are kept. Where the flow `is_loose`, it first folds
    /// constant branches, and drops what is dead and the blocks that have become empty.
    pub fn tidy(self, is_loose: bool) {
        unsafe { simba_tidy_flow(self.analyses.0, self.function.0, self.raw, is_loose) }
    }
}

impl Drop for FlowNotes {
    fn drop(&mut self) {
        // SAFETY: as above.
        unsafe { simba_drop_flow_notes(self.raw) }
    }
}
