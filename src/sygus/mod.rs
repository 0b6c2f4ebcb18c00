//! SyGuS text to a synthesis problem, and the answer back.

mod cegis;
mod default_grammar;
mod forced;
mod grammar;
mod problem;
mod samples;
mod sexp;
mod sort;
mod specification;
mod symbols;
mod term;
mod theory;

pub use cegis::{Options, Solution};
pub use problem::Problem;
pub use sexp::{Error, MAX_BYTES};
