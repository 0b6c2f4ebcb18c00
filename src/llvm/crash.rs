//! LLVM's readers trust their input: corrupt bitcode, or a long enough chain of metadata, crashes
//! them. A program can still end with a message that names the file.

use libc::{SA_ONSTACK, SIGABRT, SIGBUS, SIGSEGV, c_int, sigaction};
use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::OnceLock;

static MESSAGE: OnceLock<String> = OnceLock::new();

extern "C" fn report(_signal: c_int) {
    let message: &str = MESSAGE.get().map_or("", String::as_str);
    // SAFETY: both functions may be called in a signal handler, and the string is static.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(1);
    }
}

/// Runs `work`. If it crashes, the process prints `message` and exits with status 1. For one call
/// in a process, from its main thread.
pub fn exit_if_it_crashes<T>(message: String, work: impl FnOnce() -> T) -> T {
    MESSAGE.get_or_init(|| message);
    // SAFETY: zero is a valid `sigaction`. The Rust runtime has set up the alternate stack.
    let previous: [(c_int, sigaction); 3] = [SIGSEGV, SIGBUS, SIGABRT].map(|signal| unsafe {
        let (mut ours, mut theirs): (sigaction, sigaction) = (zeroed(), zeroed());
        (ours.sa_sigaction, ours.sa_flags) = (report as *const () as usize, SA_ONSTACK);
        sigaction(signal, &ours, &mut theirs);
        (signal, theirs)
    });
    let result: T = work();
    for (signal, theirs) in previous {
        // SAFETY: this restores what was there.
        unsafe { sigaction(signal, &theirs, null_mut()) };
    }
    result
}
