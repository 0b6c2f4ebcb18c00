//! Our operators as the instructions that InstCombine would leave, so that it has nothing to undo.

use super::{Operand, Operands};
use crate::bv::{Op, Width};
use crate::expr::Flags;

/// An operation with the same value, which is poison no more often. `width` is that of an operand.
pub fn spell(op: Op, flags: Flags, mut operands: Operands, width: Width) -> (Op, Flags, Operands) {
    if op.commutes() && operands[0].is_constant() {
        operands.swap(0, 1);
    }
    let constant = |value: u128| Operand::Constant(value & width.mask(), width);
    let plain = |op: Op, operands: &[Operand]| (op, Flags::NONE, operands.into());
    // For `<=`: the strict comparison, and the smallest and largest values in its order.
    let (strict, least, most) = match op {
        Op::Sle => (Op::Slt, width.sign_bit(), width.signed_max()),
        _ => (Op::Ult, 0, width.mask()),
    };
    let known = |place: usize| operands.get(place).and_then(|value| value.constant());
    match (op, operands.as_slice(), [known(0), known(1), known(2)]) {
        (Op::Not, &[x], _) => plain(Op::Xor, &[x, constant(u128::MAX)]),
        (Op::Neg, &[x], _) => plain(Op::Sub, &[constant(0), x]),
        (Op::Sub, &[x, _], [_, Some(c), _]) => {
            let kept = if c == width.sign_bit() { Flags::NONE } else { Flags::NSW };
            (Op::Add, flags & kept, [x, constant(c.wrapping_neg())][..].into())
        }
        (Op::Ule | Op::Sle, &[x, _], [_, Some(c), _]) if c != most => {
            plain(strict, &[x, constant(c.wrapping_add(1))])
        }
        (Op::Ule | Op::Sle, &[_, x], [Some(c), ..]) if c != least => {
            plain(strict, &[constant(c.wrapping_sub(1)), x])
        }
        (Op::FShr, &[high, low, _], [.., Some(c)]) if c % u128::from(width.bits()) != 0 => {
            let bits: u128 = width.bits().into();
            plain(Op::FShl, &[high, low, constant(bits - c % bits)])
        }
        _ => (op, flags, operands),
    }
}
