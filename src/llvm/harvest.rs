//! The cuts of a module, without rewriting any.

use super::ir::{Location, Module};
use super::read::{Scope, Survey};
use crate::cut::Cut;

/// A cut, and where it is.
#[derive(Clone, Debug)]
pub struct Found {
    pub cut: Cut,
    pub function: String,
    /// That of the root, if the IR has debug information.
    pub location: Option<Location>,
    /// How often the root ran, if the IR has profile data.
    pub count: Option<u64>,
}

impl Module {
    /// Calls `visit` with the small cut at each instruction, as the pass would first see it.
    pub fn visit_cuts(&self, mut visit: impl FnMut(Found)) {
        self.with_analyses(|analyses| {
            for function in self.functions().into_iter().filter(|f| !f.has_attribute("optnone")) {
                let survey: Survey = Survey::new(analyses, function, None);
                let roots = survey.roots_of(Scope::Window).into_iter();
                for site in roots.filter_map(|root| survey.site(root, Scope::Window)) {
                    visit(Found {
                        cut: site.cut,
                        function: function.name(),
                        location: site.root.location(),
                        count: analyses.profile_count(site.root.block()),
                    });
                }
            }
        });
    }
}
