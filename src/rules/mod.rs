//! The user's rules: read from a folder, and matched against cuts. A match is only a suggestion.
//!
//! It knows neither LLVM nor the checker: the caller reads IR for it, and decides on each match.

mod book;
mod dag;
mod folder;
mod instance;
mod matcher;
mod mined;
mod notation;
mod packed;
mod rule;
#[cfg(test)]
mod tests;

pub use book::Rulebook;
pub use dag::RuleDag;
pub use folder::RuleFiles;
pub use instance::Match;
pub use mined::{Statement, VERSION, Variant};
pub use rule::{Assertion, Blank, Loaded, MOST_WIDTHS, UserRule, nominal_rank, nominal_width};
