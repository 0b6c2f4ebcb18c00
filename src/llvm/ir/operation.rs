//! Which instruction is which operator.

use super::{Value, shim};
use crate::bv::{Op, Width};
use crate::expr::Flags;
use llvm_sys::core::*;
use llvm_sys::{LLVMIntPredicate, LLVMOpcode};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::sync::LazyLock;

pub const OPCODES: [(Op, LLVMOpcode); 18] = [
    (Op::Add, LLVMOpcode::LLVMAdd),
    (Op::Sub, LLVMOpcode::LLVMSub),
    (Op::Mul, LLVMOpcode::LLVMMul),
    (Op::And, LLVMOpcode::LLVMAnd),
    (Op::Or, LLVMOpcode::LLVMOr),
    (Op::Xor, LLVMOpcode::LLVMXor),
    (Op::UDiv, LLVMOpcode::LLVMUDiv),
    (Op::SDiv, LLVMOpcode::LLVMSDiv),
    (Op::URem, LLVMOpcode::LLVMURem),
    (Op::SRem, LLVMOpcode::LLVMSRem),
    (Op::Shl, LLVMOpcode::LLVMShl),
    (Op::LShr, LLVMOpcode::LLVMLShr),
    (Op::AShr, LLVMOpcode::LLVMAShr),
    (Op::Select, LLVMOpcode::LLVMSelect),
    (Op::ZExt, LLVMOpcode::LLVMZExt),
    (Op::SExt, LLVMOpcode::LLVMSExt),
    (Op::Trunc, LLVMOpcode::LLVMTrunc),
    (Op::Freeze, LLVMOpcode::LLVMFreeze),
];

/// Each comparison, its predicate, and its predicate when the operands are swapped.
pub const PREDICATES: [(Op, LLVMIntPredicate, LLVMIntPredicate); 6] = [
    (Op::Eq, LLVMIntPredicate::LLVMIntEQ, LLVMIntPredicate::LLVMIntEQ),
    (Op::Ne, LLVMIntPredicate::LLVMIntNE, LLVMIntPredicate::LLVMIntNE),
    (Op::Ult, LLVMIntPredicate::LLVMIntULT, LLVMIntPredicate::LLVMIntUGT),
    (Op::Ule, LLVMIntPredicate::LLVMIntULE, LLVMIntPredicate::LLVMIntUGE),
    (Op::Slt, LLVMIntPredicate::LLVMIntSLT, LLVMIntPredicate::LLVMIntSGT),
    (Op::Sle, LLVMIntPredicate::LLVMIntSLE, LLVMIntPredicate::LLVMIntSGE),
];

/// The operators that are intrinsics, by LLVM's number for them.
static INTRINSICS: LazyLock<FxHashMap<u32, Op>> =
    LazyLock::new(|| Op::ALL.iter().filter_map(|&op| Some((intrinsic_of(op)?, op))).collect());

static ASSUME: LazyLock<Option<u32>> = LazyLock::new(|| intrinsic_named("assume"));

pub fn intrinsic_named(name: &str) -> Option<u32> {
    let name: String = format!("llvm.{name}");
    // SAFETY: the pointer and the length are one string's.
    Some(unsafe { LLVMLookupIntrinsicID(name.as_ptr().cast(), name.len()) }).filter(|&id| id != 0)
}

/// An operator that LLVM has as an intrinsic goes by that intrinsic's name.
pub fn intrinsic_of(op: Op) -> Option<u32> {
    let is_instruction: bool = OPCODES.iter().any(|&(other, _)| other == op);
    intrinsic_named(&op.name().replace(".overflow", ".with.overflow")).filter(|_| !is_instruction)
}

/// The flag that an intrinsic takes as a last argument.
pub fn flag_argument(op: Op) -> Option<Flags> {
    matches!(op, Op::Abs | Op::Ctlz | Op::Cttz).then(|| Flags::allowed_on(op))
}

/// The first field of the `with.overflow` call whose second field is `op`.
pub fn overflow_arithmetic(op: Op) -> Option<Op> {
    match op {
        Op::UAddOverflow | Op::SAddOverflow => Some(Op::Add),
        Op::USubOverflow | Op::SSubOverflow => Some(Op::Sub),
        Op::UMulOverflow | Op::SMulOverflow => Some(Op::Mul),
        _ => None,
    }
}

/// What an instruction computes. Its operands all have as many lanes as it has.
#[derive(Clone, Debug)]
pub struct Operation {
    pub op: Op,
    pub flags: Flags,
    pub operands: SmallVec<[Value; 3]>,
}

impl Operation {
    /// Whether computing this where the program does not could be undefined behaviour.
    pub fn may_trap(&self) -> bool {
        let is_safe = |divisor: Value| {
            let minus_one: Option<u128> = divisor.width().map(Width::mask);
            divisor.constant().is_some_and(|value| value != 0 && Some(value) != minus_one)
        };
        self.op.may_trap() && !is_safe(self.operands[1])
    }

