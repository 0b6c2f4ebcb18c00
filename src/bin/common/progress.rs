//! Standard error: messages, and below them one line of progress if it is a terminal.

use indicatif::ProgressBar;
use std::fmt::Display;
use std::io::{Write, stderr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Work that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_secs(1);

/// No thread redraws it, since the miner forks while it reads.
fn line() -> MutexGuard<'static, Option<ProgressBar>> {
    static LINE: Mutex<Option<ProgressBar>> = Mutex::new(None);
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Says how far the work is. The first call starts the clock, and any thread may call it often.
pub fn show(text: impl Display) {
    let bar: ProgressBar = line().get_or_insert_with(ProgressBar::new_spinner).clone();
    if !bar.is_hidden() && bar.elapsed() >= PATIENCE {
        bar.set_message(text.to_string());
        bar.tick();
    }
}

pub fn clear() {
    line().take().inspect(|bar| bar.finish_and_clear());
}

/// Writes over the line of progress. Unlike `eprint!`, this does not panic on a closed pipe.
pub fn tell(text: &str) {
    clear();
    let _ = stderr().write_all(text.as_bytes());
}
