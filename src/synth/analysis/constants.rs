//! Solving for the unknown constants of a program.
//!
//! A constant has to meet its precondition on all examples at once, so the preconditions are
//! intersected. What is left open is decided one bit at a time, with the analysis after each, and
//! what that cannot settle may go to a solver.

use super::analyzer::{Analyzer, Slot, Valuation};
use crate::bv::{Op, Width};
use crate::domain::Abstract;
use crate::expr::{Dag, Id, Witness};
use crate::synth::problem::{Body, Budget, Example, Grammar, GrammarRule, Interruptible, Meter};
use crate::synth::problem::{Program, Settings, Solver};
use smallvec::SmallVec;

/// The choices for a lone constant, of which the analysis leaves little open.
const FEW_BRANCHES: u32 = 6;
/// The choices for several constants: two for each bit of a word. A wrong one soon fails.
const MANY_BRANCHES: u32 = 128;
/// On one example, a second constant makes up for any choice of the first. It takes several.
const FIRST_EXAMPLES: usize = 6;
/// Each query adds the example that the last model failed on.
const MOST_QUERIES: usize = 4;

type Guess = SmallVec<[u128; 4]>;
type Bounds = SmallVec<[Abstract; 2]>;

/// A program with unknown constants, and the examples that it has to fit.
#[derive(Default)]
struct Unknowns<'a> {
    examples: &'a [Example],
    analyzer: Analyzer,
    variables: SmallVec<[(Slot, usize); 4]>,
    constants: SmallVec<[Slot; 4]>,
    /// The examples that are analyzed: mostly those that a guess has failed on.
    failed: Vec<usize>,
    branches_left: u32,
    state: Valuation,
    bits: Vec<u128>,
}

/// Gives the unknown constants of `program` values with which it fits `examples`, if it finds any.
pub fn solve(
    grammar: &Grammar,
    program: &mut Program,
    examples: &[Example],
    meter: &mut Meter<'_>,
) -> Interruptible<bool> {
    let mut unknowns: Unknowns = Unknowns { examples, ..Unknowns::default() };
    unknowns.compile(grammar, program);
    let Some(values) = unknowns.solve(meter)? else { return Ok(false) };
    assign(grammar, program, &mut values.into_iter());
    Ok(true)
}

/// Values for the nodes `unknown` with which `root` fits `examples`, if any are found. The other
/// leaves are the first nodes of `dag`, whose values are the examples' inputs.
pub fn solve_constants(
    dag: &Dag,
    root: Id,
    unknown: &[Id],
    examples: &[Example],
    settings: &Settings,
) -> Option<Vec<u128>> {
    let known: usize = examples.first()?.inputs.len();
    let mut unknowns: Unknowns = Unknowns { examples, ..Unknowns::default() };
    let mut slots: Vec<Slot> = vec![0; dag.nodes().len()];
    for &id in unknown {
        slots[id.index()] = unknowns.analyzer.leaf(dag.width(id));
        unknowns.constants.push(slots[id.index()]);
    }
    for id in dag.cone_above([root], |id| id.index() < known || unknown.contains(&id)) {
        for &operand in dag[id].operands().iter().filter(|operand| operand.index() < known) {
            slots[operand.index()] = unknowns.analyzer.leaf(dag.width(operand));
            unknowns.variables.push((slots[operand.index()], operand.index()));
        }
        slots[id.index()] = unknowns.analyzer.node(dag, id, &slots);
    }
    let budget: Budget = Budget::new(settings);
    let values: Option<Guess> = unknowns.solve(&mut Meter::new(&budget)).ok().flatten();
    let residue = || unknowns.ask(settings.solver.filter(|_| unknowns.branches_left == 0)?);
    values.or_else(residue).map(Guess::into_vec)
}

fn assign(grammar: &Grammar, program: &mut Program, values: &mut impl Iterator<Item = u128>) {
    program.operands.iter_mut().for_each(|operand| assign(grammar, operand, values));
    if matches!(grammar.rule(program.rule).body, Body::AnyConstant) {
        program.constant = values.next().unwrap_or_default();
    }
}

/// The member of `values` that is nearest to zero, as a signed number.
fn nearest_zero(values: Abstract) -> u128 {
    let (low, high): (u128, u128) = values.unsigned();
    if values.width().mask() - high < low { high } else { low }
}