    /// `xor x, -1` and `sub 0, x` as the operators that they stand for.
    fn abbreviated(self, width: Width) -> Operation {
        let unary = |op: Op, operand: Value| Operation { op, operands: smallvec![operand], ..self };
        match (self.op, self.operands.as_slice()) {
            (Op::Xor, &[x, ones]) if ones.constant() == Some(width.mask()) => unary(Op::Not, x),
            (Op::Sub, &[zero, x]) if zero.constant() == Some(0) && self.flags.is_empty() => {
                unary(Op::Neg, x)
            }
            _ => self,
        }
    }
}

// SAFETY: every block below passes LLVM a live instruction whose opcode has been checked.
impl Value {
    /// The operation, if this is an instruction on integers whose meaning is known.
    pub fn operation(self) -> Option<Operation> {
        let (opcode, width) = (self.opcode()?, self.width()?);
        let operation: Operation = match opcode {
            LLVMOpcode::LLVMICmp => self.comparison()?,
            LLVMOpcode::LLVMCall => self.intrinsic_operation()?,
            LLVMOpcode::LLVMExtractValue => self.overflow_field()?,
            _ => {
                let &(op, _) = OPCODES.iter().find(|&&(_, other)| other == opcode)?;
                Operation { op, flags: self.flags(op), operands: self.operands().collect() }
            }
        };
        let fits = |value: &Value| value.width().is_some() && value.is_vector() == self.is_vector();
        operation.operands.iter().all(fits).then(|| operation.abbreviated(width))
    }

    pub(super) fn comparison(self) -> Option<Operation> {
        let predicate: LLVMIntPredicate = unsafe { LLVMGetICmpPredicate(self.0) };
        let &(op, straight, _) =
            PREDICATES.iter().find(|(_, one, other)| [*one, *other].contains(&predicate))?;
        let mut operands: SmallVec<[Value; 3]> = self.operands().collect();
        if predicate != straight {
            operands.reverse();
        }
        Some(Operation { op, flags: self.flags(op), operands })
    }

    pub(super) fn intrinsic(self) -> Option<u32> {
        let callee: Value = self.is_call().then(|| self.operands().next_back())??;
        unsafe { Value::new(LLVMIsAFunction(callee.0)).map(|callee| LLVMGetIntrinsicID(callee.0)) }
    }

    fn intrinsic_operation(self) -> Option<Operation> {
        let op: Op = *INTRINSICS.get(&self.intrinsic()?)?;
        let flag: Option<Flags> =
            flag_argument(op).filter(|_| self.operand(1).constant() != Some(0));
        let operands = self.operands().take(op.arity()).collect();
        let is_plain: bool = unsafe { LLVMGetNumOperandBundles(self.0) } == 0;
        is_plain.then(|| Operation { op, flags: flag.unwrap_or_default(), operands })
    }

    fn overflow_field(self) -> Option<Operation> {
        let call: Operation = self.operand(0).intrinsic_operation()?;
        let arithmetic: Op = overflow_arithmetic(call.op)?;
        let is_first: bool = unsafe { *LLVMGetIndices(self.0) } == 0;
        Some(if is_first { Operation { op: arithmetic, ..call } } else { call })
    }

    /// The `with.overflow` call of which this is a field.
    pub fn overflow_call(self) -> Option<Value> {
        let is_field: bool = self.opcode() == Some(LLVMOpcode::LLVMExtractValue);
        is_field.then(|| self.operand(0)).filter(|call| call.is_overflow_call())
    }

    pub fn is_overflow_call(self) -> bool {
        self.intrinsic_operation().is_some_and(|call| overflow_arithmetic(call.op).is_some())
    }

    /// The condition, if this is an `llvm.assume`.
    pub fn assumed(self) -> Option<Value> {
        (self.intrinsic()? == (*ASSUME)?).then(|| self.operand(0))
    }

    /// The flags of an instruction that is `op` and not a call.
    fn flags(self, op: Op) -> Flags {
        let is_set = |flag: Flags| unsafe {
            match flag {
                Flags::NUW => LLVMGetNUW(self.0) != 0,
                Flags::NSW => LLVMGetNSW(self.0) != 0,
                Flags::EXACT => LLVMGetExact(self.0) != 0,
                Flags::DISJOINT => LLVMGetIsDisjoint(self.0) != 0,
                Flags::NNEG => LLVMGetNNeg(self.0) != 0,
                _ => shim::simba_same_sign(self.0),
            }
        };
        let set = Flags::allowed_on(op).named().map(|(flag, _)| flag).filter(|&flag| is_set(flag));
        set.fold(Flags::NONE, |all, flag| all | flag)
    }
}
