//! Failures that end a run.

use std::fmt::Display;
use std::path::Path;

/// Why a run stopped. The text names the file and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(super) String);

/// Names the file at which something failed.
pub trait At<T> {
    fn at(self, path: &Path) -> Result<T, Error>;
}

impl<T, E: Display> At<T> for Result<T, E> {
    fn at(self, path: &Path) -> Result<T, Error> {
        self.map_err(|error| Error(format!("{}: error: {error}", path.display())))
    }
}
