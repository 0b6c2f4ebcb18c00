//! Components: complete programs, enumerated bottom-up, and found again by their values.

mod components;
mod index;
mod pool;
pub mod product;
mod table;

pub use components::{Components, MOST_SLICED};
pub use index::{IndexedRows, MaskedIndex, Slices};
pub use pool::Pool;
