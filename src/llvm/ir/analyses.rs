//! What LLVM's analyses know.

use super::shim::{self, Manager};
use super::{Block, Function, Value, c_string};
use llvm_sys::debuginfo::LLVMInstructionGetDebugLoc;
use llvm_sys::prelude::LLVMMetadataRef;
use llvm_sys::target_machine::LLVMTargetMachineRef;
use std::ffi::{CStr, CString, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

#[derive(Clone, Copy)]
pub struct Analyses(pub(in crate::llvm) Manager);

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

    /// How often `block` runs for each call of its function: by a profile, or else LLVM's guess.
    pub fn frequency(self, block: Block) -> f64 {
        unsafe { shim::simba_frequency(self.0, block.0) }
    }

    pub fn profile_count(self, block: Block) -> Option<u64> {
        let mut count: u64 = 0;
        unsafe { shim::simba_profile_count(self.0, block.0, &mut count) }.then_some(count)
    }

    /// Without profile data, every function counts as hot.
    pub fn is_hot(self, function: Function) -> bool {
        unsafe { shim::simba_is_hot(self.0, function.0) }
    }

    /// Drops what is known of `function`, so that answers depend on its present form alone.
    pub fn forget(self, function: Function) {
        unsafe { shim::simba_forget(self.0, function.0) }
    }

    /// The text of a remark is that of its `fields` in a row. Records also have their names.
    pub fn remark(
        self,
        function: Function,
        at: SourcePlace,
        applied: bool,
        name: &'static CStr,
        fields: &[(&'static CStr, String)],
    ) {
        let texts: Vec<CString> = fields.iter().map(|(_, text)| c_string(text)).collect();
        let raw: Vec<[*const c_char; 2]> = fields
            .iter()
            .zip(&texts)
            .map(|((key, _), text)| [key.as_ptr(), text.as_ptr()])
            .collect();
        unsafe {
            shim::simba_remark(
                self.0,
                function.0,
                at.0,
                applied,
                name.as_ptr(),
                raw.as_ptr(),
                raw.len(),
            )
        }
    }
}

/// The analyses of control flow and of aliases, for a function outside of any pipeline.
pub struct OwnAnalyses(pub Analyses);

// SAFETY: the manager is new, and this is its one owner.
impl Default for OwnAnalyses {
    fn default() -> OwnAnalyses {
        OwnAnalyses(Analyses(unsafe { shim::simba_new_analyses() }))
    }
}

impl Drop for OwnAnalyses {
    fn drop(&mut self) {
        // SAFETY: as above.
        unsafe { shim::simba_drop_analyses(self.0.0) }
    }
}

/// Runs `work` with fresh analyses for `target`, which may be null.
///
/// # Safety
/// `target` is null or live.
pub(super) unsafe fn with_analyses<T>(
    target: LLVMTargetMachineRef,
    work: impl FnOnce(Analyses) -> T,
) -> T {
    extern "C" fn call(manager: Manager, data: *mut c_void) {
        // SAFETY: `data` is `run` below, and the manager lives until this returns.
        unsafe { (*data.cast::<&mut dyn FnMut(Analyses)>())(Analyses::new(manager)) }
    }
    let (mut work, mut result) = (Some(work), None);
    // A panic must not unwind through C++.
    let mut run: &mut dyn FnMut(Analyses) = &mut |analyses| {
        result = work.take().map(|work| catch_unwind(AssertUnwindSafe(|| work(analyses))));
    };
    // SAFETY: the caller's promise.
    unsafe { shim::simba_with_analyses(target, call, (&raw mut run).cast()) };
    result.expect("the shim calls back").unwrap_or_else(|panic| resume_unwind(panic))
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
