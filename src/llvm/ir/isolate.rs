//! One function taken out of its module, to be cut down around one instruction, its *root*.

use super::{Function, Module, Value, c_string};
use llvm_sys::bit_reader::LLVMGetBitcodeModuleInContext2;
use llvm_sys::core::*;
use llvm_sys::debuginfo::LLVMStripModuleDebugInfo;
use llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use std::ffi::c_char;
use std::ptr::null_mut;

unsafe extern "C" {
    /// Reads only this function of a lazy module, and drops all that it does not name.
    fn simba_keep_one_function(module: LLVMModuleRef, name: *const c_char) -> LLVMValueRef;
    fn simba_cut_out(root: LLVMValueRef, chosen: *const LLVMValueRef, count: usize)
    -> LLVMValueRef;
    fn simba_is_stand_in(value: LLVMValueRef) -> bool;
    fn simba_make_pair(root: LLVMValueRef) -> LLVMValueRef;
    fn simba_is_portable(function: LLVMValueRef) -> bool;
}

// SAFETY: every block below passes live handles to LLVM. A context frees its module, and a module
// its buffer, which is a copy.
impl Module {
    /// A module of just the function with this `name` in `bitcode`, which LLVM has written.
    pub(crate) fn of_one_function(bitcode: &[u8], name: &str) -> Option<Module> {
        unsafe {
            let mut module: Module = Module::new(LLVMContextCreate(), null_mut());
            let (start, length) = (bitcode.as_ptr().cast(), bitcode.len());
            let buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(start, length, c"".as_ptr());
            let is_read: bool =
                LLVMGetBitcodeModuleInContext2(module.context, buffer, &mut module.raw) == 0
                    && !simba_keep_one_function(module.raw, c_string(name).as_ptr()).is_null();
            is_read.then_some(module)
        }
    }

    /// So that no machine has a say in what is cheap. The data layout stays.
    pub fn forget_target(&mut self) {
        unsafe { LLVMSetTarget(self.raw, c"".as_ptr()) }
    }

    pub fn forget_debug_info(&mut self) {
        unsafe { LLVMStripModuleDebugInfo(self.raw) };
    }

    /// Deletes the functions with another `name` that nothing uses.
    pub fn keep_only(&mut self, name: &str) {
        for function in self.functions().into_iter().filter(|function| function.name() != name) {
            unsafe {
                if LLVMGetFirstUse(function.0).is_null() {
                    LLVMDeleteFunction(function.0);
                }
            }
        }
    }

    /// Whether every back end can compile it. One that cannot may end the process.
    pub fn is_portable(&self) -> bool {
        self.functions()
            .into_iter()
            .all(|function: Function| unsafe { simba_is_portable(function.0) })
    }
}

// SAFETY: as above. After a change, only the handle that is returned may be used.
impl Value {
    /// Takes the `chosen` instructions out of this root's function. A value becomes a parameter, and
    /// a branch leads straight to the root, or else returns. Nothing if the root is then dead.
    pub(crate) fn cut_out(self, chosen: &[Value]) -> Option<Value> {
        let chosen: Vec<LLVMValueRef> = chosen.iter().map(|value| value.instruction()).collect();
        Value::new(unsafe { simba_cut_out(self.instruction(), chosen.as_ptr(), chosen.len()) })
    }

    /// Whether this is a call that stands for what was cut out.
    pub(crate) fn is_stand_in(self) -> bool {
        unsafe { simba_is_stand_in(self.0) }
    }

    /// Makes this root's function `@src`, and adds a copy as `@tgt`. Returns the root in that.
    pub(crate) fn make_pair(self) -> Value {
        Value(unsafe { simba_make_pair(self.instruction()) })
    }
}
