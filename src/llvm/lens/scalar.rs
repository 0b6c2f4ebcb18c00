//! Integers, and vectors of them lane by lane.

use super::view::{Change, Flow, Lens, View};
use crate::cut::Cut;
use crate::llvm::ir::Value;
use crate::llvm::read::{Scope, Site, Survey};
use crate::llvm::write::{Declined, Prepared, prepare};
use crate::superopt::Rewrite;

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

    fn view(&self, survey: &Survey, root: Value) -> Option<Box<dyn View>> {
        Some(Box::new(survey.site(root, self.0)?))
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

    fn write(&self, survey: &mut Survey, rewrite: &Rewrite) -> Result<Change, Declined> {
        // The lanes of a splat share one read of undef, where the proof let each have its own.
        let pinned: Option<Rewrite> = self.is_packed.then(|| rewrite.reading_once(&self.cut));
        let prepared: Prepared = prepare(survey, self, pinned.as_ref().unwrap_or(rewrite))?;
        let instructions_saved: i64 = prepared.instructions_saved();
        let flow: Flow = if prepared.commit(survey) { Flow::Loosened } else { Flow::Kept };
        Ok(Change { instructions_saved, flow })
    }
}
