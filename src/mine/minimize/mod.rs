//! Drops every instruction, flag and fact that a rewrite does not need.

mod steps;

use super::pair::Pair;
use crate::check::Samples;
use crate::cut::{Cut, Role};
use crate::expr::{Evaluation, Goal, Weight};
use crate::prove::Proof;
use serde::{Deserialize, Serialize};
use steps::{STEPS, Simplification, inner_rewrite, without_negations};

/// Z3's resource units for one step. A step that needs more is not taken.
const STEP_WORK: u64 = 300_000;
/// Most steps are wrong, and this many inputs show it far sooner than Z3 does.
const SAMPLES: usize = 100;
/// The first proof is the superoptimizer's again, and may be as hard as it was there.
const FIRST_WORK: u64 = 20_000_000;
/// A rewrite of more nodes is a one-off, such as a whole obfuscated expression, and not a rule.
const MOST_NODES: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Minimal {
    /// Proved, and cheaper.
    pub pair: Pair,
    /// Whether the root is an instruction below the original root, which has a cut of its own.
    pub is_inner: bool,
}

/// A rewrite of which `pair` is an instance and to which no step applies.
pub fn minimize(pair: &Pair) -> Option<Minimal> {
    let factless: Pair = Pair { facts: Vec::new(), ..pair.clone() }.compact();
    if factless.dag.nodes().len() > MOST_NODES {
        return None;
    }
    let mut pair: Pair = [(factless, STEP_WORK), (without_negations(pair), FIRST_WORK)]
        .into_iter()
        .find_map(|(pair, work)| holds(&pair, work).then_some(pair))?;
    let mut is_inner: bool = false;
    while let Some(inner) = inner_rewrite(&pair).filter(|inner| holds(inner, STEP_WORK)) {
        (pair, is_inner) = (inner, true);
    }
    // Stops once every step has had a turn on the final pair.
    let mut idle: usize = 0;
    for step in STEPS.iter().cycle() {
        idle = if sweep(&mut pair, *step) { 1 } else { idle + 1 };
        if idle == STEPS.len() {
            break;
        }
    }
    Some(Minimal { pair, is_inner })
}

/// Takes each simplification of one kind that holds, and tells whether there was any.
fn sweep(pair: &mut Pair, step: Simplification) -> bool {
    let (mut failed, mut has_changed): (usize, bool) = (0, false);
    while let Some(simpler) = step(pair.clone(), failed).map(|simpler| simpler.compact()) {
        if simpler != *pair && holds(&simpler, STEP_WORK) {
            (*pair, has_changed) = (simpler, true);
        } else {
            failed += 1;
        }
    }
    has_changed
}

fn holds(pair: &Pair, work: u64) -> bool {
    pair.saving(&[]) > Weight::FREE && is_proved(pair, work)
}

fn is_proved(pair: &Pair, work: u64) -> bool {
    let (dag, roles) = (pair.dag.clone(), vec![Role::Ghost; pair.dag.nodes().len()]);
    let cut: Cut = Cut::new(dag, pair.source, roles, pair.context(), Goal::Speed);
    let failure: Option<usize> = Samples::new(&cut).first_failure(SAMPLES, |sample| {
        let values: Evaluation = pair.dag.evaluate(&sample.inputs);
        cut.context.is_refined(values[pair.source], values[pair.target])
    });
    failure.is_none() && pair.prove_step(work) == Proof::Proved
}
