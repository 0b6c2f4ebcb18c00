//! The cache's file as the pass uses it: opened at the first need, and given up at the first fault.

use super::database::Database;
use super::entry::Key;
use super::fault::{CacheError, Fault};
use std::path::PathBuf;

/// Some millions of entries. A cache that grows past this is trimmed to half.
const MOST_BYTES: u64 = 256 << 20;

#[derive(Default)]
pub struct LocalStore {
    path: PathBuf,
    database: Option<Database>,
    cannot_read: bool,
    cannot_write: bool,
    has_warned: bool,
    warning: Option<String>,
}

impl LocalStore {
    pub fn new(path: PathBuf) -> LocalStore {
        LocalStore { path, ..LocalStore::default() }
    }

    /// The bytes under each key. After a fault, the list is empty.
    pub fn read(&mut self, keys: &[Key]) -> Vec<Option<Vec<u8>>> {
        if keys.is_empty() {
            return Vec::new();
        }
        let Some(database) = self.database() else { return Vec::new() };
        database.read(keys.iter().map(|key| key.row())).unwrap_or_else(|fault| {
            self.give_up(fault);
            Vec::new()
        })
    }

    pub fn write(&mut self, entries: &[(Key, Vec<u8>)]) {
        if self.cannot_write {
            return;
        }
        let Some(database) = self.database() else { return };
        let rows = entries.iter().map(|(key, bytes)| (key.row(), bytes.as_slice()));
        let written: Result<(), Fault> = database.write(rows).and_then(|()| {
            if database.bytes()? > MOST_BYTES { database.trim(MOST_BYTES / 2) } else { Ok(()) }
        });
        if let Err(fault) = written {
            self.warn(fault);
            self.cannot_write = true;
        }
    }

    pub fn report_damaged_entry(&mut self) {
        self.warn(Fault::Entry);
    }

    pub fn take_warning(&mut self) -> Option<String> {
        self.warning.take()
    }

    pub(super) fn database(&mut self) -> Option<&mut Database> {
        if self.database.is_none() && !self.cannot_read {
            self.database = Database::open(&self.path).map_err(|fault| self.give_up(fault)).ok();
        }
        self.database.as_mut()
    }

    fn give_up(&mut self, fault: Fault) {
        self.warn(fault);
        (self.database, self.cannot_read) = (None, true);
    }

    fn warn(&mut self, fault: Fault) {
        if std::mem::replace(&mut self.has_warned, true) {
            return;
        }
        let advice: &str = match fault {
            Fault::Entry => "",
            Fault::OldSqlite => "; going on without a cache",
            _ if fault.is_lasting() => {
                "; going on without it (clear it, or set SIMBA_CACHE to another file)"
            }
            _ => "; going on without storing results (SIMBA_CACHE chooses another file, or off)",
        };
        self.warning = Some(format!("{}{advice}", CacheError { path: self.path.clone(), fault }));
    }
}
