//! Vectors of a few lanes, as that many scalars.

mod cone;
mod emit;
mod show;

use super::view::{Change, Flow, Lens, View};
use crate::cut::Cut;
use crate::llvm::ir::Value;
use crate::llvm::read::Survey;
use crate::llvm::write::Declined;
use crate::superopt::{Effort, Rewrite};
use crate::vector::{Certified, Improver};
use cone::VectorSite;
use std::cell::RefCell;

pub fn lenses(effort: Effort) -> Vec<Box<dyn Lens>> {
    match effort {
        Effort::Fast => Vec::new(),
        _ => vec![Box::new(AcrossLanes(RefCell::new(Improver::new(effort))))],
    }
}

/// Its candidates are vector instructions, which no strategy knows. So it searches by itself, and
/// has a view only where the checker has proved one.
struct AcrossLanes(RefCell<Improver>);

impl Lens for AcrossLanes {
    fn name(&self) -> &'static str {
        "vector"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        cone::roots(survey)
    }

    fn view(&self, survey: &Survey, root: Value) -> Option<Box<dyn View>> {
        let mut site: VectorSite = VectorSite::at(survey, root)?;
        let certified: Certified = self.0.borrow_mut().improve(&mut site.cut)?;
        Some(Box::new(Improved { site, certified }))
    }
}

struct Improved {
    site: VectorSite,
    certified: Certified,
}

impl View for Improved {
    fn cut(&self) -> &Cut {
        &self.certified.cut
    }

    fn leaf(&self, _: usize) -> Option<Value> {
        None
    }

    fn obvious(&self) -> Option<Rewrite> {
        Some(self.certified.rewrite.clone())
    }

    fn caption(&self) -> Option<String> {
        let [old, new] =
            [self.site.cut.root, self.certified.replacement].map(|id| self.site.show(id));
        Some(format!("{old} => {new}"))
    }

    fn write(&self, survey: &mut Survey, rewrite: &Rewrite) -> Result<Change, Declined> {
        if *rewrite != self.certified.rewrite {
            return Err(Declined::OutOfPlace);
        }
        let instructions_saved: i64 = self.site.replace(survey, self.certified.replacement)?;
        let flow: Flow = match self.site.cut.terms[self.certified.replacement].is_constant() {
            true => Flow::Loosened,
            false => Flow::Kept,
        };
        Ok(Change { instructions_saved, flow })
    }
}
