//! The synthesizer of Yoon, Lee and Yi (PLDI 2023).

mod grammar;
mod problem;
mod program;

pub use grammar::{Body, Grammar, Nonterminal, Rule, RuleId};
pub use problem::{Example, Oracle, Pruning, Report, Settings, Stats, Stop, Verdict};
pub use program::Program;
