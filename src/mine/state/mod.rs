//! What a run has done so far, in SQLite files that survive a kill at any moment.

mod corpus;
mod memo;

pub use corpus::{Census, Corpus, Place};
pub use memo::Memo;

use super::{At, Error};
use rusqlite::Connection;
use serde::Serialize;
use siphasher::sip128::SipHasher13;
use std::path::Path;
use std::time::Duration;

/// Raise this with any change to the tables, to what they hold, or to how that is computed.
const VERSION: u32 = 1;

/// Another process may be committing, as when a scheduler starts a shard twice.
const PATIENCE: Duration = Duration::from_secs(60);

/// A hash of all that a result depends on.
pub type Key = [u8; 16];

pub fn key_of_bytes(bytes: &[u8]) -> Key {
    SipHasher13::new_with_keys(VERSION.into(), 0).hash(bytes).as_bytes()
}

pub fn key_of(value: &impl Serialize) -> Key {
    key_of_bytes(to_json(value).as_bytes())
}

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("the state is plain data")
}

/// Opens the file at `path`, and creates the `tables` if it is new.
fn open(path: &Path, tables: &str) -> Result<Connection, Error> {
    let connect = || -> rusqlite::Result<(Connection, u32)> {
        let connection: Connection = Connection::open(path)?;
        connection.busy_timeout(PATIENCE)?;
        let version: u32 = connection.query_row("PRAGMA user_version", [], |row| row.get(0))?;
        if version == 0 {
            let setup =
                format!("BEGIN IMMEDIATE; {tables} PRAGMA user_version = {VERSION}; COMMIT;");
            connection.execute_batch(&setup)?;
        }
        Ok((connection, version))
    };
    match connect().map_err(explain).at(path)? {
        (connection, 0 | VERSION) => Ok(connection),
        _ => Err("another version of simba-mine wrote this; delete it and run again").at(path),
    }
}

/// The error, with the way out if the file is damaged.
fn explain(error: rusqlite::Error) -> String {
    use rusqlite::ErrorCode::{DatabaseCorrupt, NotADatabase};
    match error.sqlite_error_code() {
        Some(DatabaseCorrupt | NotADatabase) => damaged(error),
        _ => error.to_string(),
    }
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the file is damaged ({error}); delete it and run again")
}
