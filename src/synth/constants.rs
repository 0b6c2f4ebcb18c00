//! Solving for the unknown constants of a program.
//!
//! A constant has to meet its precondition on all examples at once, so the preconditions are
//! intersected. What is left open is decided one bit at a time, with the analysis after each.

use super::analysis::{Analyzer, Slot, State};
use super::meter::{Flow, Meter};
use super::{Body, Example, Grammar, Program, Rule};
use crate::domain::Abstract;

/// The choices that one program may try before it is given up.
const MOST_BRANCHES: u32 = 48;

struct Search<'a> {
    grammar: &'a Grammar,
    examples: &'a [Example],
    analyzer: Analyzer,
    variables: Vec<(Slot, usize)>,
    constants: Vec<Slot>,
    /// The examples that a guess has failed on. Only these are analyzed.
    failed: Vec<usize>,
    branches: u32,
    state: State,
}

/// Gives the unknown constants of `program` values with which it fits `examples`, if it finds any.
pub fn solve(
    grammar: &Grammar,
    program: &mut Program,
    examples: &[Example],
    meter: &mut Meter<'_>,
) -> Flow<bool> {
    let mut search: Search<'_> = Search {
        grammar,
        examples,
        analyzer: Analyzer::default(),
        variables: Vec::new(),
        constants: Vec::new(),
        failed: Vec::new(),
        branches: 0,
        state: State::new(),
    };
    search.compile(program);
    search.analyzer.reset(&mut search.state);
    let unknown: Vec<Abstract> = search.constants.iter().map(|&slot| search.state[slot]).collect();
    search.run(program, unknown, meter)
}

fn assign(grammar: &Grammar, program: &mut Program, values: &mut impl Iterator<Item = u128>) {
    program.operands.iter_mut().for_each(|operand| assign(grammar, operand, values));
    if matches!(grammar.rule(program.rule).body, Body::AnyConstant) {
        program.constant = values.next().unwrap_or_default();
    }
}

/// The member of `values` that is nearest to zero, as a signed number.
fn plainest(values: Abstract) -> u128 {
    let (low, high): (u128, u128) = values.unsigned();
    if values.contains(high) && values.width().mask() - high < low {
        high
    } else {
        values.first_from(low).unwrap_or(low)
    }
}

impl Search<'_> {
    fn compile(&mut self, program: &Program) -> Slot {
        let operands: Vec<Slot> =
            program.operands.iter().map(|operand| self.compile(operand)).collect();
        let rule: &Rule = self.grammar.rule(program.rule);
        let slot: Slot = self.analyzer.rule(self.grammar, rule, &operands);
        match rule.body {
            Body::Variable(number) => self.variables.push((slot, number)),
            Body::AnyConstant => self.constants.push(slot),
            _ => {}
        }
        slot
    }

    /// Narrows `values` by their preconditions on the failed examples, the latest first.
    fn intersect(&mut self, values: &mut [Abstract]) -> Option<()> {
        for example in self.failed.iter().rev().map(|&number| &self.examples[number]) {
            self.analyzer.reset(&mut self.state);
            for &(slot, number) in &self.variables {
                self.state[slot] =
                    Abstract::constant(example.inputs[number], self.state[slot].width());
            }
            self.constants
                .iter()
                .zip(&*values)
                .for_each(|(&slot, &value)| self.state[slot] = value);
            self.analyzer.analyze(&mut self.state, example)?;
            self.constants
                .iter()
                .zip(&mut *values)
                .for_each(|(&slot, value)| *value = self.state[slot]);
        }
        Some(())
    }

    fn run(
        &mut self,
        program: &mut Program,
        mut values: Vec<Abstract>,
        meter: &mut Meter<'_>,
    ) -> Flow<bool> {
        loop {
            meter.try_candidates(1, self.analyzer.price() * (1 + self.failed.len() as u64))?;
            if self.intersect(&mut values).is_none() {
                return Ok(false);
            }
            assign(self.grammar, program, &mut values.iter().copied().map(plainest));
            match self.examples.iter().position(|example| !program.fits(self.grammar, example)) {
                None => return Ok(true),
                Some(number) if !self.failed.contains(&number) => self.failed.push(number),
                Some(_) => break,
            }
        }
        let Some(open) = values.iter().position(|value| value.as_constant().is_none()) else {
            return Ok(false);
        };
        let value: Abstract = values[open];
        let bit: u128 = 1 << (!value.known_bits().0 & value.width().mask()).ilog2();
        let guess: u128 = plainest(value) & bit;
        for half in [guess, guess ^ bit]
            .map(|choice| value.meet(Abstract::from_bits(value.width(), bit, choice)))
        {
            if let Some(half) = half.filter(|_| self.branches < MOST_BRANCHES) {
                self.branches += 1;
                values[open] = half;
                if self.run(program, values.clone(), meter)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
