//! Conditions that may hold whenever a header is reached: orders among what the loop compares.

use super::system::{Header, System};
use super::trial::Trial;
use crate::bv::{Op, Shape, Width};
use crate::expr::{Dag, Evaluated, Evaluation, Id};

/// The most terms that change with the state, and that do not.
const MOST_MOVING: usize = 6;
const MOST_FIXED: usize = 6;

/// Two counters are related only if their steps are no longer than this.
const LONGEST_STEP: u128 = 1 << 12;

/// What is compared with other terms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantities {
    Phis,
    /// Also what the loop computes from them, which makes every proof dearer.
    All,
}

/// By header, the conditions that were not false in any of its states in `trial`.
pub fn all(system: &mut System, trial: &Trial, terms: Quantities) -> Vec<Vec<Id>> {
    let mut scratch: Dag = system.nodes.dag.clone();
    let of_header = |header: &Header| candidates(system, header, terms, &mut scratch);
    let mut guesses: Vec<Vec<Id>> = system.headers.iter().map(of_header).collect();
    let mut values: Evaluation = Evaluation::default();
    for (guesses, states) in guesses.iter_mut().zip(&trial.states) {
        for state in states {
            values.run(&scratch, state);
            guesses.retain(|&guess| values[guess] != Evaluated::Bits(0));
        }
        for guess in guesses {
            *guess =
                system.nodes.dag.import_with(&scratch, *guess, |dag, _, node| dag.intern(node));
        }
    }
    guesses
}

fn candidates(system: &System, header: &Header, terms: Quantities, scratch: &mut Dag) -> Vec<Id> {
    let dag: &Dag = &system.nodes.dag;
    let edges = || system.headers.iter().flat_map(|header| &header.edges);
    let premises = system.place.premises.iter().chain(edges().flat_map(|it| &it.from.premises));
    let conditions = [system.comparison].into_iter().chain(premises.copied());
    let is_test = |id: &Id| dag[*id].op().is_some_and(|op| op.shape() == Shape::Test);
    let tests: Vec<Id> = conditions.flat_map(|id| dag.cone([id])).filter(is_test).collect();
    let compared = tests.iter().flat_map(|&test| dag[test].operands());
    let starts = header.edges.iter().filter(|edge| !edge.is_back).flat_map(|edge| &edge.arms);
    let (mut moving, mut fixed): (Vec<Id>, Vec<Id>) = Default::default();
    for &term in header.phis.iter().chain(starts).chain(compared) {
        let (list, most) = match system.reads_state(term, header) {
            None => continue,
            Some(true) if terms == Quantities::Phis => (&mut moving, header.phis.len()),
            Some(true) => (&mut moving, MOST_MOVING),
            Some(false) => (&mut fixed, MOST_FIXED),
        };
        list.extend((list.len() < most && !list.contains(&term)).then_some(term));
    }
    let is_signed: bool = dag.nodes().iter().any(|it| matches!(it.op(), Some(Op::Slt | Op::Sle)));
    let orders: &[Op] = &[Op::Ult, Op::Ule, Op::Slt, Op::Sle][..if is_signed { 4 } else { 2 }];
    let mut all: Vec<Id> = in_step(system, header, scratch);
    for (place, &a) in moving.iter().enumerate() {
        for &b in moving[..place].iter().chain(&fixed).filter(|&&b| dag.width(b) == dag.width(a)) {
            all.extend(
                orders.iter().flat_map(|&op| [[a, b], [b, a]].map(|it| scratch.apply(op, &it))),
            );
        }
    }
    for test in tests.into_iter().filter(|&test| system.reads_state(test, header) == Some(true)) {
        let is_order: bool = orders.iter().any(|&op| dag[test].op() == Some(op));
        all.extend(
            (!is_order && terms == Quantities::All)
                .then(|| [test, scratch.apply(Op::Not, &[test])])
                .into_iter()
                .flatten(),
        );
    }
    all.sort_unstable();
    all.dedup();
    all
}

/// That two counters with constant steps have made equally many of them.
fn in_step(system: &System, header: &Header, scratch: &mut Dag) -> Vec<Id> {
    let dag: &Dag = &system.nodes.dag;
    let [first, second] = header.edges.as_slice() else { return Vec::new() };
    let (entry, back) = if first.is_back { (second, first) } else { (first, second) };
    let counter = |place: usize| {
        let (phi, start, next) = (header.phis[place], entry.arms[place], &dag[back.arms[place]]);
        let is_step: bool = next.op() == Some(Op::Add) && next.operands()[0] == phi;
        let step: i128 = next.width.signed(is_step.then(|| dag[next.operands()[1]].constant())??);
        let is_usable =
            step.unsigned_abs() <= LONGEST_STEP && !system.reads_state(start, header)?;
        is_usable.then_some((phi, start, step))
    };
    let counters: Vec<(Id, Id, i128)> = (0..header.phis.len()).filter_map(counter).collect();
    let mut relations: Vec<Id> = Vec::new();
    for (place, &a) in counters.iter().enumerate() {
        for &b in counters[..place].iter().filter(|b| dag.width(b.0) == dag.width(a.0)) {
            let (slow, fast) = if a.2.abs() < b.2.abs() { (a, b) } else { (b, a) };
            if fast.2.checked_rem(slow.2) == Some(0) {
                let width: Width = dag.width(a.0);
                let [near, far] = [slow, fast].map(|it| scratch.apply(Op::Sub, &[it.0, it.1]));
                let ratio: Id = scratch.constant(width.wrap(fast.2 / slow.2), width);
                let scaled: Id = scratch.apply(Op::Mul, &[near, ratio]);
                relations.push(scratch.apply(Op::Eq, &[scaled, far]));
            }
        }
    }
    relations
}
