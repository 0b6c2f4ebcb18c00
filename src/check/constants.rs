//! Z3 as the synthesizer's solver for constants. What it finds is only part of a candidate.

use crate::expr::{Dag, Id, Input};
use crate::prove::{self, Witness};

/// In Z3's units. Constants that are harder to find than this are most likely not there.
pub const CONSTANTS_WORK: u64 = 50_000;

pub fn find_constants(dag: &Dag, condition: Id, inputs: &[Input]) -> Witness {
    prove::find_input(dag, condition, inputs, CONSTANTS_WORK)
}
