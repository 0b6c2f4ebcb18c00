//! A function of one key that is constant but on a range or two, where it follows a curve.
//!
//! That is what a chain of tests or a sparse switch often computes. It changes only near the
//! constants of the cut, so it is evaluated there.

use super::fit::{CURVES, Points};
use super::task::{Strategy, Task};
use crate::bv::Op;
use crate::cut::Cut;
use crate::expr::{Dag, Evaluated, Id};
use std::ops::RangeInclusive;

/// A test, a value and a `select`, and something to gain.
const FEWEST_INSTRUCTIONS: u32 = 5;

const MOST_KEYS: usize = 3;

/// So many keys from each constant on are evaluated.
const NEAR: i128 = 64;

#[derive(Debug)]
pub struct Pieces;

/// The root of a cut, as a function of one key.
pub(super) struct Graph {
    /// What it is far from all constants.
    pub outside: u128,
    /// The keys near those, and the root for each unless it is poison.
    pub points: Points,
}

impl Graph {
    /// None if the root reads more than `key`.
    pub fn of(cut: &Cut, key: Id) -> Option<Graph> {
        let below = cut.dag.cone_above([cut.root], |id| id == key);
        below.iter().all(|&id| cut.dag[id].input().is_none()).then_some(())?;
        let ((alone, root), width) = (cut.dag.excerpt(cut.root, &[key]), cut.dag.width(key));
        let at = |key: u128| match alone.evaluate(&[Evaluated::Bits(key)])[root] {
            Evaluated::Bits(value) => Some((key, value)),
            _ => None,
        };
        // A range is tested by adding its negated start.
        let starts = constants(cut).into_iter().flat_map(|it| [it, it.wrapping_neg()]).chain([0]);
        let keys =
            starts.flat_map(|it| (-1..NEAR).map(move |step| width.wrap(it.wrapping_add(step))));
        let keys: std::collections::BTreeSet<u128> = keys.collect();
        Some(Graph {
            outside: at(width.sign_bit())?.1,
            points: keys.into_iter().filter_map(at).collect(),
        })
    }

    /// The points that differ from the outside.
    pub fn inside(&self) -> Points {
        self.points.iter().filter(|it| *it.1 != self.outside).map(|(&x, &y)| (x, y)).collect()
    }

    /// The ranges of their keys.
    fn ranges(&self) -> Vec<RangeInclusive<u128>> {
        let all: Vec<(u128, bool)> =
            self.points.iter().map(|(&x, &y)| (x, y != self.outside)).collect();
        let runs = all.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1);
        runs.map(|run| run[0].0..=run[run.len() - 1].0).collect()
    }
}

/// The constants that the dying instructions read.
pub(super) fn constants(cut: &Cut) -> Vec<i128> {
    let operands = cut.dying().into_iter().flat_map(|id| cut.dag[id].operands().to_vec());
    let wide = operands.filter(|&id| cut.dag.width(id).bits() > 1);
    let mut all: Vec<i128> =
        wide.filter_map(|id| Some(cut.dag.width(id).signed(cut.dag[id].constant()?))).collect();
    all.sort_unstable();
    all.dedup();
    all
}

impl Strategy for Pieces {
    fn name(&self) -> &'static str {
        "pieces"
    }

    fn propose(&self, task: &mut Task) {
        let cut = task.cut;
        if cut.dag.width(cut.root).bits() > 1 && cut.instructions() >= FEWEST_INSTRUCTIONS {
            let is_key = |id: &Id| {
                cut.is_free(*id)
                    && cut.dag[*id].constant().is_none()
                    && cut.dag.width(*id).bits() > 1
            };
            let keys =
                cut.dag.ids().filter(is_key).filter_map(|id| Some((id, Graph::of(cut, id)?)));
            keys.take(MOST_KEYS).for_each(|(key, graph)| offer(task, key, &graph));
        }
    }
}

fn offer(task: &mut Task, key: Id, graph: &Graph) {
    let (ranges, inside, width) =
        (graph.ranges(), graph.inside(), task.cut.dag.width(task.cut.root));
    for curve in CURVES.into_iter().filter(|_| (1..=2).contains(&ranges.len())) {
        let mut dag = task.cut.dag.clone();
        let Some(value) = curve.fit(&mut dag, key, &inside, width) else { continue };
        let mut root = dag.constant(graph.outside, width);
        for range in ranges.iter().rev() {
            let is_inside = contains(&mut dag, range, key);
            root = dag.apply(Op::Select, &[is_inside, value, root]);
        }
        task.offer(&dag, root);
    }
}

fn contains(dag: &mut Dag, range: &RangeInclusive<u128>, key: Id) -> Id {
    let (first, last) = (*range.start(), *range.end());
    if first == last {
        return dag.with_constant(Op::Eq, key, first);
    }
    let index =
        if first == 0 { key } else { dag.with_constant(Op::Add, key, first.wrapping_neg()) };
    dag.with_constant(Op::Ult, index, last - first + 1)
}
