//! The harvest: each distinct cut once, and every place where it occurs.

use super::{StateFile, WorkKey, damaged, key_of, key_of_bytes, to_json};
use crate::cut::Cut;
use crate::llvm::{Found, Location, SCALAR_LENSES};
use crate::mine::error::{At, Result};
use crate::superopt::Effort;
use rusqlite::{Connection, OptionalExtension};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::path::Path;

const FILE: &str = "harvest.sqlite";

/// `effort` has its one row only while the harvest is complete.
const TABLES: &str = "
    CREATE TABLE IF NOT EXISTS effort (name TEXT NOT NULL);
    CREATE TABLE IF NOT EXISTS files (
        id INTEGER PRIMARY KEY, key BLOB UNIQUE, name TEXT, project TEXT, error TEXT, note TEXT,
        is_current INTEGER);
    CREATE TABLE IF NOT EXISTS cuts (key BLOB PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE IF NOT EXISTS sites (
        file INTEGER, cut BLOB, function TEXT, source TEXT, line INTEGER, col INTEGER, count INTEGER,
        root INTEGER, lens TEXT, is_obvious INTEGER, size INTEGER);
    CREATE TABLE IF NOT EXISTS modules (file BLOB PRIMARY KEY, bitcode BLOB NOT NULL, is_for_size INTEGER);";

/// Where a cut occurs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Occurrence {
    /// The file of IR.
    pub module: String,
    pub function: String,
    pub source: Option<Location>,
    /// How often it ran, by the profile.
    pub count: Option<u64>,
}

impl fmt::Display for Occurrence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.source.iter().try_for_each(|source| write!(f, "{source} "))?;
        write!(f, "in {} ({})", self.function, self.module)?;
        self.count.iter().try_for_each(|count| write!(f, ", ran {count} times"))
    }
}

/// A cut at one of its occurrences.
#[derive(Clone, Debug)]
pub struct CutSite {
    pub cut: WorkKey,
    pub occurrence: Occurrence,
    /// The key of the module.
    pub file: WorkKey,
    /// That of its root in the function.
    pub number: usize,
    /// The instructions of the function.
    pub size: usize,
    pub project: String,
    pub lens: String,
    /// Whether it has a rewrite without a search.
    pub is_obvious: bool,
}

impl CutSite {
    /// Equal for the cuts at one instruction.
    pub fn root(&self) -> WorkKey {
        key_of(&(&self.occurrence.module, &self.occurrence.function, self.number))
    }

    pub fn is_scalar(&self) -> bool {
        SCALAR_LENSES.contains(&self.lens.as_str())
    }
}

/// What is kept of a module besides its cuts.
pub struct ModuleRecord {
    /// On what it lacked.
    pub note: Option<String>,
    /// With its target, and without debug information.
    pub bitcode: Vec<u8>,
    /// Whether it has a function that moves could make smaller.
    pub is_for_size: bool,
}

/// The size of a harvest.
pub struct CorpusSummary {
    pub files: usize,
    /// Why each of the other files could not be read.
    pub skipped: Vec<String>,
    /// What had to be mended in those that were read.
    pub notes: Vec<String>,
    pub sites: usize,
    pub cuts: usize,
}

pub struct Corpus(StateFile);

impl Corpus {
    /// Opens the harvest in `state` to change it. Only the files that are then kept or added stay.
    pub fn begin(state: &Path) -> Result<Corpus> {
        let file = StateFile::open(state.join(FILE), TABLES)?;
        file.query(|db| db.execute_batch("DELETE FROM effort; UPDATE files SET is_current = 0;"))?;
        Ok(Corpus(file))
    }

    /// The complete harvest in `state`, and the effort that it is to be solved with.
    pub fn finished(state: &Path) -> Result<(Corpus, Effort)> {
        let advice = "no complete harvest is here; run 'simba-mine harvest PATH... -o DIR' first";
        state.join(FILE).exists().then_some(()).ok_or(advice).at(state)?;
        let file = StateFile::open(state.join(FILE), TABLES)?;
        let older: Vec<String> =
            file.column("SELECT name FROM sqlite_master WHERE name GLOB 'effort_v*'")?;
        let effort: Effort = match file.column::<String>("SELECT name FROM effort")?.first() {
            Some(name) => clap::ValueEnum::from_str(name, false).map_err(damaged).at(&file.path),
            None if older.is_empty() => Err(advice).at(state),
            None => Err(format!("an older simba-mine made this harvest, so {advice}")).at(state),
        }?;
        Ok((Corpus(file), effort))
    }

    /// Keeps the file with this `key`, and tells whether there is one.
    pub fn keep(&self, key: WorkKey) -> Result<bool> {
        self.0
            .query(|db| Ok(db.execute("UPDATE files SET is_current = 1 WHERE key = ?", [key])? > 0))
    }

