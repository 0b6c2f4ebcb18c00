//! Work that spare threads may take while the calling thread is still handing out more.

use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::{Arc, OnceLock};

/// Z3 recurses deeply, so a worker gets the stack of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// A result that is computed once, by the first thread that asks for it.
pub struct Pending<T> {
    work: Box<dyn Fn() -> T + Send + Sync>,
    result: OnceLock<T>,
}

impl<T> Pending<T> {
    /// Does the work, or waits for the thread that is at it.
    pub fn finish(&self) -> &T {
        self.result.get_or_init(&self.work)
    }

    pub fn is_finished(&self) -> bool {
        self.result.get().is_some()
    }
}

/// The threads besides the calling one.
pub struct Workers(Option<ThreadPool>);

impl Workers {
    /// If the system refuses threads, the calling one does all the work.
    pub fn new(threads: usize) -> Workers {
        let pool = || ThreadPoolBuilder::new().num_threads(threads - 1).stack_size(STACK_BYTES);
        Workers((threads > 1).then(|| pool().build().ok()).flatten())
    }

    /// `work` must not panic.
    pub fn start<T: Send + Sync + 'static>(
        &self,
        work: impl Fn() -> T + Send + Sync + 'static,
    ) -> Arc<Pending<T>> {
        let pending = Arc::new(Pending { work: Box::new(work), result: OnceLock::new() });
        if let Some(pool) = &self.0 {
            let shared: Arc<Pending<T>> = pending.clone();
            pool.spawn(move || _ = shared.finish());
        }
        pending
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::mpsc;
    use std::time::Duration;

    #[test]
    fn work_starts_before_its_result_is_asked_for() {
        let (started, starts) = mpsc::channel();
        let pending = Workers::new(2).start(move || started.send(()).map(|()| 7));
        starts.recv_timeout(Duration::from_secs(60)).unwrap();
        assert_eq!(*pending.finish(), Ok(7));
    }
}
