//! A module that lives for one compilation. The back end changes IR as it goes.

use super::load::parse_in;
use super::{Function, Sandbox};
use llvm_sys::core::{LLVMDisposeModule, LLVMGetFirstFunction, LLVMGetModuleContext};
use llvm_sys::prelude::LLVMValueRef;
use std::marker::PhantomData;

unsafe extern "C" {
    /// The same function in a new module of the same context.
    fn simba_copy(function: LLVMValueRef) -> LLVMValueRef;
}

/// A module with one function, in the context of a sandbox.
pub struct Scratch<'a> {
    pub function: Function,
    context: PhantomData<&'a Sandbox>,
}

// SAFETY: the sandbox is live, and each new module gets one owner.
impl Sandbox {
    /// It has the same order of uses, so it compiles alike.
    pub fn copy(&self) -> Scratch<'_> {
        let function: Function = Function(unsafe { simba_copy(self.function().0) });
        Scratch { function, context: PhantomData }
    }

    /// Reads another module, which starts with the definition of its function.
    pub fn parse_beside(&self, text: &str) -> Option<Scratch<'_>> {
        let first: LLVMValueRef = unsafe {
            LLVMGetFirstFunction(
                parse_in(LLVMGetModuleContext(self.raw), text.as_bytes(), "").ok()?,
            )
        };
        (!first.is_null()).then(|| Scratch { function: Function(first), context: PhantomData })
    }
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        // SAFETY: this is the module's only owner, and its context is still there.
        unsafe { LLVMDisposeModule(self.function.home()) }
    }
}