    /// Adds a file with all cuts that `harvest` hands over, and what it returns.
    pub fn add(
        &self,
        key: WorkKey,
        name: &str,
        project: &str,
        harvest: impl FnOnce(&mut dyn FnMut(Found)) -> Result<ModuleRecord, String>,
    ) -> Result<()> {
        self.0.transaction(|db| {
            let insert = "INSERT INTO files (key, name, project, is_current) VALUES (?, ?, ?, 1)";
            db.execute(insert, (key, name, project))?;
            let (file, mut stored): (i64, rusqlite::Result<usize>) =
                (db.last_insert_rowid(), Ok(0));
            let read = harvest(&mut |found| {
                if stored.is_ok() {
                    stored = add_site(db, file, &found);
                }
            });
            stored?;
            if let Ok(ModuleRecord { bitcode, is_for_size, .. }) = &read {
                db.execute("INSERT INTO modules VALUES (?, ?, ?)", (key, bitcode, is_for_size))?;
            }
            let note: Option<&String> = read.as_ref().ok().and_then(|it| it.note.as_ref());
            let update = "UPDATE files SET error = ?, note = ? WHERE id = ?";
            db.execute(update, (read.as_ref().err(), note, file)).map(drop)
        })
    }

    /// Forgets the files that were neither kept nor added, and marks the harvest complete.
    pub fn finish(&self, effort: Effort) -> Result<()> {
        self.0.transaction(|db| {
            if db.execute("DELETE FROM files WHERE NOT is_current", [])? > 0 {
                db.execute("DELETE FROM sites WHERE file NOT IN (SELECT id FROM files)", [])?;
                db.execute("DELETE FROM modules WHERE file NOT IN (SELECT key FROM files)", [])?;
                db.execute("DELETE FROM cuts WHERE key NOT IN (SELECT cut FROM sites)", [])?;
            }
            db.execute("INSERT INTO effort VALUES (?)", [effort.to_string()]).map(drop)
        })
    }

    pub fn summary(&self) -> Result<CorpusSummary> {
        let count = |rows: &str| Ok(self.0.column(&format!("SELECT count(*) FROM {rows}"))?[0]);
        Ok(CorpusSummary {
            files: count("files WHERE error IS NULL")?,
            skipped: self.0.column("SELECT error FROM files WHERE error NOT NULL ORDER BY name")?,
            notes: self.0.column("SELECT note FROM files WHERE note NOT NULL ORDER BY name")?,
            sites: count("sites")?,
            cuts: count("(SELECT DISTINCT cut FROM sites)")?,
        })
    }

    /// Those of the distinct cuts, ascending.
    pub fn keys(&self) -> Result<Vec<WorkKey>> {
        self.0.column("SELECT key FROM cuts ORDER BY key")
    }

    pub fn cut(&self, key: WorkKey) -> Result<Cut> {
        let query: &str = "SELECT json FROM cuts WHERE key = ?";
        let json: String =
            self.0.query(|db| db.prepare_cached(query)?.query_row([key], |row| row.get(0)))?;
        self.0.parse(&json)
    }

    /// That of the module with this key, or nothing if its harvest failed midway.
    pub fn bitcode(&self, file: WorkKey) -> Result<Option<Vec<u8>>> {
        let query: &str = "SELECT bitcode FROM modules WHERE file = ?";
        self.0.query(|db| db.query_row(query, [file], |row| row.get(0)).optional())
    }

    /// The key and the name of each module that has a function for size.
    pub fn modules_for_size(&self) -> Result<Vec<(WorkKey, String)>> {
        let query = "SELECT key, name FROM modules JOIN files ON key = file WHERE is_for_size ORDER BY name, key";
        self.0.query(|db| {
            db.prepare(query)?.query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?.collect()
        })
    }

    /// The sites that `keep` takes, in an order that does not depend on earlier harvests.
    pub fn sites(&self, keep: impl Fn(&CutSite) -> bool) -> Result<Vec<CutSite>> {
        let query = "
            SELECT cut, name, function, source, line, col, count, root, project, lens, is_obvious, key,
                size
            FROM sites JOIN files ON files.id = file ORDER BY name, sites.rowid";
        let read = |row: &rusqlite::Row| {
            let source: Option<Location> = match row.get(3)? {
                Some(file) => Some(Location { file, line: row.get(4)?, column: row.get(5)? }),
                None => None,
            };
            let (module, function, count) = (row.get(1)?, row.get(2)?, row.get(6)?);
            let (is_obvious, file, size) = (row.get(10)?, row.get(11)?, row.get(12)?);
            let (cut, number, project, lens) = (row.get(0)?, row.get(7)?, row.get(8)?, row.get(9)?);
            let occurrence: Occurrence = Occurrence { module, function, source, count };
            Ok(Some(CutSite { cut, occurrence, file, number, size, project, lens, is_obvious })
                .filter(&keep))
        };
        self.0.query(|db| {
            db.prepare(query)?.query_map([], read)?.filter_map(Result::transpose).collect()
        })
    }
}

fn add_site(db: &Connection, file: i64, found: &Found) -> rusqlite::Result<usize> {
    let Found { cut, lens, is_obvious, function, root, size, location, count } = found;
    let json: String = to_json(cut);
    let key: WorkKey = key_of_bytes(json.as_bytes());
    if !is_obvious {
        db.prepare_cached("INSERT OR IGNORE INTO cuts VALUES (?, ?)")?.execute((key, json))?;
    }
    let source: Option<&String> = location.as_ref().map(|it| &it.file);
    let (line, column) = location.as_ref().map(|it| (it.line, it.column)).unzip();
    let count: Option<i64> = count.map(|count| count.try_into().unwrap_or(i64::MAX));
    let row = (file, key, function, source, line, column, count, root, lens, is_obvious, size);
    db.prepare_cached("INSERT INTO sites VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?.execute(row)
}
