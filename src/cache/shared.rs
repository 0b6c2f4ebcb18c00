//! The Redis server behind the cache's file.

use super::address::SharedAddress;
use super::entry::Key;
use super::link::{Link, LinkFault};
use redis::{Pipeline, Value};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// What the names of our entries start with. The number is the version of their format.
const PREFIX: &str = "simba:1:";

/// Entries expire, so that those of old releases and old code do not fill the server.
const LIFETIME: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// Larger entries are not shared. Nearly all have under a hundred bytes.
const LARGEST_ENTRY: usize = 256 << 10;

/// A lookup reads at most this many bytes, and [`BYTES_PER_KEY`] more for each key.
const BYTES_PER_LOOKUP: usize = 4 << 20;
const BYTES_PER_KEY: usize = 256;

/// One compiler runs the pass several times. A server that failed one run is left alone, without
/// another wait or warning, by those that start within this time.
const REST: Duration = Duration::from_secs(60);

/// The last fault of this process: whose, when, and whether it rules out reading too.
static LAST_FAULT: Mutex<Option<(SharedAddress, Instant, Access)>> = Mutex::new(None);

/// What is still asked of the server.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Access {
    Nothing,
    Read,
    ReadAndWrite,
}

pub struct SharedStore {
    address: SharedAddress,
    link: Option<Link>,
    access: Access,
    /// How many writes the server has yet to answer.
    unanswered: usize,
    warning: Option<String>,
}

fn name(key: Key) -> String {
    format!("{PREFIX}{:032x}", key.0)
}

impl SharedStore {
    pub fn new(address: SharedAddress) -> SharedStore {
        let access: Access = Access::ReadAndWrite;
        SharedStore { address, link: None, access, unanswered: 0, warning: None }
    }

    /// The bytes under each key, in one round trip. After a fault, the list is empty.
    pub fn read(&mut self, keys: &[Key]) -> Vec<Option<Vec<u8>>> {
        if keys.is_empty() {
            return Vec::new();
        }
        let mut lookup: Pipeline = Pipeline::new();
        lookup.cmd("MGET").arg(keys.iter().copied().map(name).collect::<Vec<String>>());
        self.exchange(Access::Read, |link| link.send(&lookup));
        self.settle();
        let values: Option<Vec<Value>> = self.exchange(Access::Read, |link| {
            let reply = link.receive(1, BYTES_PER_LOOKUP + keys.len() * BYTES_PER_KEY)?.pop();
            match reply.map(Value::extract_error).transpose()? {
                Some(Value::Array(values)) if values.len() == keys.len() => Ok(values),
                _ => Err(LinkFault::Reply),
            }
        });
        let bytes = |value: Value| if let Value::BulkString(it) = value { Some(it) } else { None };
        values.into_iter().flatten().map(bytes).collect()
    }

    pub fn write(&mut self, entries: &[(Key, Vec<u8>)]) {
        let mut writes: Pipeline = Pipeline::new();
        for (key, bytes) in entries.iter().filter(|(_, bytes)| bytes.len() <= LARGEST_ENTRY) {
            writes.cmd("SET").arg(name(*key)).arg(bytes).arg("EX").arg(LIFETIME.as_secs());
        }
        if self.exchange(Access::ReadAndWrite, |link| link.send(&writes)).is_some() {
            self.unanswered += writes.len();
        }
    }

    pub fn take_warning(&mut self) -> Option<String> {
        self.settle();
        self.warning.take()
    }

    /// Reads the replies to earlier writes. A server that refuses them can still be read.
    fn settle(&mut self) {
        let count: usize = std::mem::take(&mut self.unanswered);
        if count == 0 {
            return;
        }
        let replies = self.exchange(Access::Read, |link| link.receive(count, 0));
        if let Some(error) = replies.into_iter().flatten().find_map(|it| it.extract_error().err()) {
            self.restrict(Access::Read, &error.into());
        }
    }

    /// Runs `talk`, unless the server has lost the access that it needs.
    fn exchange<T>(
        &mut self,
        needed: Access,
        talk: impl FnOnce(&mut Link) -> Result<T, LinkFault>,
    ) -> Option<T> {
        if self.link.is_none() {
            self.access = self.access.min(recent_access(&self.address));
        }
        if self.access < needed {
            return None;
        }
        let link = self.link.take().map_or_else(|| Link::open(&self.address), Ok);
        let result: Result<T, LinkFault> = link.and_then(|link| talk(self.link.insert(link)));
        result.map_err(|fault| self.restrict(Access::Nothing, &fault)).ok()
    }

    fn restrict(&mut self, access: Access, fault: &LinkFault) {
        if self.access.min(recent_access(&self.address)) == Access::ReadAndWrite {
            let lost: &str = if access == Access::Read { "storing results there" } else { "it" };
            let address: &SharedAddress = &self.address;
            self.warning =
                Some(format!("shared cache {address}: {fault}; going on without {lost}"));
        }
        self.access = self.access.min(access);
        *LAST_FAULT.lock().unwrap_or_else(PoisonError::into_inner) =
            Some((self.address.clone(), Instant::now(), self.access));
    }
}

/// A socket that is closed with replies unread is reset, and the server may then drop the writes.
impl Drop for SharedStore {
    fn drop(&mut self) {
        self.settle();
    }
}

fn recent_access(address: &SharedAddress) -> Access {
    match &*LAST_FAULT.lock().unwrap_or_else(PoisonError::into_inner) {
        Some((failed, when, access)) if failed == address && when.elapsed() < REST => *access,
        _ => Access::ReadAndWrite,
    }
}
