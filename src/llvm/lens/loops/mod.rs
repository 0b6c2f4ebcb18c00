//! Loops: what holds in every iteration, and what a short one computes.

mod header;
mod invariant;
mod twins;
mod unrolled;

use super::view::Lens;
use crate::superopt::Effort;

pub fn lenses(effort: Effort) -> Vec<Box<dyn Lens>> {
    // In the prover's units, for the search for the invariants behind one comparison.
    let work: u64 = match effort {
        Effort::Fast => return Vec::new(),
        Effort::Default => 100_000,
        Effort::Deep => 1_000_000,
    };
    vec![
        Box::new(unrolled::Unrolled),
        Box::new(twins::Twins),
        Box::new(invariant::Invariant { work }),
    ]
}
