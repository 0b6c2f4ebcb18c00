//! Instructions, arguments and constants.

use super::shim::{self, RawInteger};
use super::{Block, text_at};
use crate::bv::Width;
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef};
use llvm_sys::{LLVMOpcode, LLVMTypeKind};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::iter::successors;

/// A place in the source that the IR was compiled from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(pub(in crate::llvm) LLVMValueRef);

// SAFETY: every block below passes a live handle, of a kind that it has checked, to LLVM.
impl Value {
    pub(in crate::llvm) fn new(pointer: LLVMValueRef) -> Option<Value> {
        (!pointer.is_null()).then_some(Value(pointer))
    }

    pub fn is_instruction(self) -> bool {
        unsafe { !LLVMIsAInstruction(self.0).is_null() }
    }

    pub fn is_constant(self) -> bool {
        unsafe { LLVMIsConstant(self.0) != 0 }
    }

    pub fn is_phi(self) -> bool {
        self.opcode() == Some(LLVMOpcode::LLVMPHI)
    }

    pub fn is_freeze(self) -> bool {
        self.opcode() == Some(LLVMOpcode::LLVMFreeze)
    }

    /// Whether this begins the handling of an exception, so that nothing may come before it.
    pub fn is_pad(self) -> bool {
        use LLVMOpcode::{LLVMCatchPad, LLVMCatchSwitch, LLVMCleanupPad, LLVMLandingPad};
        matches!(
            self.opcode(),
            Some(LLVMLandingPad | LLVMCatchPad | LLVMCleanupPad | LLVMCatchSwitch)
        )
    }

    pub fn is_call(self) -> bool {
        self.opcode() == Some(LLVMOpcode::LLVMCall)
    }

    pub fn is_intrinsic(self) -> bool {
        !unsafe { LLVMIsAIntrinsicInst(self.0) }.is_null()
    }

    pub fn opcode(self) -> Option<LLVMOpcode> {
        self.is_instruction().then(|| unsafe { LLVMGetInstructionOpcode(self.0) })
    }

    /// The pointer, for a function of LLVM that takes only instructions.
    pub(in crate::llvm) fn instruction(self) -> LLVMValueRef {
        assert!(self.is_instruction(), "an instruction is needed");
        self.0
    }

    pub(in crate::llvm) fn ty(self) -> LLVMTypeRef {
        unsafe { LLVMTypeOf(self.0) }
    }

    pub fn has_type_of(self, other: Value) -> bool {
        self.ty() == other.ty()
    }

    pub fn is_vector(self) -> bool {
        use LLVMTypeKind::{LLVMScalableVectorTypeKind, LLVMVectorTypeKind};
        let kind: LLVMTypeKind = unsafe { LLVMGetTypeKind(self.ty()) };
        matches!(kind, LLVMVectorTypeKind | LLVMScalableVectorTypeKind)
    }

    /// The width of an integer, or of each lane of a vector of them, if it is supported.
    pub fn width(self) -> Option<Width> {
        unsafe {
            let lane = if self.is_vector() { LLVMGetElementType(self.ty()) } else { self.ty() };
            let is_integer: bool = LLVMGetTypeKind(lane) == LLVMTypeKind::LLVMIntegerTypeKind;
            is_integer.then(|| Width::new(LLVMGetIntTypeWidth(lane)))?
        }
    }

    /// The value of an integer constant, or of a splat of one.
    pub fn constant(self) -> Option<u128> {
        let mut bits: RawInteger = RawInteger::default();
        unsafe { shim::simba_constant(self.0, &mut bits) }.then(|| bits.into())
    }

    /// Empty if there is none.
    pub fn name(self) -> String {
        let mut length: usize = 0;
        unsafe { text_at(LLVMGetValueName2(self.0, &mut length), length) }
    }

    pub fn location(self) -> Option<Location> {
        let mut length: u32 = 0;
        unsafe {
            let start = LLVMGetDebugLocFilename(self.instruction(), &mut length);
            let file: String = text_at(start, length as usize);
            let (line, column) = (LLVMGetDebugLocLine(self.0), LLVMGetDebugLocColumn(self.0));
            (!file.is_empty()).then_some(Location { file, line, column })
        }
    }

