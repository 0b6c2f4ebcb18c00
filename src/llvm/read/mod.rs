//! From an instruction to the [`Cut`](crate::cut::Cut) that has it as its root.
//!
//! Nothing here changes the IR, and every search is bounded, so the time is linear in its size.

#![forbid(unsafe_code)]

pub mod address;
pub mod conditions;
pub mod cone;
pub mod control;
pub mod diamond;
mod facts;
pub mod keyed;
mod knowledge;
pub mod memory;
mod order;
pub mod packed;
mod pair;
pub mod region;
pub mod selects;
mod site;
mod survey;
mod terms;
mod ties;
pub mod translate;
mod undef;
pub mod uses;
pub mod walk;

pub use cone::WINDOW_DYING;
pub use cone::{Scope, dying_with};
pub use pair::{Ending, Question};
pub use site::{Site, preference};
pub use survey::Survey;
pub use uses::seeing_unread_values;
