//! All that the pass does to one function, as the cache keeps it, and the way into the program.

use super::remark::{self, Note, Placed, Remark};
use super::report::Misses;
use crate::llvm::edit::Numbering;
use crate::llvm::ir::{Analyses, Function};
use crate::llvm::measure::Saving;
use crate::llvm::write;
use crate::llvm::write::Patch;
use crate::search::CutCounts;
use serde::{Deserialize, Serialize};

/// Raise this with any change to what the pass makes of a function, the search aside.
pub const VERSION: u32 = 11;

#[derive(Default, Serialize, Deserialize)]
pub struct Recipe {
    pub stages: Vec<Stage>,
    /// How many of them `fast` would have made, if its ladder is the start of this one.
    pub fast_stages: usize,
    /// On the function as the last stage leaves it.
    pub notes: Vec<Note>,
    pub cuts: CutCounts,
    pub misses: Misses,
    /// Whether it is for size, and the machine outliner may share the function's code with others.
    pub may_be_outlined: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Stage {
    /// On the function as it is before the patch.
    pub notes: Vec<Note>,
    pub patch: Patch,
    pub saving: Saving,
}

impl Recipe {
    pub fn patches(&self) -> impl Iterator<Item = &Patch> {
        self.stages.iter().map(|it| &it.patch)
    }

    /// Whether only the bytes of the whole module can tell if it pays.
    pub fn is_in_doubt(&self) -> bool {
        self.may_be_outlined && !self.stages.is_empty()
    }

    pub fn rewrites(&self) -> u64 {
        self.stages.iter().flat_map(|it| &it.notes).filter(|it| it.fate.is_applied()).count() as u64
    }

    /// Whether a twin of `function` takes each patch, and then passes LLVM's verifier.
    pub fn fits(&self, function: Function) -> bool {
        self.stages.is_empty() || {
            let twin = function.twin();
            self.stages.iter().all(|stage| write::apply(twin.0, &stage.patch)) && twin.0.is_valid()
        }
    }

    /// Changes a function that it [fits](Recipe::fits), and tells the host.
    pub fn apply(&self, analyses: Analyses, function: Function) -> Vec<Remark> {
        let mut placed: Vec<Placed> = Vec::new();
        for Stage { notes, patch, .. } in &self.stages {
            placed.extend(place(notes, function));
            let is_applied = write::apply(function, patch);
            analyses.forget(function);
            assert!(is_applied, "a function is like its twin");
        }
        placed.extend(place(&self.notes, function));
        remark::emit(analyses, function, &placed)
    }
}

fn place(notes: &[Note], function: Function) -> Vec<Placed<'_>> {
    let Some(numbering) = notes.first().map(|_| Numbering::of(function)) else { return Vec::new() };
    notes.iter().filter_map(|note| Some(note.at(numbering.value(note.root)?))).collect()
}
