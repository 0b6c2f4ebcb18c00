//! Rules from a corpus: harvest, solve, minimize, generalize, rank and export.
//!
//! Each stage keeps its results under `state/` in the output folder. A result depends only on its
//! key, so a run that is resumed, or split into shards, gives the same rules as any other. Each
//! stage does only the work that is not done there yet.

mod error;
mod export;
mod family;
mod frequency;
mod gain;
mod general;
mod harvest;
mod inputs;
mod ir_pair;
mod machine;
mod merge;
mod minimize;
mod moves;
mod pair;
mod run;
mod scale;
mod shape;
mod similarity;
mod solve;
mod state;
#[cfg(test)]
mod tests;
mod verdict;
mod verify;

pub use error::MiningError;
pub use harvest::harvest;
pub use merge::merge;
pub use run::{Event, Run};
pub use solve::{Shard, solve};
pub use verify::verify;