    /// The bytes of an element, if this is a `getelementptr`.
    pub fn indexed_size(self) -> Option<u64> {
        let is_address: bool = self.opcode() == Some(LLVMOpcode::LLVMGetElementPtr);
        is_address.then(|| unsafe { shim::simba_indexed_size(self.0) })
    }

    pub fn block(self) -> Block {
        Block(unsafe { LLVMGetInstructionParent(self.instruction()) })
    }

    pub fn next(self) -> Option<Value> {
        Value::new(unsafe { LLVMGetNextInstruction(self.instruction()) })
    }

    pub fn previous(self) -> Option<Value> {
        Value::new(unsafe { LLVMGetPreviousInstruction(self.instruction()) })
    }

    /// Those of an instruction. The last one of a call is its callee.
    pub fn operands(self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator {
        let count: i32 = unsafe { LLVMGetNumOperands(self.instruction()) };
        (0..count as u32).map(move |index| Value(unsafe { LLVMGetOperand(self.0, index) }))
    }

    pub fn operand(self, index: usize) -> Value {
        assert!(index < self.operands().len(), "the instruction has this operand");
        Value(unsafe { LLVMGetOperand(self.0, index as u32) })
    }

    /// Those of the operands that are `value`.
    pub fn indices_of(self, value: Value) -> impl Iterator<Item = usize> {
        self.operands().enumerate().filter_map(move |(index, it)| (it == value).then_some(index))
    }

    /// The instruction before which an operand has to be there: for a phi, the end of its edge.
    pub fn place_of_use(self, index: usize) -> Value {
        match index < self.incoming().len() {
            true => Block(unsafe { LLVMGetIncomingBlock(self.0, index as u32) }).terminator(),
            false => self,
        }
    }

    /// One for each use. Constants, whose uses span the module, have none here.
    pub fn users(self) -> impl Iterator<Item = Value> {
        let first = (!self.is_constant()).then(|| unsafe { LLVMGetFirstUse(self.0) });
        let uses = successors(first, |&at| (!at.is_null()).then(|| unsafe { LLVMGetNextUse(at) }));
        uses.take_while(|at| !at.is_null()).map(|at| Value(unsafe { LLVMGetUser(at) }))
    }

    pub fn is_used(self) -> bool {
        self.users().next().is_some()
    }

    /// The user, if there is exactly one use.
    pub fn only_user(self) -> Option<Value> {
        let mut users = self.users();
        users.next().filter(|_| users.next().is_none())
    }

    /// The edges of a phi.
    pub fn incoming(self) -> impl ExactSizeIterator<Item = (Block, Value)> {
        let count: u32 = if self.is_phi() { unsafe { LLVMCountIncoming(self.0) } } else { 0 };
        (0..count).map(move |index| unsafe {
            (Block(LLVMGetIncomingBlock(self.0, index)), Value(LLVMGetIncomingValue(self.0, index)))
        })
    }

    /// Whether `later` runs soon after this instruction, whenever that does.
    pub fn always_reaches(self, later: Value) -> bool {
        unsafe { shim::simba_always_reaches(self.instruction(), later.instruction()) }
    }

    /// Whether this is an instruction that nothing would miss.
    pub fn is_dead(self) -> bool {
        self.is_instruction() && !self.is_used() && unsafe { shim::simba_is_dead(self.0) }
    }

    /// The operands of a constant expression. Any other value has none.
    pub fn parts(self) -> impl Iterator<Item = Value> {
        let is_expression = !unsafe { LLVMIsAConstantExpr(self.0) }.is_null();
        let count = if is_expression { unsafe { LLVMGetNumOperands(self.0) } } else { 0 };
        (0..count as u32).map(move |index| Value(unsafe { LLVMGetOperand(self.0, index) }))
    }

    /// An integer type of this `width`, with as many lanes as this value has.
    pub(in crate::llvm) fn type_with(self, width: Width) -> LLVMTypeRef {
        unsafe { shim::simba_with_width(self.ty(), width.bits()) }
    }

    /// A constant of this `width`, in as many lanes as this value has.
    pub fn with_lanes(self, bits: u128, width: Width) -> Value {
        Value(unsafe { shim::simba_make_constant(self.type_with(width), bits.into()) })
    }

    /// A constant of the same type as this integer.
    pub fn with_bits(self, bits: u128) -> Value {
        self.with_lanes(bits, self.width().expect("an integer is needed"))
    }
}
