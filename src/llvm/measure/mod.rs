//! Machine code as the measure: of one expression during the search, and of a whole function
//! before a rewrite is kept. The back end runs only in worker processes.

mod assembly;
mod backend;
mod consumer;
mod module;
mod probe;
mod saving;
mod session;
#[cfg(test)]
mod tests;
mod worker;

pub use backend::Backend;
pub use consumer::Consumer;
pub use module::NoWorker;
pub use probe::{Probe, Processor};
pub use saving::{Saving, is_better, is_harmless};
pub use session::Session;
