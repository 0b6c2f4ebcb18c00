//! The SQLite file: its format, and the statements that read and write it.

use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, TransactionBehavior};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

/// Marks a file as this cache, so that another program's database is never changed.
pub const APPLICATION_ID: [u8; 4] = *b"SMBA";

const FORMAT: i32 = 1;

/// Writers hold the lock for milliseconds. Past this, the build goes on without the cache.
const PATIENCE: Duration = Duration::from_secs(if cfg!(test) { 1 } else { 3 });

/// Each round of trimming copies the file, so it drops at least this share of the entries.
const SMALLEST_SHARE: f64 = 0.02;

/// A cache that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("cache {}: {fault}", .path.display())]
pub struct CacheError {
    pub(super) path: PathBuf,
    pub(super) fault: Fault,
}

/// What is wrong with a cache file.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error(transparent)]
    Sqlite(#[from] rusqlite::Error),
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is another program's database")]
    Foreign,
    #[error("it has format {0}, and this version reads format {FORMAT}")]
    Format(i32),
    #[error("an entry is damaged, and was solved again")]
    Entry,
}

impl Fault {
    /// Whether the file's contents are at fault, so that only clearing it helps.
    pub fn is_lasting(&self) -> bool {
        matches!(self, Fault::Format(_))
            || matches!(
                self.code(),
                Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown)
            )
    }

    fn code(&self) -> Option<ErrorCode> {
        if let Fault::Sqlite(error) = self { error.sqlite_error_code() } else { None }
    }
}

pub struct Database(pub(super) Connection);

impl Database {
    /// Opens the cache at `path`, and creates it if there is none.
    pub fn open(path: &Path) -> Result<Database, Fault> {
        // SQLite gives names such as `:memory:` and `file:x` a meaning of their own.
        let path = std::path::absolute(path)?;
        path.parent().map(fs::create_dir_all).transpose()?;
        let flags: OpenFlags = OpenFlags::default().difference(OpenFlags::SQLITE_OPEN_URI);
        let mut database: Database = Database(Connection::open_with_flags(path, flags)?);
        database.0.busy_timeout(PATIENCE)?;
        // When two processes turn on the log at once, SQLite fails one without waiting.
        let start: Instant = Instant::now();
        loop {
            match database.prepare() {
                Err(fault)
                    if fault.code() == Some(ErrorCode::DatabaseBusy)
                        && start.elapsed() < PATIENCE =>
                {
                    thread::sleep(PATIENCE / 100);
                }
                result => return result.map(|()| database),
            }
        }
    }

    fn prepare(&mut self) -> Result<(), Fault> {
        if is_blank(&self.0)? {
            // With a write-ahead log, readers never wait and a killed writer leaves no trace.
            self.0.pragma_update(None, "journal_mode", "wal")?;
            let change = self.0.transaction_with_behavior(TransactionBehavior::Immediate)?;
            if is_blank(&change)? {
                change.pragma_update(None, "application_id", i32::from_be_bytes(APPLICATION_ID))?;
                change.pragma_update(None, "user_version", FORMAT)?;
                change.execute_batch(
                    "CREATE TABLE entries (
                        key INTEGER PRIMARY KEY, answer BLOB NOT NULL, written INTEGER NOT NULL)",
                )?;
            }
            change.commit()?;
        }
        Ok(self.0.pragma_update(None, "synchronous", "normal")?)
    }

    /// What is stored in each of these rows.
    pub fn read(&mut self, rows: impl Iterator<Item = i64>) -> Result<Vec<Option<Vec<u8>>>, Fault> {
        let snapshot = self.0.transaction()?;
        let mut select =
            snapshot.prepare_cached("SELECT CAST(answer AS BLOB) FROM entries WHERE key = ?")?;
        rows.map(|row| Ok(select.query_row([row], |found| found.get(0)).optional()?)).collect()
    }

    /// Stores all of `entries` or none.
    pub fn write<'a>(
        &mut self,
        entries: impl Iterator<Item = (i64, &'a [u8])>,
    ) -> Result<(), Fault> {
        let change = self.0.transaction_with_behavior(TransactionBehavior::Immediate)?;
        for (row, bytes) in entries {
            change
                .prepare_cached("REPLACE INTO entries VALUES (?, ?, unixepoch())")?
                .execute((row, bytes))?;
        }
        Ok(change.commit()?)
    }

    pub fn for_each(&self, mut visit: impl FnMut(&[u8])) -> Result<(), Fault> {
        let mut select = self.0.prepare("SELECT CAST(answer AS BLOB) FROM entries")?;
        for bytes in select.query_map([], |row| row.get::<_, Vec<u8>>(0))? {
            visit(&bytes?);
        }
        Ok(())
    }

    pub fn bytes(&self) -> Result<u64, Fault> {
        let query: &str = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
        Ok(self.0.query_row(query, [], |row| row.get(0))?)
    }

    /// Drops the oldest entries until the file has at most `max_bytes`, or no entries.
    pub fn trim(&self, max_bytes: u64) -> Result<(), Fault> {
        let drop_share: &str = "DELETE FROM entries WHERE key IN (SELECT key FROM entries
            ORDER BY written LIMIT (SELECT CAST(count(*) * ? AS INTEGER) + 1 FROM entries))";
        loop {
            // The share is of the packed size, or free space would count as entries.
            self.0.execute_batch("VACUUM")?;
            let excess: f64 = 1.0 - max_bytes as f64 / self.bytes()? as f64;
            if excess <= 0.0 || self.0.execute(drop_share, [excess.max(SMALLEST_SHARE)])? == 0 {
                return Ok(());
            }
        }
    }
}

/// Whether the database is new. One that is neither new nor a cache of this format is a fault.
fn is_blank(connection: &Connection) -> Result<bool, Fault> {
    let query: &str = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
        FROM pragma_application_id, pragma_user_version";
    let (id, format, tables): (i32, i32, i64) =
        connection.query_row(query, [], |row| row.try_into())?;
    match (id.to_be_bytes(), format, tables) {
        ([0, 0, 0, 0], 0, 0) => Ok(true),
        (APPLICATION_ID, FORMAT, _) => Ok(false),
        (APPLICATION_ID, ..) => Err(Fault::Format(format)),
        _ => Err(Fault::Foreign),
    }
}
