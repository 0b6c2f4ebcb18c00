//! The laws of where an instruction may stand, and what it may read there.

use super::memory::may_overtake;
use super::{Verdict, require};
use crate::bv::Op;
use crate::llvm::edit::{Edit, Instruction, Operand, Step};
use crate::llvm::ir::Value;
use crate::llvm::read::Survey;
use std::iter::successors;

const DOMINANCE: &str = "a value is computed before each use";

/// The function as the steps so far leave it.
struct Places<'a> {
    survey: &'a Survey,
    /// By number, the instruction that each new one stands before.
    built: Vec<Value>,
    /// The same for each old one that has moved.
    moved: Vec<(Value, Value)>,
}

/// Unless the proof shows that a new division `may_trap` only where the program does, there is none.
pub fn check(survey: &Survey, edit: &Edit, may_trap: bool) -> Verdict {
    let mut places = Places { survey, built: Vec::new(), moved: Vec::new() };
    edit.steps.iter().try_for_each(|step| places.step(edit.root, step, may_trap))
}

impl Places<'_> {
    fn step(&mut self, root: Value, step: &Step, may_trap: bool) -> Verdict {
        match *step {
            Step::Build { instruction: Instruction::Phi, ref operands, before } => {
                let mut arms = before.incoming().zip(operands);
                let is_whole = before.is_phi() && before.incoming().len() == operands.len();
                require(is_whole, "a phi has an arm for each edge")?;
                self.built.push(before);
                require(
                    arms.all(|((from, _), &arm)| self.is_ready(arm, from.terminator())),
                    DOMINANCE,
                )
            }
            Step::Build { ref instruction, ref operands, before } => {
                require(!before.is_phi() && !before.is_pad(), "phis and pads come first")?;
                require(may_trap || !traps(instruction, operands), "nothing new may trap")?;
                // A repetition only names its model.
                let mut read = operands.iter().skip((*instruction == Instruction::Repeat).into());
                require(read.all(|&it| self.is_ready(it, before)), DOMINANCE)?;
                self.built.push(before);
                Ok(())
            }
            Step::Move { instruction, before } if instruction.is_phi() => {
                let is_beside = before.is_phi() && before.block() == instruction.block();
                require(is_beside && before != instruction, "phis and pads come first")
            }
            Step::Move { instruction, before } => {
                require(!before.is_phi() && !before.is_pad(), "phis and pads come first")?;
                let passed = successors(instruction.previous(), |it| it.previous());
                let mut passed =
                    passed.take_while(|&it| may_overtake(self.survey, instruction, it));
                let may_move = instruction.is_pure()
                    || instruction.is_freeze()
                    || instruction.is_simple_access() && passed.any(|it| it == before);
                require(may_move, "only what cannot trap moves")?;
                let mut operands = instruction.operands().map(Operand::Old);
                let is_earlier = self.survey.dominates(before, instruction);
                require(is_earlier && operands.all(|it| self.is_ready(it, before)), DOMINANCE)?;
                self.moved.push((instruction, before));
                Ok(())
            }
            // What is ready at a use of a phi's block is ready at the phi's other uses.
            Step::Replace(with) if root.is_phi() => {
                let start = root.block().instructions().find(|it| !it.is_phi());
                require(start.is_some_and(|at| self.is_ready(with, at)), DOMINANCE)
            }
            Step::Replace(with) => require(self.is_ready(with, root), DOMINANCE),
            Step::SetOperand { user, index, value } => {
                require(self.is_ready(value, user.place_of_use(index)), DOMINANCE)
            }
            Step::Store { ref stores, value, .. } => {
                require(stores.last().is_some_and(|&at| self.is_ready(value, at)), DOMINANCE)
            }
            Step::Reroute { block, subject: Some(subject), .. } => {
                require(self.is_ready(subject, block.terminator()), DOMINANCE)
            }
            Step::Reroute { .. }
            | Step::Bypass { .. }
            | Step::Weaken { .. }
            | Step::Hide(_)
            | Step::Tidy => Ok(()),
            Step::Commute(_)
            | Step::Arrange { .. }
            | Step::Odds { .. }
            | Step::Tune(_)
            | Step::Copy(_)
            | Step::Flatten(_)
            | Step::Merge(_) => Err("such a step is a move of its own"),
        }
    }

    /// Whether an instruction just before `at` could read `operand`.
    fn is_ready(&self, operand: Operand, at: Value) -> bool {
        let goal_of = |value: Value| self.moved.iter().find(|it| it.0 == value).map(|it| it.1);
        let place_of = |value: Value| goal_of(value).unwrap_or(value);
        let stands_before =
            |next: Value| next == place_of(at) || self.survey.dominates(next, place_of(at));
        match operand {
            // Code that cannot be reached may read anything.
            _ if self.survey.position(at).is_none() => true,
            Operand::Constant(..) => true,
            Operand::New(number) => {
                self.built.get(number).is_some_and(|&it| stands_before(place_of(it)))
            }
            Operand::Old(value) => match goal_of(value) {
                Some(next) => stands_before(next),
                None => self.survey.dominates(value, place_of(at)),
            },
        }
    }
}

fn traps(instruction: &Instruction, operands: &[Operand]) -> bool {
    let &Instruction::Apply(op, _, width) = instruction else { return false };
    let is_safe = |divisor: u128| divisor != 0 && divisor != width.mask();
    Op::may_trap(op) && !operands[1].constant().is_some_and(is_safe)
}
