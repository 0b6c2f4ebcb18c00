//! Vectors of a few lanes, as that many scalars.

mod bits;
mod cone;
mod emit;
mod show;

use super::view::{Declined, Find, Lens, Plan, View};
use crate::check::Rewrite;
use crate::cut::{Candidate, Cut, VectorCandidate};
use crate::llvm::ir::Value;
use crate::llvm::read::Survey;
use crate::superopt::Effort;
use bits::Bits;
use cone::VectorSite;

pub fn lenses(effort: Effort) -> Vec<Box<dyn Lens>> {
    if effort == Effort::Fast { Vec::new() } else { vec![Box::new(Vector)] }
}

/// It goes before all others: a small gain on one of its instructions would hide the whole.
pub fn first_lenses(effort: Effort) -> Vec<Box<dyn Lens>> {
    let sources: usize = if effort == Effort::Deep { 2 } else { 1 };
    if effort == Effort::Fast { Vec::new() } else { vec![Box::new(Bits { sources })] }
}

struct Vector;

impl Lens for Vector {
    fn name(&self) -> &'static str {
        "vector"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        cone::roots(survey)
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        VectorSite::at(survey, root).map(Find::cut)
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

    fn plan(&self, _: &Survey, rewrite: &Rewrite) -> Result<Plan, Declined> {
        let VectorCandidate { terms, root } =
            rewrite.vector.as_deref().ok_or(Declined::OutOfPlace)?;
        self.replace(terms, *root)
    }
}
