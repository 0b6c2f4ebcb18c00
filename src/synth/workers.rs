//! Running a round's tasks on several threads, with the oracle on the calling one.

use super::Program;
use super::composer::{Composer, Round};
use super::judge::Judge;
use super::meter::{Flow, Interrupt, Meter};
use crate::bv::Lane;
use crate::expr::Cost;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Sender, channel};

/// Less work than this is done before a thread has started.
const LEAST_SHARED_WORK: u64 = 200_000;

/// Calls `run` on each of `tasks`, which take about `work` together. Each thread has its own `S`.
pub fn share<L: Lane, T: Sync, S: Default>(
    round: &Round<'_, L>,
    judge: &mut Judge<'_, '_>,
    meter: &mut Meter<'_>,
    (tasks, work): (&[T], u64),
    run: impl Fn(&mut Composer<'_, '_, L>, &T, &mut S) -> Flow + Sync,
) -> Flow {
    let (max_cost, next): (Cost, AtomicUsize) = (judge.max_cost, AtomicUsize::new(0));
    let take_tasks = |meter: &mut Meter<'_>, sink: &mut dyn FnMut(Program) -> Flow<Cost>| {
        let mut sink = |program: Program| sink(program);
        let mut composer: Composer<'_, '_, L> = Composer::new(round, max_cost, meter, &mut sink);
        let mut state: S = S::default();
        let mut own_tasks = std::iter::from_fn(|| tasks.get(next.fetch_add(1, Ordering::Relaxed)));
        let flow: Flow = own_tasks.try_for_each(|task| run(&mut composer, task, &mut state));
        next.store(tasks.len(), Ordering::Relaxed);
        flow
    };
    if round.settings.threads <= 1 || work < LEAST_SHARED_WORK {
        return take_tasks(meter, &mut |program| judge.consider(program));
    }
    std::thread::scope(|scope| {
        let (to_judge, programs) = channel::<(Program, Sender<Flow<Cost>>)>();
        let spawn = |_| {
            let (to_judge, mut meter, take_tasks) =
                (to_judge.clone(), Meter::new(meter.budget), &take_tasks);
            scope.spawn(move || {
                let mut ask = |program: Program| {
                    let (reply, answer) = channel();
                    let answer =
                        to_judge.send((program, reply)).ok().and_then(|()| answer.recv().ok());
                    answer.unwrap_or(Err(Interrupt::Refine))
                };
                (take_tasks(&mut meter, &mut ask), meter)
            })
        };
        let workers: Vec<_> = (0..round.settings.threads).map(spawn).collect();
        drop(to_judge);
        let mut flow: Flow<Cost> = Ok(max_cost);
        for (program, reply) in programs {
            flow = flow.and_then(|_| judge.consider(program));
            // A worker waits for its answer, so this fails only if it has panicked.
            reply.send(flow).ok();
        }
        workers.into_iter().fold(flow.map(drop), |flow, worker| {
            let (outcome, counters) =
                worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            meter.absorb(counters);
            flow.and(outcome)
        })
    })
}
