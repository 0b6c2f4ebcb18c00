//! A parallel map whose threads end with it, so that none outlives the plugin in its host.

use std::panic;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Z3 recurses deeply, so a worker gets the stack of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// `work` on each item, in order. The calling thread is one of the `threads`.
pub fn map<T: Sync, R: Send>(items: &[T], threads: usize, work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next: AtomicUsize = AtomicUsize::new(0);
    let take_turns = || -> Vec<(usize, R)> {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        places.map_while(|place| Some((place, work(items.get(place)?)))).collect()
    };
    let mut results: Vec<(usize, R)> = thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let spawn =
            |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, take_turns);
        let workers: Vec<_> = (1..threads.min(items.len())).flat_map(spawn).collect();
        let mut results: Vec<(usize, R)> = take_turns();
        for worker in workers {
            results.extend(worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
        }
        results
    });
    results.sort_by_key(|&(place, _)| place);
    results.into_iter().map(|(_, result)| result).collect()
}
