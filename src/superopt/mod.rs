//! A cut in, a proved cheaper expression out.

mod budget;
pub mod cache;
mod canonical;
mod check;
mod cut;
mod flags;
mod guard;
mod immediates;
mod judge;
mod mba;
mod options;
mod outcome;
mod parallel;
mod regroup;
mod reshape;
mod samples;
mod search;
mod site;
mod superoptimizer;
mod synthesis;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tidy;

pub use budget::{Budget, Effort};
pub(crate) use canonical::Canonical;
pub use cut::{Cut, Rewrite, Role};
pub use options::{Options, OptionsError};
pub use outcome::{GiveUp, Outcome, Stats};
pub use superoptimizer::Superoptimizer;
