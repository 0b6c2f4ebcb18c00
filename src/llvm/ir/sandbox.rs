//! A function in a context of its own, where it can be changed and compiled unseen by the host.

use super::analyses::with_analyses;
use super::load::parse_in;
use super::{Analyses, Function, Value};
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMContextRef, LLVMMemoryBufferRef, LLVMModuleRef, LLVMValueRef};
use std::iter::successors;
use std::ptr::null_mut;

unsafe extern "C" {
    /// A context whose diagnostics go nowhere.
    fn simba_quiet_context() -> LLVMContextRef;
    /// Null if the back end cannot take the function.
    fn simba_extract(function: LLVMValueRef) -> LLVMMemoryBufferRef;
    fn simba_fingerprints(functions: *const Function, count: usize, out: *mut [u64; 2]);
}

/// A module with one function.
pub struct Sandbox {
    context: LLVMContextRef,
    pub(super) raw: LLVMModuleRef,
}

// SAFETY: every block below passes live handles to LLVM, and frees what it gets exactly once.
impl Function {
    /// The bitcode of a module with a copy of this function, without debug information.
    pub fn extract(self) -> Option<Vec<u8>> {
        unsafe {
            let buffer: LLVMMemoryBufferRef =
                Some(simba_extract(self.0)).filter(|it| !it.is_null())?;
            let (start, size) = (LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer));
            let bytes: Vec<u8> = std::slice::from_raw_parts(start.cast(), size).to_vec();
            LLVMDisposeMemoryBuffer(buffer);
            Some(bytes)
        }
    }

    /// For each of the `functions` of one module, a hash of all that such a copy holds, but names.
    pub fn fingerprints(functions: &[Function]) -> Vec<[u64; 2]> {
        let mut prints: Vec<[u64; 2]> = vec![[0; 2]; functions.len()];
        unsafe { simba_fingerprints(functions.as_ptr(), functions.len(), prints.as_mut_ptr()) };
        prints
    }
}

// SAFETY: as above. The context frees the module.
impl Sandbox {
    /// Reads text or bitcode.
    pub fn parse(bytes: &[u8]) -> Option<Sandbox> {
        unsafe {
            let mut sandbox: Sandbox = Sandbox { context: simba_quiet_context(), raw: null_mut() };
            sandbox.raw = parse_in(sandbox.context, bytes, "").ok()?;
            Some(sandbox)
        }
    }

    pub fn with_analyses<T>(&self, work: impl FnOnce(Analyses) -> T) -> T {
        unsafe { with_analyses(null_mut(), work) }
    }

    pub fn function(&self) -> Function {
        let next = |it: &Value| Value::new(unsafe { LLVMGetNextFunction(it.0) });
        successors(Value::new(unsafe { LLVMGetFirstFunction(self.raw) }), next)
            .find(|it| unsafe { LLVMIsDeclaration(it.0) } == 0)
            .map(|it| Function(it.0))
            .expect("the module defines a function")
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        // SAFETY: this is the context's only owner.
        unsafe { LLVMContextDispose(self.context) }
    }
}
