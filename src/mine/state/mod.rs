//! What a run has done so far, in SQLite files that survive a kill at any moment.

mod corpus;
mod memo;

pub use corpus::{Corpus, CorpusSummary, CutSite, ModuleRecord, Occurrence};
pub use memo::Memo;

use crate::cache::require_recent_sqlite;
use crate::mine::error::{At, Result};
use rusqlite::types::FromSql;
use rusqlite::{Connection, Transaction, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;
use siphasher::sip128::SipHasher13;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

/// Raise this with any change to the tables, to what they hold, or to how that is computed.
/// Up to version 4, a stored rewrite may be wrong.
const VERSION: u32 = 6;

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

/// One of the files. Its errors name it, and any thread may use it.
struct StateFile {
    connection: Mutex<Connection>,
    path: PathBuf,
}

impl StateFile {
    /// Creates the `tables` if the file is new or from an older version.
    fn open(path: PathBuf, tables: &str) -> Result<StateFile> {
        require_recent_sqlite().at(&path)?;
        let connection = Connection::open(&path).map_err(explain).at(&path)?.into();
        let file = StateFile { connection, path };
        let found: u32 = file.query(|db| {
            db.busy_timeout(PATIENCE)?;
            if version(db)? < VERSION {
                upgrade(db, tables)?;
            }
            version(db)
        })?;
        match found {
            VERSION => Ok(file),
            _ => {
                Err("a newer simba-mine wrote this; use that one, or another folder").at(&file.path)
            }
        }
    }

    fn query<T>(&self, run: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        let connection = self.connection.lock().expect("a query does not panic");
        run(&connection).map_err(explain).at(&self.path)
    }

    fn transaction<T>(&self, run: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        self.query(|db| {
            let transaction: Transaction = db.unchecked_transaction()?;
            run(db).and_then(|result| transaction.commit().map(|()| result))
        })
    }

    fn column<T: FromSql>(&self, query: &str) -> Result<Vec<T>> {
        self.query(|db| db.prepare(query)?.query_map([], |row| row.get(0))?.collect())
    }

    fn parse<T: DeserializeOwned>(&self, json: &str) -> Result<T> {
        serde_json::from_str(json).map_err(damaged).at(&self.path)
    }
}

fn version(db: &Connection) -> rusqlite::Result<u32> {
    db.query_row("PRAGMA user_version", [], |row| row.get(0))
}

/// Sets each table of an older version aside, as `NAME_v1` for version 1, where nothing reads it.
fn upgrade(connection: &Connection, tables: &str) -> rusqlite::Result<()> {
    let db = Transaction::new_unchecked(connection, TransactionBehavior::Immediate)?;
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
