//! A constant, or a value that is computed anyway, in place of one instruction.

use super::spot::Spot;
use super::task::{Strategy, Task};
use crate::check::Sample;
use crate::cut::{Candidate, Cut};
use crate::expr::{Dag, Id};

/// Adds no instruction.
#[derive(Debug)]
pub struct Bypass;

impl Strategy for Bypass {
    fn name(&self) -> &'static str {
        "bypass"
    }

    fn propose(&self, task: &mut Task) {
        for spot in task.spots {
            if !task.is_done() {
                bypass(task, spot);
            }
        }
    }
}

/// Offers `roots`, in a `dag` that extends the cut's, the cheapest first.
fn offer(task: &mut Task, dag: &Dag, mut roots: Vec<Id>) {
    roots.sort_by_cached_key(|&root| Candidate::of(task.cut, dag, root).weight(task.cut));
    for root in roots {
        if !task.is_done() {
            task.offer(dag, root);
        }
    }
}

fn bypass(task: &mut Task, spot: &Spot) {
    let cut: &Cut = task.cut;
    let width = cut.dag.width(spot.id);
    let attempts: usize = task.attempts();
    let mut values: Vec<Id> = spot.available();
    values.retain(|&id| {
        let fits = |sample: &Sample| spot.tolerates(sample, sample.bits[id.index()]);
        cut.dag.width(id) == width && task.samples().first_failure(attempts, fits).is_none()
    });
    let read = task.drawn().iter().find(|sample| !spot.is_ignored(sample));
    let mut constants: Vec<u128> =
        vec![read.map_or(0, |sample| sample.bits[spot.id.index()]), 0, width.mask()];
    constants.retain(|&value| {
        task.samples().first_failure(attempts, |sample| spot.tolerates(sample, value)).is_none()
    });
    if values.is_empty() && constants.is_empty() {
        return;
    }
    let mut dag: Dag = cut.dag.clone();
    let constants: Vec<Id> =
        constants.into_iter().map(|value| dag.constant(value, width)).collect();
    let roots: Vec<Id> =
        constants.into_iter().chain(values).map(|id| spot.fill(&mut dag, id)).collect();
    offer(task, &dag, roots);
}
