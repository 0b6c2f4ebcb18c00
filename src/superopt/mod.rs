//! A cut in, a proved cheaper expression out: `strategy` proposes, `check` decides, and `cache`
//! remembers.

pub mod cache;
mod check;
mod effort;
mod options;
mod outcome;
mod samples;
mod stats;
mod strategy;
mod superoptimizer;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod workers;

pub use check::{LaneChecker, LaneClaim, Rewrite};
pub use effort::Effort;
pub use options::Options;
pub use outcome::{GiveUp, Outcome};
pub use samples::{Sample, Samples};
pub use stats::Stats;
pub use superoptimizer::Superoptimizer;
pub use workers::is_in_parallel_build;
