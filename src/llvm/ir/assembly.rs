//! A module's machine code as text, to show to people.

use super::backend::Finish;
use super::module::initialize_targets;
use super::{Module, c_string, text_at};
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMMemoryBufferRef, LLVMModuleRef};
use llvm_sys::target::{LLVMDisposeTargetData, LLVMSetModuleDataLayout};
use llvm_sys::target_machine::*;
use std::ptr::null_mut;

unsafe extern "C" {
    /// `out` gets a buffer unless the end is fatal.
    fn simba_emit_assembly(
        machine: LLVMTargetMachineRef,
        module: LLVMModuleRef,
        out: &mut LLVMMemoryBufferRef,
    ) -> Finish;
}

impl Module {
    /// The assembly at `-O2` for the baseline processor of `triple` with these `features`. The
    /// back end changes the IR as it goes, so the module is used up. None if this LLVM lacks
    /// the target, or cannot compile the module for it.
    pub fn into_assembly(self, triple: &str, features: &str) -> Option<String> {
        initialize_targets();
        let (triple, features) = (c_string(triple), c_string(features));
        let (mut target, mut buffer): (LLVMTargetRef, LLVMMemoryBufferRef) =
            (null_mut(), null_mut());
        // SAFETY: the module is live, each result is used only after success, and freed once.
        unsafe {
            if LLVMGetTargetFromTriple(triple.as_ptr(), &mut target, null_mut()) != 0 {
                return None;
            }
            let machine: LLVMTargetMachineRef = LLVMCreateTargetMachine(
                target,
                triple.as_ptr(),
                c"".as_ptr(),
                features.as_ptr(),
                LLVMCodeGenOptLevel::LLVMCodeGenLevelDefault,
                LLVMRelocMode::LLVMRelocDefault,
                LLVMCodeModel::LLVMCodeModelDefault,
            );
            let layout = LLVMCreateTargetDataLayout(machine);
            LLVMSetTarget(self.raw, triple.as_ptr());
            LLVMSetModuleDataLayout(self.raw, layout);
            LLVMDisposeTargetData(layout);
            let finish: Finish = simba_emit_assembly(machine, self.raw, &mut buffer);
            if finish == Finish::Fatal {
                std::mem::forget(self);
                return None;
            }
            LLVMDisposeTargetMachine(machine);
            let text: String = text_at(LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer));
            LLVMDisposeMemoryBuffer(buffer);
            (finish == Finish::Compiled).then_some(text)
        }
    }
}
