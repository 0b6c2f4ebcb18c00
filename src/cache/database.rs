//! The SQLite file: its format, and the statements that read and write it.

use super::fault::Fault;
use rusqlite::{Connection, ErrorCode, MAIN_DB, OpenFlags, OptionalExtension, TransactionBehavior};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, UNIX_EPOCH};
use std::{fs, thread};

/// Marks a file as this cache, so that another program's database is never changed.
pub const APPLICATION_ID: [u8; 4] = *b"SMBA";

const FORMAT: i32 = 1;

/// 3.30.1, the oldest that was tried.
const OLDEST_SQLITE: i32 = 3_030_001;

/// Writers hold the lock for milliseconds. Past this, the build goes on without the cache.
const PATIENCE: Duration = Duration::from_secs(if cfg!(test) { 1 } else { 3 });

/// Each round of trimming copies the file, so it drops at least this share of the entries.
const SMALLEST_SHARE: f64 = 0.02;

/// The number of a row, its bytes, and the second in which they were written.
pub type Row = (i64, Vec<u8>, i64);

pub struct Database {
    pub(super) connection: Connection,
    /// Why it is open for reading only, until a write has reported that.
    obstacle: Option<Fault>,
}

/// `path` with a suffix, as SQLite names the files beside a database.
pub fn companion(path: &Path, suffix: &str) -> PathBuf {
    let mut name = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()).into_os_string();
    name.push(suffix);
    name.into()
}

/// Refuses an SQLite that is older than the oldest one that is known to work.
pub fn require_recent_sqlite() -> Result<(), Fault> {
    if rusqlite::version_number() < OLDEST_SQLITE { Err(Fault::OldSqlite) } else { Ok(()) }
}

impl Database {
    /// Opens the cache at `path`, and creates it if there is none. If it cannot be written, it is
    /// opened for reading.
    pub fn open(path: &Path) -> Result<Database, Fault> {
        require_recent_sqlite()?;
        // SQLite gives names such as `:memory:` and `file:x` a meaning of their own.
        let path: PathBuf = std::path::absolute(path)?;
        Database::open_with_log(&path).or_else(|fault| {
            match fault.is_obstacle().then(|| open_frozen(&path)).flatten() {
                Some(connection) => Ok(Database { connection, obstacle: Some(fault) }),
                None => Err(fault),
            }
        })
    }

    fn open_with_log(path: &Path) -> Result<Database, Fault> {
        path.parent().map(fs::create_dir_all).transpose()?;
        let flags: OpenFlags = OpenFlags::default().difference(OpenFlags::SQLITE_OPEN_URI);
        let connection: Connection = Connection::open_with_flags(path, flags)?;
        // SQLite would leave a read-only log behind, which stays so when the file no longer is.
        if connection.is_readonly(MAIN_DB)? && !companion(path, "-wal").exists() {
            return Err(Fault::ReadOnly);
        }
        let mut database: Database = Database { connection, obstacle: None };
        database.connection.busy_timeout(PATIENCE)?;
        // When two processes turn on the log at once, SQLite fails one without waiting.
        let start: Instant = Instant::now();
        loop {
            let result: Result<(), Fault> = database.prepare();
            let code: Option<ErrorCode> = result.as_ref().err().and_then(Fault::code);
            if code != Some(ErrorCode::DatabaseBusy) || start.elapsed() >= PATIENCE {
                return result.map(|()| database);
            }
            thread::sleep(PATIENCE / 100);
        }
    }

    fn prepare(&mut self) -> Result<(), Fault> {
        if is_blank(&self.connection)? {
            // With a write-ahead log, readers never wait and a killed writer leaves no trace.
            self.connection.pragma_update(None, "journal_mode", "wal")?;
            let change =
                self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            if is_blank(&change)? {
                create_table(&change)?;
            }
            change.commit()?;
        }
        Ok(self.connection.pragma_update(None, "synchronous", "normal")?)
    }

    /// What is stored in each of these rows.
    pub fn read(&mut self, rows: impl Iterator<Item = i64>) -> Result<Vec<Option<Vec<u8>>>, Fault> {
        let snapshot = self.connection.transaction()?;
        let mut select =
            snapshot.prepare_cached("SELECT CAST(answer AS BLOB) FROM entries WHERE key = ?")?;
        rows.map(|row| Ok(select.query_row([row], |found| found.get(0)).optional()?)).collect()
    }

    /// Stores all of `entries` or none.
    pub fn write<'a>(
        &mut self,
        entries: impl Iterator<Item = (i64, &'a [u8])>,
    ) -> Result<(), Fault> {
        self.obstacle.take().map_or(Ok(()), Err)?;
        let now: u64 = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let change = self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        for (row, bytes) in entries {
            change
                .prepare_cached("REPLACE INTO entries VALUES (?, ?, ?)")?
                .execute((row, bytes, now))?;
        }
        Ok(change.commit()?)
    }

