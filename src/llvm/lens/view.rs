//! What the pass asks of each kind of cut.

use crate::check::{Proved, Rewrite};
use crate::cut::{Candidate, Claim, Cut};
use crate::expr::Id;
use crate::llvm::edit::Draft;
use crate::llvm::ir::Value;
use crate::llvm::read::Survey;

/// One kind of cut or claim.
pub trait Lens: Send + Sync {
    fn name(&self) -> &'static str;

    /// Whether it is worth using, at the least effort, on code that seldom runs.
    fn is_cheap(&self) -> bool {
        false
    }

    /// About how many instructions one of its rewrites can save.
    fn stake(&self) -> f64 {
        1.0
    }

    /// The instructions at which it may find something, in the order in which to try them.
    fn roots(&self, survey: &Survey) -> Vec<Value>;

    /// `root` is a reachable instruction of any kind.
    fn find(&self, survey: &Survey, root: Value) -> Option<Find>;
}

impl dyn Lens {
    /// Its roots, unless a phi could lead it round in circles. Only windows are bounded in any code.
    pub fn safe_roots(&self, survey: &Survey) -> Vec<Value> {
        if self.is_cheap() || !survey.has_circular_values() {
            self.roots(survey)
        } else {
            Vec::new()
        }
    }
}

/// What a lens sees at a root. It is valid until the function changes.
pub enum Find {
    /// A value that may have a cheaper form.
    Cut(Box<dyn View>),
    /// An edit that is right if a claim is.
    Claim(Box<Claimed>),
}

impl Find {
    pub fn cut(view: impl View + 'static) -> Find {
        Find::Cut(Box::new(view))
    }
}

/// Why a proved rewrite is not applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declined {
    /// The IR would be no cheaper.
    NoGain,
    /// It needs a value, a division or an edge where the program cannot have it.
    OutOfPlace,
}

/// An edit that is yet to be checked.
pub struct Plan {
    pub draft: Draft,
    /// The instructions that go, at once or when the function is tidied, less the new ones.
    pub saved: i64,
}

/// A cut, with the way back to the IR.
pub trait View {
    fn cut(&self) -> &Cut;

    /// The value that the input with this number stands for, if it is a whole one.
    fn leaf(&self, number: usize) -> Option<Value>;

    /// Whether the cut's dying nodes are the root's scalar instructions one for one, so that the
    /// back end can price a candidate apart from the function.
    fn is_plain(&self) -> bool {
        false
    }

    /// A rewrite that needs no search.
    fn obvious(&self) -> Option<Rewrite> {
        None
    }

    /// The rewrite in words, where the cut's algebra would not be readable.
    fn caption(&self, _: &Candidate) -> Option<String> {
        None
    }

    fn plan(&self, survey: &Survey, rewrite: &Rewrite) -> Result<Plan, Declined>;
}

pub struct Claimed {
    pub claim: Claim,
    /// The instructions that the claim's new values stand for, with their nodes.
    pub relied_on: Vec<(Value, Id)>,
    /// The edit in words.
    pub caption: String,
    pub plan: Plan,
}

impl Claimed {
    /// The instructions that it relies on keep no promise that the proof did not know of.
    pub fn plan(mut self, proved: &Proved) -> Result<Plan, Declined> {
        let is_known = |id: &Id| self.relied_on.iter().any(|it| it.1 == *id);
        if !proved.stripped().iter().all(is_known) {
            return Err(Declined::OutOfPlace);
        }
        for (value, id) in self.relied_on {
            self.plan.draft.weaken(value, proved.stripped().contains(&id));
            value.overflow_call().into_iter().for_each(|call| self.plan.draft.weaken(call, false));
        }
        Ok(self.plan)
    }
}
