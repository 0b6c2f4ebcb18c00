//! What the constraints force on the target's results, by forward and backward analysis.
//!
//! Only what every solution has in common may become an example: an output that is one of several
//! allowed could lead the search to an `infeasible` that is false.

use super::specification::Specification;
use crate::bv::Width;
use crate::domain::Abstract;
use crate::synth::Analyzer;

/// Each round may settle just one more bit of a result.
const MAX_ROUNDS: u32 = Width::MAX.bits() + 2;
/// Node visits for case splits on one assignment: about a millisecond.
const SPLITTING_WORK: usize = 10_000;

/// By node, the values that it can have.
type Possible = Vec<Abstract>;

/// `None` if no function meets the constraints on `assignment`. `analyzer` is that of their DAG.
pub fn values(
    specification: &Specification,
    analyzer: &Analyzer,
    assignment: &[u128],
) -> Option<Possible> {
    let Specification { dag, variables, constraints, .. } = specification;
    let mut values: Possible = analyzer.start();
    let truths = constraints.iter().map(|constraint| (constraint, &1));
    for (&id, &value) in variables.iter().zip(assignment).chain(truths) {
        values[id.index()] = values[id.index()].meet(Abstract::constant(value, dag.width(id)))?;
    }
    split_cases(analyzer, propagate(analyzer, values)?)
}

fn propagate(analyzer: &Analyzer, mut values: Possible) -> Option<Possible> {
    for _ in 0..MAX_ROUNDS {
        analyzer.evaluate(&mut values)?;
        if !analyzer.backward(&mut values)? {
            break;
        }
    }
    Some(values)
}

/// Tries each open condition both ways, and keeps what both ways have in common.
fn split_cases(analyzer: &Analyzer, mut values: Possible) -> Option<Possible> {
    let mut splits: usize = SPLITTING_WORK / values.len().max(1);
    for place in 0..values.len() {
        if splits == 0 || values[place] != Abstract::top(Width::BOOL) {
            continue;
        }
        splits -= 1;
        let cases = [0, 1].into_iter().filter_map(|truth| {
            let mut case: Possible = values.clone();
            case[place] = Abstract::constant(truth, Width::BOOL);
            propagate(analyzer, case)
        });
        values = cases.reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| a.join(b)).collect())?;
    }
    Some(values)
}
