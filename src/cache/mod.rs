//! Values that outlive the process: in a file, and behind that on a server that machines share.
//! Whatever goes wrong with either costs one warning, never the build.

mod address;
mod database;
mod entry;
mod fault;
mod link;
mod local;
mod maintenance;
mod shared;
#[cfg(test)]
mod tests;

pub use address::SharedAddress;
pub(crate) use database::require_recent_sqlite;
pub(crate) use entry::Key;
pub use entry::decode_unchecked;
pub use maintenance::{clear, summary, trim};

use local::LocalStore;
use serde::Serialize;
use serde::de::DeserializeOwned;
use shared::SharedStore;
use std::path::PathBuf;

/// A value from the cache.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Stored<T> {
    pub value: T,
    /// Otherwise it is from the server, where anyone may have written it.
    pub is_local: bool,
}

/// Where a value is to be stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Local,
    Everywhere,
}

/// Neither the file nor the server is touched before the first key is asked for or stored.
#[derive(Default)]
pub(crate) struct Cache {
    local: Option<LocalStore>,
    shared: Option<SharedStore>,
}

impl Cache {
    pub fn new(local: Option<PathBuf>, shared: Option<SharedAddress>) -> Cache {
        Cache { local: local.map(LocalStore::new), shared: shared.map(SharedStore::new) }
    }

    /// What is known under each key. All that the file lacks costs one round trip to the server,
    /// and none of that enters the file.
    pub fn load<T: DeserializeOwned>(&mut self, keys: &[Key]) -> Vec<Option<Stored<T>>> {
        let local = self.load_local(keys).into_iter();
        let mut found: Vec<Option<Stored<T>>> =
            local.map(|value| Some(Stored { value: value?, is_local: true })).collect();
        let Some(shared) = &mut self.shared else { return found };
        let gaps = keys.iter().copied().zip(&mut found).filter(|(_, stored)| stored.is_none());
        let (missing, gaps): (Vec<Key>, Vec<&mut Option<Stored<T>>>) = gaps.unzip();
        for ((&key, gap), bytes) in missing.iter().zip(gaps).zip(shared.read(&missing)) {
            let value: Option<T> = bytes.and_then(|bytes| entry::decode(key, &bytes));
            *gap = value.map(|value| Stored { value, is_local: false });
        }
        found
    }

    /// What the file holds under each key.
    pub fn load_local<T: DeserializeOwned>(&mut self, keys: &[Key]) -> Vec<Option<T>> {
        let mut rows = self.local.as_mut().map(|it| it.read(keys)).unwrap_or_default().into_iter();
        let decode = |&key: &Key| {
            let value: Option<T> = entry::decode(key, &rows.next()??);
            if value.is_none() {
                self.report_damaged_entry();
            }
            value
        };
        keys.iter().map(decode).collect()
    }

    /// The server's reply is not waited for.
    pub fn store<T: Serialize>(&mut self, values: &[(Key, &T)], reach: Reach) {
        let shared = self.shared.as_mut().filter(|_| reach == Reach::Everywhere);
        if values.is_empty() || (self.local.is_none() && shared.is_none()) {
            return;
        }
        let entries: Vec<(Key, Vec<u8>)> =
            values.iter().map(|&(key, value)| (key, entry::encode(key, value))).collect();
        if let Some(shared) = shared {
            shared.write(&entries);
        }
        if let Some(local) = &mut self.local {
            local.write(&entries);
        }
    }

    /// For a value from the file that cannot be the right one for its key.
    pub fn report_damaged_entry(&mut self) {
        if let Some(local) = &mut self.local {
            local.report_damaged_entry();
        }
    }

    /// At most one about the file and one about the server, ever. This waits until the server has
    /// answered what was stored.
    pub fn take_warnings(&mut self) -> Vec<String> {
        let local: Option<String> = self.local.as_mut().and_then(LocalStore::take_warning);
        local.into_iter().chain(self.shared.as_mut().and_then(SharedStore::take_warning)).collect()
    }
}
