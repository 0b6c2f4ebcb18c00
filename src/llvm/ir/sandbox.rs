//! Copies of a function, which can be changed and compiled unseen by the host.

use super::edges::LARGEST_TABLE;
use super::load::parse_in;
use super::{Function, Value};
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMContextRef, LLVMMemoryBufferRef, LLVMModuleRef, LLVMValueRef};
use std::iter::successors;
use std::ptr::null_mut;

unsafe extern "C" {
    /// A context whose diagnostics go nowhere.
    fn simba_quiet_context() -> LLVMContextRef;
    /// Constants whose contents are among the `tables` keep those, whatever their size.
    fn simba_extract(
        function: LLVMValueRef,
        tables: *const LLVMValueRef,
        count: usize,
    ) -> LLVMMemoryBufferRef;
    fn simba_twin(function: LLVMValueRef) -> LLVMValueRef;
    fn simba_erase_twin(twin: LLVMValueRef);
}

/// # Safety
/// The `buffer` is live, and has no other owner.
pub(super) unsafe fn take_buffer(buffer: LLVMMemoryBufferRef) -> Vec<u8> {
    // SAFETY: the caller's promise.
    unsafe {
        let (start, size) = (LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer));
        let bytes: Vec<u8> = std::slice::from_raw_parts(start.cast(), size).to_vec();
        LLVMDisposeMemoryBuffer(buffer);
        bytes
    }
}

/// A module with one function, in a context of its own.
pub struct Sandbox {
    context: LLVMContextRef,
    pub(super) raw: LLVMModuleRef,
}

/// A copy of a function in that function's own module, for as long as this lives.
pub struct Twin(pub Function);

// SAFETY: every block below passes live handles to LLVM, and frees what it gets exactly once.
impl Function {
    /// The bitcode of a module with a copy of this function, and the declarations and constants
    /// that it names. Debug information, and the names of it and of local globals, are left out.
    pub fn extract(self) -> Vec<u8> {
        self.extract_with(&self.tables())
    }

    /// The contents of the tables that its loads read. They outlive their globals.
    pub fn tables(self) -> Vec<Value> {
        self.instructions().filter_map(|load| Some(load.table(LARGEST_TABLE)?.contents)).collect()
    }

    /// The same as [`Function::extract`], where the bytes of these `tables` count as its own.
    pub fn extract_with(self, tables: &[Value]) -> Vec<u8> {
        let tables: Vec<LLVMValueRef> = tables.iter().map(|it| it.0).collect();
        unsafe { take_buffer(simba_extract(self.0, tables.as_ptr(), tables.len())) }
    }

    /// It has no debug information, and its values have no names.
    pub fn twin(self) -> Twin {
        Twin(Function(unsafe { simba_twin(self.0) }))
    }
}

impl Drop for Twin {
    fn drop(&mut self) {
        // SAFETY: this is the only owner, and nothing outside of the twin names it.
        unsafe { simba_erase_twin(self.0.0) }
    }
}

// SAFETY: as above. The context frees the module.
impl Sandbox {
    /// Reads text or bitcode.
    pub fn parse(bytes: &[u8]) -> Option<Sandbox> {
        unsafe {
            let mut sandbox: Sandbox = Sandbox { context: simba_quiet_context(), raw: null_mut() };
            sandbox.raw =
                parse_in(sandbox.context, bytes, "").inspect_err(|it| log::debug!("{it}")).ok()?;
            Some(sandbox)
        }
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
