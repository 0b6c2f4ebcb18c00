//! LLVM's poison flags: promises about the operands that make the result poison when broken.

use crate::bv::{Op, Signature};
use serde::{Deserialize, Serialize};
use std::ops::{BitAnd, BitOr};

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Flags(u8);

impl Flags {
    pub const NONE: Flags = Flags(0);
    pub const NUW: Flags = Flags(1);
    /// Also `abs` with its second argument set: poison on the smallest signed value.
    pub const NSW: Flags = Flags(2);
    pub const EXACT: Flags = Flags(4);
    pub const DISJOINT: Flags = Flags(8);
    pub const NNEG: Flags = Flags(16);
    pub const SAMESIGN: Flags = Flags(32);
    /// `ctlz` or `cttz` with its second argument set: poison on zero.
    pub const NONZERO: Flags = Flags(64);

    const NAMES: [(Flags, &str); 7] = [
        (Flags::NUW, "nuw"),
        (Flags::NSW, "nsw"),
        (Flags::EXACT, "exact"),
        (Flags::DISJOINT, "disjoint"),
        (Flags::NNEG, "nneg"),
        (Flags::SAMESIGN, "samesign"),
        (Flags::NONZERO, "nonzero"),
    ];

    /// The flags that `op` can carry.
    pub fn allowed_on(op: Op) -> Flags {
        match op {
            Op::Add | Op::Sub | Op::Mul | Op::Shl | Op::Trunc => Flags::NUW | Flags::NSW,
            Op::Abs => Flags::NSW,
            Op::UDiv | Op::SDiv | Op::LShr | Op::AShr => Flags::EXACT,
            Op::Or => Flags::DISJOINT,
            Op::ZExt => Flags::NNEG,
            Op::Eq | Op::Ne | Op::Ult | Op::Ule | Op::Slt | Op::Sle => Flags::SAMESIGN,
            Op::Ctlz | Op::Cttz => Flags::NONZERO,
            _ => Flags::NONE,
        }
    }

    pub fn is_empty(self) -> bool {
        self == Flags::NONE
    }

    pub fn contains(self, other: Flags) -> bool {
        self & other == other
    }

    pub fn without(self, other: Flags) -> Flags {
        Flags(self.0 & !other.0)
    }

    /// Each flag that is set, with its name.
    pub fn named(self) -> impl Iterator<Item = (Flags, &'static str)> {
        Self::NAMES.into_iter().filter(move |&(flag, _)| self.contains(flag))
    }

    /// Whether `operands`, on which `op` is defined, keep every promise.
    #[inline]
    pub fn hold(self, op: Op, signature: Signature, operands: [u128; 3]) -> bool {
        self.is_empty() || self.each_holds(op, signature, operands)
    }

    fn each_holds(self, op: Op, signature: Signature, operands: [u128; 3]) -> bool {
        let [a, b, _] = operands;
        let sign: u128 = signature.operand.sign_bit();
        let result: u128 = op.apply(signature, operands);
        let is_zero = |test: Op| test.apply(signature, operands) == 0;
        let reversed = Signature { operand: signature.result, result: signature.operand };
        let is_undone_by = |inverse: Op| inverse.apply(reversed, [result, b, 0]) == a;
        self.named().all(|(flag, _)| match (flag, op) {
            (Flags::NUW, Op::Add) => is_zero(Op::UAddOverflow),
            (Flags::NSW, Op::Add) => is_zero(Op::SAddOverflow),
            (Flags::NUW, Op::Sub) => is_zero(Op::USubOverflow),
            (Flags::NSW, Op::Sub) => is_zero(Op::SSubOverflow),
            (Flags::NUW, Op::Mul) => is_zero(Op::UMulOverflow),
            (Flags::NSW, Op::Mul) => is_zero(Op::SMulOverflow),
            (Flags::NUW, Op::Shl) => is_undone_by(Op::LShr),
            (Flags::NSW, Op::Shl) => is_undone_by(Op::AShr),
            (Flags::NUW, Op::Trunc) => is_undone_by(Op::ZExt),
            (Flags::NSW, Op::Trunc) => is_undone_by(Op::SExt),
            (Flags::NSW, Op::Abs) => a != sign,
            (Flags::EXACT, Op::UDiv | Op::SDiv) => is_undone_by(Op::Mul),
            (Flags::EXACT, _) => is_undone_by(Op::Shl),
            (Flags::DISJOINT, _) => a & b == 0,
            (Flags::NNEG, _) => a & sign == 0,
            (Flags::SAMESIGN, _) => (a ^ b) & sign == 0,
            (Flags::NONZERO, _) => a != 0,
            _ => unreachable!("a DAG admits only the flags that its operators allow"),
        })
    }
}

impl BitOr for Flags {
    type Output = Flags;

    fn bitor(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }
}

impl BitAnd for Flags {
    type Output = Flags;

    fn bitand(self, other: Flags) -> Flags {
        Flags(self.0 & other.0)
    }
}
