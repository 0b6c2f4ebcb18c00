//! The ways to make a rewrite simpler. Each gives a guess, which still has to be proved.

use super::{STEP_WORK, is_proved};
use crate::bv::{Op, Width};
use crate::expr::{Dag, Fact, Flags, Id, Input, Kind, Node};
use crate::mine::pair::Pair;

/// The simplification with this number, if there are that many.
pub type Simplification = fn(Pair, usize) -> Option<Pair>;

pub const STEPS: [Simplification; 8] = [
    without_fact,
    with_input_for_node,
    without_flag,
    with_plainer_fact,
    with_weaker_fact,
    with_weaker_input,
    without_existing,
    without_freeze,
];

/// The one pair of operands in which two otherwise equal roots differ.
pub fn inner_rewrite(pair: &Pair) -> Option<Pair> {
    let [old, new]: [&Node; 2] = [&pair.dag[pair.source], &pair.dag[pair.target]];
    let only_in = |node: &Node, other: &Node| {
        let mut own = node.operands().iter().filter(|id| !other.operands().contains(id));
        own.next().copied().filter(|_| own.next().is_none())
    };
    let (source, target): (Id, Id) = (only_in(old, new)?, only_in(new, old)?);
    (old.op() == new.op() && pair.dag.width(source) == pair.dag.width(target))
        .then(|| Pair { source, target, ..pair.clone() }.compact())
}

/// So that it does not matter which way a branch led to the root.
pub fn without_negations(pair: &Pair) -> Pair {
    let mut plain: Pair = pair.clone();
    let in_source: Vec<Id> = pair.dag.cone([pair.source]);
    for fact in &mut plain.facts {
        let opposite: Option<Id> = as_comparison(&mut plain.dag, fact.condition(), &in_source);
        *fact = fact.with_condition(opposite.unwrap_or(fact.condition()));
    }
    plain.compact()
}

/// A negated comparison that the source does not use, as the opposite one that LLVM would write.
fn as_comparison(dag: &mut Dag, condition: Id, in_source: &[Id]) -> Option<Id> {
    let (Some(Op::Not), &[test]) = (dag[condition].op(), dag[condition].operands()) else {
        return None;
    };
    let &[a, b] = dag[test].operands() else { return None };
    let (op, width): (Op, Width) =
        (dag[test].op().filter(|_| !in_source.contains(&test))?, dag.width(a));
    let least: u128 = if op == Op::Slt { width.sign_bit() } else { 0 };
    let (op, operands): (Op, [Id; 2]) = match (op, dag[a].constant(), dag[b].constant()) {
        (Op::Eq, ..) => (Op::Ne, [a, b]),
        (Op::Ne, ..) => (Op::Eq, [a, b]),
        (Op::Ult | Op::Slt, _, Some(bound)) if bound != least => {
            (op, [dag.constant(bound.wrapping_sub(1), width), a])
        }
        (Op::Ult | Op::Slt, Some(bound), _) if bound != least ^ width.mask() => {
            (op, [b, dag.constant(bound.wrapping_add(1), width)])
        }
        (Op::Ult, ..) => (Op::Ule, [b, a]),
        (Op::Slt, ..) => (Op::Sle, [b, a]),
        (Op::Ule, ..) => (Op::Ult, [b, a]),
        (Op::Sle, ..) => (Op::Slt, [b, a]),
        _ => return None,
    };
    Some(dag.apply(op, &operands))
}

fn without_fact(mut pair: Pair, number: usize) -> Option<Pair> {
    pair.facts.remove(pair.facts.len().checked_sub(number + 1)?);
    Some(pair)
}

fn without_existing(mut pair: Pair, number: usize) -> Option<Pair> {
    pair.existing.remove((number < pair.existing.len()).then_some(number)?);
    Some(pair)
}

/// Users come first, so that a whole operand goes in one step.
fn with_input_for_node(pair: Pair, number: usize) -> Option<Pair> {
    let is_inner = |&id: &Id| id != pair.source && pair.dag[id].input().is_none();
    let chosen: Id =
        pair.dag.cone(pair.pattern()).into_iter().rev().filter(is_inner).nth(number)?;
    let mut simpler = pair.replacing(chosen, |dag, node| dag.input(pair.inputs.len(), node.width));
    simpler.inputs.push(as_input(&pair, chosen));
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

fn without_freeze(pair: Pair, number: usize) -> Option<Pair> {
    let mut freezes = pair.dag.ids().filter(|&id| pair.dag[id].op() == Some(Op::Freeze));
    Some(pair.replacing(freezes.nth(number)?, |_, node| node.operands()[0]))
}

fn without_flag(pair: Pair, number: usize) -> Option<Pair> {
    let flags = |id: Id| pair.dag[id].flags().named().map(move |(flag, _)| (id, flag));
    let (chosen, flag): (Id, Flags) = pair.dag.ids().flat_map(flags).nth(number)?;
    Some(
        pair.replacing(chosen, |dag, node| dag.intern(node.with_flags(node.flags().without(flag)))),
    )
}

/// In place of a fact with a bound or a mask, its consequence that a value is not negative or not
/// zero. That is often all that matters, and makes one rule of many.
fn with_plainer_fact(mut pair: Pair, number: usize) -> Option<Pair> {
    let (dag, mut choices): (&mut Dag, Vec<(usize, Id)>) = (&mut pair.dag, Vec::new());
    let mut subjects: Vec<Id> = dag.cone([pair.source]);
    subjects.retain(|&id| dag.width(id) > Width::BOOL && dag[id].constant().is_none());
    for (place, fact) in pair.facts.iter().enumerate() {
        let below: Vec<Id> = dag.cone([fact.condition()]);
        let Some(&value) = below.iter().rfind(|id| subjects.contains(id)) else { continue };
        let [ones, zero] = [u128::MAX, 0].map(|bits| dag.constant(bits, dag.width(value)));
        let plain = [dag.apply(Op::Slt, &[ones, value]), dag.apply(Op::Ne, &[value, zero])];
        if !plain.contains(&fact.condition()) {
            choices.extend(plain.map(|condition| (place, condition)));
        }
    }
    let &(place, condition) = choices.get(number)?;
    let yes: Id = dag.constant(1, Width::BOOL);
    if is_proved(&Pair { source: condition, target: yes, ..pair.clone() }, STEP_WORK) {
        pair.facts[place] = Fact::TrueOrPoison(condition);
    }
    Some(pair)
}

fn with_weaker_fact(mut pair: Pair, number: usize) -> Option<Pair> {
    let fact: &mut Fact =
        pair.facts.iter_mut().filter(|fact| matches!(fact, Fact::True(_))).nth(number)?;
    *fact = Fact::TrueOrPoison(fact.condition());
    Some(pair)
}

fn with_weaker_input(mut pair: Pair, number: usize) -> Option<Pair> {
    let options =
        pair.inputs.iter_mut().flat_map(|it| [&mut it.may_be_poison, &mut it.may_be_undef]);
    *options.filter(|is_allowed| !**is_allowed).nth(number)? = true;
    Some(pair)
}
