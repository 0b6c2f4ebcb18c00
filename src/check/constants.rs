//! Z3 as the synthesizer's solver for constants. What it finds is only part of a candidate.

use crate::bv::Width;
use crate::expr::{Dag, Id, Input};
use crate::prove::{self, Witness};
use crate::synth::Model;

/// In Z3's units. Constants that are harder to find than this are most likely not there.
pub const CONSTANTS_WORK: u64 = 50_000;

pub fn find_constants(dag: &Dag, condition: Id, widths: &[Width]) -> Model {
    let inputs: Vec<Input> = widths.iter().copied().map(Input::well_defined).collect();
    match prove::find_input(dag, condition, &inputs, CONSTANTS_WORK) {
        Witness::Found(values) => Model::Found(values),
        Witness::Impossible => Model::Impossible,
        Witness::Unknown => Model::Unknown,
    }
}
