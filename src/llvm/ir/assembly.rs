//! A module's machine code as text, to show to people.

use super::module::{initialize_targets, take_message};
use super::{Module, c_string, text_at};
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMMemoryBufferRef;
use llvm_sys::target::{LLVMDisposeTargetData, LLVMSetModuleDataLayout};
use llvm_sys::target_machine::*;
use std::ptr::null_mut;

impl Module {
    /// What [`Module::assembly`] has a worker do, since an error ends the process. The back end
    /// changes the IR as it goes, so the module is used up.
    pub(in crate::llvm) fn into_assembly(self, triple: &str, features: &str) -> Option<String> {
        initialize_targets();
        let (triple, features) = (c_string(triple), c_string(features));
        let (mut target, mut buffer): (LLVMTargetRef, LLVMMemoryBufferRef) =
            (null_mut(), null_mut());
        // SAFETY: the module is live, each result is used only after success, and freed once.
        unsafe {
            if LLVMGetTargetFromTriple(triple.as_ptr(), &mut target, null_mut()) != 0 {
                return None;
            }
            let flag: &str = "PIC Level";
            let is_pic: bool =
                !LLVMGetModuleFlag(self.raw, flag.as_ptr().cast(), flag.len()).is_null();
            let machine: LLVMTargetMachineRef = LLVMCreateTargetMachine(
                target,
                triple.as_ptr(),
                c"".as_ptr(),
                features.as_ptr(),
                LLVMCodeGenOptLevel::LLVMCodeGenLevelDefault,
                if is_pic { LLVMRelocMode::LLVMRelocPIC } else { LLVMRelocMode::LLVMRelocDefault },
                LLVMCodeModel::LLVMCodeModelDefault,
            );
            let layout = LLVMCreateTargetDataLayout(machine);
            LLVMSetTarget(self.raw, triple.as_ptr());
            LLVMSetModuleDataLayout(self.raw, layout);
            LLVMDisposeTargetData(layout);
            let (kind, mut message) = (LLVMCodeGenFileType::LLVMAssemblyFile, null_mut());
            let status: i32 = LLVMTargetMachineEmitToMemoryBuffer(
                machine,
                self.raw,
                kind,
                &mut message,
                &mut buffer,
            );
            take_message(message);
            LLVMDisposeTargetMachine(machine);
            let text: String = text_at(LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer));
            LLVMDisposeMemoryBuffer(buffer);
            (status == 0).then_some(text)
        }
    }
}
