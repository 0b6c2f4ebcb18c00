//! Hash-consed expression DAGs: flags, cost, evaluation with poison, and the context of a root.

mod canonical;
mod context;
mod cost;
mod dag;
mod display;
mod eval;
mod flags;

pub use canonical::Renumbering;
pub use context::{Context, Fact, Input};
pub use cost::{Cost, Goal};
pub use dag::{Dag, Id, Kind, Node, Operands};
pub use eval::{Evaluation, Value};
pub use flags::Flags;
