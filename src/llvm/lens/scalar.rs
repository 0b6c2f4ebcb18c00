//! Integers, and vectors of them lane by lane.

use super::view::{Declined, Find, Lens, Plan, View};
use crate::bv::Op;
use crate::check::Rewrite;
use crate::cut::Cut;
use crate::expr::{Id, Weight};
use crate::llvm::edit::{Draft, Instruction, emit};
use crate::llvm::ir::Value;
use crate::llvm::read::{Scope, Site, Survey};
use crate::prove::repeated_undef_inputs;
use std::cmp::Ordering::{Equal, Greater};

/// Between expressions of one length, it takes a gain like that of a shift over a product. For
/// less, the change would only disturb the patterns that the code generator looks for.
const CLEAR_GAIN: Weight = Weight(4);

/// Under IR weights, a division is worth so many other instructions.
const DIVISION: usize = 4;

pub struct Scalar(pub Scope);

impl Lens for Scalar {
    fn name(&self) -> &'static str {
        match self.0 {
            Scope::Whole => "whole",
            Scope::Window => "scalar",
        }
    }

    fn is_cheap(&self) -> bool {
        self.0 == Scope::Window
    }

    fn stake(&self) -> f64 {
        if self.0 == Scope::Whole { 25.0 } else { 1.0 }
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        survey.roots_of(self.0)
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        survey.site(root, self.0).map(Find::cut)
    }
}

impl View for Site {
    fn cut(&self) -> &Cut {
        &self.cut
    }

    fn leaf(&self, number: usize) -> Option<Value> {
        self.leaves.get(number).copied()
    }

    fn is_plain(&self) -> bool {
        !self.is_packed && !self.root.is_vector()
    }

    fn obvious(&self) -> Option<Rewrite> {
        self.is_duplicate().then(|| Rewrite::duplicate(&self.cut))
    }

    fn plan(&self, survey: &Survey, rewrite: &Rewrite) -> Result<Plan, Declined> {
        // The lanes of a splat share one read of undef, where the proof let each have its own.
        let pinned: Option<Rewrite> = self.is_packed.then(|| rewrite.reading_once(&self.cut));
        let rewrite = pinned.as_ref().unwrap_or(rewrite);
        let emitted = emit(self, rewrite).filter(|_| !self.unties_lanes(survey, rewrite));
        let mut emitted = emitted.ok_or(Declined::OutOfPlace)?;
        emitted.adapt_reused(survey, self, rewrite).ok_or(Declined::OutOfPlace)?;
        let dead = emitted.dead(survey, self);
        if !survey.is_priced && !self.pays_off(survey, rewrite, &emitted.draft, &dead) {
            return Err(Declined::NoGain);
        }
        emitted.replace_root(self);
        let saved = dead.len() as i64 - emitted.draft.built().len() as i64;
        Ok(Plan { draft: emitted.draft, saved })
    }
}

impl Site {
    /// Where the replacement reads undef twice, the proof picks one of those reads for each lane.
    fn unties_lanes(&self, survey: &Survey, rewrite: &Rewrite) -> bool {
        self.root.is_vector() && {
            let (dag, target) = rewrite.target(&self.cut);
            let repeated: Vec<Id> = repeated_undef_inputs(&dag, target, &self.cut.context);
            let is_repeated = |leaf: &&Value| repeated.contains(&self.ids[leaf]);
            self.leaves.iter().filter(is_repeated).any(|&leaf| survey.may_have_tied_lanes(leaf))
        }
    }

    /// The superoptimizer has found the replacement strictly cheaper. It must be so in the IR too.
    fn pays_off(&self, survey: &Survey, rewrite: &Rewrite, draft: &Draft, dead: &[Value]) -> bool {
        // The operator of each instruction, if it has one. A field of a call is free.
        let new =
            draft.built().iter().filter(|it| !matches!(it.instruction, Instruction::Field(_)));
        let old = dead.iter().filter(|it| it.overflow_call().is_none());
        let old = old.filter(|&&it| survey.analyses.runs_as_often(it, self.root));
        let work = |op: Option<Op>| match op {
            Some(Op::Freeze) => 0,
            Some(op) if op.may_trap() => DIVISION,
            _ => 1,
        };
        let new_work: usize = new.map(|it| work(it.op())).sum();
        let old_work: usize = old.map(|it| work(it.operation().map(|it| it.op))).sum();
        let new_freezes = draft.built().iter().filter(|it| it.op() == Some(Op::Freeze)).count();
        let old_freezes = dead.iter().filter(|it| it.is_freeze()).count();
        let new_count = (draft.built().len() - new_freezes, new_freezes);
        match (new_work.cmp(&old_work), new_count.cmp(&(dead.len() - old_freezes, old_freezes))) {
            (Greater, _) => false,
            // Only a division is worth more instructions.
            (_, Greater) => {
                !self.is_packed && new_work + draft.built().len() < old_work + dead.len()
            }
            (Equal, Equal) => self.cut.weight() - rewrite.weight(&self.cut) >= CLEAR_GAIN,
            _ => true,
        }
    }
}
