//! Drops every instruction, flag and fact that a rewrite does not need.

mod steps;

use super::pair::Pair;
use crate::expr::{Context, Evaluation, Input, Node, Value, Weight};
use crate::prove::Proof;
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use steps::{STEPS, Step, inner_rewrite, without_negations};

/// Z3's resource units for one step. A step that needs more is not taken.
const STEP_WORK: u64 = 300_000;
/// The first proof is the superoptimizer's again, and may be as hard as it was there.
const FIRST_WORK: u64 = 20_000_000;
/// Most steps are wrong, and this many inputs show it far sooner than Z3 does.
const SAMPLES: usize = 400;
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
fn sweep(pair: &mut Pair, step: Step) -> bool {
    let (mut failed, mut has_changed): (usize, bool) = (0, false);
    while let Some(simpler) = step(pair, failed).map(|simpler| simpler.compact()) {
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
    !fails_on_sample(pair) && pair.prove(work) == Proof::Proved
}

fn fails_on_sample(pair: &Pair) -> bool {
    let mut rng: Rng = Rng::with_seed(0);
    let context: Context = pair.context();
    let mut seeds: Vec<u128> = pair.dag.nodes().iter().filter_map(Node::constant).collect();
    seeds.push(0);
    let mut values: Evaluation = Evaluation::default();
    (0..SAMPLES).any(|_| {
        let shared: u128 = rng.u128(..);
        let draw = |input: &Input| {
            let near: u128 = match rng.u8(..12) {
                0 if input.may_be_poison => return Value::Poison,
                ..3 => shared,
                3..5 => input.width.sign_bit(),
                5..7 => rng.u128(..) >> rng.u32(128 - input.width.bits()..128),
                7 => seeds[rng.usize(..seeds.len())].wrapping_neg(),
                _ => seeds[rng.usize(..seeds.len())],
            };
            Value::Bits(near.wrapping_add_signed(rng.i128(-1..=1)) & input.width.mask())
        };
        values.run(&pair.dag, &pair.inputs.iter().map(draw).collect::<Vec<Value>>());
        context.admits(&values) && !context.is_refined(values[pair.source], values[pair.target])
    })
}
