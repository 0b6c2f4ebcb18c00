//! LLVM's readers trust their input: corrupt bitcode, or a long enough chain of metadata, crashes
//! them. A program can still end with a message that names the file, or try the file apart first.

use super::{IrError, Module};
use libc::{SA_ONSTACK, SIGABRT, SIGBUS, SIGSEGV, c_int, sigaction};
use std::mem::zeroed;
use std::panic::{UnwindSafe, catch_unwind};
use std::path::Path;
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

fn crashed(name: &str) -> IrError {
    let cause: &str = "the file is corrupt, or nests past the limit of the stack";
    IrError(format!("{name}: error: LLVM's reader crashed; {cause}"))
}

impl Module {
    /// Like [`Module::read`], but on a crash the `program` says so and exits with status 1. For one
    /// call in a process, from its main thread.
    pub fn read_or_exit(path: &Path, program: &str) -> Result<Module, IrError> {
        let message: String = format!("{program}: {}\n", crashed(&path.display().to_string()));
        exit_if_it_crashes(message, || Module::read(path))
    }

    /// Like [`Module::parse`], but a crash is an error, at the price of parsing twice. For a process
    /// with one thread.
    pub fn parse_warily(bytes: &[u8], name: &str) -> Result<Module, IrError> {
        match crashes(|| drop(Module::parse(bytes, name))) {
            true => Err(crashed(name)),
            false => Module::parse(bytes, name),
        }
    }
}

/// Whether `work` ends a copy of this process. If there can be no copy, it is taken not to.
fn crashes(work: impl FnOnce() + UnwindSafe) -> bool {
    let mut status: c_int = 0;
    // SAFETY: the only thread holds no lock, and the child ends without running any destructor.
    unsafe {
        match libc::fork() {
            -1 => false,
            0 => {
                libc::close(libc::STDERR_FILENO);
                let result = exit_if_it_crashes(String::new(), || catch_unwind(work));
                libc::_exit(result.is_err().into())
            }
            child => libc::waitpid(child, &mut status, 0) == child && status != 0,
        }
    }
}

fn exit_if_it_crashes<T>(message: String, work: impl FnOnce() -> T) -> T {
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
