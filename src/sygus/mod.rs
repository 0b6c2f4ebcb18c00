//! SyGuS text to a synthesis problem, and the answer back.
//!
//! ```
//! use simba_opt::sygus::{Options, Problem};
//!
//! let problem = Problem::parse(
//!     "(synth-fun f ((x (_ BitVec 32))) (_ BitVec 32)
//!        ((S (_ BitVec 32))) ((S (_ BitVec 32) (x (bvneg S) (bvand S S)))))
//!      (constraint (= (f #x00000058) #x00000008))
//!      (check-synth)",
//! )?;
//! let answer = problem.solve(&Options::default()).answer.unwrap();
//! assert!(answer.ends_with("(bvand x (bvneg x)))"));
//! # Ok::<(), simba_opt::sygus::Error>(())
//! ```

mod default_grammar;
mod forced;
mod grammar;
mod language;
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

pub use problem::Problem;
pub use sexp::{Error, MAX_BYTES};
pub use solve::{Options, Solution};
