//! The transfer function of each operator, in each direction.
//!
//! Only operands on which [`Op::is_defined`] holds count, and poison flags play no part.

use super::Abstract;
use super::arithmetic::{abs, abs_operand, add, factor, mul, neg, sub};
use super::cast::{extension_operand, sext, trunc, trunc_operand, zext};
use super::compare::{compare, compared, extremum, extremum_operand};
use super::count::{count, counted};
use super::division::Division;
use super::logic::{and, and_operand, or, or_operand, select, select_operand, xor};
use super::monotone::Monotone;
use super::shift::{Funnel, Shift};
use crate::bv::{Op, Signature};

/// The operators that share their transfer functions.
macro_rules! family {
    (division) => {
        Op::UDiv
            | Op::SDiv
            | Op::URem
            | Op::SRem
            | Op::SmtUDiv
            | Op::SmtSDiv
            | Op::SmtURem
            | Op::SmtSRem
            | Op::SmtSMod
    };
    (shift) => {
        Op::Shl | Op::LShr | Op::AShr | Op::SmtShl | Op::SmtLShr | Op::SmtAShr
    };
    (comparison) => {
        Op::Eq
            | Op::Ne
            | Op::Ult
            | Op::Ule
            | Op::Slt
            | Op::Sle
            | Op::UCmp
            | Op::SCmp
            | Op::USubOverflow
    };
    (saturating) => {
        Op::UAddSat | Op::SAddSat | Op::USubSat | Op::SSubSat | Op::UShlSat | Op::SShlSat
    };
    (overflow) => {
        Op::UAddOverflow | Op::SAddOverflow | Op::SSubOverflow | Op::UMulOverflow | Op::SMulOverflow
    };
}

/// The results of `op` on members of `operands`.
pub fn forward(op: Op, signature: Signature, operands: &[Abstract]) -> Option<Abstract> {
    if let Some(values) = constants(operands) {
        let result: Abstract = Abstract::constant(op.apply(signature, values), signature.result);
        return op.is_defined(signature, values).then_some(result);
    }
    let (a, b) = (operands[0], operands[operands.len().min(2) - 1]);
    match op {
        Op::Freeze => Some(a),
        Op::Not => Some(a.complement()),
        Op::Neg => neg(a),
        Op::Abs => abs(a),
        Op::Add => add(a, b),
        Op::Sub => sub(a, b),
        Op::Mul => mul(a, b),
        Op::And => and(a, b),
        Op::Or => or(a, b),
        Op::Xor => Some(xor(a, b)),
        Op::Select => select(a, b, operands[2]),
        Op::ZExt => zext(a, signature.result),
        Op::SExt => sext(a, signature.result),
        Op::Trunc => trunc(a, signature.result),
        Op::UMin | Op::UMax | Op::SMin | Op::SMax => extremum(op, a, b),
        Op::CtPop | Op::Ctlz | Op::Cttz => count(op, a),
        Op::BSwap | Op::BitReverse => Some(mirror(op, a)),
        Op::FShl | Op::FShr => Funnel(op).forward(operands),
        family!(division) => Division(op).forward(a, b),
        family!(shift) => Shift(op).forward(a, b),
        family!(comparison) => compare(op, signature.result, a, b),
        family!(saturating) | family!(overflow) => {
            Monotone { op, signature }.forward(a, b, |plain| forward(plain, signature, operands))
        }
    }
}

/// The members of `operands[position]` on which `op` can yield a member of `result`: the
/// operand's necessary precondition.
pub fn backward(
    op: Op,
    signature: Signature,
    result: Abstract,
    operands: &[Abstract],
    position: usize,
) -> Option<Abstract> {
    let own: Abstract = operands[position];
    if let Some(values) = constants(operands) {
        let fits: bool =
            op.is_defined(signature, values) && result.contains(op.apply(signature, values));
        return fits.then_some(own);
    }
    if result.is_top() && !op.is_partial() {
        return Some(own);
    }
    let (a, b) = (operands[0], operands[operands.len().min(2) - 1]);
    let other: Abstract = if position == 0 { b } else { a };
    match op {
        Op::Freeze => own.meet(result),
        Op::Not => own.meet(result.complement()),
        Op::Neg => own.meet(neg(result)?),
        Op::Abs => abs_operand(result, own),
        Op::Add => own.meet(sub(result, other)?),
        Op::Sub if position == 0 => own.meet(add(result, other)?),
        Op::Sub => own.meet(sub(other, result)?),
        Op::Mul => factor(result, own, other),
        Op::And => and_operand(result, own, other),
        Op::Or => or_operand(result, own, other),
        Op::Xor => own.meet(xor(result, other)),
        Op::Select => select_operand(result, operands, position),
        Op::ZExt => extension_operand(result, own, zext(own, result.width)?),
        Op::SExt => extension_operand(result, own, sext(own, result.width)?),
        Op::Trunc => trunc_operand(result, own),
        Op::UMin | Op::UMax | Op::SMin | Op::SMax => extremum_operand(op, result, own, other),
        Op::CtPop | Op::Ctlz | Op::Cttz => counted(op, result, own),
        Op::BSwap | Op::BitReverse => own.meet(mirror(op, result)),
        Op::FShl | Op::FShr => Funnel(op).backward(result, operands, position),
        family!(division) => Division(op).backward(result, a, b, position),
        family!(shift) if position == 0 => Shift(op).shifted(result, a, b),
        family!(shift) => Shift(op).amount(result, a, b),
        family!(comparison) => compared(op, result, operands, position),
        family!(saturating) | family!(overflow) => {
            let plain = |plain: Op| backward(plain, signature, result, operands, position);
            Monotone { op, signature }.backward(result, a, b, position, plain)
        }
    }
}

fn constants(operands: &[Abstract]) -> Option<[u128; 3]> {
    let mut values: [u128; 3] = [0; 3];
    for (value, operand) in values.iter_mut().zip(operands) {
        *value = operand.as_constant()?;
    }
    Some(values)
}

/// The image under a permutation of the bits that is its own inverse.
fn mirror(op: Op, a: Abstract) -> Abstract {
    let signature: Signature = Signature::uniform(a.width);
    Abstract::of_bits(a.width, a.bits.map(|end| op.apply(signature, [end, 0, 0])))
}
