//! Cut, solve and rewrite, until nothing improves. The cuts of all functions are solved together.

use super::job::{Job, Root};
use crate::cut::Cut;
use crate::superopt::{Answer, Effort, Request};
use std::borrow::Borrow;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Cuts go to the superoptimizer this many at a time: enough to keep its threads busy, and few
/// enough that memory does not grow with the module.
const CUTS_AT_ONCE: usize = 2_048;

/// Each round makes a function strictly cheaper, and nearly all settle in three. The limit keeps
/// the time linear where each rewrite enables just one more.
const MOST_ROUNDS: usize = 16;

/// A cut, with its root and the index of its job.
pub struct Ticket(pub Cut, Root, usize);

impl Borrow<Cut> for Ticket {
    fn borrow(&self) -> &Cut {
        &self.0
    }
}

/// Each cut is made when it is drawn, so that other threads can solve the earlier ones meanwhile.
pub type Tickets<'a> = &'a mut dyn Iterator<Item = (Ticket, Request)>;

/// Also gets the number of rewrites so far.
type Solve<'a> = &'a mut dyn FnMut(Tickets, u64) -> Vec<(Ticket, Answer)>;

pub struct Rounds<'a> {
    pub effort: Effort,
    /// The lenses of each sweep. A function is not changed within a sweep, so its result does not
    /// depend on the other functions.
    pub sweeps: Vec<Range<usize>>,
    /// The rewrites so far, and the most that there may be.
    pub rewrites: u64,
    pub limit: u64,
    pub solve: Solve<'a>,
}

impl Rounds<'_> {
    pub fn run(&mut self, jobs: &mut [Job]) {
        for _ in 0..MOST_ROUNDS {
            let mut open: Vec<&mut Job> = Vec::new();
            for job in jobs.iter_mut() {
                open.extend(std::mem::take(&mut job.needs_round).then_some(job));
            }
            for lenses in self.sweeps.clone() {
                if self.rewrites < self.limit {
                    self.sweep(&mut open, &lenses);
                }
            }
            for job in open.into_iter().filter(|job| !job.needs_round) {
                guarded(job, Job::finish);
            }
        }
    }

    /// Tries each root of each job once.
    fn sweep(&mut self, jobs: &mut [&mut Job], lenses: &Range<usize>) {
        let mut roots: Vec<(Root, usize)> = Vec::new();
        for (index, job) in jobs.iter_mut().enumerate() {
            let own = guarded(job, |job| job.roots(lenses.clone(), self.effort));
            roots.extend(own.into_iter().flatten().map(|root| (root, index)));
        }
        let mut roots = roots.into_iter().peekable();
        while roots.peek().is_some() {
            let tickets = roots.by_ref().filter_map(|(root, index)| {
                let (cut, request): (Cut, Request) = guarded(jobs[index], |job| job.open(root))??;
                Some((Ticket(cut, root, index), request))
            });
            for (Ticket(cut, root, index), answer) in
                (self.solve)(&mut tickets.take(CUTS_AT_ONCE), self.rewrites)
            {
                guarded(jobs[index], |job| job.close(root, cut, answer));
            }
        }
        for job in jobs {
            let waves: usize = job.recipe.waves.len();
            guarded(job, |job| {
                job.decide((self.limit - self.rewrites).try_into().unwrap_or(usize::MAX))
            });
            self.rewrites +=
                job.recipe.waves[waves..].iter().map(|it| it.edits.len() as u64).sum::<u64>();
        }
    }
}

/// Runs one step, and gives up the function if it panics. The IR is valid between any two edits.
pub fn guarded<'a, T>(job: &mut Job<'a>, step: impl FnOnce(&mut Job<'a>) -> T) -> Option<T> {
    if job.has_failed {
        return None;
    }
    let result: Option<T> = catch_unwind(AssertUnwindSafe(|| step(job))).ok();
    job.has_failed = result.is_none();
    result
}
