//! Failures that end a run.

use std::fmt::Display;
use std::path::Path;

/// Why a run stopped. The text names the file and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct MiningError(pub(super) String);

pub type Result<T, E = MiningError> = std::result::Result<T, E>;

/// Names the file at which something failed.
pub trait At<T> {
    fn at(self, path: &Path) -> Result<T, MiningError>;
}

impl<T, E: Display> At<T> for Result<T, E> {
    fn at(self, path: &Path) -> Result<T, MiningError> {
        self.map_err(|error| MiningError(format!("{}: error: {error}", path.display())))
    }
}
