//! Whether one of the user's rules is wrong in itself. Only warnings rest on this.

use super::Samples;
use crate::bv::Op;
use crate::cut::{Cut, Role};
use crate::domain::Sampler;
use crate::expr::{Evaluated, Evaluation, Goal, Input};
use crate::prove::{self, Proof};
use crate::rules::Assertion;

/// Each process that loads a rule pays for these.
const ATTEMPTS: usize = 32;

/// In Z3's units. A counterexample is found soon or not at all.
const PROOF_WORK: u64 = 200_000;

/// What is wrong with `rule`, if a few samples show it.
pub fn by_samples(rule: &Assertion) -> Option<String> {
    let Assertion { dag, source, target, context } = rule;
    // A freeze in the source may pick any value, and evaluation tries only one.
    if dag.cone([*source]).into_iter().any(|id| dag[id].op() == Some(Op::Freeze)) {
        return None;
    }
    let roles: Vec<Role> = vec![Role::Ghost; dag.nodes().len()];
    let cut: Cut = Cut::new(dag.clone(), *source, roles, context.clone(), Goal::Speed);
    let mut samples: Samples = Samples::new(&cut);
    samples.grow(ATTEMPTS);
    // Samples keep the promises of flags even where the source does not need them.
    let mut sampler: Sampler = Sampler::default();
    let mut draw = |input: &Input| Evaluated::Bits(sampler.uniform(input.width));
    let blind = (0..ATTEMPTS).map(|_| context.inputs.iter().map(&mut draw).collect());
    let mut values: Evaluation = Evaluation::default();
    let suspect: Vec<Evaluated> = samples.with_poison(ATTEMPTS).chain(blind).find(|inputs| {
        values.run(dag, inputs);
        context.admits(&values) && !context.is_refined(values[*source], values[*target])
    })?;
    Some(describe(rule, &suspect))
}

/// What is wrong with `rule`, if the prover soon finds out.
pub fn by_prover(rule: &Assertion) -> Option<String> {
    match prove::refines(&rule.dag, rule.source, rule.target, &rule.context, PROOF_WORK) {
        Proof::Refuted(inputs) => Some(describe(rule, &inputs)),
        Proof::Proved | Proof::Unknown(_) => None,
    }
}

fn describe(rule: &Assertion, inputs: &[Evaluated]) -> String {
    let show = |(value, input): (&Evaluated, &Input)| match value.bits() {
        Some(bits) if input.width.bits() == 1 => (bits == 1).to_string(),
        Some(bits) => input.width.signed(bits).to_string(),
        None => "poison".to_owned(),
    };
    let arguments: Vec<String> = inputs.iter().zip(&rule.context.inputs).map(show).collect();
    format!("the rule is wrong on ({})", arguments.join(", "))
}
