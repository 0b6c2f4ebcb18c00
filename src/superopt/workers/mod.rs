//! Work that spare threads may take while the calling thread is still handing out more.

#[cfg(test)]
mod tests;

use jobserver::{Acquired, Client};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::thread::available_parallelism;

/// Z3 recurses deeply, so a worker gets the stack of a main thread.
const STACK_BYTES: usize = 8 << 20;

static JOBSERVER: OnceLock<Option<Client>> = OnceLock::new();

/// Lets all later [`Workers`] of this process ask a jobserver for cores. Only the first call counts.
pub fn use_jobserver(connect: impl FnOnce() -> Option<Client>) {
    JOBSERVER.get_or_init(connect);
}

/// A result that is computed once, by the first thread that asks for it.
pub struct Pending<T> {
    work: Box<dyn Fn() -> T + Send + Sync>,
    result: OnceLock<T>,
    is_begun: AtomicBool,
    crew: Weak<Crew>,
}

impl<T> Pending<T> {
    /// Does the work, or waits for the thread that is at it.
    pub fn finish(&self) -> &T {
        // Cores come free as a build nears its end, long after the work was handed out.
        if !self.is_begun.swap(true, Ordering::Relaxed)
            && let Some(crew) = self.crew.upgrade()
        {
            crew.recruit();
        }
        self.result.get_or_init(&self.work)
    }

    pub fn is_finished(&self) -> bool {
        self.result.get().is_some()
    }
}

/// A [`Pending`] of any type.
trait Chore: Send + Sync {
    fn is_begun(&self) -> bool;
    fn run(&self);
}

impl<T: Send + Sync> Chore for Pending<T> {
    fn is_begun(&self) -> bool {
        self.is_begun.load(Ordering::Relaxed)
    }

    fn run(&self) {
        self.finish();
    }
}

/// The threads besides the calling one. None starts before there is work for it.
pub struct Workers(Option<Arc<Crew>>);

impl Workers {
    /// With no count of `threads`, there is one more for each token that the build's jobserver can
    /// spare at the moment. If the system refuses threads, the calling one does all the work.
    pub fn new(threads: impl Into<Option<usize>>) -> Workers {
        match threads.into() {
            Some(threads) => Workers::with(threads - 1, None),
            None => JOBSERVER.get().cloned().flatten().map_or(Workers(None), |tokens| {
                let cores: usize = available_parallelism().map_or(1, usize::from);
                Workers::with(cores - 1, Some(tokens))
            }),
        }
    }

    fn with(most_helpers: usize, tokens: Option<Client>) -> Workers {
        let crew = || Arc::new(Crew { most_helpers, tokens, ..Crew::default() });
        Workers((most_helpers > 0).then(crew))
    }

    /// The result of `work`, which must not panic, for each of the `items`.
    pub fn map<T: Send + 'static>(&self, items: Vec<T>, work: fn(T) -> T) -> Vec<T> {
        fn take<T>(slot: &Mutex<Option<T>>) -> T {
            slot.lock().unwrap_or_else(PoisonError::into_inner).take().expect("it is taken once")
        }
        let start = |item: T| {
            let item = Mutex::new(Some(item));
            self.start(move || Mutex::new(Some(work(take(&item)))))
        };
        let started: Vec<_> = items.into_iter().map(start).collect();
        // The other threads begin at the front.
        started.iter().rev().for_each(|pending| _ = pending.finish());
        started.iter().map(|pending| take(pending.finish())).collect()
    }

    /// `work` must not panic.
    pub fn start<T: Send + Sync + 'static>(
        &self,
        work: impl Fn() -> T + Send + Sync + 'static,
    ) -> Arc<Pending<T>> {
        let pending: Arc<Pending<T>> = Arc::new(Pending {
            work: Box::new(work),
            result: OnceLock::new(),
            is_begun: AtomicBool::new(false),
            crew: self.0.as_ref().map(Arc::downgrade).unwrap_or_default(),
        });
        if let Some(crew) = &self.0 {
            crew.roster().waiting.push_back(pending.clone());
            crew.recruit();
        }
        pending
    }
}

/// The process may end right after this, and must not take a token with it.
impl Drop for Workers {
    fn drop(&mut self) {
        let Some(crew) = &self.0 else { return };
        let mut roster: MutexGuard<Roster> = crew.roster();
        roster.waiting.clear();
        drop(crew.helper_left.wait_while(roster, |roster| roster.helpers > 0));
    }
}

#[derive(Default)]
struct Crew {
    most_helpers: usize,
    /// If there is a jobserver, each helper holds one of its tokens.
    tokens: Option<Client>,
    pool: OnceLock<Option<ThreadPool>>,
    roster: Mutex<Roster>,
    helper_left: Condvar,
}

#[derive(Default)]
struct Roster {
    waiting: VecDeque<Arc<dyn Chore>>,
    helpers: usize,
}

impl Crew {
    fn roster(&self) -> MutexGuard<'_, Roster> {
        self.roster.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Puts one more helper to work, if there is work and a core for it. It never waits for a token.
    fn recruit(self: &Arc<Crew>) {
        let mut roster: MutexGuard<Roster> = self.roster();
        while roster.waiting.front().is_some_and(|chore| chore.is_begun()) {
            roster.waiting.pop_front();
        }
        if roster.waiting.is_empty() || roster.helpers == self.most_helpers {
            return;
        }
        let token: Option<Acquired> = match self.tokens.as_ref().map(Client::try_acquire) {
            None => None,
            Some(Ok(Some(token))) => Some(token),
            Some(_) => return,
        };
        let builder = ThreadPoolBuilder::new().num_threads(self.most_helpers);
        let pool = self.pool.get_or_init(|| builder.stack_size(STACK_BYTES).build().ok());
        let (Some(pool), crew) = (pool, self.clone()) else { return };
        roster.helpers += 1;
        pool.spawn(move || crew.help(token));
    }

    /// Works from the front until nothing waits, and then gives the token back.
    fn help(&self, token: Option<Acquired>) {
        let mut roster: MutexGuard<Roster> = self.roster();
        while let Some(chore) = roster.waiting.pop_front() {
            if !chore.is_begun() {
                drop(roster);
                chore.run();
                roster = self.roster();
            }
        }
        drop(token);
        roster.helpers -= 1;
        self.helper_left.notify_all();
    }
}
