use super::*;
use std::collections::HashSet;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

/// Long enough for any machine. Only a failing test waits for it.
const FOREVER: Duration = Duration::from_secs(60);

#[test]
fn work_starts_before_its_result_is_asked_for() {
    let (started, starts) = mpsc::channel();
    let workers = Workers::new(2);
    let pending = workers.start(move || started.send(()).map(|()| 7));
    starts.recv_timeout(FOREVER).unwrap();
    assert_eq!(*pending.finish(), Ok(7));
}

#[test]
fn as_many_threads_work_at_once_as_were_asked_for() {
    let workers = Workers::new(3);
    let meeting = Arc::new(std::sync::Barrier::new(3));
    let meet = |_| {
        let meeting = meeting.clone();
        workers.start(move || (meeting.wait(), thread::current().id()).1)
    };
    let pending: Vec<_> = (0..3).map(meet).collect();
    let threads: HashSet<_> = pending.iter().rev().map(|it| *it.finish()).collect();
    assert_eq!(threads.len(), 3);
}
