//! Proof by trying every input.

use super::{Claim, Proof};
use crate::bv::Op;
use crate::expr::{Context, Dag, Evaluated, Evaluation, Fact, Id, Input, Node};

/// Decides `claim` and counts the node evaluations, unless those could be more than `max_steps`.
pub fn decide(claim: &Claim, max_steps: u64) -> Option<(Proof, u64)> {
    let mut steps: u64 = 0;
    let proof: Proof = match counterexample(&without_freezes(claim)?, max_steps, &mut steps)? {
        Some(inputs) => claim.refute_by(inputs[..claim.context.inputs.len()].to_vec()),
        None => Proof::Proved,
    };
    Some((proof, steps))
}

/// The evaluator tries only one of the values that a freeze may pick. So each becomes an input,
/// with the fact that it equals its operand unless that is poison.
fn without_freezes(claim: &Claim) -> Option<Claim> {
    let (mut dag, mut context): (Dag, Context) = (Dag::default(), claim.context.clone());
    let (mut copies, mut pledges): (Vec<Id>, Vec<Fact>) = Default::default();
    for (id, node) in claim.dag.ids().zip(claim.dag.nodes()) {
        let node: Node = node.map_operands(|operand| copies[operand.index()]);
        if node.op() != Some(Op::Freeze) {
            copies.push(dag.intern(node));
            continue;
        }
        // The fact would also rule out a trap below the freeze.
        if claim.dag.cone([id]).into_iter().any(|id| claim.dag[id].op().is_some_and(Op::may_trap)) {
            return None;
        }
        let choice: Id = dag.input(context.inputs.len(), node.width);
        context.inputs.push(Input::well_defined(node.width));
        pledges.push(Fact::TrueOrPoison(dag.apply(Op::Eq, &[choice, node.operands()[0]])));
        copies.push(choice);
    }
    let copy = |id: Id| copies[id.index()];
    let facts = claim.context.facts.iter().map(|fact| fact.with_condition(copy(fact.condition())));
    context.facts = facts.chain(pledges).collect();
    let sources: Vec<Id> = claim.sources.iter().copied().map(copy).collect();
    Some(Claim::new(&dag, &sources, copy(claim.target), &context))
}

/// `None` if there are too many inputs to try.
fn counterexample(
    claim: &Claim,
    max_steps: u64,
    taken: &mut u64,
) -> Option<Option<Vec<Evaluated>>> {
    let used: Vec<(usize, Input)> =
        claim.used_inputs().map(|number| (number, claim.context.inputs[number])).collect();
    let steps: u64 =
        used.iter().try_fold(claim.dag.nodes().len() as u64, |steps, (_, input)| {
            steps
                .checked_mul(1u64.checked_shl(input.width.bits())? + u64::from(input.may_be_poison))
        })?;
    if steps > max_steps {
        return None;
    }
    let mut inputs: Vec<Evaluated> = vec![Evaluated::Bits(0); claim.context.inputs.len()];
    let mut values: Evaluation = Evaluation::default();
    while !claim.is_broken_by(&inputs, &mut values) {
        *taken += claim.dag.nodes().len() as u64;
        if !used.iter().any(|&(number, input)| advance(&mut inputs[number], input)) {
            return Some(None);
        }
    }
    Some(Some(inputs))
}

/// Steps one wheel of the odometer. False when it wraps around to zero.
fn advance(value: &mut Evaluated, input: Input) -> bool {
    *value = match *value {
        Evaluated::Bits(bits) if bits < input.width.mask() => Evaluated::Bits(bits + 1),
        Evaluated::Bits(_) if input.may_be_poison => Evaluated::Poison,
        _ => Evaluated::Bits(0),
    };
    *value != Evaluated::Bits(0)
}
