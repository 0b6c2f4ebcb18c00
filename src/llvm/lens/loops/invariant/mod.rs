//! A comparison that has one outcome in every iteration, such as a needless bounds check.
//!
//! `system` reads the loops, `trial` runs them on small values, `guess` lists what held on those
//! runs, and `induction` keeps what is inductive. None of that is trusted but the reading and the
//! final cut, which holds the whole proof.

mod guess;
mod induction;
mod system;
mod trial;

pub use guess::Quantities;

use super::header::repeatable;
use crate::bv::Shape;
use crate::cut::{Candidate, Cut};
use crate::expr::Id;
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::view::{Change, Flow, Lens, View};
use crate::llvm::read::{Survey, dying_with};
use crate::llvm::write::Declined;
use crate::prove::Fuel;
use crate::superopt::Rewrite;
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

    fn view(&self, survey: &Survey, root: Value) -> Option<Box<dyn View>> {
        let mut system: System =
            is_worth_trying(survey, root).then(|| System::at(survey, root))??;
        let trial: Trial = Trial::of(&system)?;
        let mut fuel: Fuel = Fuel::new(self.work);
        let cut: Cut = self.terms.iter().find_map(|&terms| {
            let guesses: Vec<Vec<Id>> = guess::all(&mut system, &trial, terms);
            Induction::new(&mut system, guesses, trial.outcome).settle(&mut fuel)
        })?;
        Some(Box::new(Settled { cut, root, outcome: trial.outcome }))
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

/// The root of the cut is true if `root` always has this `outcome`.
struct Settled {
    cut: Cut,
    root: Value,
    outcome: bool,
}

impl View for Settled {
    fn cut(&self) -> &Cut {
        &self.cut
    }

    fn leaf(&self, _: usize) -> Option<Value> {
        None
    }

    fn caption(&self, _: &Candidate) -> Option<String> {
        Some(format!("a comparison is {} in every iteration", self.outcome))
    }

    fn write(&self, survey: &mut Survey, rewrite: &Rewrite) -> Result<Change, Declined> {
        if rewrite.dag[rewrite.root].constant() != Some(1) {
            return Err(Declined::OutOfPlace);
        }
        let dead: Vec<Value> = dying_with(self.root, |value| value.operation().is_some());
        self.root.replace_uses_with(self.root.with_bits(self.outcome.into()));
        survey.note_rewrite(&dead);
        dead.iter().copied().for_each(Value::erase);
        Ok(Change { instructions_saved: dead.len() as i64, flow: Flow::Loosened })
    }
}
