//! What can be wrong with the cache's file.

use rusqlite::ErrorCode;
use std::io;
use std::path::PathBuf;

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
    #[error("it has format {found}, and this version reads format {known}")]
    Format { found: i32, known: i32 },
    #[error("an entry is damaged, and was solved again")]
    Entry,
    #[error("it is read-only")]
    ReadOnly,
    #[error("SQLite {} is too old; the oldest that works is 3.30.1", rusqlite::version())]
    OldSqlite,
}

impl Fault {
    /// Whether the file's contents are at fault, so that only clearing it helps.
    pub fn is_lasting(&self) -> bool {
        matches!(self, Fault::Format { .. })
            || matches!(
                self.code(),
                Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown)
            )
    }

    /// Whether the disk may be full. SQLite reports that in several ways.
    pub fn may_be_lack_of_space(&self) -> bool {
        matches!(self.code(), Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure))
    }

    /// Whether it stops only writing.
    pub fn is_obstacle(&self) -> bool {
        self.may_be_lack_of_space()
            || matches!(self, Fault::ReadOnly)
            || matches!(self.code(), Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
    }

    pub fn code(&self) -> Option<ErrorCode> {
        if let Fault::Sqlite(error) = self { error.sqlite_error_code() } else { None }
    }
}
