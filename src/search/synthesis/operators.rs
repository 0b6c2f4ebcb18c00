//! Which operators a search may use. Where two give the same result, the earlier one is taken,
//! so the lists start with the cheapest.

use crate::bv::Op::{self, *};

/// The operators that any replacement may be made of.
const COMMON: &[Op] = &[
    Trunc, ZExt, SExt, Not, Neg, And, Or, Xor, Add, Sub, Shl, LShr, AShr, Eq, Ne, Ult, Slt, Ule,
    Sle, Select, Mul,
];

/// Those that sum up an idiom, which is most often the last thing that a replacement does.
const IDIOMS: &[Op] = &[
    UMin,
    UMax,
    SMin,
    SMax,
    Abs,
    BSwap,
    FShl,
    FShr,
    CtPop,
    Ctlz,
    Cttz,
    UAddSat,
    USubSat,
    SAddSat,
    SSubSat,
    UCmp,
    SCmp,
    BitReverse,
    SAddOverflow,
    SSubOverflow,
    UAddOverflow,
    UMulOverflow,
    SMulOverflow,
];

const CLAMPS: &[Op] = &[Select, UMin, UMax, SMin, SMax, UAddSat, USubSat, SAddSat, SSubSat];

const DIVISIONS: &[Op] = &[UDiv, URem, SDiv, SRem];

/// Whether a replacement of instructions with these `used` operators is likely to need `op`.
fn is_suggested(op: Op, used: &[Op]) -> bool {
    let any = |ops: &[Op]| ops.iter().any(|op| used.contains(op));
    any(&[op])
        || match op {
            UMin | UMax => any(CLAMPS),
            SMin | SMax => any(&[Select, SMin, SMax, Abs, AShr, SAddSat, SSubSat]),
            Abs => any(&[Select, AShr, SMax]),
            CtPop | Ctlz | Cttz => any(&[CtPop, Ctlz, Cttz]),
            BSwap => any(&[LShr]) && any(&[Shl]) && any(&[Or]),
            FShl | FShr => {
                any(&[FShl, FShr]) || any(&[LShr]) && any(&[Shl, Mul]) && any(&[Or, Xor, Add])
            }
            UAddSat | USubSat | SAddSat | SSubSat => any(&[Add, Sub, Neg]) && any(CLAMPS),
            UCmp | SCmp => any(&[UCmp, SCmp]),
            UMulOverflow => any(&[Mul]) && any(&[ZExt, UDiv]),
            SMulOverflow => any(&[Mul]) && any(&[SExt, SDiv]),
            SAddOverflow | SSubOverflow => {
                any(&[Add, Sub]) && any(&[SExt]) && any(&[Ult, Slt, Ne, Eq])
            }
            _ => op.may_trap() && any(DIVISIONS),
        }
}

/// A set of operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operators {
    /// Those whose constants can be solved for two at a time.
    Arithmetic,
    /// The common ones, and those that the original suggests.
    Likely,
    /// For the last instruction, any. But a division can only replace a division.
    All,
}

impl Operators {
    /// The operators for the last instruction of a replacement of those `used`.
    pub fn last(self, used: &[Op]) -> Vec<Op> {
        let is_chosen = |&&op: &&Op| match self {
            Operators::Arithmetic => matches!(op, And | Xor | Add | Mul | Eq | Ne | Ult),
            Operators::Likely => COMMON.contains(&op) || is_suggested(op, used),
            Operators::All => !op.may_trap() || is_suggested(op, used),
        };
        [COMMON, IDIOMS, DIVISIONS].into_iter().flatten().filter(is_chosen).copied().collect()
    }

    pub fn inner(self, used: &[Op]) -> Vec<Op> {
        if self == Operators::All { Operators::Likely } else { self }.last(used)
    }
}
