//! What the pass asks of each kind of cut.

use crate::cut::{Candidate, Cut};
use crate::llvm::ir::Value;
use crate::llvm::read::Survey;
use crate::llvm::write::Declined;
use crate::superopt::Rewrite;

/// One kind of cut. What it sees depends on the function's own body alone, and on the constants
/// and declarations that this names: a copy of the function must look the same.
pub trait Lens {
    fn name(&self) -> &'static str;

    /// Whether it is worth using, at the least effort, on code that seldom runs.
    fn is_cheap(&self) -> bool {
        false
    }

    /// About how many instructions one of its rewrites can save.
    fn stake(&self) -> f64 {
        1.0
    }

    /// The instructions that may have a view, in the order in which to try them.
    fn roots(&self, survey: &Survey) -> Vec<Value>;

    /// The cut at `root`, which is a reachable instruction of any kind. It changes no IR.
    fn view(&self, survey: &Survey, root: Value) -> Option<Box<dyn View>>;
}

/// A cut, with the way back to the IR. It is valid until the function changes.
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

    /// Applies a rewrite of the cut, and tells `survey` of what is new and what is erased. If it
    /// declines, the function is as it was.
    fn write(&self, survey: &mut Survey, rewrite: &Rewrite) -> Result<Change, Declined>;
}

/// What a rewrite did to its function.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub instructions_saved: i64,
    pub flow: Flow,
}

/// What became of the control flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flow {
    Kept,
    /// The edges are the same, but a branch is constant or a block empty. The pass tidies up.
    Loosened,
    /// Edges or blocks changed, so the pass makes a new survey, and tidies up.
    Rewired,
}
