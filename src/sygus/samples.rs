//! Assignments to try before a solver is asked.

use super::specification::{Specification, VariableValues};
use crate::bv::Width;
use fastrand::Rng;

/// Up to here, trying every assignment is quicker than any other proof.
const MAX_EXHAUSTIVE_BITS: u64 = 12;

fn bits(specification: &Specification) -> u64 {
    specification.widths().map(|width| u64::from(width.bits())).sum()
}

pub fn are_few(specification: &Specification) -> bool {
    bits(specification) <= MAX_EXHAUSTIVE_BITS
}

/// Every assignment, if there are few.
pub fn all(specification: &Specification) -> Option<Vec<VariableValues>> {
    let assignment = |mut rest: u128| {
        let take = |width: Width| {
            let value: u128 = rest & width.mask();
            rest >>= width.bits();
            value
        };
        specification.widths().map(take).collect()
    };
    are_few(specification).then(|| (0..1 << bits(specification)).map(assignment).collect())
}

/// Endless assignments: uniform ones, which tell most programs apart, among others made of
/// extremes, single bits, the problem's constants and equal values.
pub fn varied(specification: &Specification) -> impl Iterator<Item = VariableValues> {
    let mut rng: Rng = Rng::with_seed(0);
    let constants: Vec<u128> =
        specification.dag.nodes().iter().filter_map(|node| node.constant()).collect();
    [true, false].into_iter().cycle().map(move |is_uniform| {
        let mut assignment: VariableValues = Vec::new();
        for width in specification.widths() {
            let is_uniform: bool = is_uniform || width == Width::BOOL;
            let value: u128 = if is_uniform {
                rng.u128(..)
            } else {
                special(&mut rng, width, &constants, &assignment)
            };
            assignment.push(value & width.mask());
        }
        assignment
    })
}

fn special(rng: &mut Rng, width: Width, constants: &[u128], earlier: &[u128]) -> u128 {
    let place: u32 = rng.u32(..width.bits());
    let random: u128 = rng.u128(..) & width.mask();
    let base: u128 = match rng.u8(..9) {
        0 => 0,
        1 => width.sign_bit(),
        2 => 1 << place,
        3 => place.into(),
        4 => random >> place,
        5 => random << place,
        6 => random & rng.u128(..) & rng.u128(..),
        7 => rng.choice(constants).copied().unwrap_or(random),
        _ => rng.choice(earlier).copied().unwrap_or(random),
    };
    match rng.u8(..6) {
        0 => !base,
        1 => base.wrapping_add(1),
        2 => base.wrapping_sub(1),
        _ => base,
    }
}
