//! Plain expressions in C's syntax: text in, and shorter text with the same value out.
//!
//! Every value is unsigned and has one width. Where C has no result, that of SMT-LIB stands.

mod build;
mod lexer;
mod parser;
mod printer;
mod simplify;
#[cfg(test)]
mod tests;

pub use lexer::SyntaxError;
pub use parser::{Formula, MAX_LENGTH};
