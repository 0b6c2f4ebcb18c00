//! The instructions that move integers into, between and out of the lanes of fixed vectors.

use super::Value;
use super::operation::intrinsic_named;
use crate::bv::Op;
use llvm_sys::core::*;
use llvm_sys::{LLVMOpcode, LLVMTypeKind};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// The operator of each `vector.reduce` intrinsic, by LLVM's number for it.
static REDUCTIONS: LazyLock<FxHashMap<u32, Op>> = LazyLock::new(|| {
    let reduction = |op: Op| Some((intrinsic_named(&format!("vector.reduce.{}", op.name()))?, op));
    Op::ALL.iter().copied().filter_map(reduction).collect()
});

/// An integer, or one lane of a vector of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Scalar(Value),
    Lane(Value, u32),
}

// SAFETY: every block below passes LLVM a live value, whose kind and lanes have been checked.
impl Value {
    /// The length of a vector that is not scalable.
    pub fn lanes(self) -> Option<u32> {
        unsafe {
            let is_fixed: bool = LLVMGetTypeKind(self.ty()) == LLVMTypeKind::LLVMVectorTypeKind;
            is_fixed.then(|| LLVMGetVectorSize(self.ty()))
        }
    }

    /// Whether this only rearranges lanes or combines them.
    pub fn moves_lanes(self) -> bool {
        use LLVMOpcode::{LLVMExtractElement, LLVMInsertElement, LLVMShuffleVector};
        matches!(self.opcode(), Some(LLVMExtractElement | LLVMInsertElement | LLVMShuffleVector))
            || self.reduction().is_some()
    }

    /// The operator that this call folds over the lanes of its operand.
    pub fn reduction(self) -> Option<Op> {
        let op: Op = *REDUCTIONS.get(&self.intrinsic()?)?;
        (unsafe { LLVMGetNumOperandBundles(self.0) } == 0).then_some(op)
    }

    /// The lane that this `extractelement` reads.
    pub fn extracted(self) -> Option<Place> {
        let is_extract: bool = self.opcode() == Some(LLVMOpcode::LLVMExtractElement);
        let vector: Value = is_extract.then(|| self.operand(0))?;
        Some(Place::Lane(vector, vector.lane_at(self.operand(1))?))
    }

    /// What `lane` is a copy of, in a constant, an `insertelement` or a `shufflevector`.
    pub fn origin_of(self, lane: u32) -> Option<Place> {
        assert!(Some(lane) < self.lanes(), "the vector has this lane");
        match self.opcode() {
            Some(LLVMOpcode::LLVMInsertElement) => match self.lane_at(self.operand(2))? == lane {
                true => Some(Place::Scalar(self.operand(1))),
                false => Some(Place::Lane(self.operand(0), lane)),
            },
            Some(LLVMOpcode::LLVMShuffleVector) => {
                // A negative choice stands for poison.
                let choice: u32 = unsafe { LLVMGetMaskValue(self.0, lane) }.try_into().ok()?;
                let lanes: u32 = self.operand(0).lanes()?;
                Some(Place::Lane(self.operand((choice / lanes) as usize), choice % lanes))
            }
            None if self.is_constant() => {
                let element: Value = Value::new(unsafe { LLVMGetAggregateElement(self.0, lane) })?;
                element.constant().map(|_| Place::Scalar(element))
            }
            _ => None,
        }
    }

    /// The lane of this vector that `index` names, if it is a constant in range.
    fn lane_at(self, index: Value) -> Option<u32> {
        u32::try_from(index.constant()?).ok().filter(|&lane| Some(lane) < self.lanes())
    }
}
