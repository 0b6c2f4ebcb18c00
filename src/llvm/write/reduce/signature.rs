//! A function's body under other parameters. LLVM cannot change the type of a function.

use super::surgery::{self, context_of};
use crate::llvm::ir::{Block, Function, Module, Value};
use llvm_sys::LLVMAttributeFunctionIndex;
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMAttributeRef, LLVMTypeRef, LLVMValueRef};

/// The attributes that a parameter keeps.
const PROMISES: [&str; 3] = ["noundef", "range", "nonnull"];

unsafe extern "C" {
    /// Leaves an external declaration.
    fn simba_delete_body(function: LLVMValueRef);
}

/// A value that is to be a parameter.
pub struct Input {
    value: Value,
    promises: Vec<LLVMAttributeRef>,
}

// SAFETY: every block in this file passes live handles to LLVM, and strings with their lengths.
impl Input {
    pub fn parameters(function: Function) -> Vec<Input> {
        let input = |(value, place): (Value, u32)| {
            let promises = PROMISES.into_iter().filter_map(|it| attribute(function, place, it));
            Input { value, promises: promises.collect() }
        };
        function.parameters().into_iter().zip(1..).map(input).collect()
    }

    pub fn instruction(value: Value) -> Input {
        let is_defined: bool = value.is_used() && !value.may_be_undef() && !value.may_be_poison();
        Input { value, promises: is_defined.then(|| noundef(value)).into_iter().collect() }
    }
}

impl Module {
    /// Marks each parameter of each function `noundef`.
    pub(crate) fn promise_defined_parameters(&self) {
        for function in self.functions() {
            for (parameter, place) in function.parameters().into_iter().zip(1..) {
                // SAFETY: the function is live, and has a parameter at this place.
                unsafe { LLVMAddAttributeAtIndex(function.0, place, noundef(parameter)) }
            }
        }
    }
}

fn noundef(near: Value) -> LLVMAttributeRef {
    unsafe { LLVMCreateEnumAttribute(context_of(near), kind("noundef"), 0) }
}

fn kind(name: &str) -> u32 {
    unsafe { LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len()) }
}

fn attribute(function: Function, place: u32, name: &str) -> Option<LLVMAttributeRef> {
    let found = unsafe { LLVMGetEnumAttributeAtIndex(function.0, place, kind(name)) };
    (!found.is_null()).then_some(found)
}

/// Moves the body to a function that takes those of the `inputs` that are used, and has the type of
/// `result`.
pub fn with_signature(old: Function, mut inputs: Vec<Input>, result: Option<Value>) -> Function {
    inputs.retain(|input| input.value.is_used());
    let types: Vec<LLVMTypeRef> = inputs.iter().map(|input| input.value.ty()).collect();
    let signature: LLVMTypeRef = surgery::function_type(old, types, result);
    let blocks: Vec<Block> = old.blocks().collect();
    unsafe {
        let new = Function(LLVMAddFunction(old.home(), c"".as_ptr(), signature));
        for block in &blocks {
            LLVMRemoveBasicBlockFromParent(block.0);
            LLVMAppendExistingBasicBlock(new.0, block.0);
        }
        for (Input { value, promises }, index) in inputs.into_iter().zip(0..) {
            LLVMReplaceAllUsesWith(value.0, LLVMGetParam(new.0, index));
            promises.into_iter().for_each(|it| LLVMAddAttributeAtIndex(new.0, index + 1, it));
        }
        if blocks.into_iter().any(Block::is_pad) {
            LLVMSetPersonalityFn(new.0, LLVMGetPersonalityFn(old.0));
        }
        if let Some(progress) = attribute(old, LLVMAttributeFunctionIndex, "mustprogress") {
            LLVMAddAttributeAtIndex(new.0, LLVMAttributeFunctionIndex, progress);
        }
        simba_delete_body(old.0);
        new
    }
}
