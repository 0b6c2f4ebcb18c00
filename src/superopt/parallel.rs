//! A parallel map whose threads end with it, so that none outlives the plugin in its host.

use std::panic;
use std::sync::{Mutex, mpsc};
use std::thread;

/// Z3 recurses deeply, so a worker gets the stack of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// `work` on each item, in order. The calling thread is one of the `threads`: it draws the items
/// while the others work on the first ones, and then joins in.
pub fn map<T: Send, R: Send>(
    items: impl Iterator<Item = T>,
    threads: usize,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let (sender, receiver) = mpsc::channel::<(usize, T)>();
    let receiver: Mutex<mpsc::Receiver<(usize, T)>> = Mutex::new(receiver);
    let take_turns = || -> Vec<(usize, R)> {
        let turns = std::iter::from_fn(|| receiver.lock().ok()?.recv().ok());
        turns.map(|(place, item)| (place, work(item))).collect()
    };
    let mut results: Vec<(usize, R)> = thread::scope(|scope| {
        let mut workers: Vec<thread::ScopedJoinHandle<Vec<(usize, R)>>> = Vec::new();
        for (place, item) in items.enumerate() {
            sender.send((place, item)).expect("the receiver outlives the scope");
            if (1..threads).contains(&place) {
                // If the system refuses a thread, the others do its share.
                let worker: thread::Builder = thread::Builder::new().stack_size(STACK_BYTES);
                workers.extend(worker.spawn_scoped(scope, take_turns));
            }
        }
        drop(sender);
        let mut results: Vec<(usize, R)> = take_turns();
        for worker in workers {
            results.extend(worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
        }
        results
    });
    results.sort_by_key(|&(place, _)| place);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn work_starts_before_the_last_item_is_drawn() {
        let (started, starts) = mpsc::channel();
        let items = (0..100).inspect(|&item| {
            if item == 99 {
                starts.recv_timeout(Duration::from_secs(60)).unwrap();
            }
        });
        let doubled = map(items, 3, |item| started.send(()).map(|()| 2 * item).unwrap());
        assert_eq!(doubled, (0..200).step_by(2).collect::<Vec<_>>());
    }

    #[test]
    #[should_panic(expected = "no more items")]
    fn a_panic_while_drawing_ends_the_workers() {
        map((0..9).inspect(|&item| assert!(item < 8, "no more items")), 3, |item| item);
    }
}
