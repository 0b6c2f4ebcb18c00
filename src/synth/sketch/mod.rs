//! Partial programs.

mod expansion;

pub use expansion::{Expansion, Expansions, Heights};

use crate::expr::Cost;
use crate::synth::problem::{Grammar, GrammarRule, Nonterminal, RuleId};
use smallvec::{SmallVec, smallvec};
use std::{iter::Rev, vec::Drain};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// A rule, whose operands follow.
    GrammarRule(RuleId),
    /// A rule for any constant, whose value is still to be solved for.
    Constant(RuleId),
    Hole(Nonterminal),
    /// A hole that was filled with the component of this number.
    Component(Nonterminal, u32),
}

/// A partial program, in prefix order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sketch {
    pub parts: SmallVec<[Part; 8]>,
    /// Of everything but the holes.
    pub cost: Cost,
}

impl Sketch {
    pub fn hole(nonterminal: Nonterminal) -> Sketch {
        Sketch { parts: smallvec![Part::Hole(nonterminal)], cost: Cost::FREE }
    }

    /// The place and nonterminal of each hole.
    pub fn holes(&self) -> impl DoubleEndedIterator<Item = (usize, Nonterminal)> {
        let hole = |(place, part): (usize, &Part)| match *part {
            Part::Hole(nonterminal) => Some((place, nonterminal)),
            _ => None,
        };
        self.parts.iter().enumerate().filter_map(hole)
    }

    /// The rule at `place`.
    pub fn rule<'g>(&self, grammar: &'g Grammar, place: usize) -> &'g GrammarRule {
        let Part::GrammarRule(rule) = self.parts[place] else {
            unreachable!("an operation is a rule")
        };
        grammar.rule(rule)
    }

    /// How many operands the part at `place` has.
    pub fn arity(&self, grammar: &Grammar, place: usize) -> usize {
        match self.parts[place] {
            Part::GrammarRule(rule) => grammar.rule(rule).operands.len(),
            _ => 0,
        }
    }

    /// Whether only aliases are above `place`.
    pub fn is_root(&self, grammar: &Grammar, place: usize) -> bool {
        (0..place).all(|above| {
            self.arity(grammar, above) == 1 && !self.rule(grammar, above).is_operation()
        })
    }

    /// The place of the rule whose operands are leaves and include all holes, if there is one.
    pub fn last_operation(&self, grammar: &Grammar) -> Option<usize> {
        let (first, last): (usize, usize) = (self.holes().next()?.0, self.holes().next_back()?.0);
        let place: usize = (0..first).rfind(|&place| self.arity(grammar, place) > 0)?;
        let end: usize = place + self.arity(grammar, place);
        let has_leaves = || (first..=end).all(|operand| self.arity(grammar, operand) == 0);
        (last <= end && has_leaves()).then_some(place)
    }

    pub fn has_constant(&self) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::Constant(_)))
    }

    /// What `build` makes of the root, given what it has made of the operands. It goes backwards.
    pub fn fold<T>(&self, grammar: &Grammar, mut build: impl FnMut(Part, Rev<Drain<T>>) -> T) -> T {
        let mut stack: Vec<T> = Vec::new();
        for (place, &part) in self.parts.iter().enumerate().rev() {
            let first: usize = stack.len() - self.arity(grammar, place);
            let built: T = build(part, stack.drain(first..).rev());
            stack.push(built);
        }
        stack.swap_remove(0)
    }

    /// This sketch with `inner` in the hole at `place`.
    pub fn expand(&self, place: usize, inner: &Sketch) -> Sketch {
        let parts = self.parts[..place].iter().chain(&inner.parts).chain(&self.parts[place + 1..]);
        Sketch { parts: parts.copied().collect(), cost: self.cost + inner.cost }
    }
}
