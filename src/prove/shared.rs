//! Simpler claims, without what both sides share.

use super::Claim;
use crate::bv::Op;
use crate::expr::{Context, Dag, Fact, Flags, Id, Input, Kind, Node};

/// The claim with an input for what both sides compute alike, if that is worth hiding. Its proof
/// counts. Its counterexample does not, since what is hidden may not take every value.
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

/// The very same claim without a last step that both sides take and that can be undone.
pub fn peeled(claim: &Claim) -> Option<Claim> {
    let (dag, &[source]) = (&claim.dag, claim.sources.as_slice()) else { return None };
    let (old, new): (&Node, &Node) = (&dag[source], &dag[claim.target]);
    let is_plain =
        |node: &Node| matches!(node.kind, Kind::Apply(Op::Xor | Op::Add, Flags::NONE, _));
    if !is_plain(old) || !is_plain(new) || old.op() != new.op() {
        return None;
    }
    let is_value = |id: Id| match dag[id].kind {
        Kind::Input(number) => !claim.context.inputs[number].may_be_poison,
        _ => dag[id].constant().is_some(),
    };
    let is_common = |&[a, b]: &[usize; 2]| {
        old.operands()[a] == new.operands()[b] && is_value(old.operands()[a])
    };
    let [a, b] = [[0, 0], [0, 1], [1, 0], [1, 1]].into_iter().find(is_common)?;
    let (source, target): (Id, Id) = (old.operands()[1 - a], new.operands()[1 - b]);
    let is_whole: bool = claim.context.demanded == old.width.mask();
    is_whole.then(|| Claim::new(dag, &[source], target, &claim.context))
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
