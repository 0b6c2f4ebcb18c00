//! Proof by Z3.
//!
//! The system's Z3 may be older than the `z3` crate expects. Their enums of sorts and operators
//! differ, so nothing here asks Z3 what kind a term is.

use super::circuits::Circuits;
use super::encoder::{Encoded, Encoder, Theory};
use super::{Claim, Doubt, Proof};
use crate::expr::{Evaluated, Kind};
use z3::ast::Bool;
use z3::{Config, Model, Params, SatResult, Solver, StatisticsValue, Tactic};

/// A theory whose terms are in this thread's current Z3 context.
pub trait Z3Theory: Theory<Truth = Bool> + Default {
    const TACTIC: &str;

    fn value(&self, word: &Self::Word, model: &Model) -> Option<u128>;
}

/// The answer, and how much of `budget` it took.
pub fn ask<T: Z3Theory>(claim: &Claim, budget: u64) -> (Proof, u64) {
    // The resource count repeats exactly only in a fresh context.
    z3::with_z3_config(&Config::new(), || ask_here::<T>(claim, T::TACTIC, budget))
}

/// The answer of bit-vectors and Z3's core, which starts soonest. A fresh context would take longer
/// than most such questions, so the thread keeps one, and how far `budget` goes may vary a little.
pub fn ask_briefly(claim: &Claim, budget: u64) -> Proof {
    ask_here::<Circuits>(claim, "smt", budget).0
}

fn ask_here<T: Z3Theory>(claim: &Claim, tactic: &str, budget: u64) -> (Proof, u64) {
    let mut encoder: Encoder<T> = Encoder::new(claim, T::default());
    let solver: Solver = Tactic::new("simplify").and_then(&Tactic::new(tactic)).solver();
    let mut params: Params = Params::new();
    // Zero would mean no limit.
    params.set_u32("rlimit", u32::try_from(budget).unwrap_or(u32::MAX).max(1));
    // Z3 would otherwise take over the host's Ctrl-C while it runs.
    params.set_bool("ctrl_c", false);
    solver.set_params(&params);
    // Z3 takes a bare `and` or `not or` apart as a tree, which is exponential in a DAG and
    // counts against no limit. Inside an `ite`, its simplifier gets there first.
    solver.assert(encoder.is_broken().ite(&Bool::from_bool(true), &Bool::from_bool(false)));
    let proof: Proof = match solver.check() {
        SatResult::Unsat => Proof::Proved,
        SatResult::Unknown => Proof::Unknown(Doubt::OutOfBudget),
        SatResult::Sat => match solver.get_model().and_then(|it| inputs(claim, &encoder, &it)) {
            Some(inputs) => claim.refute_by(inputs),
            None => Proof::Unknown(Doubt::BadModel),
        },
    };
    match solver.get_statistics().value("rlimit count") {
        Some(StatisticsValue::UInt(used)) => (proof, used.into()),
        _ => (proof, budget),
    }
}

/// The inputs of `model`, by number. Those that are not read are zero.
fn inputs<T: Z3Theory>(
    claim: &Claim,
    encoder: &Encoder<T>,
    model: &Model,
) -> Option<Vec<Evaluated>> {
    let mut inputs: Vec<Evaluated> = vec![Evaluated::Bits(0); claim.context.inputs.len()];
    for (id, node) in claim.dag.ids().zip(claim.dag.nodes()) {
        if let Kind::Input(number) = node.kind {
            let Encoded { bits, poison, .. } = encoder.term(id);
            inputs[number] = match model.eval(poison, true)?.as_bool()? {
                true => Evaluated::Poison,
                false => Evaluated::Bits(encoder.theory.value(bits, model)? & node.width.mask()),
            };
        }
    }
    Some(inputs)
}
