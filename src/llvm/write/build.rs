//! New instructions.

use crate::bv::{Op, Shape, Width};
use crate::cut::{Action, Intrinsic, Layout};
use crate::expr::Flags;
use crate::llvm::edit::{Instruction, Operand};
use crate::llvm::ir::operation::{
    OPCODES, PREDICATES, flag_argument, intrinsic_named, intrinsic_of,
};
use crate::llvm::ir::pointer::StepFlags;
use crate::llvm::ir::{Function, Value, c_string, reduction_of};
use llvm_sys::core::*;
use llvm_sys::debuginfo::LLVMInstructionGetDebugLoc;
use llvm_sys::prelude::{LLVMBuilderRef, LLVMModuleRef, LLVMTypeRef, LLVMValueRef};
use llvm_sys::{LLVMGEPFlagInBounds, LLVMGEPFlagNUSW, LLVMGEPFlagNUW, LLVMOpcode};
use std::ffi::c_char;

pub(super) const UNNAMED: *const c_char = c"".as_ptr();

/// The type of a shuffle's choices.
const CHOICE: Width = Width::of(32);

unsafe extern "C" {
    /// The flag `samesign` is new in LLVM 20. Before, this does nothing.
    fn simba_set_same_sign(compare: LLVMValueRef);
    /// Gives a new call the attributes that its function asks of every call.
    fn simba_fit_call(call: LLVMValueRef);
    /// An idle cast of a constant, or else a `freeze`. It is in no block yet.
    fn simba_hold(value: LLVMValueRef) -> LLVMValueRef;
}

/// A constant has the lanes of `like`.
pub fn operand(operand: Operand, like: Value, new: &[Value]) -> Value {
    match operand {
        Operand::Old(value) => value,
        Operand::New(number) => new[number],
        Operand::Constant(bits, width) => like.with_lanes(bits, width),
    }
}

/// Builds `before` an instruction, at the place in the source of `root`. LLVM folds an operation
/// on constants, so not every result is an instruction.
pub fn instruction(
    instruction: &Instruction,
    operands: &[Operand],
    new: &[Value],
    before: Value,
    root: Value,
) -> Value {
    let typed = operands.iter().rfind(|it| !matches!(it, Operand::Constant(..)));
    let like = typed.map_or(root, |&it| operand(it, root, new));
    let values: Vec<Value> = operands.iter().map(|&it| operand(it, like, new)).collect();
    Value(Builder::new(before, root).build(instruction, &values))
}

pub(super) struct Builder {
    pub(super) raw: LLVMBuilderRef,
    module: LLVMModuleRef,
    before: Value,
}

// SAFETY: every block below passes live handles to LLVM. Operands come from well-typed terms, and
// the verifier sees the result before any other code of LLVM does.
impl Builder {
    pub(super) fn new(before: Value, source: Value) -> Builder {
        let module = before.block().function().home();
        unsafe {
            let raw = LLVMCreateBuilderInContext(LLVMGetModuleContext(module));
            LLVMPositionBuilderBefore(raw, before.instruction());
            let location = LLVMInstructionGetDebugLoc(source.instruction());
            if !location.is_null() {
                LLVMSetCurrentDebugLocation2(raw, location);
            }
            Builder { raw, module, before }
        }
    }

    fn build(&self, instruction: &Instruction, operands: &[Value]) -> LLVMValueRef {
        let raw = self.raw;
        match (instruction, operands) {
            (&Instruction::Apply(op, flags, width), _) => {
                self.operation(op, flags, operands, width)
            }
            (Instruction::Lanes(action, layout), _) => self.lanes(action, operands, *layout),
            (&Instruction::Field(index), [call]) => unsafe {
                LLVMBuildExtractValue(raw, call.0, index, UNNAMED)
            },
            (&Instruction::Offset { stride, bounds }, &[base, index]) => {
                self.offset(base, index, stride, bounds)
            }
            (Instruction::Mask, [base, mask]) => {
                self.call(intrinsic_named("ptrmask"), &mut [base.ty(), mask.ty()], operands)
            }
            (&Instruction::Address { exposes, width }, [pointer]) => unsafe {
                let cast =
                    if exposes { LLVMOpcode::LLVMPtrToInt } else { LLVMOpcode::LLVMPtrToAddr };
                LLVMBuildCast(raw, cast, pointer.0, pointer.type_with(width), UNNAMED)
            },
            (Instruction::Phi, [first, ..]) => unsafe {
                let phi = LLVMBuildPhi(raw, first.ty(), UNNAMED);
                for ((mut from, _), mut arm) in self.before.incoming().zip(operands.iter().copied())
                {
                    LLVMAddIncoming(phi, &mut arm.0, &mut from.0, 1);
                }
                phi
            },
            (Instruction::Hold, [held]) => self.insert(unsafe { simba_hold(held.0) }),
            (Instruction::Repeat, [model, operands @ ..]) => {
                let copy = Value(unsafe { LLVMInstructionClone(model.instruction()) });
                operands.iter().enumerate().for_each(|(index, &it)| copy.set_operand(index, it));
                self.insert(copy.0)
            }
            (&Instruction::Load { offset, width, alignment, is_frozen }, [first, ..]) => {
                match is_frozen {
                    true => self.frozen_load(width, first.pointer(), offset, alignment),
                    false => self.load(first.type_with(width), first.pointer(), offset, alignment),
                }
            }
            (&Instruction::Reload { offset, alignment }, &[value, base]) => {
                self.load(value.ty(), base, offset, alignment)
            }
            (Instruction::Lookup(entries, width), &[index]) => self.look_up(entries, *width, index),
            _ => unreachable!("{instruction:?} has other operands"),
        }
    }

