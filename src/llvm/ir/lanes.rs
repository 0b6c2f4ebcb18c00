//! Which instruction is which action on the lanes of fixed vectors of integers.

use super::operation::intrinsic_named;
use super::{Operation, Value};
use crate::bv::Op;
use crate::cut::{Action, Intrinsic, Layout};
use crate::expr::Flags;
use llvm_sys::core::*;
use llvm_sys::target::{LLVMByteOrder, LLVMByteOrdering, LLVMGetModuleDataLayout};
use llvm_sys::{LLVMOpcode, LLVMTypeKind};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::LazyLock;

/// The operator of each `vector.reduce` intrinsic, by LLVM's number for it.
static REDUCTIONS: LazyLock<FxHashMap<u32, Op>> =
    LazyLock::new(|| Op::ALL.iter().filter_map(|&op| Some((reduction_of(op)?, op))).collect());

pub fn reduction_of(op: Op) -> Option<u32> {
    intrinsic_named(&format!("vector.reduce.{}", op.name()))
}

// SAFETY: every block below passes LLVM a live value, whose kind and lanes have been checked.
impl Value {
    /// The type of an integer, or of a vector of a few that is not scalable.
    pub fn layout(self) -> Option<Layout> {
        let lanes: Option<u32> = match unsafe { LLVMGetTypeKind(self.ty()) } {
            LLVMTypeKind::LLVMIntegerTypeKind => None,
            LLVMTypeKind::LLVMVectorTypeKind => Some(unsafe { LLVMGetVectorSize(self.ty()) }),
            _ => return None,
        };
        Some(Layout { width: self.width()?, lanes }).filter(|it| it.count() <= Layout::MOST_LANES)
    }

    /// How many a value of any type has: one for a scalar, and the fewest for a scalable vector.
    pub fn lanes(self) -> u32 {
        if self.is_vector() { unsafe { LLVMGetVectorSize(self.ty()) } } else { 1 }
    }

    /// The byte order of this instruction's module.
    pub fn is_big_endian(self) -> bool {
        unsafe {
            let module = LLVMGetGlobalParent(LLVMGetBasicBlockParent(self.block().0));
            LLVMByteOrder(LLVMGetModuleDataLayout(module)) == LLVMByteOrdering::LLVMBigEndian
        }
    }

    /// Whether this only rearranges lanes or combines them.
    pub fn moves_lanes(self) -> bool {
        use LLVMOpcode::*;
        match self.opcode() {
            Some(LLVMExtractElement | LLVMInsertElement | LLVMShuffleVector) => true,
            Some(LLVMBitCast) => self.layout().is_some() && self.operand(0).layout().is_some(),
            Some(LLVMCall) => self.reduction().is_some(),
            _ => false,
        }
    }

    pub fn is_insertion(self) -> bool {
        self.opcode() == Some(LLVMOpcode::LLVMInsertElement)
    }

    /// Whether this is LLVM's way to put a scalar into every lane.
    pub fn is_splat(self) -> bool {
        let is_first = |lane: u32| unsafe { LLVMGetMaskValue(self.0, lane) } == 0;
        self.opcode() == Some(LLVMOpcode::LLVMShuffleVector)
            && self.operand(0).is_insertion()
            && self.operand(0).operand(2).constant() == Some(0)
            && (0..unsafe { LLVMGetNumMaskElements(self.0) }).all(is_first)
    }

    /// The lanes of a constant in which each is a number or poison.
    pub fn constant_lanes(self) -> Option<Action> {
        let layout: Layout = self.is_constant().then(|| self.layout())??;
        let lane = |lane: u32| {
            let element: Value = match layout.lanes {
                Some(_) => Value::new(unsafe { LLVMGetAggregateElement(self.0, lane) })?,
                None => self,
            };
            let is_poison: bool = unsafe { LLVMIsPoison(element.0) } != 0;
            if is_poison { Some(None) } else { element.constant().map(Some) }
        };
        (0..layout.count() as u32).map(lane).collect::<Option<_>>().map(Action::Constant)
    }

    /// What this instruction does to which operands, if it cannot trap and has one result for them.
    pub fn action(self) -> Option<(Action, SmallVec<[Value; 3]>)> {
        let (opcode, layout): (LLVMOpcode, Layout) = (self.opcode()?, self.layout()?);
        let (action, arity): (Action, usize) = match opcode {
            LLVMOpcode::LLVMExtractElement => (Action::Extract, 2),
            LLVMOpcode::LLVMInsertElement => (Action::Insert, 3),
            LLVMOpcode::LLVMShuffleVector => {
                // A negative choice stands for poison.
                let choice = |lane: u32| unsafe { LLVMGetMaskValue(self.0, lane) }.try_into().ok();
                (Action::Shuffle((0..layout.lanes?).map(choice).collect()), 2)
            }
            LLVMOpcode::LLVMBitCast if layout.nests_with(self.operand(0).layout()?) => {
                (Action::Bitcast, 1)
            }
            LLVMOpcode::LLVMSelect => (Action::Apply(Op::Select, Flags::NONE), 3),
            LLVMOpcode::LLVMFreeze | LLVMOpcode::LLVMExtractValue => return None,
            _ if self.moves_lanes() => (Action::Reduce(self.reduction()?), 1),
            _ => return self.lanewise_action().or_else(|| self.intrinsic_action()),
        };
        let operands: SmallVec<[Value; 3]> = self.operands().take(arity).collect();

        operands.iter().all(|operand| operand.layout().is_some()).then_some((action, operands))
    }

    fn lanewise_action(self) -> Option<(Action, SmallVec<[Value; 3]>)> {
        let Operation { op, flags, operands } = self.operation()?;
        let is_safe = || Some(operands[1].constant_lanes()?.is_safe_divisor(self.width()?));
        (!op.may_trap() || is_safe()?).then_some((Action::Apply(op, flags), operands))
    }

    /// The instruction of a target that this call names, if its meaning is known.
    pub fn target_intrinsic(self) -> Option<Intrinsic> {
        self.intrinsic().filter(|&id| id != 0)?;
        Intrinsic::named(&self.operands().next_back()?.name())
    }

    fn intrinsic_action(self) -> Option<(Action, SmallVec<[Value; 3]>)> {
        let intrinsic: Intrinsic = self.target_intrinsic()?;
        let operands: SmallVec<[Value; 3]> =
            self.operands().take(self.operands().len() - 1).collect();
        let layouts: Vec<Layout> = operands.iter().map(|it| it.layout()).collect::<Option<_>>()?;
        let is_plain: bool =
            unsafe { LLVMGetNumOperandBundles(self.0) } == 0 && !self.is_big_endian();
        (is_plain && intrinsic.accepts(self.layout()?, &layouts, operands.last()?.constant()))
            .then_some((Action::Intrinsic(intrinsic), operands))
    }

    /// The operator that this call folds over the lanes of its operand.
    fn reduction(self) -> Option<Op> {
        let op: Op = *REDUCTIONS.get(&self.intrinsic()?)?;
        (unsafe { LLVMGetNumOperandBundles(self.0) } == 0).then_some(op)
    }
}
