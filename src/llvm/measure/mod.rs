//! Machine code as the measure: of one expression during the search, and of a whole function
//! before a rewrite is kept.

mod consumer;
mod probe;
mod saving;

pub use consumer::Consumer;
pub use probe::{Probe, Processor};
pub use saving::{Saving, is_better};
