//! A comparison that has one outcome in every iteration, such as a needless bounds check.
//!
//! `system` reads the loops, `trial` runs them on small values, `guess` lists what held on those
//! runs, and `induction` keeps what is inductive. None of that is trusted but the reading and the
//! final claim, which holds the whole proof.

mod guess;
mod induction;
mod system;
mod trial;

pub use guess::Quantities;

use super::header::repeatable;
use crate::bv::{Shape, Width};
use crate::expr::Id;
use crate::llvm::edit::{Draft, Operand, Step};
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Claimed, Find, Lens, Plan};
use crate::llvm::read::{Survey, dying_with};
use crate::prove::Fuel;
use induction::Induction;
use llvm_sys::LLVMOpcode;
use system::System;
use trial::Trial;

pub struct Invariant {
    /// One search for each, until one succeeds.
    pub terms: &'static [Quantities],
    /// In the prover's units, for all searches about one comparison.
    pub work: u64,
}

impl Lens for Invariant {
    fn name(&self) -> &'static str {
        "invariant"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        let instructions = survey.control.blocks.iter().flat_map(|block| block.instructions());
        instructions.filter(|&value| is_worth_trying(survey, value)).collect()
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let mut system: System =
            is_worth_trying(survey, root).then(|| System::at(survey, root))??;
        let trial: Trial = Trial::of(&system)?;
        let mut fuel: Fuel = Fuel::new(self.work);
        let claim = self.terms.iter().find_map(|&terms| {
            let guesses: Vec<Vec<Id>> = guess::all(&mut system, &trial, terms);
            Induction::new(&mut system, guesses, trial.outcome).settle(&mut fuel)
        })?;
        let outcome = Operand::Constant(trial.outcome.into(), Width::BOOL);
        let saved = dying_with(root, |value| value.operation().is_some()).len() as i64;
        let plan = Plan { draft: Draft::of(root, [Step::Replace(outcome), Step::Tidy]), saved };
        let caption = format!("a comparison is {} in every iteration", trial.outcome);
        Some(Find::Claim(Box::new(Claimed { claim, relied_on: Vec::new(), caption, plan })))
    }
}

fn is_worth_trying(survey: &Survey, value: Value) -> bool {
    if value.opcode() != Some(LLVMOpcode::LLVMICmp) {
        return false;
    }
    let Some(test) = repeatable(value).filter(|it| it.op.shape() == Shape::Test) else {
        return false;
    };
    // A loop that counts to a constant looks endless on a short run, but hardly any is.
    let ends_loop = |to: Block| {
        !survey.analyses.runs_as_often(to.terminator(), value)
            && to.terminator().opcode() != Some(LLVMOpcode::LLVMUnreachable)
    };
    let is_count = || {
        test.operands.iter().any(|operand| operand.is_constant())
            && value.block().subject() == Some(value)
            && value.block().successors().any(ends_loop)
    };
    system::varies(survey, value) && survey.is_root(value) && !is_count()
}
