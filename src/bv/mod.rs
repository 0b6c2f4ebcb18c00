//! Operators and their concrete meaning, on one value and on a vector of examples.
//!
//! A value of width `w` is an unsigned word whose bits above `w` are zero.

mod lane;
mod meaning;
mod op;
mod width;

pub use lane::Lane;
pub use op::{Op, Shape, Signature};
pub use width::Width;
