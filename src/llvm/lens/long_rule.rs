//! The expressions that one of the user's rules matches, and that no window could hold.

use super::view::{Find, Lens};
use crate::bv::Op;
use crate::llvm::ir::Value;
use crate::llvm::read::{Scope, Site, Survey, WINDOW_DYING};
use crate::search::Rules;

pub struct LongRule {
    rules: Rules,
    /// Those at the roots of such rules.
    operators: Vec<Op>,
}

impl LongRule {
    /// None if each rule fits a window.
    pub fn of(rules: Rules) -> Option<LongRule> {
        let operators: Vec<Op> = rules.book().roots_of_longer(WINDOW_DYING);
        (!operators.is_empty()).then_some(LongRule { rules, operators })
    }
}

impl Lens for LongRule {
    fn name(&self) -> &'static str {
        "long-rule"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        let mut roots: Vec<Value> = survey.roots_of(Scope::Window);
        roots.retain(|root| root.operation().is_some_and(|it| self.operators.contains(&it.op)));
        roots
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let site: Site = survey.site(root, Scope::Whole)?;
        let fits: bool = self.rules.book().matches(&site.cut).any(|it| it.length > WINDOW_DYING);
        fits.then(|| Find::cut(site))
    }
}
