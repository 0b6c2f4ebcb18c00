//! Cut, solve and rewrite, until nothing improves. The cuts of many functions are solved together.

use super::job::{Job, Root};
use crate::check::Answer;
use crate::cut::Cut;
use crate::superopt::{Effort, Request, Superoptimizer};
use std::borrow::Borrow;
use std::fmt;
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

/// The superoptimizer, or in a test something that misbehaves.
pub trait Solver {
    /// Each cut is made when it is drawn, so that other threads can solve the earlier ones meanwhile.
    fn solve(
        &mut self,
        tickets: &mut dyn Iterator<Item = (Ticket, Request)>,
    ) -> Vec<(Ticket, Answer)>;

    fn superoptimizer(&mut self) -> &mut Superoptimizer;
}

impl Solver for Superoptimizer {
    fn solve(
        &mut self,
        tickets: &mut dyn Iterator<Item = (Ticket, Request)>,
    ) -> Vec<(Ticket, Answer)> {
        self.answer(tickets)
    }

    fn superoptimizer(&mut self) -> &mut Superoptimizer {
        self
    }
}

pub struct Rounds<'a> {
    pub effort: Effort,
    /// The lenses of each sweep. A function is not changed within a sweep, so its result does not
    /// depend on the other functions.
    pub sweeps: Vec<Range<usize>>,
    /// The rewrites so far, and the most that there may be.
    pub rewrites: u64,
    pub limit: u64,
    pub solver: &'a mut dyn Solver,
    /// Gets a line on how far the work has come.
    pub progress: &'a mut dyn FnMut(fmt::Arguments),
}

impl Rounds<'_> {
    pub fn run(&mut self, mut jobs: Vec<Job>) -> Vec<Job> {
        for _ in 0..MOST_ROUNDS {
            let needs_round = |(index, job): (usize, &mut Job)| {
                std::mem::take(&mut job.needs_round).then_some(index)
            };
            let open: Vec<usize> = jobs.iter_mut().enumerate().filter_map(needs_round).collect();
            for lenses in self.sweeps.clone() {
                if self.rewrites < self.limit && !open.is_empty() {
                    self.search(&mut jobs, &open, &lenses);
                    jobs = self.decide(jobs);
                }
            }
        }
        jobs
    }

    /// Tries each root of each `open` job once.
    fn search(&mut self, jobs: &mut [Job], open: &[usize], lenses: &Range<usize>) {
        let mut roots: Vec<(Root, usize)> = Vec::new();
        for &index in open {
            let own = guarded(&mut jobs[index], |job| job.roots(lenses.clone(), self.effort));
            roots.extend(own.into_iter().flatten().map(|root| (root, index)));
        }
        let mut roots = roots.into_iter().peekable();
        while roots.peek().is_some() {
            let (cuts, rewrites) = (self.solver.superoptimizer().stats().tried, self.rewrites);
            (self.progress)(format_args!("{cuts} cuts tried, {rewrites} rewrites"));
            let tickets = roots.by_ref().filter_map(|(root, index)| {
                let (cut, request) = guarded(&mut jobs[index], |job| job.open(root))??;
                Some((Ticket(cut, root, index), request))
            });
            for (Ticket(cut, root, index), answer) in
                self.solver.solve(&mut tickets.take(CUTS_AT_ONCE))
            {
                guarded(&mut jobs[index], |job| job.close(root, cut, answer));
            }
        }
        for job in jobs {
            for (root, claim, request) in std::mem::take(&mut job.claims) {
                let superoptimizer = self.solver.superoptimizer();
                guarded(job, |job| {
                    job.close_claim(root, &claim, superoptimizer.prove(&claim, &request))
                });
            }
        }
    }

    /// Different functions are measured side by side, and then changed in order.
    fn decide(&mut self, jobs: Vec<Job>) -> Vec<Job> {
        let select = |mut job: Job| {
            guarded(&mut job, Job::select);
            job
        };
        let mut jobs: Vec<Job> = match jobs.iter().filter(|job| job.needs_trials()).count() {
            ..2 => jobs.into_iter().map(select).collect(),
            _ => self.solver.superoptimizer().workers().map(jobs, select),
        };
        for job in &mut jobs {
            let most = (self.limit - self.rewrites).try_into().unwrap_or(usize::MAX);
            self.rewrites += guarded(job, |job| job.commit(most)).unwrap_or(0) as u64;
        }
        jobs
    }
}

/// Runs one step, and gives up the function if it panics.
pub fn guarded<T>(job: &mut Job, step: impl FnOnce(&mut Job) -> T) -> Option<T> {
    if job.has_failed {
        return None;
    }
    let result: Option<T> = catch_unwind(AssertUnwindSafe(|| step(job))).ok();
    job.has_failed = result.is_none();
    result
}
