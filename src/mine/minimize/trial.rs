//! Whether a guess at a simpler rewrite is right.

use crate::check::Samples;
use crate::cut::{Cut, Role};
use crate::expr::{Evaluation, Goal};
use crate::mine::pair::Pair;
use crate::prove::Proof;

/// Z3's resource units for one step. A step that needs more is not taken.
pub const STEP_WORK: u64 = 300_000;
/// Most steps are wrong, and this many inputs show it far sooner than Z3 does.
const SAMPLES: usize = 100;

pub fn is_proved(pair: &Pair, work: u64) -> bool {
    !fails_on_sample(pair) && pair.prove(work) == Proof::Proved
}

fn fails_on_sample(pair: &Pair) -> bool {
    let (dag, roles) = (pair.dag.clone(), vec![Role::Ghost; pair.dag.nodes().len()]);
    let cut: Cut = Cut::new(dag, pair.source, roles, pair.context(), Goal::Speed);
    let failure: Option<usize> = Samples::new(&cut).first_failure(SAMPLES, |sample| {
        let values: Evaluation = pair.dag.evaluate(&sample.inputs);
        cut.context.is_refined(values[pair.source], values[pair.target])
    });
    failure.is_some()
}
