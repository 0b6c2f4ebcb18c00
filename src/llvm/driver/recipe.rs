//! All that the pass does to one function, as the cache keeps it.

use super::edit::Edit;
use crate::cut::Candidate;
use crate::llvm::measure::Saving;
use crate::llvm::report::Misses;
use crate::superopt::{CutCounts, Rewrite, Superoptimizer};
use serde::{Deserialize, Serialize};

/// Raise this with any change to what the pass makes of a function, the search aside.
pub const VERSION: u32 = 3;

/// Edits that are applied in a row, before the function is tidied and read anew.
#[derive(Serialize, Deserialize)]
pub struct Wave<R = Rewrite> {
    pub edits: Vec<Edit<R>>,
    /// Of them all.
    pub saving: Saving,
}

/// What is read from a file has only candidates for its rewrites.
#[derive(Serialize, Deserialize)]
pub struct Recipe<R = Rewrite> {
    pub waves: Vec<Wave<R>>,
    pub cuts: CutCounts,
    pub misses: Misses,
}

impl<R> Recipe<R> {
    pub fn empty() -> Recipe<R> {
        Recipe { waves: Vec::new(), cuts: CutCounts::default(), misses: Misses::default() }
    }

    /// Whether a run would have remarks that this does not hold.
    pub fn has_misses(&self) -> bool {
        self.misses.no_gain > 0 || self.cuts.unproved > 0
    }
}

impl Recipe<Candidate> {
    /// For one from the local cache, unless it is damaged.
    pub fn recall(self, superoptimizer: &mut Superoptimizer) -> Option<Recipe> {
        let mut edit = |Edit { lens, root, cut, rewrite, promise, saving }: Edit<Candidate>| {
            let rewrite: Option<Rewrite> = match rewrite {
                Some(candidate) => Some(superoptimizer.recall(&cut, candidate)?),
                None => None,
            };
            Some(Edit { lens, root, cut, rewrite, promise, saving })
        };
        let wave = |Wave { edits, saving }: Wave<Candidate>| {
            Some(Wave { edits: edits.into_iter().map(&mut edit).collect::<Option<_>>()?, saving })
        };
        let waves: Vec<Wave> = self.waves.into_iter().map(wave).collect::<Option<_>>()?;
        Some(Recipe { waves, cuts: self.cuts, misses: self.misses })
    }
}
