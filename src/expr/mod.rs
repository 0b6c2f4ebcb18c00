//! Hash-consed expression DAGs: flags, weight, evaluation with poison, and the context of a root.

mod by_node;
mod canonical;
mod context;
mod dag;
mod display;
mod eval;
mod flags;
mod measure;
mod weight;

pub use by_node::ByNode;
pub use canonical::Renumbering;
pub use context::{Context, Fact, Input, Witness};
pub use dag::{Dag, Id, Kind, Node, Operands};
pub use display::infix;
pub use eval::{Evaluated, Evaluation};
pub use flags::Flags;
pub use measure::Cost;
pub use weight::{Goal, Weight};
