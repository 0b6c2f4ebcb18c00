//! Switches, trees of branches and constant tables, as functions of their key.

use super::view::Lens;
use crate::superopt::Effort;

pub fn lenses(_: Effort) -> Vec<Box<dyn Lens>> {
    Vec::new()
}
