//! What all stages share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

/// What a run has to tell while it works.
#[derive(Clone, Debug)]
pub enum Event {
    Progress {
        activity: &'static str,
        done: usize,
        total: usize,
    },
    Warning(String),
    /// One line on what a stage did.
    Done(String),
}

pub struct Run<'a> {
    /// Where the output goes.
    pub folder: &'a Path,
    pub threads: NonZeroUsize,
    pub tell: &'a (dyn Fn(Event) + Sync),
}

impl Run<'_> {
    pub(super) fn state(&self) -> PathBuf {
        self.folder.join("state")
    }
}
