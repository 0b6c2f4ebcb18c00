//! SyGuS text to a synthesis problem, and the answer back.
//!
//! ```
//! use simba_opt::sygus::{Options, Problem, Stop};
//!
//! let error = Problem::parse("(set-logic BV)\n(constraint (= x 1").unwrap_err();
//! assert_eq!(error.line, 2);
//!
//! // No conjunction is true where its inputs are false.
//! let problem = Problem::parse(
//!     "(synth-fun f ((a Bool) (b Bool)) Bool ((S Bool)) ((S Bool (a b (and S S)))))
//!      (constraint (f false false))
//!      (check-synth)",
//! )?;
//! assert_eq!(problem.solve(&Options::default()).answer, Err(Stop::Infeasible));
//! # Ok::<(), simba_opt::sygus::Error>(())
//! ```

mod default_grammar;
mod forced;
mod grammar;
mod printable;
mod problem;
mod reference;
mod samples;
mod sexp;
mod solve;
mod sort;
mod specification;
mod symbols;
mod term;
#[cfg(test)]
mod tests;
mod theory;
mod verifier;

pub use crate::synth::{Pruning, Stats, Stop};
pub use problem::Problem;
pub use sexp::{Error, MAX_BYTES};
pub use solve::{Options, Solution};
