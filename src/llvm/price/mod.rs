//! Machine code as the measure: of one expression during the search, and of a whole function
//! before a rewrite is kept.

mod probe;
mod saving;
mod usage;

pub use probe::{Probe, Processor};
pub use saving::{Saving, is_better};
pub use usage::Usage;
