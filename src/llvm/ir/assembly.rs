//! A module's machine code as text, to show to people.

use super::module::{initialize_targets, take_message};
use super::{IrError, Module, c_string, text_at};
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMMemoryBufferRef;
use llvm_sys::target::{LLVMDisposeTargetData, LLVMSetModuleDataLayout};
use llvm_sys::target_machine::*;
use std::ffi::c_char;
use std::ptr::null_mut;

impl Module {
    /// The assembly at `-O2` for the baseline processor of `triple` with these `features`. The
    /// back end changes the IR as it goes, so the module is used up.
    pub fn into_assembly(self, triple: &str, features: &str) -> Result<String, IrError> {
        initialize_targets();
        let (triple, features) = (c_string(triple), c_string(features));
        let (mut target, mut buffer): (LLVMTargetRef, LLVMMemoryBufferRef) =
            (null_mut(), null_mut());
        let mut message: *mut c_char = null_mut();
        // SAFETY: the module is live, each result is used only after success, and freed once.
        unsafe {
            let failure = |text| IrError(String::from_utf8_lossy(&take_message(text)).into_owned());
            if LLVMGetTargetFromTriple(triple.as_ptr(), &mut target, &mut message) != 0 {
                return Err(failure(message));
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
            let kind: LLVMCodeGenFileType = LLVMCodeGenFileType::LLVMAssemblyFile;
            let status: i32 = LLVMTargetMachineEmitToMemoryBuffer(
                machine,
                self.raw,
                kind,
                &mut message,
                &mut buffer,
            );
            LLVMDisposeTargetMachine(machine);
            let text: String = text_at(LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer));
            LLVMDisposeMemoryBuffer(buffer);
            if status == 0 { Ok(text) } else { Err(failure(message)) }
        }
    }
}
