//! Small counterexamples, for people to read.

use super::Claim;
use crate::expr::{Context, Dag, Evaluated, Evaluation, Id};

/// A counterexample to the same refinement in which no input can be made simpler alone.
pub fn shrink(
    dag: &Dag,
    source: Id,
    target: Id,
    context: &Context,
    start: &[Evaluated],
) -> Vec<Evaluated> {
    let claim: Claim = Claim::new(dag, &[source], target, context);
    let mut values: Evaluation = Evaluation::default();
    let mut best: Vec<Evaluated> = start.to_vec();
    loop {
        let smaller: Option<Vec<Evaluated>> = (0..best.len())
            .flat_map(|number| simpler(best[number]).map(move |bits| (number, bits)))
            .map(|(number, bits)| {
                let mut inputs: Vec<Evaluated> = best.clone();
                inputs[number] = Evaluated::Bits(bits);
                inputs
            })
            .find(|inputs| claim.is_broken_by(inputs, &mut values));
        match smaller {
            Some(inputs) => best = inputs,
            None => return best,
        }
    }
}

/// Values below `value`, roughly in rising order. Poison is above 0 and 1.
fn simpler(value: Evaluated) -> impl Iterator<Item = u128> {
    const SMALL_VALUES: u128 = 16;
    let bits: u128 = value.bits().unwrap_or(2);
    let halved = (1..128).rev().map(move |places| bits >> places);
    let cleared = (0..128).rev().map(move |place| bits & !(1 << place));
    (0..SMALL_VALUES).chain(halved).chain(cleared).filter(move |&smaller| smaller < bits)
}
