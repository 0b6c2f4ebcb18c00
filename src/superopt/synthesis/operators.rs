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

const DIVISIONS: &[Op] = &[UDiv, URem, SDiv, SRem];

/// Whether a replacement of instructions with these `used` operators is likely to need `op`.
fn is_suggested(op: Op, used: &[Op]) -> bool {
    let any = |ops: &[Op]| ops.iter().any(|op| used.contains(op));
    any(&[op])
        || match op {
            UMin | UMax => any(&[Select, UMin, UMax, UAddSat, USubSat]),
            SMin | SMax => any(&[Select, SMin, SMax, Abs]),
            Abs => any(&[Select, AShr, SMax]),
            CtPop | Ctlz | Cttz => any(&[CtPop, Ctlz, Cttz]),
            UMulOverflow => any(&[Mul]) && any(&[ZExt, UDiv]),
            SMulOverflow => any(&[Mul]) && any(&[SExt, SDiv]),
            SAddOverflow | SSubOverflow => {
                any(&[Add, Sub]) && any(&[SExt]) && any(&[Ult, Slt, Ne, Eq])
            }
            _ => op.may_trap() && any(DIVISIONS),
        }
}

/// The operators of inner instructions.
pub fn inner(used: &[Op]) -> Vec<Op> {
    let suggested = IDIOMS.iter().chain(DIVISIONS).filter(|&&op| is_suggested(op, used));
    COMMON.iter().chain(suggested).copied().collect()
}

/// The operators of the last instruction. A division can only replace a division.
pub fn last(used: &[Op]) -> Vec<Op> {
    let divisions = DIVISIONS.iter().filter(|&&op| is_suggested(op, used));
    COMMON.iter().chain(IDIOMS).chain(divisions).copied().collect()
}
