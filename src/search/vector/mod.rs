//! The search for a shorter vector expression. It works down from the lanes that are wanted, and
//! meets a bank of small terms that grows upwards. Lanes are compared by their values on samples.

mod bank;
mod columns;
mod constants;
mod fit;
mod growth;
mod index;
mod intrinsics;
mod invert;
mod lanewise;
mod operands;
mod pack;
mod retype;
mod search;
mod wiring;

pub use lanewise::{LaneByLane, Need};
pub use retype::ThroughBitcasts;
pub use search::{Intrinsics, Stage};

use super::task::{Strategy, Task};
use crate::check::{Ruling, Sample};
use crate::cut::{Lanes, TermId, VectorCut, VectorTerms};
use columns::SAMPLES;
use search::Search;

/// For each stage, the search starts anew this often with a counterexample.
const RESTARTS: usize = 4;

/// Vector instructions that have the lanes of the root.
#[derive(Debug)]
pub struct AcrossLanes {
    pub stages: &'static [Stage],
}

impl Strategy for AcrossLanes {
    fn name(&self) -> &'static str {
        "vector"
    }

    fn propose(&self, task: &mut Task) {
        if let Some(cut) = &task.cut.vector {
            self.search(task, cut, cut.terms.clone(), cut.terms.lanes(cut.root));
        }
    }
}

impl AcrossLanes {
    /// `lanes` have the bits of the root's, and are nodes of `terms` that extend the cut's.
    fn search(&self, task: &mut Task, cut: &VectorCut, mut terms: VectorTerms, lanes: &Lanes) {
        task.samples().collect(SAMPLES, 4 * SAMPLES);
        let mut samples: Vec<Sample> = task.drawn().iter().take(SAMPLES).cloned().collect();
        let most_samples: usize = samples.len() + RESTARTS * self.stages.len();
        for &stage in self.stages.iter().filter(|stage| stage.suits(cut)) {
            while !task.is_done() && !samples.is_empty() {
                let mut search: Search = Search::new(cut, &mut terms, &samples, stage);
                let found: Option<TermId> = search.run(lanes, task.instructions() - 1);
                task.spend(search.work());
                task.is_complete &= search.work() < search.stage.work;
                match found.map(|root| task.offer_terms(cut, &terms, root)) {
                    Some(Ruling::Wrong(place)) if samples.len() < most_samples => {
                        samples.insert(0, task.drawn()[place].clone());
                    }
                    _ => break,
                }
            }
        }
    }
}
