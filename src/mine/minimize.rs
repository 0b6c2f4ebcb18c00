//! Drops every instruction, flag and fact that a rewrite does not need.

use super::pair::Pair;
use crate::bv::{Op, Width};
use crate::expr::{Context, Cost, Dag, Evaluation, Fact, Flags, Id, Input, Kind, Node, Value};
use crate::prove::Proof;
use fastrand::Rng;
use serde::{Deserialize, Serialize};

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

/// The simplification with this number, if there are that many.
type Step = fn(&Pair, usize) -> Option<Pair>;

const STEPS: [Step; 7] = [
    without_fact,
    with_input_for_node,
    without_flag,
    with_plainer_fact,
    with_weaker_fact,
    with_weaker_input,
    without_existing,
];

/// A rewrite of which `pair` is an instance and to which no step applies.
pub fn minimize(pair: &Pair) -> Option<Minimal> {
    let factless: Pair = Pair { facts: Vec::new(), ..pair.clone() }.compact();
    if factless.dag.nodes().len() > MOST_NODES {
        return None;
    }
    let mut pair: Pair = [(factless, STEP_WORK), (pair.clone(), FIRST_WORK)]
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
    pair.saving(&[]) > Cost::FREE && !fails_on_sample(pair) && pair.prove(work) == Proof::Proved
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

/// The one pair of operands in which two otherwise equal roots differ.
fn inner_rewrite(pair: &Pair) -> Option<Pair> {
    let [old, new]: [&Node; 2] = [&pair.dag[pair.source], &pair.dag[pair.target]];
    let only_in = |node: &Node, other: &Node| {
        let mut own = node.operands().iter().filter(|id| !other.operands().contains(id));
        own.next().copied().filter(|_| own.next().is_none())
    };
    let (source, target): (Id, Id) = (only_in(old, new)?, only_in(new, old)?);
    (old.op() == new.op() && pair.dag.width(source) == pair.dag.width(target))
        .then(|| Pair { source, target, ..pair.clone() }.compact())
}

fn without_fact(pair: &Pair, number: usize) -> Option<Pair> {
    let mut pair: Pair = pair.clone();
    pair.facts.remove(pair.facts.len().checked_sub(number + 1)?);
    Some(pair)
}

fn without_existing(pair: &Pair, number: usize) -> Option<Pair> {
    let mut pair: Pair = pair.clone();
    pair.existing.remove((number < pair.existing.len()).then_some(number)?);
    Some(pair)
}

/// Users come first, so that a whole operand goes in one step.
fn with_input_for_node(pair: &Pair, number: usize) -> Option<Pair> {
    let mut inner = pair
        .dag
        .cone(pair.pattern())
        .into_iter()
        .rev()
        .filter(|&id| id != pair.source && !matches!(pair.dag[id].kind, Kind::Input(_)));
    let chosen: Id = inner.nth(number)?;
    let mut simpler: Pair = pair.rebuild(Dag::default(), |dag, id, node| {
        if id == chosen { dag.input(pair.inputs.len(), node.width) } else { dag.intern(node) }
    });
    simpler.inputs.push(as_input(pair, chosen));
    Some(simpler)
}

/// An input that can be anything that the node can be.
fn as_input(pair: &Pair, id: Id) -> Input {
    let width: Width = pair.dag.width(id);
    if pair.dag[id].constant().is_some() {
        return Input::arbitrary(width);
    }
    let mut input: Input = Input::well_defined(width);
    for id in pair.dag.cone_above([id], |id| pair.dag[id].op() == Some(Op::Freeze)) {
        match pair.dag[id].kind {
            Kind::Input(number) => {
                input.may_be_poison |= pair.inputs[number].may_be_poison;
                input.may_be_undef |= pair.inputs[number].may_be_undef;
            }
            Kind::Apply(op, flags, _) => {
                input.may_be_poison |= op.is_partial() || !flags.is_empty()
            }
            Kind::Const(_) => {}
        }
    }
    input
}

fn without_flag(pair: &Pair, number: usize) -> Option<Pair> {
    let flags = |id: Id| pair.dag[id].flags().named().map(move |(flag, _)| (id, flag));
    let (chosen, flag): (Id, Flags) = pair.dag.ids().flat_map(flags).nth(number)?;
    Some(pair.rebuild(Dag::default(), |dag, id, node| {
        let dropped: Flags = if id == chosen { flag } else { Flags::NONE };
        dag.intern(node.with_flags(node.flags().without(dropped)))
    }))
}

/// In place of a fact with a bound or a mask, its consequence that a value is not negative or not
/// zero. That is often all that matters, and makes one rule of many.
fn with_plainer_fact(pair: &Pair, number: usize) -> Option<Pair> {
    let mut dag: Dag = pair.dag.clone();
    let in_source: Vec<Id> = dag.cone([pair.source]);
    let mut choices: Vec<(usize, Id)> = Vec::new();
    for (place, fact) in pair.facts.iter().enumerate() {
        let below: Vec<Id> = dag.cone([fact.condition()]);
        let is_subject = |id: &&Id| {
            let node: &Node = &pair.dag[**id];
            in_source.contains(id) && node.width > Width::BOOL && node.constant().is_none()
        };
        let Some(&value) = below.iter().rfind(is_subject) else { continue };
        let [ones, zero] = [u128::MAX, 0].map(|bits| dag.constant(bits, pair.dag.width(value)));
        let plain: [Id; 2] =
            [dag.apply(Op::Slt, &[ones, value]), dag.apply(Op::Ne, &[value, zero])];
        if !plain.contains(&fact.condition()) {
            choices.extend(plain.map(|condition| (place, condition)));
        }
    }
    let &(place, condition) = choices.get(number)?;
    let yes: Id = dag.constant(1, Width::BOOL);
    let mut simpler: Pair = Pair { dag, ..pair.clone() };
    let follows: Pair = Pair { source: condition, target: yes, ..simpler.clone() };
    if !fails_on_sample(&follows) && follows.prove(STEP_WORK) == Proof::Proved {
        simpler.facts[place] = Fact::TrueOrPoison(condition);
    }
    Some(simpler)
}

fn with_weaker_fact(pair: &Pair, number: usize) -> Option<Pair> {
    let mut pair: Pair = pair.clone();
    let fact: &mut Fact =
        pair.facts.iter_mut().filter(|fact| matches!(fact, Fact::True(_))).nth(number)?;
    *fact = Fact::TrueOrPoison(fact.condition());
    Some(pair)
}

fn with_weaker_input(pair: &Pair, number: usize) -> Option<Pair> {
    let mut pair: Pair = pair.clone();
    let options =
        pair.inputs.iter_mut().flat_map(|it| [&mut it.may_be_poison, &mut it.may_be_undef]);
    *options.filter(|is_allowed| !**is_allowed).nth(number)? = true;
    Some(pair)
}