    pub(super) fn function(&self) -> Function {
        self.before.block().function()
    }

    pub(super) fn fit_call(&self, call: LLVMValueRef) -> LLVMValueRef {
        unsafe { simba_fit_call(call) };
        call
    }

    fn insert(&self, instruction: LLVMValueRef) -> LLVMValueRef {
        unsafe { LLVMInsertIntoBuilder(self.raw, instruction) };
        instruction
    }

    fn operation(&self, op: Op, flags: Flags, operands: &[Value], width: Width) -> LLVMValueRef {
        let opcode = OPCODES.iter().find(|it| it.0 == op).map(|it| it.1);
        let predicates = PREDICATES.iter().find(|it| it.0 == op);
        let (raw, result_type) = (self.raw, || operands[0].type_with(width));
        let result = unsafe {
            match (opcode, predicates, operands) {
                (Some(LLVMOpcode::LLVMFreeze), _, [a]) => LLVMBuildFreeze(raw, a.0, UNNAMED),
                (Some(opcode), _, [a]) => LLVMBuildCast(raw, opcode, a.0, result_type(), UNNAMED),
                (Some(opcode), _, [a, b]) => LLVMBuildBinOp(raw, opcode, a.0, b.0, UNNAMED),
                (Some(_), _, [a, b, c]) => LLVMBuildSelect(raw, a.0, b.0, c.0, UNNAMED),
                (_, Some(&(.., swapped)), [a, b]) if a.is_constant() => {
                    LLVMBuildICmp(raw, swapped, b.0, a.0, UNNAMED)
                }
                (_, Some(&(_, straight, _)), [a, b]) => {
                    LLVMBuildICmp(raw, straight, a.0, b.0, UNNAMED)
                }
                _ => {
                    let result = (op.shape() == Shape::Order).then(result_type);
                    let mut types: Vec<LLVMTypeRef> =
                        result.into_iter().chain([operands[0].ty()]).collect();
                    let bit = |flag| {
                        self.before
                            .block()
                            .function()
                            .integer(flags.contains(flag).into(), Width::BOOL)
                    };
                    let arguments = [operands, flag_argument(op).map(bit).as_slice()].concat();
                    return self.call(intrinsic_of(op), &mut types, &arguments);
                }
            }
        };
        if Value(result).is_instruction() {
            flags.named().for_each(|(flag, _)| set_flag(result, flag));
        }
        result
    }

    fn call(
        &self,
        intrinsic: Option<u32>,
        types: &mut [LLVMTypeRef],
        arguments: &[Value],
    ) -> LLVMValueRef {
        let intrinsic = intrinsic.expect("only LLVM's operators are emitted");
        let (first, count) = (types.as_mut_ptr(), types.len());
        self.call_to(
            unsafe { LLVMGetIntrinsicDeclaration(self.module, intrinsic, first, count) },
            arguments,
        )
    }

    fn call_to(&self, callee: LLVMValueRef, arguments: &[Value]) -> LLVMValueRef {
        let mut arguments: Vec<LLVMValueRef> = arguments.iter().map(|it| it.0).collect();
        let (first, count) = (arguments.as_mut_ptr(), arguments.len() as u32);
        unsafe {
            let ty = LLVMGlobalGetValueType(callee);
            self.fit_call(LLVMBuildCall2(self.raw, ty, callee, first, count, UNNAMED))
        }
    }

