//! Pointers, as a base and an integer offset.

use super::view::Lens;
use crate::superopt::Effort;

pub fn lenses(_: Effort) -> Vec<Box<dyn Lens>> {
    Vec::new()
}
