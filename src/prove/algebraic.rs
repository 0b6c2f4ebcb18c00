//! Proof by the normal form for the bits, and by the shape of the DAG for poison and traps.

use super::Claim;
use super::algebra::{Forms, Grain, PROOF_WORK, Polynomial};
use crate::bv::Op;
use crate::expr::{Dag, Fact, Id, Kind, Node};
use rustc_hash::FxHashMap;

pub fn proves(claim: &Claim) -> bool {
    proves_within(claim, PROOF_WORK)
}

pub fn proves_within(claim: &Claim, work: u64) -> bool {
    claim.sources.iter().any(|&source| {
        let is_value: Vec<bool> = values_beside(claim, source);
        is_value[claim.target.index()]
            && adds_no_trap(claim, source)
            && Grain::ALL
                .iter()
                .any(|&grain| agree(claim, source, &is_value, Forms::new(grain, work)))
    })
}

/// By node, the first node whose bits are always the same.
pub fn twins(claim: &Claim) -> Vec<Id> {
    let mut forms: Forms = Forms::new(Grain::Bits, PROOF_WORK);
    for (id, node) in claim.dag.ids().zip(claim.dag.nodes()) {
        if claim.is_frozen_input(node) {
            forms.assume_equal(&claim.dag, id, node.operands()[0]);
        }
    }
    let mut first: FxHashMap<Polynomial, Id> = FxHashMap::default();
    claim.dag.ids().map(|id| *first.entry(forms.of(&claim.dag, id).clone()).or_insert(id)).collect()
}

/// Whether the target has the bits of `source`, given the nodes that are not poison.
fn agree(claim: &Claim, source: Id, is_value: &[bool], mut forms: Forms) -> bool {
    for (id, node) in claim.dag.ids().zip(claim.dag.nodes()) {
        if node.op() == Some(Op::Freeze) && is_value[node.operands()[0].index()] {
            forms.assume_equal(&claim.dag, id, node.operands()[0]);
        }
    }
    let old: Polynomial = forms.of(&claim.dag, source).clone();
    // Bits above the highest demanded one are shifted out of the word.
    let spare: u32 = (claim.context.demanded & old.width.mask() | 1).leading_zeros();
    let scale: u128 = 1 << (spare - old.width.mask().leading_zeros());
    let new: Polynomial = forms.of(&claim.dag, claim.target).scaled(scale);
    forms.ring.are_equal(&old.scaled(scale), &new)
}

/// By node, whether it cannot be poison while the facts hold and `source` is not.
fn values_beside(claim: &Claim, source: Id) -> Vec<bool> {
    let dag = &claim.dag;
    let mut is_value: Vec<bool> = vec![false; dag.nodes().len()];
    is_value[source.index()] = true;
    for fact in &claim.context.facts {
        is_value[fact.condition().index()] |= matches!(fact, Fact::True(_));
    }
    for id in dag.ids().rev() {
        let spreading: &[Id] = match dag[id].op() {
            _ if !is_value[id.index()] => &[],
            Some(Op::Freeze) => &[],
            Some(Op::Select) => &dag[id].operands()[..1],
            _ => dag[id].operands(),
        };
        spreading.iter().for_each(|operand| is_value[operand.index()] = true);
    }
    for (id, node) in dag.ids().zip(dag.nodes()) {
        is_value[id.index()] |= match &node.kind {
            Kind::Const(_) | Kind::Apply(Op::Freeze, ..) => true,
            Kind::Input(number) => !claim.context.inputs[*number].may_be_poison,
            Kind::Apply(op, flags, operands) => {
                flags.is_empty()
                    && (!op.limits_shift() || is_always_defined(dag, *op, node))
                    && operands.iter().all(|operand| is_value[operand.index()])
            }
        };
    }
    is_value
}

/// Whether each division of the target is one of `source`, or harmless.
fn adds_no_trap(claim: &Claim, source: Id) -> bool {
    let executed: Vec<Id> = claim.dag.cone([source]);
    let added = claim.dag.cone_above([claim.target], |id| executed.binary_search(&id).is_ok());
    added.into_iter().map(|id| &claim.dag[id]).all(|node| {
        node.op().is_none_or(|op| !op.may_trap() || is_always_defined(&claim.dag, op, node))
    })
}

/// Whether the second operand of a shift or division is a constant that suits any first one.
pub fn is_always_defined(dag: &Dag, op: Op, node: &Node) -> bool {
    dag[node.operands()[1]].constant().is_some_and(|second| {
        op.is_defined(dag.signature(node), [node.width.sign_bit(), second, 0])
    })
}
