//! What the way to a place says of a cut: the tests of all paths there, joins included.
//!
//! Unlike the facts of a scalar cut, these may bring in leaves of their own.

use super::paths::{LARGEST_REGION, Paths};
use crate::bv::{Op, Width};
use crate::expr::{Fact, Id};
use crate::llvm::ir::{Block, Value};
use crate::llvm::read::conditions::Condition;
use crate::llvm::read::control::Test;
use crate::llvm::read::region::Region;
use crate::llvm::read::selects::Selects;

/// The most blocks before a join whose phis the cut does not hold.
const SMALL_REGION: usize = 6;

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
        for block in survey.dominators(at.block()) {
            let of_branch = |Condition { subject, test }: Condition| match test {
                Test::Is(outcome) => Some(Premise::Is(subject, outcome)),
                _ => None,
            };
            premises.extend(survey.conditions_in(block, at).filter_map(of_branch));
            if survey.control.entry_condition(block).and_then(of_branch).is_some() {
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
        let condition: Id = self.nodes.dag.passing(id, &Test::Is(outcome));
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
