//! The search for a shorter vector expression. It works down from the lanes that are wanted, and
//! meets a bank of small terms that grows upwards. Lanes are compared by their values on samples.

mod bank;
mod columns;
mod constants;
mod fit;
mod growth;
mod index;
mod invert;
mod pack;
mod quest;
mod wiring;

pub use columns::SAMPLES;
pub use quest::{LaneSearch, Phase};
