//! The table of operators: each one's name, shape and laws.

use super::Width;
use serde::{Deserialize, Serialize};

/// How an operator's widths relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// `w -> w`
    Unary,
    /// `w, w -> w`
    Binary,
    /// `w, w, w -> w`
    Ternary,
    /// `w, w -> i1`
    Test,
    /// `w, w -> v` with `v >= 2`
    Order,
    /// `i1, w, w -> w`
    Choice,
    /// `w -> v` with `v > w`
    Widen,
    /// `w -> v` with `v < w`
    Narrow,
}

/// The widths at which an operator is applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The width of the last operand, which all but a select's condition share.
    pub operand: Width,
    pub result: Width,
}

impl Signature {
    /// Operands and result all of one width.
    pub const fn uniform(width: Width) -> Signature {
        Signature { operand: width, result: width }
    }
}

macro_rules! operators {
    ($($(#[$doc:meta])* $op:ident $name:literal $shape:ident $commutes:literal,)*) => {
        /// An operator on bit-vectors. Those of LLVM have LLVM's names and meaning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Op {
            $($(#[$doc])* #[serde(rename = $name)] $op,)*
        }

        impl Op {
            pub const ALL: &[Op] = &[$(Op::$op),*];

            pub const fn name(self) -> &'static str {
                match self { $(Op::$op => $name),* }
            }

            pub const fn shape(self) -> Shape {
                match self { $(Op::$op => Shape::$shape),* }
            }

            /// Calls `body` with `self` as a constant, so that each operator gets code of its own.
            #[inline(always)]
            pub(super) fn specialize(self, mut body: impl FnMut(Op)) {
                match self { $(Op::$op => body(Op::$op)),* }
            }

            pub const fn commutes(self) -> bool {
                match self { $(Op::$op => $commutes),* }
            }
        }
    };
}

// Operator, name, shape, whether it commutes.
operators! {
    /// In LLVM, `xor x, -1`.
    Not "not" Unary false,
    /// In LLVM, `sub 0, x`.
    Neg "neg" Unary false,
    Add "add" Binary true,
    Sub "sub" Binary false,
    Mul "mul" Binary true,
    And "and" Binary true,
    Or "or" Binary true,
    Xor "xor" Binary true,
    UDiv "udiv" Binary false,
    SDiv "sdiv" Binary false,
    URem "urem" Binary false,
    SRem "srem" Binary false,
    Shl "shl" Binary false,
    LShr "lshr" Binary false,
    AShr "ashr" Binary false,
    // SMT-LIB gives a value where LLVM's divisions and shifts have none.
    SmtUDiv "bvudiv" Binary false,
    SmtSDiv "bvsdiv" Binary false,
    SmtURem "bvurem" Binary false,
    SmtSRem "bvsrem" Binary false,
    SmtSMod "bvsmod" Binary false,
    SmtShl "bvshl" Binary false,
    SmtLShr "bvlshr" Binary false,
    SmtAShr "bvashr" Binary false,
    // The other four comparisons are these with the operands swapped.
    Eq "eq" Test true,
    Ne "ne" Test true,
    Ult "ult" Test false,
    Ule "ule" Test false,
    Slt "slt" Test false,
    Sle "sle" Test false,
    Select "select" Choice false,
    ZExt "zext" Widen false,
    SExt "sext" Widen false,
    Trunc "trunc" Narrow false,
    Freeze "freeze" Unary false,
    UMin "umin" Binary true,
    UMax "umax" Binary true,
    SMin "smin" Binary true,
    SMax "smax" Binary true,
    Abs "abs" Unary false,
    CtPop "ctpop" Unary false,
    Ctlz "ctlz" Unary false,
    Cttz "cttz" Unary false,
    FShl "fshl" Ternary false,
    FShr "fshr" Ternary false,
    BSwap "bswap" Unary false,
    BitReverse "bitreverse" Unary false,
    UCmp "ucmp" Order false,
    SCmp "scmp" Order false,
    UAddSat "uadd.sat" Binary true,
    SAddSat "sadd.sat" Binary true,
    USubSat "usub.sat" Binary false,
    SSubSat "ssub.sat" Binary false,
    UShlSat "ushl.sat" Binary false,
    SShlSat "sshl.sat" Binary false,
    // The second field of a `with.overflow` call; the first is the plain operator.
    UAddOverflow "uadd.overflow" Test true,
    SAddOverflow "sadd.overflow" Test true,
    USubOverflow "usub.overflow" Test false,
    SSubOverflow "ssub.overflow" Test false,
    UMulOverflow "umul.overflow" Test true,
    SMulOverflow "smul.overflow" Test true,
}

impl Op {
    pub const fn arity(self) -> usize {
        match self.shape() {
            Shape::Unary | Shape::Widen | Shape::Narrow => 1,
            Shape::Binary | Shape::Test | Shape::Order => 2,
            Shape::Ternary | Shape::Choice => 3,
        }
    }

    /// Whether the operator exists at these widths.
    pub fn accepts(self, Signature { operand, result }: Signature) -> bool {
        match self.shape() {
            Shape::Unary if self == Op::BSwap => operand == result && operand.bits() % 16 == 0,
            Shape::Unary | Shape::Binary | Shape::Ternary | Shape::Choice => operand == result,
            Shape::Test => result == Width::BOOL,
            Shape::Order => result > Width::BOOL,
            Shape::Widen => result > operand,
            Shape::Narrow => result < operand,
        }
    }

    /// Every signature of the operator over widths of so many `bits`.
    #[cfg(test)]
    pub fn signatures(self, bits: &[u32]) -> Vec<Signature> {
        let widths = || bits.iter().copied().map(Width::of);
        let on = |operand| widths().map(move |result| Signature { operand, result });
        widths().flat_map(on).filter(|&signature| self.accepts(signature)).collect()
    }

    /// The width of the operand at `position`.
    pub fn operand_width(self, signature: Signature, position: usize) -> Width {
        if self == Op::Select && position == 0 { Width::BOOL } else { signature.operand }
    }

    /// Whether this is one of LLVM's divisions, which are undefined behaviour on some operands.
    pub const fn may_trap(self) -> bool {
        matches!(self, Op::UDiv | Op::SDiv | Op::URem | Op::SRem)
    }

    /// Whether this is one of LLVM's shifts, which are poison from the width upwards.
    pub const fn limits_shift(self) -> bool {
        matches!(self, Op::Shl | Op::LShr | Op::AShr | Op::UShlSat | Op::SShlSat)
    }

    /// Whether some operands have no result.
    pub const fn is_partial(self) -> bool {
        self.may_trap() || self.limits_shift()
    }
}
