//! Vectors of a few lanes, as that many scalars.

use super::view::Lens;
use crate::superopt::Effort;

pub fn lenses(_: Effort) -> Vec<Box<dyn Lens>> {
    Vec::new()
}
