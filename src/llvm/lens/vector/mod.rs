//! Vectors of a few lanes, as that many scalars.

mod cone;
mod emit;
mod show;

use super::view::{Change, Flow, Lens, View};
use crate::cut::{Candidate, Cut, VectorCandidate};
use crate::llvm::ir::Value;
use crate::llvm::read::Survey;
use crate::llvm::write::Declined;
use crate::superopt::{Effort, Rewrite};
use cone::VectorSite;

pub fn lenses(effort: Effort) -> Vec<Box<dyn Lens>> {
    if effort == Effort::Fast { Vec::new() } else { vec![Box::new(Vector)] }
}

struct Vector;

impl Lens for Vector {
    fn name(&self) -> &'static str {
        "vector"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        cone::roots(survey)
    }

    fn view(&self, survey: &Survey, root: Value) -> Option<Box<dyn View>> {
        Some(Box::new(VectorSite::at(survey, root)?))
    }
}

impl View for VectorSite {
    fn cut(&self) -> &Cut {
        &self.cut
    }

    fn leaf(&self, _: usize) -> Option<Value> {
        None
    }

    fn caption(&self, candidate: &Candidate) -> Option<String> {
        let (old, new) = (self.cut.vector.as_ref()?, candidate.vector.as_ref()?);
        let [old, new]: [String; 2] = [old.root, new.root].map(|id| self.show(&new.terms, id));
        Some(format!("{old} => {new}"))
    }

    fn write(&self, survey: &mut Survey, rewrite: &Rewrite) -> Result<Change, Declined> {
        let VectorCandidate { terms, root } =
            rewrite.vector.as_deref().ok_or(Declined::OutOfPlace)?;
        let instructions_saved: i64 = self.replace(survey, terms, *root)?;
        let flow: Flow = if terms[*root].is_constant() { Flow::Loosened } else { Flow::Kept };
        Ok(Change { instructions_saved, flow })
    }
}
