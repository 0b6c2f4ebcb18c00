//! Forward and backward analysis: what the holes of a partial program have to be.

mod analyzer;
pub mod constants;
pub mod feasibility;
mod invert;
mod precondition;

pub use analyzer::{Analyzer, Slot, Valuation};
pub use invert::{Inverter, Section};
pub use precondition::{Precondition, Wanted};
