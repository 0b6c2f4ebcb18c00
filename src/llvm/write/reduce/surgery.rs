//! The reducer's single changes. None keeps the meaning of the function, or even its validity.
//!
//! SAFETY: every block passes live handles of the right kinds to LLVM, and arrays with their lengths.

use crate::llvm::ir::{Block, Function, Value, c_string};
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use std::ptr::null_mut;

unsafe extern "C" {
    fn simba_clone_function(function: LLVMValueRef) -> LLVMValueRef;
    /// Takes one edge out of the block's phis.
    fn simba_remove_predecessor(block: LLVMBasicBlockRef, from: LLVMBasicBlockRef);
    fn simba_merge_blocks(function: LLVMValueRef);
    fn simba_keep_metadata(instruction: LLVMValueRef, kinds: *const u32, count: usize);
}

pub fn context_of(value: Value) -> LLVMContextRef {
    unsafe { LLVMGetTypeContext(value.ty()) }
}

/// For the module of `near`. The result has the type of `result`, or is void.
pub fn function_type(
    near: Function,
    mut of: Vec<LLVMTypeRef>,
    result: Option<Value>,
) -> LLVMTypeRef {
    let void: LLVMTypeRef = unsafe { LLVMVoidTypeInContext(context_of(Value(near.0))) };
    unsafe { LLVMFunctionType(result.map_or(void, Value::ty), of.as_mut_ptr(), of.len() as u32, 0) }
}

pub fn clone(function: Function) -> Function {
    Function(unsafe { simba_clone_function(function.0) })
}

/// Drops all metadata but `!range` and `!noundef`.
pub fn keep_only_promises(instruction: Value) {
    let kinds: [u32; 2] = ["range", "noundef"].map(|name| instruction.metadata_kind(name));
    unsafe { simba_keep_metadata(instruction.0, kinds.as_ptr(), kinds.len()) }
}

/// Deletes the blocks that nothing reaches, and joins those that only follow each other.
pub fn merge_blocks(function: Function) {
    unsafe { simba_merge_blocks(function.0) }
}

fn build_before(next: Value, build: impl FnOnce(LLVMBuilderRef) -> LLVMValueRef) {
    let builder: LLVMBuilderRef = unsafe { LLVMCreateBuilderInContext(context_of(next)) };
    unsafe { LLVMPositionBuilderBefore(builder, next.0) };
    build(builder);
    unsafe { LLVMDisposeBuilder(builder) }
}

/// Declares the function, which has no result, if need be.
pub fn add_call(name: &str, argument: Option<Value>, before: Value) {
    let (caller, name) = (before.block().function(), c_string(name));
    let signature = function_type(caller, argument.map(Value::ty).into_iter().collect(), None);
    let (mut first, count) = argument.map_or((null_mut(), 0), |value| (value.0, 1));
    build_before(before, |builder| unsafe {
        let module: LLVMModuleRef = caller.home();
        let mut callee: LLVMValueRef = LLVMGetNamedFunction(module, name.as_ptr());
        if callee.is_null() {
            callee = LLVMAddFunction(module, name.as_ptr(), signature);
        }
        LLVMBuildCall2(builder, signature, callee, &mut first, count, c"".as_ptr())
    });
}

/// Ends the block with a jump to its successor `next`, or with a return.
pub fn redirect(block: Block, next: Option<Block>) {
    let kept: Option<usize> = block.successors().position(|it| Some(it) == next);
    for (_, old) in block.successors().enumerate().filter(|&(edge, _)| Some(edge) != kept) {
        unsafe { simba_remove_predecessor(old.0, block.0) }
    }
    build_before(block.terminator(), |builder| match next {
        Some(next) => unsafe { LLVMBuildBr(builder, next.0) },
        None => unsafe { LLVMBuildRetVoid(builder) },
    });
    block.terminator().erase();
}

/// In place of the block's return.
pub fn return_value(block: Block, result: Value) {
    build_before(block.terminator(), |builder| unsafe { LLVMBuildRet(builder, result.0) });
    block.terminator().erase();
}
