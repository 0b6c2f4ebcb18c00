//! A cut in, a proved cheaper expression out: `search` proposes, `check` decides, and `cache`
//! remembers. This folder has their options, efforts and threads.

mod effort;
mod options;
mod superoptimizer;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod vector_tests;
mod watch;
mod work_item;
mod workers;
mod written;

pub use effort::Effort;
pub use options::{BadOption, Objective, PassOptions};
pub use superoptimizer::{Request, Superoptimizer};
pub use watch::watch;
pub use workers::use_jobserver;
pub use written::shorter_forms;
