//! Loops: what holds in every iteration, and what a short one computes.

mod header;
mod invariant;
mod twins;
mod unrolled;

use super::view::Lens;
use crate::superopt::Effort;
use invariant::{Invariant, Quantities};

pub fn lenses(effort: Effort) -> Vec<Box<dyn Lens>> {
    let invariant: Invariant = match effort {
        Effort::Fast => return Vec::new(),
        Effort::Default => Invariant { terms: &[Quantities::Phis], work: 100_000 },
        Effort::Deep => Invariant { terms: &[Quantities::Phis, Quantities::All], work: 1_000_000 },
    };
    vec![Box::new(unrolled::Unrolled), Box::new(twins::Twins), Box::new(invariant)]
}
