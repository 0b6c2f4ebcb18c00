//! The ways to come up with candidates. None of them decides whether a candidate is right.

mod bypass;
mod comparisons;
mod fit;
mod idiom;
mod normal_form;
mod pieces;
mod regroup;
mod reshape;
mod rules;
mod shorten;
mod spot;
mod stats;
mod synthesis;
mod task;
mod vector;

pub use bypass::Bypass;
pub use comparisons::Comparisons;
pub use fit::{Fit, line_through};
pub use idiom::{Counts, Idiom};
pub use normal_form::{
    Descent, Form, FromExamples, NormalForm, express_quadratic, is_algebraic, shorten_text,
};
pub use pieces::Pieces;
pub use regroup::Regroup;
pub use reshape::Reshape;
pub use rules::Rules;
pub use shorten::Shorten;
pub use stats::{CutCounts, Effect, Effects};
pub use synthesis::{Synthesis, Undivide, Vary, equal_forms};
pub use task::{IfRedundant, Plan};
pub use vector::{AcrossLanes, Intrinsics, LaneByLane, Need, Stage, ThroughBitcasts};
