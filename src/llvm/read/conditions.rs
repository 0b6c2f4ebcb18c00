//! The conditions that hold at a place: the tests of the branches that lead there, and assumes.
//!
//! Each was the operand of a branch or an assume, or is implied by one, so it is neither poison nor
//! undef. The nearest come first. Each kind of cut takes those that concern it.

use super::Survey;
use super::control::Test;
use crate::bv::Op;
use crate::llvm::ir::{Block, Operation, Value};
use smallvec::{SmallVec, smallvec};
use std::iter::successors;

/// How many dominating blocks are searched, and how many of the nearest assumes in each.
const DOMINATORS: usize = 24;
const ASSUMES: usize = 24;

/// How deep a conjunction is split.
const SPLITS: usize = 4;

/// That `subject` passes `test`.
#[derive(Clone)]
pub struct Condition {
    pub subject: Value,
    pub test: Test,
}

type Conditions = SmallVec<[Condition; 2]>;

impl Condition {
    pub fn is(subject: Value, outcome: bool) -> Condition {
        Condition { subject, test: Test::Is(outcome) }
    }

    /// The parts of a conjunction, so that an unrelated part does not keep the rest out of a cut.
    pub fn parts(self) -> Conditions {
        self.parts_within(SPLITS)
    }

    fn parts_within(self, splits: usize) -> Conditions {
        match (splits > 0).then(|| self.conjuncts()).flatten() {
            Some(parts) => parts.into_iter().flat_map(|it| it.parts_within(splits - 1)).collect(),
            None => smallvec![self],
        }
    }

    fn conjuncts(&self) -> Option<Conditions> {
        let Test::Is(outcome) = self.test else { return None };
        let Operation { op, operands, .. } = self.subject.operation()?;
        let is = |value: Value, truth: bool| value.constant() == Some(truth.into());
        let parts: [Value; 2] = match (op, outcome, operands.as_slice()) {
            (Op::Not, _, &[a]) => return Some(smallvec![Condition::is(a, !outcome)]),
            (Op::And, true, &[a, b]) | (Op::Or, false, &[a, b]) => [a, b],
            (Op::Select, true, &[a, b, rest]) if is(rest, false) => [a, b],
            (Op::Select, false, &[a, rest, b]) if is(rest, true) => [a, b],
            _ => return None,
        };
        Some(parts.map(|part| Condition::is(part, outcome)).into())
    }
}

fn assumed(assume: &Value) -> Conditions {
    Condition::is(assume.operand(0), true).parts()
}

impl Survey {
    /// `block` and the nearest of those that dominate it.
    pub fn dominators(&self, block: Block) -> impl Iterator<Item = Block> {
        successors(Some(block), |&block| self.analyses.dominator(block)).take(DOMINATORS)
    }

    /// What has held on every way to `at`.
    pub fn conditions_before(&self, at: Value) -> impl Iterator<Item = Condition> {
        self.dominators(at.block()).flat_map(move |block| self.conditions_in(block, at))
    }

    /// The share of `block`, which dominates `at`: its assumes, and the test that enters it.
    pub fn conditions_in(&self, block: Block, at: Value) -> impl Iterator<Item = Condition> {
        let assumes = self.assumes_around(block, at).0.iter().rev().take(ASSUMES);
        let entry = self.control.entry_condition(block).into_iter().flat_map(Condition::parts);
        assumes.flat_map(assumed).chain(entry)
    }

    /// What has held on every way along an edge.
    pub fn conditions_on(&self, from: Block, to: Block) -> impl Iterator<Item = Condition> {
        let own = self.control.edge_condition(from, to).into_iter().flat_map(Condition::parts);
        own.chain(self.conditions_before(from.terminator()))
    }

    /// What has to hold soon after `at`, which nothing can stop on the way: that the branch takes no
    /// edge into `unreachable`, and the assumes. Their subjects may not have been computed at `at`.
    pub fn conditions_after(&self, at: Value) -> impl Iterator<Item = Condition> {
        let block: Block = at.block();
        let ends = block.successors().take(DOMINATORS).filter(|to| to.is_dead_end());
        let avoided = ends
            .filter_map(move |to| self.control.edge_condition(block, to))
            .filter(move |_| at.always_reaches(block.terminator()))
            .flat_map(|Condition { subject, test }| {
                Condition { subject, test: test.negated() }.parts()
            });
        let assumes = self.assumes_around(block, at).1.iter().take(ASSUMES);
        avoided.chain(assumes.filter(move |&&assume| at.always_reaches(assume)).flat_map(assumed))
    }

    /// The assumes of `block`, which dominates `at`: those that run before it, and the others.
    fn assumes_around(&self, block: Block, at: Value) -> (&[Value], &[Value]) {
        let all: &[Value] = self.assumes.get(&block).map_or(&[], Vec::as_slice);
        all.split_at(all.partition_point(|&assume| self.dominates(assume, at)))
    }
}
