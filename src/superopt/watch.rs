//! Names the steps that take long, so that a budget which does not bound the time can be found.

use std::time::{Duration, Instant};

const LONG: Duration = Duration::from_millis(100);

/// Runs `step`, and logs what it was `about` if it took long.
pub fn watch<T>(step: impl FnOnce() -> T, about: impl FnOnce() -> String) -> T {
    let start: Instant = Instant::now();
    let result: T = step();
    if start.elapsed() >= LONG {
        log::info!("{:.2} s for {}", start.elapsed().as_secs_f64(), about());
    }
    result
}
