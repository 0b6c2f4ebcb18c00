//! Running a round's tasks on several threads, with the oracle on the calling one.

use super::cegis::Cegis;
use crate::bv::Lane;
use crate::expr::Cost;
use crate::synth::compose::{Composer, Round};
use crate::synth::problem::{Interrupt, Interruptible, Meter, Program};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::OnceCell;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Mutex, PoisonError};

/// Less work than this is done before a thread has started.
const LEAST_SHARED_WORK: u64 = 200_000;

/// The threads, started when they are first of use. If that fails, the search goes on without.
pub type Threads = OnceCell<Option<ThreadPool>>;

/// A program for the oracle, and where the new bound on cost goes.
type Offer = (Program, Sender<Interruptible<Cost>>);

/// Hands out the tasks of one round.
pub struct Scheduler<'r, 'a, 'o, L> {
    pub round: &'r Round<'r, L>,
    pub cegis: &'r mut Cegis<'a, 'o>,
    pub meter: &'r mut Meter<'a>,
    pub workers: &'r Threads,
}

impl<L: Lane> Scheduler<'_, '_, '_, L> {
    /// Calls `run` on this thread.
    pub fn alone<T>(&mut self, run: impl FnOnce(&mut Composer<'_, '_, L>) -> T) -> T {
        let Scheduler { round, cegis, meter, .. } = self;
        run(&mut Composer::new(round, cegis.max_cost, meter, &mut |found| cegis.consider(found)))
    }

    /// Calls `run` on each of `tasks`, which take about `work` together, starting them in order.
    /// Each thread has its own `S`.
    pub fn share<T: Sync, S: Default>(
        &mut self,
        tasks: &[T],
        work: u64,
        run: impl Fn(&mut Composer<'_, '_, L>, &T, &mut S) -> Interruptible + Sync,
    ) -> Interruptible {
        let (round, budget, threads) = (self.round, self.meter.budget, self.round.settings.threads);
        let start = || ThreadPoolBuilder::new().num_threads(threads).build().ok();
        let is_shared: bool = threads > 1 && work >= LEAST_SHARED_WORK;
        let Some(Some(workers)) = is_shared.then(|| self.workers.get_or_init(start)) else {
            let mut state: S = S::default();
            return self.alone(|composer| {
                tasks.iter().try_for_each(|task| run(composer, task, &mut state))
            });
        };
        let (max_cost, total) =
            (AtomicU32::new(self.cegis.max_cost.0), Mutex::new(&mut *self.meter));
        let work_on = |offers: &Sender<Offer>, task: &T, state: &mut S| {
            let mut ask = |program: Program| {
                let (reply, answer) = channel();
                let answer = offers.send((program, reply)).ok().and_then(|()| answer.recv().ok());
                answer.unwrap_or(Err(Interrupt::Refine))
            };
            let (mut meter, max_cost) = (Meter::new(budget), Cost(max_cost.load(Relaxed)));
            let flow: Interruptible =
                run(&mut Composer::new(round, max_cost, &mut meter, &mut ask), task, state);
            flow.and(total.lock().unwrap_or_else(PoisonError::into_inner).absorb(meter))
        };
        let (mut considered, mut worked): (Interruptible<Cost>, Interruptible) =
            (Ok(Cost::FREE), Ok(()));
        workers.in_place_scope(|scope| {
            let (offers, programs) = channel();
            scope.spawn(|_| {
                let work = move |state: &mut S, task: &T| work_on(&offers, task, state);
                worked = tasks.iter().par_bridge().try_for_each_init(S::default, work);
            });
            for (program, reply) in programs {
                considered = considered.and_then(|_| self.cegis.consider(program));
                max_cost.store(self.cegis.max_cost.0, Relaxed);
                // A worker waits for its answer, so this fails only if it has panicked.
                reply.send(considered).ok();
            }
        });
        considered.and(worked)
    }
}
