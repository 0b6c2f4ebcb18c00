//! The life of a worker: it cuts its ties to the host, and then serves requests under caps.

use super::Request;
use crate::llvm::ir::exit_on_errors;
use libc::{c_int, c_uint, c_ulong};
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::os::fd::{FromRawFd, IntoRawFd};
use std::os::unix::fs::FileExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::parent_id;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;
use std::{mem, str};

/// A worker's exit statuses.
const FAILED: c_int = 1;
pub const OUT_OF_MEMORY: c_int = 2;

/// The first descriptor after the standard ones.
const SOCKET: c_int = 3;

/// From the JSON of a request to that of its reply.
type Handler<S> = fn(&mut S, &str) -> serde_json::Result<String>;

/// What precedes a request.
#[derive(Serialize, Deserialize)]
pub struct Header {
    /// The address of a [`Handler`], which is the same in a fork.
    handler: usize,
    /// The bytes of bitcode that are to be compiled. An instruction takes about ten.
    size: usize,
}

impl Header {
    pub fn new<S, R: Request<S>>(size: usize) -> Header {
        let handler: Handler<S> =
            |state, text| serde_json::to_string(&serde_json::from_str::<R>(text)?.serve(state));
        Header { handler: handler as usize, size }
    }

    /// Some fifty times what is usual, and more for a large function: some passes are quadratic.
    fn most_seconds(&self) -> usize {
        let kilobytes: usize = self.size >> 10;
        1 + kilobytes / 4 + (kilobytes / 10).pow(2)
    }

    /// Beyond what the worker has already. It is some ten times what is usual.
    fn most_bytes(&self) -> usize {
        (96 << 20) + 2_000 * self.size
    }
}

/// For a new fork of the process `host`.
pub fn run<S>(host: u32, socket: UnixStream, new_state: impl FnOnce() -> S) -> ! {
    let _ = catch_unwind(AssertUnwindSafe(|| serve(&detach(host, socket), new_state())));
    exit()
}

/// Runs nothing that the host has left for its own exit, and flushes none of its buffers.
fn exit() -> ! {
    // SAFETY: it has no precondition.
    unsafe { libc::_exit(FAILED) }
}

/// Makes sure that nothing of the host notices what happens here. Returns the `socket`.
fn detach(host: u32, socket: UnixStream) -> UnixStream {
    extern "C" fn on_exit() {
        exit()
    }
    // SAFETY: these only change the state of this process. The owners of the descriptors that are
    // closed never run again.
    unsafe {
        // It also comes when the thread that forked ends.
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as c_ulong);
        if parent_id() != host {
            exit();
        }
        libc::prctl(libc::PR_SET_DUMPABLE, 0 as c_ulong);
        libc::dup2(socket.into_raw_fd(), SOCKET);
        libc::syscall(libc::SYS_close_range, SOCKET + 1, c_uint::MAX, 0);
        for standard in 0..SOCKET {
            libc::close(standard);
            libc::open(c"/dev/null".as_ptr(), libc::O_RDWR);
        }
        log::set_max_level(log::LevelFilter::Off);
        exit_on_errors(FAILED, OUT_OF_MEMORY);
        libc::atexit(on_exit);
        // LLVM's handlers would remove the host's output file.
        for signal in 1..libc::SIGRTMIN() {
            libc::signal(signal, libc::SIG_DFL);
        }
        libc::sigprocmask(libc::SIG_SETMASK, &mem::zeroed(), null_mut());
        UnixStream::from_raw_fd(SOCKET)
    }
}

/// Returns when the host hangs up.
fn serve<S>(mut socket: &UnixStream, mut state: S) -> Option<()> {
    let sizes: Option<File> = File::open("/proc/self/statm").ok();
    let mut lines = BufReader::new(socket).lines().map_while(Result::ok);
    loop {
        let header: Header = serde_json::from_str(&lines.next()?).ok()?;
        let request: String = lines.next()?;
        cap_time(header.most_seconds());
        if let Some(present) = sizes.as_ref().and_then(data_bytes) {
            cap_data(present + header.most_bytes());
        }
        // SAFETY: only the pool of this worker writes to the socket, and it has the same `S`.
        let handler: Handler<S> = unsafe { mem::transmute(header.handler) };
        let reply: String = handler(&mut state, &request).ok()? + "\n";
        socket.write_all(reply.as_bytes()).ok()?;
    }
}

/// The writable memory of this process.
fn data_bytes(sizes: &File) -> Option<usize> {
    let mut line: [u8; 160] = [0; 160];
    let length: usize = sizes.read_at(&mut line, 0).ok()?;
    let pages: usize = str::from_utf8(&line[..length]).ok()?.split(' ').nth(5)?.parse().ok()?;
    // SAFETY: it has no precondition.
    Some(pages * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize)
}

/// Only the time in user mode counts, which a busy machine changes least.
fn cap_time(seconds: usize) {
    // SAFETY: zero is a valid timer, and the call only reads it.
    unsafe {
        let mut timer: libc::itimerval = mem::zeroed();
        timer.it_value.tv_sec = seconds as libc::time_t;
        libc::syscall(libc::SYS_setitimer, libc::ITIMER_VIRTUAL, &timer, 0_usize);
    }
}

/// Unlike the address space, this leaves out what an allocator has only reserved.
fn cap_data(bytes: usize) {
    // SAFETY: zero is a valid limit, and the calls only write and read it.
    unsafe {
        let mut limit: libc::rlimit = mem::zeroed();
        libc::getrlimit(libc::RLIMIT_DATA, &mut limit);
        limit.rlim_cur = limit.rlim_max.min(bytes as libc::rlim_t);
        libc::setrlimit(libc::RLIMIT_DATA, &limit);
    }
}
