//! The results of a function, by key: computed in parallel, and never twice.

use super::{Key, damaged, explain, open, to_json};
use crate::mine::{At, Error, Event, Run};
use rusqlite::{Connection, OptionalExtension};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

const TABLES: &str =
    "CREATE TABLE IF NOT EXISTS results (key BLOB PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;";

/// Results are committed this often, so a kill loses no more work than that.
const COMMIT_INTERVAL: Duration = Duration::from_millis(500);

/// Z3 recurses deeply, so a worker gets the stack of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// A key and its result as JSON, or nothing after a panic.
type Message = Result<(Key, Option<String>), Error>;

pub struct Memo {
    connection: Connection,
    path: PathBuf,
}

impl Memo {
    pub fn open(path: &Path) -> Result<Memo, Error> {
        Ok(Memo { connection: open(path, TABLES)?, path: path.to_owned() })
    }

    fn json(&self, key: Key) -> Result<Option<String>, Error> {
        let query = self.connection.prepare_cached("SELECT json FROM results WHERE key = ?");
        let row = query.and_then(|mut query| query.query_row([key], |row| row.get(0)).optional());
        row.map_err(explain).at(&self.path)
    }

    /// The places in `keys` of those that have no result.
    pub fn missing(&self, keys: &[Key]) -> Result<Vec<usize>, Error> {
        // One transaction takes the file's lock once, and not for each key.
        let _reading = self.connection.unchecked_transaction().at(&self.path)?;
        let mut missing: Vec<usize> = Vec::new();
        for (place, &key) in keys.iter().enumerate() {
            missing.extend(self.json(key)?.is_none().then_some(place));
        }
        Ok(missing)
    }

    /// Those of `keys` for which the work gave something, by place.
    pub fn results<R: DeserializeOwned>(&self, keys: &[Key]) -> Result<Vec<(usize, R)>, Error> {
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
        run: &mut Run,
        activity: &'static str,
        keys: &[Key],
        work: impl Fn(usize) -> Result<Option<R>, Error> + Sync,
    ) -> Result<usize, Error> {
        let (missing, next): (Vec<usize>, AtomicUsize) = (self.missing(keys)?, AtomicUsize::new(0));
        let take_turns = |sender: Sender<Message>| {
            while let Some(&place) = missing.get(next.fetch_add(1, Ordering::Relaxed)) {
                let result = catch_unwind(AssertUnwindSafe(|| work(place))).ok().transpose();
                if sender.send(result.map(|it| (keys[place], it.as_ref().map(to_json)))).is_err() {
                    return;
                }
            }
        };
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for sender in std::iter::repeat_n(sender, run.threads.get().min(missing.len())) {
                let worker = thread::Builder::new().stack_size(STACK_BYTES);
                worker.spawn_scoped(scope, || take_turns(sender)).at(&self.path)?;
            }
            self.collect(run, activity, receiver, keys.len() - missing.len(), keys.len())
        })?;
        Ok(missing.len())
    }

    fn collect(
        &mut self,
        run: &mut Run,
        activity: &'static str,
        receiver: Receiver<Message>,
        mut done: usize,
        total: usize,
    ) -> Result<(), Error> {
        let mut panics: usize = 0;
        while done < total {
            let deadline: Instant = Instant::now() + COMMIT_INTERVAL;
            let mut batch: Vec<(Key, Option<String>)> = Vec::new();
            while let Some(left) = deadline.checked_duration_since(Instant::now()) {
                match receiver.recv_timeout(left) {
                    Ok(message) => batch.push(message?),
                    Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => break,
                }
            }
            self.store(&batch).map_err(explain).at(&self.path)?;
            panics += batch.iter().filter(|(_, json)| json.is_none()).count();
            done += batch.len();
            (run.tell)(Event::Progress { activity, done, total });
        }
        if panics > 0 {
            let text: String = format!("internal error while {activity}: {panics} left out");
            (run.tell)(Event::Warning(text));
        }
        Ok(())
    }

    fn store(&mut self, batch: &[(Key, Option<String>)]) -> rusqlite::Result<()> {
        let transaction = self.connection.transaction()?;
        for (key, json) in batch {
            let mut insert =
                transaction.prepare_cached("INSERT OR IGNORE INTO results VALUES (?, ?)")?;
            insert.execute((key, json.as_deref().unwrap_or("null")))?;
        }
        transaction.commit()
    }
}
