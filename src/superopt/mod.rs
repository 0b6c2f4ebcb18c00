//! A cut in, a proved cheaper expression out.

mod cut;

pub use cut::{Cut, Rewrite, Role};
