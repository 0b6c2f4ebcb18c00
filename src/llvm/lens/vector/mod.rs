//! Vectors of a few lanes, as that many scalars.

mod cone;
mod emit;
mod show;

use super::view::{Change, Flow, Lens, View};
use crate::cut::{Candidate, Cut};
use crate::llvm::ir::Value;
use crate::llvm::read::Survey;
use crate::llvm::write::Declined;
use crate::superopt::{Effort, Rewrite};
use crate::vector::{Improvement, Improver, TermId};
use cone::VectorSite;
use std::cell::RefCell;
use std::rc::Rc;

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
        let site: VectorSite = VectorSite::at(survey, root)?;
        let improvement: Rc<Improvement> = self.0.borrow_mut().improve(&site.cut)?;
        Some(Box::new(Improved { site, improvement }))
    }
}

struct Improved {
    site: VectorSite,
    improvement: Rc<Improvement>,
}

impl View for Improved {
    fn cut(&self) -> &Cut {
        &self.improvement.certified.cut
    }

    fn leaf(&self, _: usize) -> Option<Value> {
        None
    }

    fn obvious(&self) -> Option<Rewrite> {
        Some(self.improvement.certified.rewrite.clone())
    }

    fn caption(&self, _: &Candidate) -> Option<String> {
        let Improvement { terms, certified } = self.improvement.as_ref();
        let roots: [TermId; 2] = [self.site.cut.root, certified.replacement];
        let [old, new]: [String; 2] = roots.map(|id| self.site.show(terms, id));
        Some(format!("{old} => {new}"))
    }

    fn write(&self, survey: &mut Survey, rewrite: &Rewrite) -> Result<Change, Declined> {
        let Improvement { terms, certified } = self.improvement.as_ref();
        if *rewrite != certified.rewrite {
            return Err(Declined::OutOfPlace);
        }
        let instructions_saved: i64 = self.site.replace(survey, terms, certified.replacement)?;
        let flow: Flow = match terms[certified.replacement].is_constant() {
            true => Flow::Loosened,
            false => Flow::Kept,
        };
        Ok(Change { instructions_saved, flow })
    }
}
