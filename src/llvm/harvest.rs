//! The cuts of a module, without rewriting any.

use super::ir::{Location, Module, Value};
use super::lens::{Find, Lens, lenses};
use super::read::Survey;
use crate::check::{Outcome, Pricing};
use crate::cut::Cut;
use crate::expr::Goal;
use crate::superopt::{Effort, PassOptions, Request, Superoptimizer};
use rustc_hash::FxHashMap;

/// The lenses whose cuts are the IR itself, instruction for instruction.
pub const SCALAR_LENSES: [&str; 2] = ["whole", "scalar"];

/// A cut, and where it is.
#[derive(Clone, Debug)]
pub struct Found {
    pub cut: Cut,
    /// The name of the lens that saw it.
    pub lens: &'static str,
    /// Whether the lens has an edit without a search.
    pub is_obvious: bool,
    pub function: String,
    /// The number of the root among the instructions of the function.
    pub root: usize,
    /// The instructions of the function.
    pub size: usize,
    /// That of the root, if the IR has debug information.
    pub location: Option<Location>,
    /// How often the root ran, if the IR has profile data.
    pub count: Option<u64>,
}

impl Module {
    /// Calls `visit` with each cut of each lens of the `effort`, as the pass would first see it.
    pub fn visit_cuts(&self, effort: Effort, mut visit: impl FnMut(Found)) {
        let lenses: Vec<Box<dyn Lens>> = lenses(effort);
        let mut prover = Superoptimizer::new(&PassOptions::default());
        let request = Request { effort, pricing: Pricing::Weights, has_rules: true };
        // A claim counts once it is proved, as the cut of its first pair.
        let mut cut_of = |find: Find| match find {
            Find::Cut(view) => Some((view.cut().clone(), view.obvious().is_some())),
            Find::Claim(it) => match prover.prove(&it.claim, &request).outcome {
                Outcome::Rewritten(_) => it.claim.parts().next().map(|(cut, _)| (cut, true)),
                _ => None,
            },
        };
        self.with_analyses(|analyses| {
            for function in self.functions().into_iter().filter(|f| !f.has_attribute("optnone")) {
                let survey: Survey = Survey::new(analyses, function, None);
                let numbers: FxHashMap<Value, usize> = function.instructions().zip(0..).collect();
                for lens in &lenses {
                    for root in lens.safe_roots(&survey) {
                        let Some((cut, is_obvious)) =
                            lens.find(&survey, root).and_then(&mut cut_of)
                        else {
                            continue;
                        };
                        visit(Found {
                            cut: Cut { goal: Goal::Speed, ..cut },
                            lens: lens.name(),
                            is_obvious: is_obvious && !SCALAR_LENSES.contains(&lens.name()),
                            function: function.name(),
                            root: numbers[&root],
                            size: numbers.len(),
                            location: root.location(),
                            count: analyses.profile_count(root.block()),
                        });
                    }
                }
            }
        });
    }
}
