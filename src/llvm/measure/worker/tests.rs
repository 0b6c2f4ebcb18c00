use super::*;
use serde::Deserialize;
use std::hint::black_box;
use std::io::Write;
use std::os::unix::process::parent_id;
use std::path::PathBuf;
use std::sync::Barrier;
use std::time::{Duration, Instant};
use std::{fs, process, thread};

static HELD_BY_HOST: Mutex<()> = Mutex::new(());

#[derive(Clone, Serialize, Deserialize)]
enum Order {
    Answer,
    Abort,
    Exit,
    Panic,
    Spin,
    Hoard,
    AbortUnlessNew,
    TakeLock,
    /// Spins until so many workers have left a file in this folder.
    Meet(PathBuf, usize),
    /// Becomes the host of a worker that gets the next order.
    Host(PathBuf),
    /// Notes its own id in this file, kills its host, and sleeps.
    KillHost(PathBuf),
}

/// The state counts the requests. The reply is the worker's id.
impl Request<u32> for Order {
    type Reply = u32;

    fn serve(self, served: &mut u32) -> Option<u32> {
        match self {
            Order::Answer => {}
            Order::Abort => process::abort(),
            Order::Exit => process::exit(0),
            Order::Panic => panic!("as ordered"),
            Order::Spin => while black_box(true) {},
            Order::Hoard => Vec::<u8>::new().try_reserve(black_box(1 << 30)).ok()?,
            Order::AbortUnlessNew => assert_eq!(*served, 0),
            Order::TakeLock => drop(HELD_BY_HOST.lock()),
            Order::Meet(folder, count) => {
                fs::write(folder.join(process::id().to_string()), "").ok()?;
                while fs::read_dir(&folder).ok()?.count() < count {}
            }
            Order::Host(path) => return ask(&pool(), Order::KillHost(path)),
            Order::KillHost(path) => {
                writeln!(fs::File::options().append(true).open(path).ok()?, "{}", process::id())
                    .ok()?;
                kill(parent_id());
                thread::sleep(Duration::from_secs(120));
            }
        }
        *served += 1;
        Some(process::id())
    }
}

fn pool() -> Pool<u32> {
    Pool::new(|| 0)
}

fn ask(pool: &Pool<u32>, order: Order) -> Option<u32> {
    pool.ask(0, None, |_| order.clone())
}

fn kill(id: u32) {
    // SAFETY: it is a process that this test has started.
    unsafe { libc::kill(id.cast_signed(), libc::SIGKILL) };
}

/// None once it has been waited for.
fn state(id: u32) -> Option<char> {
    fs::read_to_string(format!("/proc/{id}/stat")).ok()?.rsplit_once(") ")?.1.chars().next()
}

fn await_death(id: u32) {
    let start = Instant::now();
    while state(id).is_some_and(|state| state != 'Z') {
        assert!(start.elapsed() < Duration::from_secs(60), "process {id} lives on");
        thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn one_worker_serves_request_after_request_and_leaves_no_zombie() {
    let pool = pool();
    assert!(pool.idle().is_empty());
    let id = ask(&pool, Order::Answer).unwrap();
    assert_ne!(id, process::id());
    assert_eq!(ask(&pool, Order::Answer), Some(id));
    drop(pool);
    assert_eq!(state(id), None);
}

#[test]
fn a_crash_or_an_overrun_costs_only_its_own_request() {
    let pool = pool();
    for order in [Order::Abort, Order::Exit, Order::Panic, Order::Spin, Order::Hoard] {
        assert_eq!(ask(&pool, order), None);
        assert!(ask(&pool, Order::Answer).is_some());
    }
    assert!(!pool.has_failed());
}

#[test]
fn a_crash_counts_only_if_a_new_worker_has_it_too() {
    let pool = pool();
    let old = ask(&pool, Order::Answer).unwrap();
    assert_ne!(ask(&pool, Order::AbortUnlessNew).unwrap(), old);
}

#[test]
fn a_worker_that_was_killed_is_replaced() {
    let pool = pool();
    let old = ask(&pool, Order::Answer).unwrap();
    kill(old);
    await_death(old);
    assert_ne!(ask(&pool, Order::Answer).unwrap(), old);
    assert_eq!(state(old), None);
}

#[test]
fn a_worker_that_has_inherited_a_held_lock_is_replaced() {
    let (pool, guard) = (pool(), HELD_BY_HOST.lock());
    let old = ask(&pool, Order::Answer).unwrap();
    drop(guard);
    assert_ne!(ask(&pool, Order::TakeLock).unwrap(), old);
    assert!(!pool.has_failed());
}

#[test]
fn threads_that_ask_at_once_get_a_worker_each() {
    let (pool, folder, done) = (pool(), tempfile::tempdir().unwrap(), Barrier::new(2));
    let meet = || {
        let id = pool.ask(100_000, None, |_| Order::Meet(folder.path().to_owned(), 2));
        done.wait();
        id.unwrap()
    };
    let (first, second) = thread::scope(|scope| {
        let other = scope.spawn(meet);
        (meet(), other.join().unwrap())
    });
    assert_ne!(first, second);
}

#[test]
fn no_worker_outlives_a_host_that_is_killed() {
    let (pool, ids) = (pool(), tempfile::NamedTempFile::new().unwrap());
    assert_eq!(ask(&pool, Order::Host(ids.path().to_owned())), None);
    assert!(pool.has_failed(), "a kill from outside says nothing about the request");
    let ids = fs::read_to_string(ids.path()).unwrap();
    assert!(!ids.is_empty());
    ids.lines().for_each(|id| await_death(id.parse().unwrap()));
}
