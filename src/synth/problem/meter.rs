//! Counting work against a budget.

use super::{Settings, Stats, Stop};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

/// Work between looks at the clock and the shared total: well under a millisecond.
const REPORT_INTERVAL: u64 = 4096;

/// Why a round of the search ends early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interrupt {
    Stop(Stop),
    /// The working examples let wrong programs through: start again with more.
    Refine,
}

pub type Interruptible<T = ()> = Result<T, Interrupt>;

/// The budget that all threads of a search draw on.
#[derive(Debug)]
pub struct Budget {
    spent: AtomicU64,
    limit: AtomicU64,
    deadline: Option<Instant>,
}

impl Budget {
    pub fn new(settings: &Settings) -> Budget {
        Budget { spent: 0.into(), limit: settings.max_work.into(), deadline: settings.deadline }
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Ordering::Relaxed)
    }

    /// Allows at most `work` more.
    pub fn limit_to(&self, work: u64) {
        self.limit.fetch_min(self.spent().saturating_add(work), Ordering::Relaxed);
    }

    fn draw(&self, work: u64) -> Interruptible {
        let spent: u64 = self.spent.fetch_add(work, Ordering::Relaxed) + work;
        if spent > self.limit.load(Ordering::Relaxed) {
            Err(Interrupt::Stop(Stop::OutOfWork))
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Interrupt::Stop(Stop::OutOfTime))
        } else {
            Ok(())
        }
    }
}

/// One thread's counters.
#[derive(Debug)]
pub struct Meter<'a> {
    pub budget: &'a Budget,
    pub stats: Stats,
    reported: u64,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget) -> Meter<'a> {
        Meter { budget, stats: Stats::default(), reported: 0 }
    }

    #[inline]
    pub fn charge(&mut self, work: u64) -> Interruptible {
        self.stats.work += work;
        if self.stats.work - self.reported < REPORT_INTERVAL {
            return Ok(());
        }
        self.budget.draw(self.stats.work - std::mem::replace(&mut self.reported, self.stats.work))
    }

    /// Charges for `count` candidates at `price` each.
    #[inline]
    pub fn try_candidates(&mut self, count: usize, price: u64) -> Interruptible {
        self.stats.candidates += count as u64;
        self.charge(count as u64 * price)
    }

    /// Adds the counters of a task that ran on another thread.
    pub fn absorb(&mut self, other: Meter<'_>) -> Interruptible {
        self.reported += other.reported;
        self.stats.absorb(&other.stats);
        self.charge(0)
    }
}
