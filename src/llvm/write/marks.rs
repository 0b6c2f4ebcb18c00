//! Notes that the plugin leaves in the IR for a later run. They change no meaning.

use crate::llvm::ir::Function;
use llvm_sys::LLVMAttributeFunctionIndex;
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMContextRef, LLVMModuleRef};
use std::ffi::CStr;

// SAFETY: the function is live, and LLVM copies each string.
impl Function {
    /// Gives the function's module the metadata `!name = !{!"text"}`, unless it has some so named.
    pub(in crate::llvm) fn note_in_module(self, name: &CStr, text: &str) {
        unsafe {
            let module: LLVMModuleRef = self.home();
            if LLVMGetNamedMetadataNumOperands(module, name.as_ptr()) == 0 {
                let context: LLVMContextRef = LLVMGetModuleContext(module);
                let mut text = LLVMMDStringInContext2(context, text.as_ptr().cast(), text.len());
                let node = LLVMMDNodeInContext2(context, &mut text, 1);
                LLVMAddNamedMetadataOperand(
                    module,
                    name.as_ptr(),
                    LLVMMetadataAsValue(context, node),
                );
            }
        }
    }

    pub fn add_text_attribute(self, name: &str) {
        self.set_text_attribute(name, "");
    }

    pub(super) fn set_text_attribute(self, name: &str, text: &str) {
        let [(name, name_length), (text, length)] =
            [name, text].map(|it| (it.as_ptr().cast(), it.len() as u32));
        unsafe {
            let context = LLVMGetModuleContext(self.home());
            let attribute = LLVMCreateStringAttribute(context, name, name_length, text, length);
            LLVMAddAttributeAtIndex(self.0, LLVMAttributeFunctionIndex, attribute);
        }
    }
}
