//! A cut in, a proved cheaper expression out.

mod budget;
mod cut;
mod options;
mod outcome;
mod superoptimizer;

pub use budget::{Budget, Effort};
pub use cut::{Cut, Rewrite, Role};
pub use options::{Options, OptionsError};
pub use outcome::{GiveUp, Outcome, Stats};
pub use superoptimizer::Superoptimizer;
