//! A simpler claim that implies the real one: what both sides compute alike is an input.
//!
//! Its proof counts. Its counterexample does not, since a shared value may not take every value.

use super::Claim;
use crate::bv::Op;
use crate::expr::{Context, Dag, Fact, Id, Input, Kind, Node};

/// `None` if the sides share nothing that is worth hiding.
pub fn hidden(claim: &Claim) -> Option<Claim> {
    // A trap in what every source computes makes the claim true, so an input needs none.
    let mut is_hidden: Vec<bool> = claim.dag.nodes().iter().map(|it| is_dense(claim, it)).collect();
    for &root in claim.sources.iter().chain([&claim.target]) {
        let cone: Vec<Id> = claim.dag.cone([root]);
        for id in claim.dag.ids().filter(|id| cone.binary_search(id).is_err()) {
            is_hidden[id.index()] = false;
        }
    }
    if !is_hidden.contains(&true) {
        return None;
    }
    let mut dag: Dag = Dag::default();
    let mut context: Context = claim.context.clone();
    let mut copies: Vec<Id> = Vec::new();
    for (node, is_hidden) in claim.dag.nodes().iter().zip(is_hidden) {
        copies.push(if is_hidden {
            context.inputs.push(Input::arbitrary(node.width));
            dag.input(context.inputs.len() - 1, node.width)
        } else {
            dag.intern(node.map_operands(|operand| copies[operand.index()]))
        });
    }
    let copy = |id: Id| copies[id.index()];
    let sources: Vec<Id> = claim.sources.iter().copied().map(copy).collect();
    let read: Vec<Id> = dag.cone(sources.iter().copied().chain([copy(claim.target)]));
    let is_read_input = |id: &Id| matches!(dag[*id].kind, Kind::Input(_)) && read.contains(id);
    let is_relevant = |fact: &Fact| dag.cone([fact.condition()]).iter().any(is_read_input);
    let facts = claim.context.facts.iter().map(|fact| fact.with_condition(copy(fact.condition())));
    context.facts = facts.filter(is_relevant).collect();
    Some(Claim::new(&dag, &sources, copy(claim.target), &context))
}

/// Whether the node does more than move and clear bits, which is free and often matters.
fn is_dense(claim: &Claim, node: &Node) -> bool {
    let by_constant = || claim.dag[node.operands()[1]].constant().is_some();
    match node.op() {
        None | Some(Op::ZExt | Op::SExt | Op::Trunc | Op::Not | Op::Freeze) => false,
        Some(Op::And | Op::Or | Op::Xor | Op::Shl | Op::LShr | Op::AShr) => !by_constant(),
        Some(_) => true,
    }
}
