//! Proof by trying every input.

use super::{Claim, Proof};
use crate::bv::Op;
use crate::expr::{Evaluation, Input, Value};

/// Decides `claim`, unless that takes more than `max_steps` node evaluations.
pub fn decide(claim: &Claim, max_steps: u64) -> Option<Proof> {
    // The evaluator tries only one of the values that a freeze may pick.
    if claim.dag.nodes().iter().any(|node| node.op() == Some(Op::Freeze)) {
        return None;
    }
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
    let mut inputs: Vec<Value> = vec![Value::Bits(0); claim.context.inputs.len()];
    let mut values: Evaluation = Evaluation::default();
    while !claim.is_broken_by(&inputs, &mut values) {
        if !used.iter().any(|&(number, input)| advance(&mut inputs[number], input)) {
            return Some(Proof::Proved);
        }
    }
    Some(Proof::Refuted(inputs))
}

/// Steps one wheel of the odometer. False when it wraps around to zero.
fn advance(value: &mut Value, input: Input) -> bool {
    *value = match *value {
        Value::Bits(bits) if bits < input.width.mask() => Value::Bits(bits + 1),
        Value::Bits(_) if input.may_be_poison => Value::Poison,
        _ => Value::Bits(0),
    };
    *value != Value::Bits(0)
}
