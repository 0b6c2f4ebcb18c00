//! The ways through a region as one expression: each branch is a select.

use super::control::Test;
use super::region::Region;
use crate::bv::Op;
use crate::expr::{Dag, Id};
use crate::llvm::ir::{Block, Value};
use rustc_hash::FxHashMap;

/// The most cases of a switch that is read.
pub const MOST_CASES: usize = 128;

/// The result on an edge that leaves a region, or nothing for an edge that is known not to be taken.
pub type OnExit<'a, Reader> = &'a mut dyn FnMut(&mut Reader, Block, Block) -> Option<Id>;

/// A reader of values, which thereby reads branches and phis too.
pub trait Selects: Sized {
    /// Whether a test is read even if all its edges yield the same, so that a cut shows it can go.
    const KEEPS_IDLE_TESTS: bool = true;

    fn dag(&mut self) -> &mut Dag;

    /// The node of the integer that a branch or a switch tests.
    fn subject(&mut self, subject: Value) -> Id;

    fn select(&mut self, test: Id, then: Id, otherwise: Id) -> Id {
        self.dag().apply(Op::Select, &[test, then, otherwise])
    }

    /// The value of `phi`, from the `region` before it and the node of each `arm`.
    fn choose_arm(
        &mut self,
        phi: Value,
        region: &Region,
        arm: &mut dyn FnMut(&mut Self, Value) -> Id,
    ) -> Option<Id> {
        self.follow(region, &mut |reader, from, to| {
            (to == phi.block()).then(|| phi.arm(from).map(|value| arm(reader, value)))?
        })
    }

    /// What `arrive` says of the edge by which control leaves `region`. Nothing if that hangs on a
    /// terminator that cannot be read.
    fn follow(&mut self, region: &Region, arrive: OnExit<Self>) -> Option<Id> {
        let mut results: FxHashMap<Block, Option<Id>> = FxHashMap::default();
        for &block in region.0.iter().rev() {
            if block.successors().len() > MOST_CASES + 1 {
                return None;
            }
            let onward = |to| results.get(&to).copied().unwrap_or_else(|| arrive(self, block, to));
            let by_edge: Vec<Option<Id>> = block.successors().map(onward).collect();
            let mut ways = block.successors().zip(&by_edge).filter_map(|(to, &id)| Some((to, id?)));
            let first: Option<(Block, Id)> = ways.next();
            let is_like_first = |(to, id): (Block, Id)| {
                first.is_some_and(|it| it.0 == to || it.1 == id && !Self::KEEPS_IDLE_TESTS)
            };
            let result: Option<Id> = match ways.all(is_like_first) {
                true => first.map(|(_, id)| id),
                false => Some(self.decide(block, &by_edge)?),
            };
            results.insert(block, result);
        }
        results[&region.top()]
    }

    /// The result of the edge that `block` takes.
    fn decide(&mut self, block: Block, by_edge: &[Option<Id>]) -> Option<Id> {
        let subject: Id = self.subject(block.subject().filter(|it| it.width().is_some())?);
        let Some(cases) = block.cases() else {
            return Some(self.select(subject, by_edge[0]?, by_edge[1]?));
        };
        let cases = cases.iter().zip(&by_edge[1..]).filter_map(|(case, &id)| Some((case.0, id?)));
        self.switch(subject, cases.collect(), by_edge[0])
    }

    /// The result of the case that `key` is. The cases come together under one test, so that the
    /// synthesizer can replace them and leave the default.
    fn switch(&mut self, key: Id, mut cases: Vec<(u128, Id)>, default: Option<Id>) -> Option<Id> {
        let all: Vec<u128> = cases.iter().map(|&(case, _)| case).collect();
        cases.retain(|&(_, result)| Some(result) != default);
        let mut groups: Vec<(Id, Vec<u128>)> = Vec::new();
        for &(case, result) in &cases {
            match groups.iter_mut().find(|(other, _)| *other == result) {
                Some((_, group)) => group.push(case),
                None => groups.push((result, vec![case])),
            }
        }
        let Some(((last, group), others)) = groups.split_last() else { return default };
        // With several results, a case that yields the default may well fit their pattern.
        let (covered, gaps): (&[u128], Vec<u128>) = match others.is_empty() {
            true => (group, Vec::new()),
            false => {
                (&all, all.iter().filter(|&&c| cases.iter().all(|it| it.0 != c)).copied().collect())
            }
        };
        let guard: Option<(Id, Id)> =
            default.map(|default| (among(self.dag(), key, covered), default));
        let gaps: Option<(Id, Vec<u128>)> = default.zip((!gaps.is_empty()).then_some(gaps));
        let chain: Id = others.iter().chain(&gaps).fold(*last, |rest, (result, group)| {
            let test: Id = among(self.dag(), key, group);
            self.select(test, *result, rest)
        });
        Some(guard.map_or(chain, |(test, default)| self.select(test, chain, default)))
    }
}

fn among(dag: &mut Dag, key: Id, cases: &[u128]) -> Id {
    dag.passing(key, &Test::Among(cases.to_vec()))
}
