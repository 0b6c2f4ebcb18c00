//! Rules from a corpus: harvest, solve, minimize, generalize, rank and export.
//!
//! Each stage keeps its results under `state/` in the output folder. A result depends only on its
//! key, so a run that is resumed, or split into shards, gives the same rules as any other.

mod export;
mod general;
mod harvest;
mod merge;
mod minimize;
mod pair;
mod scale;
mod shape;
mod solve;
mod state;
#[cfg(test)]
mod tests;
mod verify;

pub use solve::Shard;
pub use verify::{Verification, verify};

use crate::superopt::Effort;
use std::fmt::{self, Display};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

/// What to do.
#[derive(Clone, Debug)]
pub enum Stage {
    /// Harvest, solve and merge.
    All { paths: Vec<PathBuf>, effort: Effort },
    /// Collect the cuts of these files and folders.
    Harvest { paths: Vec<PathBuf>, effort: Effort },
    /// Look for rewrites of one share of the cuts.
    Solve(Shard),
    /// Make rules of all rewrites, and write them.
    Merge,
}

/// What a run has to tell while it works.
#[derive(Clone, Debug)]
pub enum Event {
    Progress { activity: &'static str, done: usize, total: usize },
    Warning(String),
}

/// Why a run stopped. The text names the file and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Names the file at which something failed.
trait At<T> {
    fn at(self, path: &Path) -> Result<T, Error>;
}

impl<T, E: Display> At<T> for Result<T, E> {
    fn at(self, path: &Path) -> Result<T, Error> {
        self.map_err(|error| Error(format!("{}: error: {error}", path.display())))
    }
}

/// What a run did, one line for each fact.
#[derive(Clone, Debug, Default)]
pub struct Summary(Vec<String>);

impl Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// What all stages share.
struct Run<'a> {
    folder: &'a Path,
    threads: NonZeroUsize,
    tell: &'a mut dyn FnMut(Event),
    summary: Summary,
}

impl Run<'_> {
    fn state(&self) -> PathBuf {
        self.folder.join("state")
    }
}

/// Runs a `stage` on the output `folder`, and does only the work that is not done there yet.
pub fn run(
    stage: &Stage,
    folder: &Path,
    threads: NonZeroUsize,
    tell: &mut dyn FnMut(Event),
) -> Result<Summary, Error> {
    let mut run: Run = Run { folder, threads, tell, summary: Summary::default() };
    match stage {
        Stage::All { paths, effort } => {
            harvest::harvest(&mut run, paths, *effort)?;
            solve::solve(&mut run, Shard::WHOLE)?;
            merge::merge(&mut run)?;
        }
        Stage::Harvest { paths, effort } => harvest::harvest(&mut run, paths, *effort)?,
        Stage::Solve(shard) => solve::solve(&mut run, *shard)?,
        Stage::Merge => merge::merge(&mut run)?,
    }
    Ok(run.summary)
}
