//! New instructions in the forms that InstCombine would give them, so that it has nothing to undo.
//! A candidate gets them before its proof, and is then written as it stands.

use super::{Action, Layout, Term, TermId, VectorTerms};
use crate::bv::{Op, Width};
use crate::expr::{Dag, Flags, Id, Kind, Node, Operands};

/// Adds `node`, without its flags, in LLVM's canonical form.
pub fn intern(dag: &mut Dag, node: Node) -> Id {
    let mut node: Node = node.with_flags(Flags::NONE);
    let Some(op) = node.op() else { return dag.intern(node) };
    let constant = |id: Id| dag[id].constant();
    if let [a, b] = *node.operands()
        && op.commutes()
        && constant(a).is_some()
    {
        node = node.map_operands(|operand| if operand == a { b } else { a });
    }
    let tidied: Option<Id> = match *node.operands() {
        [a, b] => match (constant(a), constant(b)) {
            (None, Some(value)) => with_right_constant(dag, op, a, value),
            (Some(value), None) => with_left_constant(dag, op, value, b),
            _ if a == b && op == Op::Add && node.width > Width::BOOL => {
                Some(dag.with_constant(Op::Shl, a, 1))
            }
            _ => None,
        },
        [test, a, b] if op == Op::Select && node.width > Width::BOOL && constant(b) == Some(0) => {
            let cast: Option<Op> = match constant(a) {
                Some(1) => Some(Op::ZExt),
                Some(ones) if ones == node.width.mask() => Some(Op::SExt),
                _ => None,
            };
            cast.map(|op| dag.apply_with(op, Flags::NONE, &[test], node.width))
        }
        [high, low, amount] if op == Op::FShr => {
            let bits: u128 = node.width.bits().into();
            constant(amount).filter(|amount| amount % bits != 0).map(|amount| {
                let rest: Id = dag.constant(bits - amount % bits, node.width);
                dag.apply(Op::FShl, &[high, low, rest])
            })
        }
        _ => None,
    };
    tidied.unwrap_or_else(|| dag.intern(node))
}

/// The same for a vector instruction, by way of one lane. Only splats count as constants there.
pub fn intern_term(terms: &mut VectorTerms, mut term: Term) -> TermId {
    let Action::Apply(op, _) = term.action else { return terms.intern(term) };
    if op.commutes() && terms[term.operands[0]].is_constant() {
        term.operands.swap(0, 1);
    }
    let mut dag: Dag = Dag::default();
    let has_scalar_condition: bool = terms[term.operands[0]].layout.lanes != term.layout.lanes;
    let to_node = |&id: &TermId| match terms[id].splat().filter(|_| !has_scalar_condition) {
        Some(value) => dag.constant(value, terms[id].layout.width),
        None => dag.input(id.index(), terms[id].layout.width),
    };
    let operands: Operands = term.operands.iter().map(to_node).collect();
    let kind: Kind = Kind::Apply(op, Flags::NONE, operands);
    let lane: Id = intern(&mut dag, Node { width: term.layout.width, kind });
    let to_term = |&id: &Id| match dag[id].kind {
        Kind::Input(number) => terms.ids().nth(number).expect("an operand is a term"),
        _ => terms.splat(Layout { width: dag.width(id), ..term.layout }, dag[id].constant()),
    };
    let operands: Vec<TermId> = dag[lane].operands().iter().map(to_term).collect();
    terms.add(term.layout, Action::Apply(dag[lane].op().unwrap_or(op), Flags::NONE), &operands)
}

fn with_right_constant(dag: &mut Dag, op: Op, operand: Id, value: u128) -> Option<Id> {
    let width: Width = dag.width(operand);
    let log: u128 = value.trailing_zeros().into();
    let (op, value): (Op, u128) = match op {
        Op::Sub => (Op::Add, value.wrapping_neg()),
        Op::Add if value == width.sign_bit() => (Op::Xor, value),
        Op::Mul if value.is_power_of_two() => (Op::Shl, log),
        Op::Mul if value == width.mask() => return Some(dag.apply(Op::Neg, &[operand])),
        Op::UDiv if value.is_power_of_two() => (Op::LShr, log),
        Op::URem if value.is_power_of_two() => (Op::And, value - 1),
        Op::Ule if value == 0 => (Op::Eq, 0),
        Op::Ule if value != width.mask() => (Op::Ult, value + 1),
        Op::Sle if value != width.signed_max() => (Op::Slt, value.wrapping_add(1)),
        Op::Ult if value == 1 => (Op::Eq, 0),
        Op::Ult if value == width.mask() => (Op::Ne, value),
        Op::Ult if value == width.sign_bit() => {
            let ones: Id = dag.constant(width.mask(), width);
            return Some(dag.apply(Op::Slt, &[ones, operand]));
        }
        _ => return None,
    };
    Some(dag.with_constant(op, operand, value))
}

fn with_left_constant(dag: &mut Dag, op: Op, value: u128, operand: Id) -> Option<Id> {
    let width: Width = dag.width(operand);
    let (op, value): (Op, u128) = match op {
        Op::Sub if value == width.mask() => return Some(dag.apply(Op::Not, &[operand])),
        Op::Ule | Op::Sle if value != if op == Op::Ule { 0 } else { width.sign_bit() } => {
            let below: Id = dag.constant(value.wrapping_sub(1), width);
            return Some(
                dag.apply(if op == Op::Ule { Op::Ult } else { Op::Slt }, &[below, operand]),
            );
        }
        Op::Ult if value == 0 => (Op::Ne, 0),
        Op::Ult if value == width.mask() - 1 => (Op::Eq, width.mask()),
        Op::Ult if value == width.signed_max() => (Op::Slt, 0),
        _ => return None,
    };
    Some(dag.with_constant(op, operand, value))
}
