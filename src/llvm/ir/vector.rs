//! New instructions and constants of any layout.

use super::builder::UNNAMED;
use super::lanes::reduction_of;
use super::{Builder, Value, shim};
use crate::bv::{Op, Width};
use crate::cut::{Action, Layout};
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef};

/// The type of a shuffle's choices.
const CHOICE: Width = Width::of(32);

// SAFETY: every block below passes live handles to LLVM. Operands come from well-typed terms.
impl Builder {
    fn type_of(&self, layout: Layout) -> LLVMTypeRef {
        unsafe {
            let lane = LLVMIntTypeInContext(LLVMGetModuleContext(self.module), layout.width.bits());
            layout.lanes.map_or(lane, |lanes| LLVMVectorType(lane, lanes))
        }
    }

    /// From now on, new operations and constants have the lanes of `layout`.
    pub fn use_lanes_of(&mut self, layout: Layout) {
        self.lanes = self.type_of(layout);
    }

    /// None is poison.
    fn constant_of(
        &self,
        layout: Layout,
        values: impl Iterator<Item = Option<u128>>,
    ) -> LLVMValueRef {
        let ty: LLVMTypeRef = self.type_of(Layout::scalar(layout.width));
        let lane = |value: Option<u128>| match value {
            Some(value) => unsafe { shim::simba_make_constant(ty, value.into()) },
            None => unsafe { LLVMGetPoison(ty) },
        };
        let mut lanes: Vec<LLVMValueRef> = values.map(lane).collect();
        match layout.lanes {
            Some(_) => unsafe { LLVMConstVector(lanes.as_mut_ptr(), lanes.len() as u32) },
            None => lanes[0],
        }
    }

    /// A constant, or an instruction that moves lanes.
    pub fn action(&mut self, action: &Action, operands: &[Value], layout: Layout) -> Value {
        let raw = self.raw;
        let result: LLVMValueRef = unsafe {
            match (action, operands) {
                (Action::Constant(values), []) => self.constant_of(layout, values.iter().copied()),
                (Action::Shuffle(mask), [a, b]) => {
                    let choices = mask.iter().map(|choice| choice.map(u128::from));
                    let mask = self.constant_of(Layout { width: CHOICE, ..layout }, choices);
                    LLVMBuildShuffleVector(raw, a.0, b.0, mask, UNNAMED)
                }
                (Action::Extract, [a, index]) => {
                    LLVMBuildExtractElement(raw, a.0, index.0, UNNAMED)
                }
                (Action::Insert, [a, b, index]) => {
                    LLVMBuildInsertElement(raw, a.0, b.0, index.0, UNNAMED)
                }
                (Action::Bitcast, [a]) => LLVMBuildBitCast(raw, a.0, self.type_of(layout), UNNAMED),
                (&Action::Reduce(op), &[vector]) => self.reduction(op, vector),
                _ => unreachable!("{action:?} does not move lanes"),
            }
        };
        // A bitcast to the same type is its operand.
        if operands.contains(&Value(result)) { Value(result) } else { self.record(result) }
    }

    fn reduction(&self, op: Op, mut vector: Value) -> LLVMValueRef {
        let intrinsic: u32 = reduction_of(op).expect("only LLVM's reductions are emitted");
        unsafe {
            let callee = LLVMGetIntrinsicDeclaration(self.module, intrinsic, &mut vector.ty(), 1);
            let signature: LLVMTypeRef = LLVMGlobalGetValueType(callee);
            let call = LLVMBuildCall2(self.raw, signature, callee, &mut vector.0, 1, UNNAMED);
            shim::simba_fit_call(call);
            call
        }
    }
}
