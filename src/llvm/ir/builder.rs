//! New instructions.

use super::operation::{OPCODES, PREDICATES, flag_argument, intrinsic_of};
use super::{Operation, Value, shim};
use crate::bv::{Op, Shape, Width};
use llvm_sys::LLVMOpcode;
use llvm_sys::core::*;
use llvm_sys::debuginfo::LLVMInstructionGetDebugLoc;
use llvm_sys::prelude::{LLVMBuilderRef, LLVMModuleRef, LLVMTypeRef, LLVMValueRef};
use std::ffi::c_char;

pub(super) const UNNAMED: *const c_char = c"".as_ptr();

/// Inserts instructions at one place. Dropping it erases those that it has not handed over.
pub struct Builder {
    pub(super) raw: LLVMBuilderRef,
    pub(super) module: LLVMModuleRef,
    /// New values have as many lanes as this type.
    pub(super) lanes: LLVMTypeRef,
    built: Vec<Value>,
}

// SAFETY: every block below passes live handles to LLVM. Operands come from a well-typed DAG, and
// all values have the same number of lanes, so their types fit their operator.
impl Builder {
    /// Builds before `at`, with the lanes and the debug location of `model`.
    pub fn new(at: Value, model: Value) -> Builder {
        unsafe {
            let module: LLVMModuleRef = LLVMGetGlobalParent(LLVMGetBasicBlockParent(at.block().0));
            let raw: LLVMBuilderRef = LLVMCreateBuilderInContext(LLVMGetModuleContext(module));
            LLVMPositionBuilderBefore(raw, at.0);
            let location = LLVMInstructionGetDebugLoc(model.instruction());
            if !location.is_null() {
                LLVMSetCurrentDebugLocation2(raw, location);
            }
            Builder { raw, module, lanes: model.ty(), built: Vec::new() }
        }
    }

    /// The instructions so far, operands first.
    pub fn built(&self) -> &[Value] {
        &self.built
    }

    /// Erases the last instruction, which nothing uses.
    pub fn take_back(&mut self) {
        self.built.pop().expect("an instruction was built").erase();
    }

    /// Hands the instructions over.
    pub fn finish(mut self) -> Vec<Value> {
        std::mem::take(&mut self.built)
    }

    fn ty(&self, width: Width) -> LLVMTypeRef {
        unsafe { shim::simba_with_width(self.lanes, width.bits()) }
    }

    pub fn constant(&self, value: u128, width: Width) -> Value {
        Value(unsafe { shim::simba_make_constant(self.ty(width), value.into()) })
    }

    /// LLVM folds an operation on constants, so not every result is an instruction.
    pub(super) fn record(&mut self, result: LLVMValueRef) -> Value {
        let value: Value = Value(result);
        self.built.extend(value.is_instruction().then_some(value));
        value
    }

    /// For an overflow test, this is the call that yields both fields.
    pub fn operation(&mut self, operation: &Operation, width: Width) -> Value {
        let opcode = OPCODES.iter().find(|&&(op, _)| op == operation.op);
        let predicates = PREDICATES.iter().find(|&&(op, ..)| op == operation.op);
        let result: LLVMValueRef = match (opcode, predicates, operation.operands.as_slice()) {
            (Some(&(_, opcode)), _, operands) => self.instruction(opcode, operands, width),
            (_, Some(&(_, _, swapped)), [a, b]) if a.is_constant() => unsafe {
                LLVMBuildICmp(self.raw, swapped, b.0, a.0, UNNAMED)
            },
            (_, Some(&(_, straight, _)), [a, b]) => unsafe {
                LLVMBuildICmp(self.raw, straight, a.0, b.0, UNNAMED)
            },
            _ => self.call(operation, width),
        };
        let value: Value = self.record(result);
        if value.is_instruction() && !value.is_call() {
            value.set_flags(operation.flags);
        }
        value
    }

    fn instruction(&self, opcode: LLVMOpcode, operands: &[Value], width: Width) -> LLVMValueRef {
        unsafe {
            match (opcode, operands) {
                (LLVMOpcode::LLVMFreeze, [a]) => LLVMBuildFreeze(self.raw, a.0, UNNAMED),
                (_, [a]) => LLVMBuildCast(self.raw, opcode, a.0, self.ty(width), UNNAMED),
                (_, [a, b]) => LLVMBuildBinOp(self.raw, opcode, a.0, b.0, UNNAMED),
                (_, [a, b, c]) => LLVMBuildSelect(self.raw, a.0, b.0, c.0, UNNAMED),
                _ => unreachable!("an operator has one to three operands"),
            }
        }
    }

    fn call(&self, operation: &Operation, width: Width) -> LLVMValueRef {
        let op: Op = operation.op;
        let intrinsic: u32 = intrinsic_of(op).expect("only LLVM's operators are emitted");
        let mut overloads: Vec<LLVMTypeRef> = vec![operation.operands[0].ty()];
        if op.shape() == Shape::Order {
            overloads.insert(0, self.ty(width));
        }
        let mut arguments: Vec<LLVMValueRef> = operation.operands.iter().map(|a| a.0).collect();
        unsafe {
            if let Some(flag) = flag_argument(op) {
                let bit: LLVMTypeRef = LLVMInt1TypeInContext(LLVMGetModuleContext(self.module));
                arguments.push(LLVMConstInt(bit, operation.flags.contains(flag).into(), 0));
            }
            let (types, count) = (overloads.as_mut_ptr(), overloads.len());
            let callee = LLVMGetIntrinsicDeclaration(self.module, intrinsic, types, count);
            let (values, count) = (arguments.as_mut_ptr(), arguments.len() as u32);
            let signature: LLVMTypeRef = LLVMGlobalGetValueType(callee);
            let call = LLVMBuildCall2(self.raw, signature, callee, values, count, UNNAMED);
            shim::simba_fit_call(call);
            call
        }
    }

    /// A field of a `with.overflow` call.
    pub fn field(&mut self, call: Value, index: u32) -> Value {
        self.record(unsafe { LLVMBuildExtractValue(self.raw, call.0, index, UNNAMED) })
    }
}

impl Drop for Builder {
    fn drop(&mut self) {
        for value in self.built.drain(..).rev().filter(|value| !value.is_used()) {
            let callee: Option<Value> = value.operands().next_back().filter(|_| value.is_call());
            value.erase();
            // SAFETY: the callee is the declaration of an intrinsic, deleted only if unused.
            unsafe {
                if let Some(callee) = callee.filter(|callee| LLVMGetFirstUse(callee.0).is_null()) {
                    LLVMDeleteFunction(callee.0);
                }
            }
        }
        // SAFETY: this is the builder's only owner.
        unsafe { LLVMDisposeBuilder(self.raw) }
    }
}