    /// LLVM knows an intrinsic by its name, and gives a new declaration its attributes.
    fn declare(&self, intrinsic: Intrinsic) -> LLVMValueRef {
        let name = c_string(&intrinsic.name);
        let mut types: Vec<LLVMTypeRef> =
            intrinsic.operands.iter().map(|&it| self.ty(it)).collect();
        let (first, count) = (types.as_mut_ptr(), types.len() as u32);
        unsafe {
            let ty = LLVMFunctionType(self.ty(intrinsic.result), first, count, 0);
            Value::new(LLVMGetNamedFunction(self.module, name.as_ptr()))
                .map_or_else(|| LLVMAddFunction(self.module, name.as_ptr(), ty), |known| known.0)
        }
    }

    fn ty(&self, layout: Layout) -> LLVMTypeRef {
        Value(self.constant(layout, (0..layout.count()).map(|_| Some(0)))).ty()
    }

    pub(super) fn offset(
        &self,
        base: Value,
        mut index: Value,
        stride: u64,
        bounds: StepFlags,
    ) -> LLVMValueRef {
        assert!(base.is_pointer() && index.width().is_some(), "a step is a pointer and an integer");
        let flag = |is_set: bool, flag: u32| if is_set { flag } else { 0 };
        let flags = flag(bounds.inbounds, LLVMGEPFlagInBounds)
            | flag(bounds.nusw, LLVMGEPFlagNUSW)
            | flag(bounds.nuw, LLVMGEPFlagNUW);
        let byte = base.type_with(Width::of(8));
        unsafe {
            let unit = if stride == 1 { byte } else { LLVMArrayType2(byte, stride) };
            LLVMBuildGEPWithNoWrapFlags(self.raw, unit, base.0, &mut index.0, 1, UNNAMED, flags)
        }
    }

    fn lanes(&self, action: &Action, operands: &[Value], layout: Layout) -> LLVMValueRef {
        let raw = self.raw;
        unsafe {
            match (action, operands) {
                (Action::Constant(values), []) => self.constant(layout, values.iter().copied()),
                (Action::Shuffle(mask), [a, b]) => {
                    let choices = mask.iter().map(|choice| choice.map(u128::from));
                    let mask = self.constant(Layout { width: CHOICE, ..layout }, choices);
                    LLVMBuildShuffleVector(raw, a.0, b.0, mask, UNNAMED)
                }
                (Action::Extract, [a, index]) => {
                    LLVMBuildExtractElement(raw, a.0, index.0, UNNAMED)
                }
                (Action::Insert, [a, b, index]) => {
                    LLVMBuildInsertElement(raw, a.0, b.0, index.0, UNNAMED)
                }
                (Action::Bitcast, [a]) => LLVMBuildBitCast(raw, a.0, self.ty(layout), UNNAMED),
                (&Action::Intrinsic(it), _) => self.call_to(self.declare(it), operands),
                (&Action::Reduce(op), [vector]) => {
                    self.call(reduction_of(op), &mut [vector.ty()], operands)
                }
                _ => unreachable!("{action:?} does not move lanes"),
            }
        }
    }

    /// None is poison.
    fn constant(&self, layout: Layout, values: impl Iterator<Item = Option<u128>>) -> LLVMValueRef {
        let integer = |bits: u128| self.before.block().function().integer(bits, layout.width);
        let poison = || unsafe { LLVMGetPoison(integer(0).ty()) };
        let mut lanes: Vec<LLVMValueRef> =
            values.map(|it| it.map_or_else(poison, |it| integer(it).0)).collect();
        match layout.lanes {
            Some(count) => unsafe { LLVMConstVector(lanes.as_mut_ptr(), count) },
            None => lanes[0],
        }
    }
}

fn set_flag(instruction: LLVMValueRef, flag: Flags) {
    // SAFETY: the instruction is live, and a DAG has only the flags that its operator allows.
    unsafe {
        match flag {
            Flags::NUW => LLVMSetNUW(instruction, 1),
            Flags::NSW => LLVMSetNSW(instruction, 1),
            Flags::EXACT => LLVMSetExact(instruction, 1),
            Flags::DISJOINT => LLVMSetIsDisjoint(instruction, 1),
            Flags::NNEG => LLVMSetNNeg(instruction, 1),
            _ => simba_set_same_sign(instruction),
        }
    }
}

impl Drop for Builder {
    fn drop(&mut self) {
        // SAFETY: this is the builder's only owner.
        unsafe { LLVMDisposeBuilder(self.raw) }
    }
}
