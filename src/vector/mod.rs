//! Expressions over vectors of a few lanes: their meaning as scalars, and a search for shorter ones.

mod certify;
mod cut;
mod draw;
mod improver;
mod lanewise;
mod lower;
mod pair;
mod reads;
mod search;
mod term;

pub use cut::{VectorCost, VectorCut};
pub use improver::{Improvement, Improver};
pub use term::{Action, Layout, Term, TermId, VectorTerms};
