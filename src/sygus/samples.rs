//! Assignments to try before a solver is asked.

use super::specification::{Specification, VariableValues};
use crate::bv::Width;
use crate::domain::{Sampler, every_assignment};

/// Up to here, trying every assignment is quicker than any other proof.
const MAX_EXHAUSTIVE_BITS: u32 = 12;

pub fn are_few(specification: &Specification) -> bool {
    specification.widths().map(Width::bits).sum::<u32>() <= MAX_EXHAUSTIVE_BITS
}

/// Every assignment, if there are few.
pub fn all(specification: &Specification) -> Option<Vec<VariableValues>> {
    let widths: Vec<Width> = specification.widths().collect();
    every_assignment(&widths, MAX_EXHAUSTIVE_BITS).map(Iterator::collect)
}

/// Endless assignments: uniform ones, which tell most programs apart, among others made of
/// extremes, single bits, the problem's constants and equal values.
pub fn varied(specification: &Specification) -> impl Iterator<Item = VariableValues> {
    let mut sampler: Sampler = Sampler::new(&specification.dag);
    [true, false].into_iter().cycle().map(move |is_uniform| {
        let mut assignment: VariableValues = Vec::new();
        for width in specification.widths() {
            assignment.push(match is_uniform || width == Width::BOOL {
                true => sampler.uniform(width),
                false => sampler.beside(&assignment, width),
            });
        }
        assignment
    })
}
