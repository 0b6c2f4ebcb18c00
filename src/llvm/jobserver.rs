//! The jobserver of a parallel build, which hands out one token for each core that is to spare.

use crate::superopt::use_jobserver;
use jobserver::Client;
use std::env;
use std::fs::{self, Metadata};
use std::os::unix::fs::{FileTypeExt, MetadataExt};

/// Whether a build tool shares out the cores, even if this process may not ask it for any.
pub fn is_in_parallel_build() -> bool {
    address().is_some()
}

/// Gives the workers the jobserver that the environment names, if it is really there.
pub fn join() {
    use_jobserver(|| {
        address().filter(|address| is_jobserver(address))?;
        // SAFETY: the descriptors were inherited and are open, and the client opens its own.
        unsafe { Client::from_env_ext(true) }.client.ok()
    });
}

/// `fifo:PATH` or `READ,WRITE`, from where the `jobserver` crate takes it.
fn address() -> Option<String> {
    let flags = ["CARGO_MAKEFLAGS", "MAKEFLAGS", "MFLAGS"].into_iter().find_map(env::var_os)?;
    let flags: &str = flags.to_str()?;
    let (_, rest) =
        flags.rsplit_once("--jobserver-auth=").or_else(|| flags.rsplit_once("--jobserver-fds="))?;
    rest.split(' ').next().map(str::to_owned)
}

/// Make names its descriptors to every command, but closes them for most. The numbers may then
/// belong to a file or a pipe of the compiler's, which must not lose or gain a byte.
fn is_jobserver(address: &str) -> bool {
    if let Some(path) = address.strip_prefix("fifo:") {
        return pipe_at(path).is_some();
    }
    let Some((read, write)) = address.split_once(',') else { return false };
    let ends = [(read, libc::O_WRONLY), (write, libc::O_RDONLY)].map(inherited_pipe);
    ends[0].is_some() && ends[0] == ends[1]
}

/// The pipe behind a descriptor that survives `exec`, unless it is open in the wrong mode.
fn inherited_pipe((descriptor, wrong_mode): (&str, i32)) -> Option<(u64, u64)> {
    let descriptor: u32 = descriptor.parse().ok()?;
    let state: String = fs::read_to_string(format!("/proc/self/fdinfo/{descriptor}")).ok()?;
    let flags: &str = state.lines().find_map(|line| line.strip_prefix("flags:"))?;
    let flags: i32 = i32::from_str_radix(flags.trim(), 8).ok()?;
    let fits: bool = flags & libc::O_CLOEXEC == 0 && flags & libc::O_ACCMODE != wrong_mode;
    pipe_at(&format!("/proc/self/fd/{descriptor}")).filter(|_| fits)
}

/// Its device and inode.
fn pipe_at(path: &str) -> Option<(u64, u64)> {
    let file: Metadata = fs::metadata(path).ok()?;
    file.file_type().is_fifo().then(|| (file.dev(), file.ino()))
}
