//! Which rules a line is read by. Its words decide.

use super::lexer::Lexeme::{self, Name, Number, Symbol, WithSign};
use super::macros::hlil_size;
use super::statement::ASSIGNMENTS;
use super::types::is_type_word;

/// A line has the last of these that one of its words calls for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dialect {
    /// Every value is unsigned and has one width.
    Plain,
    C,
    /// Binary Ninja's high-level IL: nothing is promoted, and a number has the size of its partner.
    Hlil,
}

impl Dialect {
    pub fn of(lexemes: &[Lexeme]) -> Dialect {
        let called_for = |place: usize| match lexemes[place..] {
            [Symbol(")" | "~" | "*" | "+" | "-" | "&" | "|" | "^"), ..] => Dialect::Plain,
            [WithSign(..), ..] => Dialect::Hlil,
            [Symbol("."), Name(size), ..] if hlil_size(size).is_some() => Dialect::Hlil,
            [Symbol(";" | "."), ..] | [Name("return"), ..] | [Name(_), Symbol("("), ..] => {
                Dialect::C
            }
            [Symbol(symbol), ..]
                if symbol.as_bytes().last() == Some(&b'=') && ASSIGNMENTS.contains(&symbol) =>
            {
                Dialect::C
            }
            [Number(literal), ..] if !literal.is_bare => Dialect::C,
            [Symbol("("), Name(word), Symbol(")"), ..] | [Name(word), Name(_), ..]
                if is_type_word(word) =>
            {
                Dialect::C
            }
            _ => Dialect::Plain,
        };
        (0..lexemes.len()).map(called_for).fold(Dialect::Plain, Dialect::max)
    }
}

/// Whether the line is surely HLIL. `x.b` alone could be the member of a C struct.
pub fn has_hlil_operator(lexemes: &[Lexeme]) -> bool {
    lexemes.windows(3).any(|it| matches!(it, [WithSign(..), ..] | [Symbol("."), _, Symbol("(")]))
}
