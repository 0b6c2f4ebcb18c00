//! Expressions in C's syntax: text in, and shorter text with the same value out.
//!
//! A line is read in one of three dialects, which differ in the types of its values. Where C has no
//! result, that of SMT-LIB stands.

mod build;
mod dialect;
mod lexer;
mod literal;
mod macros;
mod parser;
mod printer;
mod simplify;
mod statement;
#[cfg(test)]
mod tests;
mod typed_printer;
mod types;
mod value;

pub use lexer::{SyntaxError, is_blank};
pub use statement::{Formula, MAX_LENGTH};
