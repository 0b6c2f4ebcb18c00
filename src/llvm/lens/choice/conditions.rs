//! What the way to a place says of a cut: the tests of all paths there, joins included.
//!
//! Unlike the facts of a scalar cut, these may bring in leaves of their own.

use super::paths::{LARGEST_REGION, Paths};
use super::region::Region;
use crate::bv::{Op, Width};
use crate::expr::{Fact, Id};
use crate::llvm::ir::{Block, Value};
use crate::llvm::read::control::{Test, conjuncts};
use std::iter::successors;

/// How many dominating blocks are searched, and how many assumes in each.
const DOMINATORS: usize = 24;
const ASSUMES: usize = 8;

/// The most blocks before a join whose phis the cut does not hold.
const SMALL_REGION: usize = 6;

/// How deep a conjunction is split.
const DEPTH: usize = 3;

/// The second pass finds what concerns the values that the first has brought in.
const PASSES: usize = 2;

const MOST_CONDITIONS: usize = 8;

/// Something that is so at the root.
enum Premise {
    Is(Value, bool),
    /// Control came to this block from the top of the region.
    Reached(Block, Region),
}

impl Paths<'_> {
    /// Returns how many there were.
    pub fn add_conditions(&mut self) -> usize {
        let mut premises: Vec<Premise> = self.premises();
        let mut added: usize = 0;
        self.is_sparing = true;
        for _ in 0..PASSES {
            let before: usize = added;
            premises.retain(|premise| {
                let is_added: bool = added < MOST_CONDITIONS && self.add_premise(premise).is_some();
                added += usize::from(is_added);
                !is_added
            });
            if added == before {
                break;
            }
        }
        self.is_sparing = false;
        added
    }

    /// The nearest first.
    fn premises(&self) -> Vec<Premise> {
        let (survey, at) = (self.nodes.survey, self.nodes.at);
        let mut premises: Vec<Premise> = Vec::new();
        let dominators = successors(Some(at.block()), |&block| survey.analyses.dominator(block));
        for block in dominators.take(DOMINATORS) {
            for &assume in survey.assumes.get(&block).into_iter().flatten().rev().take(ASSUMES) {
                if survey.dominates(assume, at) {
                    split(assume.operand(0), true, DEPTH, &mut premises);
                }
            }
            if let Some((subject, &Test::Is(outcome))) = survey.control.entry_test(block) {
                split(subject, outcome, DEPTH, &mut premises);
                continue;
            }
            let size = if self.joins.contains(&block) { LARGEST_REGION } else { SMALL_REGION };
            premises
                .extend(Region::before(survey, block, size).map(|it| Premise::Reached(block, it)));
        }
        premises
    }

    fn add_premise(&mut self, premise: &Premise) -> Option<()> {
        let condition: Id = match premise {
            &Premise::Is(subject, outcome) => {
                return self.concerns(subject).then(|| self.require(subject, outcome));
            }
            Premise::Reached(block, region) => {
                let mut subjects = region.0.iter().filter_map(|block| block.subject());
                subjects.any(|subject| self.concerns(subject)).then_some(())?;
                let condition: Id = self.reaching(region, |to| to == *block)?;
                region.top().subject().into_iter().for_each(|key| self.note_defined(key));
                condition
            }
        };
        self.add_fact(condition)
    }

    /// Adds a condition that is true at the root, unless it says nothing.
    pub fn add_fact(&mut self, condition: Id) -> Option<()> {
        self.dag()[condition]
            .constant()
            .is_none()
            .then(|| self.nodes.facts.push(Fact::True(condition)))
    }

    /// The condition that control leaves `region` for a block that `is_meant`.
    pub fn reaching(&mut self, region: &Region, is_meant: impl Fn(Block) -> bool) -> Option<Id> {
        self.follow(region, &mut |paths, _, to| {
            Some(paths.dag().constant(is_meant(to).into(), Width::BOOL))
        })
    }

    /// Takes note that a branch on `subject` has this outcome.
    pub fn require(&mut self, subject: Value, outcome: bool) {
        let id: Id = self.read(subject);
        let condition: Id = self.nodes.test(id, &Test::Is(outcome));
        self.nodes.facts.push(Fact::True(condition));
        self.note_defined(subject);
        // Each read of a value that equals a constant sees that constant.
        let equality: Op = if outcome { Op::Eq } else { Op::Ne };
        if let Some(test) = subject.operation().filter(|test| test.op == equality)
            && test.operands[1].constant().is_some()
        {
            self.note_defined(test.operands[0]);
        }
    }
}

/// Splits conjunctions, so that what is unrelated stays out.
fn split(subject: Value, outcome: bool, depth: usize, premises: &mut Vec<Premise>) {
    match subject.operation().and_then(|it| conjuncts(&it, outcome)).filter(|_| depth > 0) {
        Some(parts) => parts.into_iter().for_each(|it| split(it.0, it.1, depth - 1, premises)),
        None => premises.push(Premise::Is(subject, outcome)),
    }
}
