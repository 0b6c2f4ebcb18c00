//! What a run has done so far, in SQLite files that survive a kill at any moment.

mod corpus;
mod memo;

pub use corpus::{Corpus, CorpusSummary, CutSite, ModuleRecord, Occurrence};
pub use memo::Memo;

use crate::cache::require_recent_sqlite;
use crate::mine::error::{At, MiningError};
use rusqlite::{Connection, Transaction, TransactionBehavior};
use serde::Serialize;
use siphasher::sip128::SipHasher13;
use std::path::Path;
use std::time::Duration;

/// Raise this with any change to the tables, to what they hold, or to how that is computed.
/// Up to version 4, a stored rewrite may be wrong.
const VERSION: u32 = 5;

/// Another process may be committing, as when a scheduler starts a shard twice.
const PATIENCE: Duration = Duration::from_secs(60);

/// A hash of all that a result depends on.
pub type WorkKey = [u8; 16];

pub fn key_of_bytes(bytes: &[u8]) -> WorkKey {
    // The ids of rules are such keys, so these two numbers never change.
    SipHasher13::new_with_keys(1, 0).hash(bytes).as_bytes()
}

pub fn key_of(value: &impl Serialize) -> WorkKey {
    key_of_bytes(to_json(value).as_bytes())
}

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("the state is plain data")
}

/// Opens the file at `path`, and creates the `tables` if it is new or from an older version.
fn open(path: &Path, tables: &str) -> Result<Connection, MiningError> {
    require_recent_sqlite().map_err(|fault| fault.to_string()).at(path)?;
    let connect = || -> rusqlite::Result<(u32, Connection)> {
        let mut connection: Connection = Connection::open(path)?;
        connection.busy_timeout(PATIENCE)?;
        if version(&connection)? < VERSION {
            upgrade(&mut connection, tables)?;
        }
        Ok((version(&connection)?, connection))
    };
    match connect().map_err(explain).at(path)? {
        (VERSION, connection) => Ok(connection),
        _ => Err("a newer simba-mine wrote this; use that one, or another folder").at(path),
    }
}

fn version(db: &Connection) -> rusqlite::Result<u32> {
    db.query_row("PRAGMA user_version", [], |row| row.get(0))
}

/// Sets each table of an older version aside, as `NAME_v1` for version 1, where nothing reads it.
fn upgrade(connection: &mut Connection, tables: &str) -> rusqlite::Result<()> {
    let db: Transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    // Another process may have been first.
    let old @ ..VERSION = version(&db)? else { return Ok(()) };
    let query: &str =
        "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB '*_v[0-9]*'";
    let names: Vec<String> =
        db.prepare(query)?.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    for name in names {
        db.execute_batch(&format!(r#"ALTER TABLE "{name}" RENAME TO "{name}_v{old}""#))?;
    }
    db.execute_batch(&format!("{tables} PRAGMA user_version = {VERSION};"))?;
    db.commit()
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
