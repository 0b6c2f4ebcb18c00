//! The cuts of a module, without rewriting any.

use super::ir::{Location, Module, Value};
use super::lens::{Lens, lenses};
use super::read::Survey;
use crate::cut::Cut;
use crate::expr::Goal;
use crate::superopt::Effort;
use rustc_hash::FxHashMap;

/// A cut, and where it is.
#[derive(Clone, Debug)]
pub struct Found {
    pub cut: Cut,
    /// The name of the lens that saw it.
    pub lens: &'static str,
    pub function: String,
    /// Equal for the cuts of a module that have one root.
    pub root: usize,
    /// That of the root, if the IR has debug information.
    pub location: Option<Location>,
    /// How often the root ran, if the IR has profile data.
    pub count: Option<u64>,
}

impl Module {
    /// Calls `visit` with each cut of each lens of the `effort`, as the pass would first see it.
    pub fn visit_cuts(&self, effort: Effort, mut visit: impl FnMut(Found)) {
        let lenses: Vec<Box<dyn Lens>> = lenses(effort);
        let mut numbers: FxHashMap<Value, usize> = FxHashMap::default();
        self.with_analyses(|analyses| {
            for function in self.functions().into_iter().filter(|f| !f.has_attribute("optnone")) {
                let survey: Survey = Survey::new(analyses, function, None);
                for lens in &lenses {
                    for root in lens.roots(&survey) {
                        let Some(view) = lens.view(&survey, root) else { continue };
                        let next: usize = numbers.len();
                        visit(Found {
                            // One measure for any target, so that savings can be added up.
                            cut: Cut { goal: Goal::Speed, ..view.cut().clone() },
                            lens: lens.name(),
                            function: function.name(),
                            root: *numbers.entry(root).or_insert(next),
                            location: root.location(),
                            count: analyses.profile_count(root.block()),
                        });
                    }
                }
            }
        });
    }
}
