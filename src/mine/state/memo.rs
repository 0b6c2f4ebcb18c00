//! The results of a function, by key: computed in parallel, and never twice.

use super::{WorkKey, damaged, explain, open, to_json};
use crate::mine::error::{At, MiningError};
use crate::mine::run::{Event, Run};
use crate::prove;
use rayon::prelude::*;
use rusqlite::{Connection, OptionalExtension};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

const TABLES: &str =
    "CREATE TABLE IF NOT EXISTS results (key BLOB PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;";

/// Results are committed this often, so a kill loses little work.
const COMMIT_INTERVAL: Duration = Duration::from_millis(500);

/// Z3 recurses deeply, so a worker gets the stack of a main thread.
const STACK_BYTES: usize = 8 << 20;

const UNPOISONED: &str = "storing a result does not panic";

pub struct Memo {
    connection: Connection,
    path: PathBuf,
}

impl Memo {
    pub fn open(path: &Path) -> Result<Memo, MiningError> {
        Ok(Memo { connection: open(path, TABLES)?, path: path.to_owned() })
    }

    fn json(&self, key: WorkKey) -> Result<Option<String>, MiningError> {
        let query = self.connection.prepare_cached("SELECT json FROM results WHERE key = ?");
        let row = query.and_then(|mut query| query.query_row([key], |row| row.get(0)).optional());
        row.map_err(explain).at(&self.path)
    }

    /// The places in `keys` of those that have no result.
    pub fn missing(&self, keys: &[WorkKey]) -> Result<Vec<usize>, MiningError> {
        // One transaction takes the file's lock once, and not for each key.
        let _reading = self.connection.unchecked_transaction().at(&self.path)?;
        let mut missing: Vec<usize> = Vec::new();
        for (place, &key) in keys.iter().enumerate() {
            missing.extend(self.json(key)?.is_none().then_some(place));
        }
        Ok(missing)
    }

    /// Those of `keys` for which the work gave something, by place.
    pub fn results<R: DeserializeOwned>(
        &self,
        keys: &[WorkKey],
    ) -> Result<Vec<(usize, R)>, MiningError> {
        let _reading = self.connection.unchecked_transaction().at(&self.path)?;
        let mut results: Vec<(usize, R)> = Vec::new();
        for (place, &key) in keys.iter().enumerate() {
            let Some(json) = self.json(key)? else { continue };
            let result: Option<R> = serde_json::from_str(&json).map_err(damaged).at(&self.path)?;
            results.extend(result.map(|result| (place, result)));
        }
        Ok(results)
    }

    /// Stores `work(place)` under each of `keys` that has no result. Returns how many those were.
    pub fn complete<R: Serialize>(
        &mut self,
        run: &Run,
        activity: &'static str,
        keys: &[WorkKey],
        work: impl Fn(usize) -> Result<Option<R>, MiningError> + Sync,
    ) -> Result<usize, MiningError> {
        let missing: Vec<usize> = self.missing(keys)?;
        let threads = rayon::ThreadPoolBuilder::new().num_threads(run.threads.get());
        let threads = threads.stack_size(STACK_BYTES).build().at(&self.path)?;
        let (done, total): (usize, usize) = (keys.len() - missing.len(), keys.len());
        let unsaved: Mutex<Unsaved> =
            Mutex::new(Unsaved { memo: self, rows: Vec::new(), since: Instant::now(), done });
        let complete_one = |&place: &usize| -> Result<usize, MiningError> {
            let result = catch_unwind(AssertUnwindSafe(|| work(place)));
            let panics: usize = result.is_err().into();
            let json: String = to_json(&result.unwrap_or(Ok(None))?);
            let done: usize = unsaved.lock().expect(UNPOISONED).add(keys[place], json)?;
            (run.tell)(Event::Progress { activity, done, total });
            Ok(panics)
        };
        let each = missing.par_iter().with_max_len(1).map(complete_one);
        let panics: usize = threads.install(|| each.sum::<Result<usize, MiningError>>())?;
        unsaved.into_inner().expect(UNPOISONED).commit()?;
        prove::take_disagreement().into_iter().map(Event::Warning).for_each(run.tell);
        if panics > 0 {
            let text: String = format!("internal error while {activity}: {panics} left out");
            (run.tell)(Event::Warning(text));
        }
        Ok(missing.len())
    }
}

/// The results since the last commit.
struct Unsaved<'a> {
    memo: &'a mut Memo,
    rows: Vec<(WorkKey, String)>,
    since: Instant,
    done: usize,
}

impl Unsaved<'_> {
    /// Returns how many keys have a result now.
    fn add(&mut self, key: WorkKey, json: String) -> Result<usize, MiningError> {
        self.rows.push((key, json));
        self.done += 1;
        if self.since.elapsed() >= COMMIT_INTERVAL {
            self.commit()?;
        }
        Ok(self.done)
    }

    fn commit(&mut self) -> Result<(), MiningError> {
        let mut store = || -> rusqlite::Result<()> {
            let db = self.memo.connection.transaction()?;
            for row in self.rows.drain(..) {
                db.prepare_cached("INSERT OR IGNORE INTO results VALUES (?, ?)")?.execute(row)?;
            }
            db.commit()
        };
        store().map_err(explain).at(&self.memo.path)?;
        self.since = Instant::now();
        Ok(())
    }
}
