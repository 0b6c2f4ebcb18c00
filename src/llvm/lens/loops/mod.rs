//! Loops: what holds in every iteration, and what a short one computes.

use super::view::Lens;
use crate::superopt::Effort;

pub fn lenses(_: Effort) -> Vec<Box<dyn Lens>> {
    Vec::new()
}
