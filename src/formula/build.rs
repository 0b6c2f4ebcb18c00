//! C's operators as nodes that have a value on every input.

use crate::bv::{Op, Width};
use crate::expr::{Dag, Flags, Id, Kind, Node, Operands};

/// Each operator that has no result on some operands in LLVM, after the one that always has.
const TOTAL_AND_PARTIAL: [(Op, Op); 7] = [
    (Op::SmtShl, Op::Shl),
    (Op::SmtLShr, Op::LShr),
    (Op::SmtAShr, Op::AShr),
    (Op::SmtUDiv, Op::UDiv),
    (Op::SmtURem, Op::URem),
    (Op::SmtSDiv, Op::SDiv),
    (Op::SmtSRem, Op::SRem),
];

/// Whether it shifts or divides by something that may be out of range. No cut can hold that.
pub fn is_opaque(node: &Node) -> bool {
    TOTAL_AND_PARTIAL.iter().any(|&(total, _)| node.op() == Some(total))
}

/// Adds `node`, as a constant if its operands are, and with LLVM's operator if that is safe.
pub fn folded(dag: &mut Dag, node: Node) -> Id {
    let Kind::Apply(op, _, operands) = &node.kind else { return dag.intern(node) };
    let values: [Option<u128>; 3] =
        [0, 1, 2].map(|place| dag[operands[place.min(operands.len() - 1)]].constant());
    let signature = dag.signature(&node);
    if let [Some(a), Some(b), Some(c)] = values {
        return dag.constant(op.apply(signature, [a, b, c]), node.width);
    }
    if let &[a, b] = &operands[..]
        && let Some(result) = settled(dag, *op, [a, b])
    {
        return dag.constant(result.into(), node.width);
    }
    // The normal form sees through a mask or a shift, but not through a division.
    if let (Op::SmtURem | Op::SmtUDiv, Some(divisor)) =
        (op, values[1].filter(|it| it.is_power_of_two()))
    {
        let (op, second): (Op, u128) = if *op == Op::SmtURem {
            (Op::And, divisor - 1)
        } else {
            (Op::LShr, divisor.ilog2().into())
        };
        let second: Id = dag.constant(second, node.width);
        return dag.apply(op, &[operands[0], second]);
    }
    let worst: u128 = signature.operand.sign_bit();
    let safe = TOTAL_AND_PARTIAL.iter().find(|(total, partial)| {
        total == op
            && values[1].is_some_and(|second| partial.is_defined(signature, [worst, second, 0]))
    });
    dag.apply_with(safe.map_or(*op, |&(_, partial)| partial), Flags::NONE, operands, node.width)
}

pub fn apply(dag: &mut Dag, op: Op, operands: &[Id], width: Width) -> Id {
    if operands.iter().all(|&id| dag[id].constant().is_none()) {
        return dag.apply_with(op, Flags::NONE, operands, width);
    }
    folded(dag, Node { width, kind: Kind::Apply(op, Flags::NONE, Operands::from_slice(operands)) })
}

/// The result of an unsigned comparison with an end of the range, if that alone decides it.
pub fn settled(dag: &Dag, op: Op, [a, b]: [Id; 2]) -> Option<bool> {
    let is = |id: Id, value: u128| dag[id].constant() == Some(value);
    let most: u128 = dag.width(a).mask();
    match op {
        Op::Ult if is(b, 0) || is(a, most) => Some(false),
        Op::Ule if is(a, 0) || is(b, most) => Some(true),
        _ => None,
    }
}

/// `value` at `width`: truncated, or widened by `extension`. Two casts become one where they can.
pub fn resized(dag: &mut Dag, value: Id, extension: Op, width: Width) -> Id {
    let op: Op = if width < dag.width(value) { Op::Trunc } else { extension };
    match (op, dag[value].op()) {
        _ if width == dag.width(value) => value,
        (Op::Trunc, Some(inner @ (Op::Trunc | Op::ZExt | Op::SExt)))
        | (Op::SExt, Some(inner @ Op::SExt))
        | (_, Some(inner @ Op::ZExt)) => resized(dag, dag[value].operands()[0], inner, width),
        _ => apply(dag, op, &[value], width),
    }
}

/// Whether `value` is not zero.
pub fn truth(dag: &mut Dag, value: Id) -> Id {
    if let (Some(Op::ZExt), &[inner]) = (dag[value].op(), dag[value].operands()) {
        return if dag.width(inner) == Width::BOOL { inner } else { truth(dag, inner) };
    }
    let zero: Id = dag.constant(0, dag.width(value));
    apply(dag, Op::Ne, &[value, zero], Width::BOOL)
}

/// `base` multiplied by itself, by repeated squaring.
pub fn power(dag: &mut Dag, base: Id, exponent: u128) -> Id {
    let width: Width = dag.width(base);
    let Some(top) = exponent.checked_ilog2() else { return dag.constant(1, width) };
    (0..top).rev().fold(base, |result, bit| {
        let square: Id = apply(dag, Op::Mul, &[result, result], width);
        if exponent >> bit & 1 == 1 { apply(dag, Op::Mul, &[square, base], width) } else { square }
    })
}
