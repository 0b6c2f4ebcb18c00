//! Answers that outlive the process. Whatever goes wrong here costs one warning, never the build.

mod database;
mod entry;
#[cfg(test)]
mod tests;
mod upkeep;

pub(super) use entry::Key;
pub use entry::decode_unchecked;
pub use upkeep::{CacheError, Summary, clear, summary, trim};

use super::outcome::Answer;
use crate::cut::Candidate;
use database::{Database, Fault};
use std::path::PathBuf;

/// Some millions of entries. A cache that grows past this is trimmed to half.
const MOST_BYTES: u64 = 256 << 20;

#[derive(Default)]
pub(super) struct Cache {
    path: PathBuf,
    /// None if the cache is off, or once reading has failed.
    database: Option<Database>,
    cannot_write: bool,
    has_warned: bool,
    warning: Option<String>,
}

impl Cache {
    /// The cache in this file, or one that holds nothing.
    pub fn at(path: Option<PathBuf>) -> Cache {
        let Some(path) = path else { return Cache::default() };
        let opened: Result<Database, Fault> = Database::open(&path);
        let mut cache: Cache = Cache { path, ..Cache::default() };
        cache.database = opened.map_err(|fault| cache.warn(fault)).ok();
        cache
    }

    /// What is known under each key.
    pub fn load(&mut self, keys: &[Key]) -> Vec<Option<Answer<Candidate>>> {
        let Some(database) = &mut self.database else { return vec![None; keys.len()] };
        match database.read(keys.iter().map(|key| key.row())) {
            Ok(rows) => keys.iter().zip(rows).map(|(&key, row)| self.decode(key, &row?)).collect(),
            Err(fault) => {
                self.warn(fault);
                self.database = None;
                vec![None; keys.len()]
            }
        }
    }

    pub fn store(&mut self, answers: &[(Key, &Answer)]) {
        let Some(database) = &mut self.database else { return };
        if answers.is_empty() || self.cannot_write {
            return;
        }
        let entries: Vec<(i64, Vec<u8>)> =
            answers.iter().map(|&(key, answer)| (key.row(), entry::encode(key, answer))).collect();
        let written: Result<(), Fault> = database.write(&entries).and_then(|()| {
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

    fn decode(&mut self, key: Key, bytes: &[u8]) -> Option<Answer<Candidate>> {
        let answer: Option<Answer<Candidate>> = entry::decode(key, bytes);
        if answer.is_none() {
            self.report_damaged_entry();
        }
        answer
    }

    fn warn(&mut self, fault: Fault) {
        if std::mem::replace(&mut self.has_warned, true) {
            return;
        }
        let advice: &str = match fault {
            Fault::Entry => "",
            _ if fault.is_lasting() => {
                "; going on without it (clear it, or set SIMBA_CACHE to another file)"
            }
            _ => "; going on without storing results (SIMBA_CACHE chooses another file, or off)",
        };
        self.warning = Some(format!("{}{advice}", CacheError { path: self.path.clone(), fault }));
    }
}
