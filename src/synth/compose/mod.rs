//! Composition: sketches and components into programs. `fill` is the inner loop of Algorithm 1.

mod composer;
mod entropy;
mod fill;
mod guide;
mod join;
mod pruner;
mod selection;
mod sweep;

pub use composer::{Composer, Round};
pub use guide::{Subgoal, Visited};
