//! A module without what its one function does not need.
//!
//! SAFETY: every block passes live handles to LLVM.

use crate::inkwell::attributes::{Attribute, AttributeLoc};
use crate::inkwell::values::{CallSiteValue, FunctionValue};
use crate::llvm::ir::{Function, Module, Value, c_string};
use llvm_sys::LLVMLinkage::LLVMExternalLinkage;
use llvm_sys::LLVMOpcode::{LLVMCall, LLVMCallBr, LLVMInvoke};
use llvm_sys::core::*;
use llvm_sys::debuginfo::LLVMStripModuleDebugInfo;
use llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use rustc_hash::FxHashSet;
use std::ffi::c_char;
use std::iter::successors;
use std::ptr::null_mut;

unsafe extern "C" {
    /// Reads only this function of a lazy module. Aliases, comdats and the metadata of the module
    /// and of its globals go. Null if there is no such function.
    fn simba_materialize_only(module: LLVMModuleRef, name: *const c_char) -> LLVMValueRef;
}

/// One kind of global: how to get the first and the next, and how to delete one.
struct Kind(
    unsafe extern "C" fn(LLVMModuleRef) -> LLVMValueRef,
    unsafe extern "C" fn(LLVMValueRef) -> LLVMValueRef,
    unsafe extern "C" fn(LLVMValueRef),
);

const FUNCTIONS: Kind = Kind(LLVMGetFirstFunction, LLVMGetNextFunction, LLVMDeleteFunction);
const VARIABLES: Kind = Kind(LLVMGetFirstGlobal, LLVMGetNextGlobal, LLVMDeleteGlobal);
const IFUNCS: Kind = Kind(LLVMGetFirstGlobalIFunc, LLVMGetNextGlobalIFunc, LLVMEraseGlobalIFunc);

impl Kind {
    fn all(&self, module: LLVMModuleRef) -> Vec<Value> {
        let next = |global: &Value| Value::new(unsafe { self.1(global.0) });
        successors(Value::new(unsafe { self.0(module) }), next).collect()
    }
}

impl Module {
    /// A module of just the function with this `name` in `bitcode`, which LLVM has written.
    pub(crate) fn of_one_function(bitcode: &[u8], name: &str) -> Option<Module> {
        let module: Module = Module::lazy(bitcode)?;
        unsafe {
            let kept = Value::new(simba_materialize_only(module.raw, c_string(name).as_ptr()))?;
            for variable in VARIABLES.all(module.raw) {
                if LLVMIsGlobalConstant(variable.0) == 0 {
                    LLVMSetInitializer(variable.0, null_mut());
                    LLVMSetLinkage(variable.0, LLVMExternalLinkage);
                }
            }
            LLVMSetModuleInlineAsm2(module.raw, c"".as_ptr(), 0);
            LLVMSetSourceFileName(module.raw, c"".as_ptr(), 0);
            drop_unused(Function(kept.0));
            Some(module)
        }
    }

    /// Drops the target and the text attributes, which name the processor. A rule is for any.
    pub(crate) fn forget_processor(&mut self) {
        self.forget_target();
        const AT: AttributeLoc = AttributeLoc::Function;
        let names = |all: Vec<Attribute>| -> Vec<String> {
            let texts = all.iter().filter(|it| it.is_string());
            texts.map(|it| it.get_string_kind_id().to_string_lossy().into()).collect()
        };
        for it in FUNCTIONS.all(self.raw) {
            let it = unsafe { FunctionValue::new(it.0.cast()) }.expect("it is a function");
            names(it.attributes(AT)).iter().for_each(|name| it.remove_string_attribute(AT, name));
        }
        let is_call = |it: &Value| matches!(it.opcode(), Some(LLVMCall | LLVMInvoke | LLVMCallBr));
        for it in self.instructions().into_iter().filter(is_call) {
            let it = unsafe { CallSiteValue::new(it.0.cast()) };
            names(it.attributes(AT)).iter().for_each(|name| it.remove_string_attribute(AT, name));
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
            if unsafe { LLVMGetFirstUse(function.0) }.is_null() {
                unsafe { LLVMDeleteFunction(function.0) }
            }
        }
    }
}

/// Counting uses would not do: globals may name each other in a circle, as a table of relative
/// addresses names itself.
pub fn drop_unused(kept: Function) {
    let mut pending: Vec<Value> = kept.instructions().chain([Value(kept.0)]).collect();
    let mut reached: FxHashSet<Value> = [Value(kept.0)].into_iter().collect();
    while let Some(user) = pending.pop() {
        let count: u32 = unsafe { LLVMGetNumOperands(user.0) } as u32;
        let operands =
            (0..count).filter_map(|it| Value::new(unsafe { LLVMGetOperand(user.0, it) }));
        pending.extend(operands.filter(|&it| it.is_constant() && reached.insert(it)));
    }
    for kind in [FUNCTIONS, VARIABLES, IFUNCS] {
        for global in kind.all(kept.home()).into_iter().filter(|it| !reached.contains(it)) {
            unsafe { LLVMReplaceAllUsesWith(global.0, LLVMGetPoison(global.ty())) };
            unsafe { kind.2(global.0) }
        }
    }
}