impl Unknowns<'_> {
    fn compile(&mut self, grammar: &Grammar, program: &Program) -> Slot {
        let operands: SmallVec<[Slot; 3]> =
            program.operands.iter().map(|operand| self.compile(grammar, operand)).collect();
        let rule: &GrammarRule = grammar.rule(program.rule);
        let slot: Slot = self.analyzer.rule(grammar, rule, &operands);
        match rule.body {
            Body::Variable(number) => self.variables.push((slot, number)),
            Body::AnyConstant => self.constants.push(slot),
            _ => {}
        }
        slot
    }

    fn solve(&mut self, meter: &mut Meter<'_>) -> Interruptible<Option<Guess>> {
        self.analyzer.reset(&mut self.state);
        self.bits = self.state.iter().map(|value| value.as_constant().unwrap_or(0)).collect();
        self.branches_left = if self.constants.len() == 1 { FEW_BRANCHES } else { MANY_BRANCHES };
        if self.constants.len() > 1 {
            self.failed.extend(0..self.examples.len().min(FIRST_EXAMPLES));
        }
        self.search(self.constants.iter().map(|&slot| self.state[slot]).collect(), meter)
    }

    fn search(&mut self, mut sets: Bounds, meter: &mut Meter<'_>) -> Interruptible<Option<Guess>> {
        // Bounds on a lone constant keep; those on several improve with each other.
        let mut analyzed: usize = 0;
        loop {
            for place in (analyzed..self.failed.len()).rev() {
                // With several unknowns, the analysis goes back and forth a few times.
                meter.charge(self.analyzer.price() * sets.len().pow(2) as u64)?;
                if self.intersect(&mut sets, self.failed[place]).is_none() {
                    return Ok(None);
                }
            }
            analyzed = if sets.len() == 1 { self.failed.len() } else { 0 };
            meter.try_candidates(1, self.analyzer.price() / 4)?;
            let known: usize = self.failed.len();
            // A mask is often the largest member, and anything else the one nearest to zero.
            for choose in [nearest_zero, |set: Abstract| set.unsigned().1] {
                let guess: Guess = sets.iter().copied().map(choose).collect();
                let Some(number) = self.first_failure(&guess) else { return Ok(Some(guess)) };
                if !self.failed.contains(&number) {
                    self.failed.push(number);
                    break;
                }
            }
            if self.failed.len() == known {
                return self.branch(sets, meter);
            }
        }
    }

    /// Tries both values of one bit of the first open constant.
    fn branch(&mut self, mut sets: Bounds, meter: &mut Meter<'_>) -> Interruptible<Option<Guess>> {
        let Some(open) = sets.iter().position(|set| set.as_constant().is_none()) else {
            return Ok(None);
        };
        let (set, width): (Abstract, Width) = (sets[open], sets[open].width());
        let unknown: u128 = !set.known_bits().0 & width.mask();
        let bit: u128 = 1
            << if self.carries_only_upwards() { unknown.trailing_zeros() } else { unknown.ilog2() };
        let guess: u128 = nearest_zero(set) & bit;
        for choice in [guess, guess ^ bit] {
            let half: Option<Abstract> = set.meet(Abstract::from_bits(width, bit, choice));
            let Some(half) = half.filter(|_| self.branches_left > 0) else { continue };
            self.branches_left -= 1;
            sets[open] = half;
            if let Some(values) = self.search(sets.clone(), meter)? {
                return Ok(Some(values));
            }
        }
        Ok(None)
    }

    /// Whether low bits can be settled without the high ones. Else the high ones halve a range.
    fn carries_only_upwards(&self) -> bool {
        use Op::*;
        self.analyzer.ops().all(|op| {
            matches!(op, Not | Neg | Add | Sub | Mul | And | Or | Xor | Trunc | ZExt | Shl | SmtShl)
        })
    }

    /// Narrows `sets` by their preconditions on one example.
    fn intersect(&mut self, sets: &mut [Abstract], number: usize) -> Option<()> {
        let example: &Example = &self.examples[number];
        self.analyzer.reset(&mut self.state);
        for &(slot, number) in &self.variables {
            self.state[slot] = Abstract::constant(example.inputs[number], self.state[slot].width());
        }
        self.constants.iter().zip(&*sets).for_each(|(&slot, &set)| self.state[slot] = set);
        self.analyzer.analyze(&mut self.state, example)?;
        self.constants.iter().zip(sets).for_each(|(&slot, set)| *set = self.state[slot]);
        Some(())
    }

    fn first_failure(&mut self, values: &[u128]) -> Option<usize> {
        self.constants.iter().zip(values).for_each(|(&slot, &value)| self.bits[slot] = value);
        self.examples.iter().position(|example| {
            self.variables
                .iter()
                .for_each(|&(slot, number)| self.bits[slot] = example.inputs[number]);
            !self.analyzer.fits(&mut self.bits, example)
        })
    }

    /// Lets `solver` fit the examples that guesses have failed on.
    fn ask(&mut self, solver: Solver) -> Option<Guess> {
        for _ in 0..MOST_QUERIES {
            let width = |slot: Slot| self.analyzer.width(slot);
            let examples = self.failed.iter().map(|&number| &self.examples[number]);
            let witness: Witness = self.analyzer.ask(solver, examples, |dag, _, example| {
                let inputs: Vec<Id> = dag.inputs(self.constants.iter().copied().map(width));
                let variable =
                    |&(slot, number)| (slot, dag.constant(example.inputs[number], width(slot)));
                let variables = self.variables.iter().map(variable);
                self.constants.iter().copied().zip(inputs).chain(variables).collect()
            });
            let Witness::Found(values) = witness else { return None };
            match self.first_failure(&values) {
                None => return Some(values.into()),
                Some(number) => self.failed.push(number),
            }
        }
        None
    }
}

#[cfg(test)]
mod tests;
