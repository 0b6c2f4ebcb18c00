//! Showing, trimming and clearing the cache.

use super::database::{APPLICATION_ID, Database, Row, companion};
use super::entry;
use super::fault::{CacheError, Fault};
use crate::atomic;
use serde_json::Value;
use std::fmt;
use std::fs::{self, File, Permissions};
use std::io::Read;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Where SQLite's header holds the application's id.
const ID_OFFSET: usize = 68;

/// What a cache holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub path: PathBuf,
    pub bytes: u64,
    pub rewrites: u64,
    pub failures: u64,
    pub give_ups: u64,
    pub functions: u64,
    pub unreadable: u64,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.path.display())?;
        writeln!(f, "{:>10} bytes", self.bytes)?;
        writeln!(f, "{:>10} rewrites", self.rewrites)?;
        writeln!(f, "{:>10} cuts with nothing cheaper", self.failures)?;
        writeln!(f, "{:>10} cuts given up", self.give_ups)?;
        writeln!(f, "{:>10} whole functions", self.functions)?;
        writeln!(f, "{:>10} unreadable entries", self.unreadable)
    }
}

/// Runs `action` on the cache, unless there is none: looking at a cache does not create it.
fn if_present(
    path: &Path,
    action: impl FnOnce(Database) -> Result<(), Fault>,
) -> Result<(), CacheError> {
    let run = || if path.try_exists()? { action(Database::open(path)?) } else { Ok(()) };
    run().map_err(|fault| CacheError { path: path.to_owned(), fault })
}

pub fn summary(path: &Path) -> Result<Summary, CacheError> {
    let mut summary: Summary = Summary { path: path.to_owned(), ..Summary::default() };
    if_present(path, |database| {
        summary.bytes = database.bytes()?;
        database.for_each(|bytes| {
            // By shape alone, since the entries of other releases count too.
            let value: Option<Value> = entry::decode_unchecked(bytes);
            match value.as_ref().map(|value| value.get("outcome")) {
                Some(Some(outcome)) if outcome.get("Rewritten").is_some() => summary.rewrites += 1,
                Some(Some(outcome)) if outcome == "NothingCheaper" => summary.failures += 1,
                Some(Some(_)) => summary.give_ups += 1,
                Some(None) => summary.functions += 1,
                None => summary.unreadable += 1,
            }
        })
    })?;
    Ok(summary)
}

/// Drops the oldest entries until the cache has at most `max_bytes`, or no entries.
pub fn trim(path: &Path, max_bytes: u64) -> Result<(), CacheError> {
    if_present(path, |mut database| match database.trim(max_bytes) {
        Err(fault) if fault.may_be_lack_of_space() => rebuild(path, database, max_bytes),
        result => result,
    })
}

/// Trims on a full disk, where SQLite has no room for its copy: the entries that stay wait in
/// memory while the old file makes way.
fn rebuild(path: &Path, database: Database, max_bytes: u64) -> Result<(), Fault> {
    let rows: Vec<Row> = database.newest(max_bytes)?;
    drop(database);
    let path: PathBuf = fs::canonicalize(path)?;
    let permissions: Permissions = fs::metadata(&path)?.permissions();
    let file: NamedTempFile = atomic::temporary_beside(&path)?;
    delete(&path)?;
    Database::fill(file.path(), rows, max_bytes)?;
    file.as_file().set_permissions(permissions)?;
    // A cache that a compiler has begun meanwhile has a log of its own, and must stay.
    Ok(file.persist_noclobber(path).map(drop).map_err(|failure| failure.error)?)
}

/// Empties the cache. One that is too damaged for that is deleted, if its header shows it to be
/// a cache and not some other file.
pub fn clear(path: &Path) -> Result<(), CacheError> {
    let is_hopeless = |fault: &Fault| fault.is_lasting() || fault.may_be_lack_of_space();
    match trim(path, 0) {
        Err(error) if is_hopeless(&error.fault) && has_our_header(path) => {
            delete(path).map_err(|fault| CacheError { fault, ..error })
        }
        result => result,
    }
}

fn has_our_header(path: &Path) -> bool {
    let mut header: [u8; ID_OFFSET + 4] = [0; _];
    File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && header.ends_with(&APPLICATION_ID)
}

fn delete(path: &Path) -> Result<(), Fault> {
    for suffix in ["-wal", "-shm", ""] {
        let name: PathBuf = companion(path, suffix);
        if fs::exists(&name)? {
            fs::remove_file(name)?;
        }
    }
    Ok(())
}
