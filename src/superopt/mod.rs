//! A cut in, a proved cheaper expression out: `strategy` proposes, `check` decides, and `cache`
//! remembers.

pub mod cache;
mod check;
mod effort;
mod options;
mod outcome;
mod price;
mod samples;
mod stats;
mod strategy;
mod superoptimizer;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod vector_tests;
mod watch;
mod work_item;
mod workers;
mod written;

pub use check::{Evidence, Proved, Rewrite};
pub use effort::Effort;
pub use options::{BadOption, Objective, PassOptions};
pub use outcome::{Answer, GiveUp, Outcome};
pub use price::{Hazards, Price, Pricer, Pricing};
pub use samples::Samples;
pub use stats::CutCounts;
pub use strategy::Rules;
pub use superoptimizer::{Request, Superoptimizer};
pub use watch::watch;
pub use workers::use_jobserver;
pub use written::shorter_forms;