    pub fn for_each(&self, mut visit: impl FnMut(&[u8])) -> Result<(), Fault> {
        let mut select = self.connection.prepare("SELECT CAST(answer AS BLOB) FROM entries")?;
        for bytes in select.query_map([], |row| row.get::<_, Vec<u8>>(0))? {
            visit(&bytes?);
        }
        Ok(())
    }

    /// The newest rows that together hold at most `max_bytes`.
    pub fn newest(&self, max_bytes: u64) -> Result<Vec<Row>, Fault> {
        self.connection.pragma_update(None, "temp_store", "memory")?;
        let query: &str =
            "SELECT key, CAST(answer AS BLOB), written FROM entries ORDER BY written DESC";
        let (mut rows, mut total): (Vec<Row>, u64) = (Vec::new(), 0);
        for row in self.connection.prepare(query)?.query_map([], |row| Row::try_from(row))? {
            let row: Row = row?;
            total += row.1.len() as u64;
            if total > max_bytes {
                break;
            }
            rows.push(row);
        }
        Ok(rows)
    }

    /// Makes the empty file at `path` a cache of `rows`, trimmed to `max_bytes`. It keeps no log
    /// meanwhile and so needs no room beyond its own, but nobody else may have it open.
    pub fn fill(path: &Path, mut rows: Vec<Row>, max_bytes: u64) -> Result<(), Fault> {
        let mut connection: Connection = Connection::open(std::path::absolute(path)?)?;
        connection.pragma_update(None, "journal_mode", "off")?;
        connection.pragma_update(None, "temp_store", "memory")?;
        let change = connection.transaction()?;
        create_table(&change)?;
        // In this order the pages are filled to the brim.
        rows.sort_unstable();
        for row in rows {
            change.prepare_cached("INSERT INTO entries VALUES (?, ?, ?)")?.execute(row)?;
        }
        change.commit()?;
        let mut database: Database = Database { connection, obstacle: None };
        database.trim(max_bytes)?;
        Ok(database.connection.pragma_update(None, "journal_mode", "wal")?)
    }

    pub fn bytes(&self) -> Result<u64, Fault> {
        let query: &str = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
        Ok(self.connection.query_row(query, [], |row| row.get(0))?)
    }

    /// Drops the oldest entries until the file has at most `max_bytes`, or no entries.
    pub fn trim(&mut self, max_bytes: u64) -> Result<(), Fault> {
        self.obstacle.take().map_or(Ok(()), Err)?;
        let drop_share: &str = "DELETE FROM entries WHERE key IN (SELECT key FROM entries
            ORDER BY written LIMIT (SELECT CAST(count(*) * ? AS INTEGER) + 1 FROM entries))";
        loop {
            // The share is of the packed size, or free space would count as entries.
            self.connection.execute_batch("VACUUM")?;
            let excess: f64 = 1.0 - max_bytes as f64 / self.bytes()? as f64;
            if excess <= 0.0
                || self.connection.execute(drop_share, [excess.max(SMALLEST_SHARE)])? == 0
            {
                return Ok(());
            }
        }
    }
}

/// Even a reader of a logged database writes files beside it, unless it is told that nothing
/// changes. If something does, the checksums keep a torn entry from being used.
fn open_frozen(path: &Path) -> Option<Connection> {
    let bytes = path.as_os_str().as_encoded_bytes().iter();
    let escaped: String = bytes.map(|byte| format!("%{byte:02x}")).collect();
    let flags: OpenFlags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags);
    connection.ok().filter(|connection| matches!(is_blank(connection), Ok(false)))
}

fn create_table(connection: &Connection) -> rusqlite::Result<()> {
    connection.pragma_update(None, "application_id", i32::from_be_bytes(APPLICATION_ID))?;
    connection.pragma_update(None, "user_version", FORMAT)?;
    connection.execute_batch(
        "CREATE TABLE entries (
            key INTEGER PRIMARY KEY, answer BLOB NOT NULL, written INTEGER NOT NULL)",
    )
}

/// Whether the database is new. One that is neither new nor a cache of this format is a fault.
fn is_blank(connection: &Connection) -> Result<bool, Fault> {
    let query: &str = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)
        FROM pragma_application_id, pragma_user_version";
    let (id, format, tables): (i32, i32, i64) =
        connection.query_row(query, [], |row| row.try_into())?;
    match (id.to_be_bytes(), format, tables) {
        ([0, 0, 0, 0], 0, 0) => Ok(true),
        (APPLICATION_ID, FORMAT, _) => Ok(false),
        (APPLICATION_ID, ..) => Err(Fault::Format { found: format, known: FORMAT }),
        _ => Err(Fault::Foreign),
    }
}
