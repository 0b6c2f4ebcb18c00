//! A truth value as comparisons: two of them joined, or the membership of one key in a small set.
//!
//! Both are past the synthesizer's budget. But a comparison's results on the samples are one word,
//! so all pairs are soon tried, and a set is read off the constants that its key is compared with.

use super::pieces::{Graph, constants};
use super::task::{Strategy, Task};
use crate::bv::{Op, Signature, Width};
use crate::check::{Ruling, Sample};
use crate::cut::Cut;
use crate::expr::{Dag, Flags, Id};

const ORDERS: [Op; 6] = [Op::Eq, Op::Ne, Op::Slt, Op::Ult, Op::Sle, Op::Ule];

/// Two comparisons and what joins them.
const PAIR: u32 = 3;

/// A test of the range, a shift, its low bit and a `select`.
const MEMBERSHIP: u32 = 4;

const SAMPLES: usize = 96;
const MOST_VALUES: usize = 5;
const MOST_CONSTANTS: usize = 6;
const MOST_OFFERS: usize = 12;

#[derive(Debug)]
pub struct Comparisons;

impl Strategy for Comparisons {
    fn name(&self) -> &'static str {
        "comparisons"
    }

    fn propose(&self, task: &mut Task) {
        let (cut, Some(spot)) = (task.cut, task.spots.first()) else { return };
        if cut.dag.width(cut.root) != Width::BOOL || task.room(spot) < PAIR {
            return;
        }
        let mut values: Vec<Id> = spot.available();
        values.retain(|&id| cut.is_free(id) && cut.dag.width(id) > Width::BOOL);
        values.truncate(MOST_VALUES);
        let mut dag = cut.dag.clone();
        for &key in values.iter().filter(|_| cut.instructions() > MEMBERSHIP) {
            membership(cut, &mut dag, key).into_iter().for_each(|root| _ = task.offer(&dag, root));
        }
        if task.room(spot) >= PAIR && !task.is_done() {
            task.samples().grow(SAMPLES);
            let tests = comparisons(cut, &mut dag, &values);
            offer_pairs(task, &mut dag, &tests);
        }
    }
}

/// The root as a bit of a constant, if it reads only `key` and is the same outside of one word of keys.
fn membership(cut: &Cut, dag: &mut Dag, key: Id) -> Option<Id> {
    let (graph, width) = (Graph::of(cut, key)?, cut.dag.width(key));
    let members: Vec<i128> = graph.inside().into_keys().map(|it| width.signed(it)).collect();
    let is_true = |key: i128| members.contains(&key) != (graph.outside == 1);
    let (least, most) = (*members.iter().min()?, *members.iter().max()?);
    let first = if least >= 0 && most < 32 { 0 } else { least };
    let count = most.checked_sub(first)?.checked_add(1)?;
    let word =
        [width, Width::of(32), Width::of(64)].into_iter().find(|it| count <= it.bits().into())?;
    let bits = (0..count).filter(|it| is_true(first + it)).map(|it| 1u128 << it).sum();
    let index = if first == 0 {
        key
    } else {
        dag.with_constant(Op::Add, key, first.wrapping_neg() as u128)
    };
    let is_inside = dag.with_constant(Op::Ult, index, count as u128);
    let amount =
        if word == width { index } else { dag.apply_with(Op::ZExt, Flags::NONE, &[index], word) };
    let (bits, outside) = (dag.constant(bits, word), dag.constant(graph.outside, Width::BOOL));
    let shifted = dag.apply(Op::LShr, &[bits, amount]);
    let bit = dag.apply_with(Op::Trunc, Flags::NONE, &[shifted], Width::BOOL);
    Some(dag.apply(Op::Select, &[is_inside, bit, outside]))
}

/// Those of the `values` with each other, and with the cut's constants and their neighbours.
fn comparisons(cut: &Cut, dag: &mut Dag, values: &[Id]) -> Vec<(Op, [Id; 2])> {
    let written =
        constants(cut).into_iter().take(MOST_CONSTANTS).flat_map(|it| [it, it.wrapping_neg()]);
    let mut bounds: Vec<i128> =
        written.chain([0]).flat_map(|it| [it, it.wrapping_sub(1), it.wrapping_add(1)]).collect();
    bounds.sort_unstable();
    bounds.dedup();
    let mut all = Vec::new();
    for &value in values {
        let width = dag.width(value);
        for &other in values.iter().filter(|&&it| it != value && cut.dag.width(it) == width) {
            all.extend(ORDERS.map(|op| (op, [value, other])));
        }
        for bound in bounds.iter().map(|&it| dag.constant(width.wrap(it), width)) {
            all.extend(ORDERS[..4].iter().map(|&op| (op, [value, bound])));
            all.extend([Op::Slt, Op::Ult].map(|op| (op, [bound, value])));
        }
    }
    all
}

/// Offers the first pair that fits the latest samples, until one is not wrong.
fn offer_pairs(task: &mut Task, dag: &mut Dag, tests: &[(Op, [Id; 2])]) -> Option<()> {
    let mut refused: Vec<(Op, [usize; 2])> = Vec::new();
    for _ in 0..MOST_OFFERS {
        let samples: Vec<&Sample> = task.drawn().iter().rev().take(u128::BITS as usize).collect();
        let word =
            |bit: &dyn Fn(&Sample) -> u128| samples.iter().fold(0, |all, it| all << 1 | bit(it));
        let results = |&(op, [a, b]): &(Op, [Id; 2])| {
            let signature = Signature { operand: dag.width(a), result: Width::BOOL };
            let bits =
                |it: &Sample, id: Id| dag[id].constant().unwrap_or_else(|| it.bits[id.index()]);
            word(&|it| op.apply(signature, [bits(it, a), bits(it, b), 0]))
        };
        let (goal, words) =
            (word(&|it| it.bits[task.cut.root.index()]), Vec::from_iter(tests.iter().map(results)));
        task.spend(tests.len() as u64);
        let join = |op: Op| {
            let joined = |a: u128, b: u128| if op == Op::And { a & b } else { a | b };
            let parts =
                Vec::from_iter((0..words.len()).filter(|&it| joined(words[it], goal) == goal));
            let mut pairs = parts
                .iter()
                .enumerate()
                .flat_map(|(at, &a)| parts[..at].iter().map(move |&b| (op, [b, a])));
            pairs.find(|it @ &(_, [a, b])| {
                joined(words[a], words[b]) == goal && !refused.contains(it)
            })
        };
        let (op, pair) = join(Op::And).or_else(|| join(Op::Or)).filter(|_| !task.is_done())?;
        let sides = pair.map(|it| dag.apply(tests[it].0, &tests[it].1));
        let root = dag.apply(op, &sides);
        (task.offer(dag, root) != Ruling::Accepted).then_some(())?;
        refused.push((op, pair));
    }
    None
}
