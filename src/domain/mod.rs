//! The abstract domain: known bits, an unsigned interval and a signed interval, reduced.
//!
//! Every transfer function keeps all concrete values that can occur, and `None` is bottom.
//! Booleans are the values of one bit. No transfer function allocates.

mod arithmetic;
mod bits;
mod cast;
mod compare;
mod count;
mod division;
mod draft;
mod logic;
mod monotone;
mod range;
mod sampler;
mod shift;
mod transfer;
mod value;

pub use sampler::{Sampler, every_assignment};
pub use transfer::{backward, forward};
pub use value::Abstract;

#[cfg(test)]
mod tests;
