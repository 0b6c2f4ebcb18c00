//! The results of a function, by key: computed in parallel, and never twice.

use super::{StateFile, WorkKey, to_json};
use crate::mine::error::{At, Result};
use crate::mine::run::{Event, Run};
use crate::prove;
use rayon::prelude::*;
use rusqlite::OptionalExtension;
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

const TABLES: &str =
    "CREATE TABLE IF NOT EXISTS results (key BLOB PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;";

/// Results are committed this often, so a kill loses little work.
const COMMIT_INTERVAL: Duration = Duration::from_millis(500);

/// Z3 recurses deeply, so a worker gets the stack of a main thread.
const STACK_BYTES: usize = 8 << 20;

const UNPOISONED: &str = "storing a result does not panic";

pub struct Memo(StateFile);

impl Memo {
    pub fn open(path: PathBuf) -> Result<Memo> {
        StateFile::open(path, TABLES).map(Memo)
    }

    /// By key: its result, if it has one.
    pub fn load<R: DeserializeOwned>(&self, keys: &[WorkKey]) -> Result<Vec<Option<R>>> {
        // One transaction takes the file's lock once, and not for each key.
        let rows: Vec<Option<String>> = self.0.transaction(|db| {
            let mut select = db.prepare("SELECT json FROM results WHERE key = ?")?;
            keys.iter().map(|key| select.query_row([key], |row| row.get(0)).optional()).collect()
        })?;
        rows.into_iter().map(|row| row.map(|json| self.0.parse(&json)).transpose()).collect()
    }

    fn store(&self, rows: &mut Vec<(WorkKey, String)>) -> Result<()> {
        self.0.transaction(|db| {
            let mut insert = db.prepare_cached("INSERT OR IGNORE INTO results VALUES (?, ?)")?;
            rows.drain(..).try_for_each(|row| insert.execute(row).map(drop))
        })
    }

    /// The `items` for which `work` gives something, now or in an earlier run, each with that.
    pub fn filter_map<'a, T: Sync, R: Serialize + DeserializeOwned>(
        &self,
        run: &Run,
        activity: &'static str,
        items: &'a [T],
        key: impl Fn(&T) -> WorkKey,
        work: impl Fn(&T) -> Result<Option<R>> + Sync,
    ) -> Result<Vec<(&'a T, R)>> {
        let keys: Vec<WorkKey> = items.iter().map(key).collect();
        self.complete(run, activity, &keys, |place| work(&items[place]))?;
        let results = items.iter().zip(self.load::<Option<R>>(&keys)?);
        Ok(results.filter_map(|(item, result)| Some((item, result??))).collect())
    }

    /// Stores `work(place)` under each of `keys` that has no result. Returns how many those were.
    pub fn complete<R: Serialize>(
        &self,
        run: &Run,
        activity: &'static str,
        keys: &[WorkKey],
        work: impl Fn(usize) -> Result<Option<R>> + Sync,
    ) -> Result<usize> {
        let stored: Vec<Option<IgnoredAny>> = self.load(keys)?;
        let missing = keys.iter().copied().zip(0..).filter(|&(_, place)| stored[place].is_none());
        let missing = Vec::from_iter(BTreeMap::<WorkKey, usize>::from_iter(missing));
        let threads = rayon::ThreadPoolBuilder::new().num_threads(run.threads.get());
        let threads = threads.stack_size(STACK_BYTES).build().at(&self.0.path)?;
        let progress = Mutex::new((Vec::new(), Instant::now(), keys.len() - missing.len()));
        let complete_one = |&(key, place): &(WorkKey, usize)| -> Result<usize> {
            let result = catch_unwind(AssertUnwindSafe(|| work(place)));
            let panics: usize = result.is_err().into();
            let json: String = to_json(&result.unwrap_or(Ok(None))?);
            let (unsaved, last_commit, done) = &mut *progress.lock().expect(UNPOISONED);
            unsaved.push((key, json));
            if last_commit.elapsed() >= COMMIT_INTERVAL {
                self.store(unsaved)?;
                *last_commit = Instant::now();
            }
            *done += 1;
            (run.tell)(Event::Progress { activity, done: *done, total: keys.len() });
            Ok(panics)
        };
        let each = missing.par_iter().with_max_len(1).map(complete_one);
        let panics: usize = threads.install(|| each.sum::<Result<usize>>())?;
        self.store(&mut progress.into_inner().expect(UNPOISONED).0)?;
        prove::take_disagreement().into_iter().map(Event::Warning).for_each(run.tell);
        if panics > 0 {
            let text: String = format!("internal error while {activity}: {panics} left out");
            (run.tell)(Event::Warning(text));
        }
        Ok(missing.len())
    }
}
