//! The form in which InstCombine wants each operation, so that it has nothing to undo.

use crate::bv::{Op, Width};
use crate::expr::Flags;
use crate::llvm::ir::{Builder, Operation, Value};

/// An operation with the same value, which is poison no more often.
pub fn normalize(mut operation: Operation, builder: &Builder) -> Operation {
    if operation.op.commutes() && operation.operands[0].is_constant() {
        operation.operands.swap(0, 1);
    }
    let width: Width = operation.operands[0].width().expect("operands are integers");
    let constant = |value: u128| builder.constant(value & width.mask(), width);
    let with_flags = |op: Op, flags: Flags, operands: &[Value]| Operation {
        op,
        flags,
        operands: operands.into(),
    };
    let plain = |op: Op, operands: &[Value]| with_flags(op, Flags::NONE, operands);
    // For `<=`: the strict comparison, and the smallest and largest values in its order.
    let (strict, least, most) = match operation.op {
        Op::Sle => (Op::Slt, width.sign_bit(), width.signed_max()),
        _ => (Op::Ult, 0, width.mask()),
    };
    let known = |place: usize| operation.operands.get(place).and_then(|value| value.constant());
    match (operation.op, operation.operands.as_slice(), [known(0), known(1), known(2)]) {
        (Op::Not, &[x], _) => plain(Op::Xor, &[x, constant(u128::MAX)]),
        (Op::Neg, &[x], _) => plain(Op::Sub, &[constant(0), x]),
        (Op::Sub, &[x, _], [_, Some(c), _]) => {
            let kept: Flags = if c == width.sign_bit() { Flags::NONE } else { Flags::NSW };
            with_flags(Op::Add, operation.flags & kept, &[x, constant(c.wrapping_neg())])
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
        _ => operation,
    }
}
