//! Processes that run LLVM's back end, which on unusual IR may crash, print or never end.
//!
//! A worker is a fork of the host, so it has the host's own LLVM, machine and flags. It starts when
//! a request finds none idle, and serves until its pool is dropped.

mod child;
mod process;
#[cfg(test)]
mod tests;

use process::{Failure, Process};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A fork may inherit a lock that another thread held, but hardly so many in a row.
const MOST_ATTEMPTS: usize = 6;

/// Work for a worker, which keeps an `S` from one request to the next.
pub trait Request<S>: Serialize + DeserializeOwned {
    type Reply: Serialize + DeserializeOwned;

    fn serve(self, state: &mut S) -> Option<Self::Reply>;
}

/// A series of requests that build on each other, and how far it has come.
#[derive(Clone, Copy)]
pub struct Progress {
    pub series: u64,
    pub steps: usize,
}

struct Worker {
    process: Process,
    /// Of the last series that it served.
    progress: Option<Progress>,
}

impl Worker {
    fn steps_in(&self, series: Option<Progress>) -> Option<usize> {
        let (own, asked): (Progress, Progress) = self.progress.zip(series)?;
        (own.series == asked.series).then_some(own.steps)
    }
}

/// As many workers as threads have asked at once.
pub struct Pool<S> {
    /// Runs in each new worker.
    new_state: Box<dyn Fn() -> S + Send + Sync>,
    /// The one that has waited longest comes first.
    idle: Mutex<Vec<Worker>>,
    has_failed: AtomicBool,
}

impl<S> Pool<S> {
    pub fn new(new_state: impl Fn() -> S + Send + Sync + 'static) -> Pool<S> {
        Pool { new_state: Box::new(new_state), idle: Mutex::default(), has_failed: false.into() }
    }

    /// Whether a request went unanswered for no fault of its own, as when no process can be made.
    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed)
    }

    /// None also if the request crashes a worker, or takes far more time or memory than is usual
    /// for `size` bytes of bitcode. `request` gets the steps that the worker has seen of the series.
    pub fn ask<R: Request<S>>(
        &self,
        size: usize,
        progress: Option<Progress>,
        request: impl Fn(Option<usize>) -> R,
    ) -> Option<R::Reply> {
        let mut idle: Option<Worker> = self.take_idle(progress);
        let mut has_crashed: bool = false;
        for _ in 0..MOST_ATTEMPTS {
            let Some(mut worker) = idle.take().or_else(|| self.start()) else { break };
            let asked: R = request(worker.steps_in(progress));
            let failure: Failure = match worker.process.ask(size, &asked) {
                Some(reply) => {
                    worker.progress = progress.or(worker.progress);
                    self.idle().push(worker);
                    return reply;
                }
                None => worker.process.failure(),
            };
            log::debug!("a worker has ended: {failure:?}");
            match failure {
                Failure::Overrun => return None,
                // The first may be due to what the worker had inherited, or done before.
                Failure::Crash if has_crashed => return None,
                Failure::Crash => has_crashed = true,
                Failure::Mishap => {}
            }
        }
        self.has_failed.store(true, Ordering::Relaxed);
        None
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_idle(&self, progress: Option<Progress>) -> Option<Worker> {
        let mut idle: MutexGuard<Vec<Worker>> = self.idle();
        let own = idle.iter().rposition(|worker| worker.steps_in(progress).is_some());
        (!idle.is_empty()).then(|| idle.remove(own.unwrap_or(0)))
    }

    fn start(&self) -> Option<Worker> {
        let process = Process::start(&self.new_state);
        let process = process.inspect_err(|error| log::debug!("no worker starts: {error}")).ok()?;
        Some(Worker { process, progress: None })
    }
}
