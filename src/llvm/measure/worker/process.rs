//! The host's end of one worker.

use super::Request;
use super::child::{self, Header, OUT_OF_MEMORY};
use libc::{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGKILL, SIGSEGV, SIGTRAP, SIGVTALRM, c_int, pid_t};
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::net::Shutdown;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;
use std::{fs, mem};

/// How often the host looks at a worker that is silent.
const PATIENCE: Duration = Duration::from_millis(100);

/// Why a request got no reply.
#[derive(Clone, Copy, Debug)]
pub enum Failure {
    /// Or a fatal error.
    Crash,
    /// Of the cap on time or memory.
    Overrun,
    /// The worker was stuck, or was ended from outside. That says nothing about the request.
    Mishap,
}

pub struct Process {
    /// None once it has been waited for.
    id: Option<pid_t>,
    socket: BufReader<UnixStream>,
}

impl Process {
    pub fn start<S>(new_state: impl FnOnce() -> S) -> io::Result<Process> {
        let (ours, theirs): (UnixStream, UnixStream) = UnixStream::pair()?;
        ours.set_read_timeout(Some(PATIENCE))?;
        ours.set_write_timeout(Some(PATIENCE))?;
        let host: u32 = std::process::id();
        // SAFETY: the child never returns into the host's code. It may find a lock of another
        // thread held for ever, or that thread's data half changed. Then it is replaced.
        match unsafe { libc::fork() } {
            -1 => Err(io::Error::last_os_error()),
            0 => {
                drop(ours);
                child::run(host, theirs, new_state)
            }
            id => {
                log::debug!("worker {id} has started");
                Ok(Process { id: Some(id), socket: BufReader::new(ours) })
            }
        }
    }

    /// None if no reply comes. A message is a line of JSON.
    pub fn ask<S, R: Request<S>>(&mut self, size: usize, request: &R) -> Option<Option<R::Reply>> {
        let mut message: Vec<u8> = Vec::new();
        serde_json::to_writer(&mut message, &Header::new::<S, R>(size)).ok()?;
        writeln!(message).ok()?;
        serde_json::to_writer(&mut message, request).ok()?;
        writeln!(message).ok()?;
        let mut rest: &[u8] = &message;
        while !rest.is_empty() {
            rest = &rest[self.patiently(|socket| send(socket.get_ref(), rest))?..];
        }
        message.clear();
        self.patiently(|socket| socket.read_until(b'\n', &mut message))?;
        serde_json::from_slice(&message).ok()
    }

    /// Repeats a `transfer` for as long as the worker is at work.
    fn patiently(
        &mut self,
        mut transfer: impl FnMut(&mut BufReader<UnixStream>) -> io::Result<usize>,
    ) -> Option<usize> {
        let mut was_at_rest: bool = false;
        loop {
            match transfer(&mut self.socket).map_err(|error| error.kind()) {
                Ok(count) => return Some(count),
                // It may have replied just before the first look.
                Err(ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                    let is_at_rest: bool = self.is_at_rest();
                    if mem::replace(&mut was_at_rest, is_at_rest) && is_at_rest {
                        // SAFETY: the process was our child a moment ago.
                        unsafe { libc::kill(self.id?, SIGKILL) };
                        return None;
                    }
                }
                Err(_) => return None,
            }
        }
    }

    /// Whether it sleeps or is dead. It has one thread, so nothing would wake it.
    fn is_at_rest(&self) -> bool {
        let status = self.id.and_then(|id| fs::read(format!("/proc/{id}/stat")).ok());
        let status: String = String::from_utf8_lossy(&status.unwrap_or_default()).into_owned();
        let fields: &str = status.rsplit_once(") ").map_or("", |(_name, fields)| fields);
        ['S', 'Z']
            .iter()
            .any(|state| fields.starts_with(&format!("{state} {} ", std::process::id())))
    }

    /// For a process that gave no reply.
    pub fn failure(mut self) -> Failure {
        // A host that reaps all its children leaves us no status.
        let Some(status) = self.end() else { return Failure::Crash };
        match (status.code(), status.signal()) {
            (Some(OUT_OF_MEMORY), _) | (_, Some(SIGVTALRM)) => Failure::Overrun,
            (_, None | Some(SIGSEGV | SIGBUS | SIGILL | SIGFPE | SIGTRAP | SIGABRT)) => {
                Failure::Crash
            }
            _ => Failure::Mishap,
        }
    }

    /// Waiting leaves no zombie, and adds the worker's time to that of the host's children.
    fn end(&mut self) -> Option<ExitStatus> {
        let (id, mut status): (pid_t, c_int) = (self.id.take()?, 0);
        // Another fork of the host may hold the socket open.
        let _ = self.socket.get_ref().shutdown(Shutdown::Both);
        // SAFETY: it only writes the status.
        while unsafe { libc::waitpid(id, &mut status, 0) } != id {
            if io::Error::last_os_error().kind() != ErrorKind::Interrupted {
                return None;
            }
        }
        Some(ExitStatus::from_raw(status))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

/// A plain write to a dead worker would raise `SIGPIPE` in the host.
fn send(socket: &UnixStream, bytes: &[u8]) -> io::Result<usize> {
    // SAFETY: it only reads the slice.
    let count: isize = unsafe {
        libc::send(socket.as_raw_fd(), bytes.as_ptr().cast(), bytes.len(), libc::MSG_NOSIGNAL)
    };
    count.try_into().map_err(|_| io::Error::last_os_error())
}
