//! What the miner asks of a function that it takes out of its module.

use super::module::take_message;
use super::{Block, Function, Module, Value};
use llvm_sys::LLVMCallConv::LLVMCCallConv;
use llvm_sys::LLVMOpcode::{LLVMCallBr, LLVMInvoke};
use llvm_sys::LLVMTypeKind::{self, *};
use llvm_sys::bit_reader::LLVMGetBitcodeModuleInContext2;
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMValueRef;
use std::ptr::null_mut;

unsafe extern "C" {
    fn simba_has_side_effects(instruction: LLVMValueRef) -> bool;
    fn simba_is_target_intrinsic(function: LLVMValueRef) -> bool;
}

impl Module {
    /// `bitcode` that LLVM has written. The bodies of its functions are not read yet.
    pub(in crate::llvm) fn lazy(bitcode: &[u8]) -> Option<Module> {
        // SAFETY: the context frees its module, and the module its buffer, which is a copy.
        unsafe {
            let mut module: Module = Module::new(LLVMContextCreate(), null_mut());
            let (start, length) = (bitcode.as_ptr().cast(), bitcode.len());
            let buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(start, length, c"".as_ptr());
            (LLVMGetBitcodeModuleInContext2(module.context, buffer, &mut module.raw) == 0)
                .then_some(module)
        }
    }

    /// Whether every back end can compile it. One that cannot may end the process.
    pub fn is_portable(&self) -> bool {
        self.instructions().into_iter().all(|it| {
            !matches!(it.opcode(), Some(LLVMInvoke | LLVMCallBr))
                && (!it.is_call() || it.is_plain_call())
                && it.operands().chain([it]).all(Value::has_common_type)
        })
    }
}

// SAFETY: every block below passes a live handle, of a kind that has been checked, to LLVM.
impl Value {
    pub fn has_side_effects(self) -> bool {
        unsafe { simba_has_side_effects(self.instruction()) }
    }

    pub fn type_kind(self) -> LLVMTypeKind {
        unsafe { LLVMGetTypeKind(self.ty()) }
    }

    pub fn type_text(self) -> String {
        String::from_utf8_lossy(&unsafe { take_message(LLVMPrintTypeToString(self.ty())) }).into()
    }

    /// Whether this calls a function whose name begins with `prefix`.
    pub fn calls(self, prefix: &str) -> bool {
        self.is_call() && Value(unsafe { LLVMGetCalledValue(self.0) }).name().starts_with(prefix)
    }

    /// The name of what this call calls, if that is only declared, has no result and is no intrinsic.
    pub fn unknown_callee(self) -> Option<String> {
        let callee: Value =
            Value::new(unsafe { LLVMIsAFunction(LLVMGetCalledValue(self.instruction())) })?;
        let is_unknown: bool = self.is_plain_call()
            && !self.is_intrinsic()
            && unsafe { LLVMIsDeclaration(callee.0) } != 0;
        let name: String = callee.name();
        (is_unknown && self.type_kind() == LLVMVoidTypeKind && !name.is_empty()).then_some(name)
    }

    fn is_plain_call(self) -> bool {
        unsafe {
            let callee: LLVMValueRef = LLVMIsAFunction(LLVMGetCalledValue(self.0));
            !callee.is_null()
                && LLVMGlobalGetValueType(callee) == LLVMGetCalledFunctionType(self.0)
                && LLVMGetInstructionCallConv(self.0) == LLVMCCallConv as u32
                && !simba_is_target_intrinsic(callee)
                && (!self.is_intrinsic()
                    || Function(callee).has_attribute("speculatable")
                    || self.assumed().is_some())
        }
    }

    fn has_common_type(self) -> bool {
        let is_fixed: bool = self.type_kind() == LLVMVectorTypeKind;
        let lane = if is_fixed { unsafe { LLVMGetElementType(self.ty()) } } else { self.ty() };
        match unsafe { LLVMGetTypeKind(lane) } {
            LLVMIntegerTypeKind | LLVMFloatTypeKind | LLVMDoubleTypeKind => true,
            LLVMVoidTypeKind | LLVMLabelTypeKind => true,
            LLVMStructTypeKind => !self.type_text().contains("vscale"),
            LLVMPointerTypeKind => unsafe { LLVMGetPointerAddressSpace(lane) == 0 },
            _ => false,
        }
    }
}

// SAFETY: as above.
impl Block {
    pub fn as_value(self) -> Value {
        Value(unsafe { LLVMBasicBlockAsValue(self.0) })
    }

    /// Whether it begins the handling of an exception.
    pub fn is_pad(self) -> bool {
        self.instructions().find(|it| !it.is_phi()).is_some_and(Value::is_pad)
    }
}
