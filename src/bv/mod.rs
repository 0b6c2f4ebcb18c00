//! Operators and their concrete meaning, on one value and on a vector of examples.
//!
//! A value of width `w` is an unsigned word whose bits above `w` are zero.

pub mod kernels;
mod lane;
mod meaning;
pub mod memory;
mod op;
mod simd;
mod width;

pub use lane::Lane;
pub use op::{Op, Shape, Signature};
pub use simd::Simd;
pub use width::Width;
