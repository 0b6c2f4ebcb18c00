//! The rung of structural moves, for many functions side by side.

use super::batch::Batches;
use super::climb::{Chain, Link, Memory, Restructuring};
use super::job::Job;
use super::recipe::Stage;
use super::remark::{Caption, Fate, Note};
use super::rounds::guarded;
use std::iter::from_fn;
use std::sync::Arc;

impl Batches<'_> {
    pub(super) fn restructure(&mut self, jobs: Vec<Job>) -> Vec<Job> {
        let work = jobs.into_iter().map(|job| (job, self.memory.clone(), Vec::new())).collect();
        let done = self.solver.superoptimizer().workers().map(work, find_chains);
        let record = |(mut job, _, chains): Work| {
            for chain in chains {
                if self.admit(chain.links.len()) {
                    record(chain, &mut job);
                }
            }
            job
        };
        done.into_iter().map(record).collect()
    }
}

type Work = (Job, Arc<Memory>, Vec<Chain>);

fn find_chains((mut job, memory, _): Work) -> Work {
    let find = |job: &mut Job| {
        let (goal, (function, trials)) = (job.goal(), job.for_moves());
        let mut search = Restructuring::new(function, trials, goal, &memory);
        let (chains, warning) = (from_fn(|| search.next_chain()).collect(), search.warning);
        job.warning = job.warning.take().or(warning);
        chains
    };
    let chains = guarded(&mut job, find).unwrap_or_default();
    (job, memory, chains)
}

fn record(Chain { links, saving }: Chain, Job { recipe, .. }: &mut Job) {
    let mut whole = saving;
    for Link { kind, root, patch, saved } in links {
        let mut notes = std::mem::take(&mut recipe.notes);
        let (caption, fate) = (Caption::of_moves(kind, 1), Fate::Rewritten { saved, saving });
        notes.push(Note { root, caption, fate });
        recipe.stages.push(Stage { notes, patch, saving: whole.take().unwrap_or_default() });
    }
}
