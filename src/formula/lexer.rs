//! The words of an expression.

/// Longer ones first.
const SYMBOLS: [&str; 25] = [
    "**", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "%", "&", "|", "^",
    "~", "!", "<", ">", "(", ")", "?", ":",
];

/// Text that is no expression.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("column {column}: {cause}")]
pub struct SyntaxError {
    /// In characters, from 1.
    pub column: usize,
    pub cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme<'a> {
    Name(&'a str),
    Number(u128),
    Symbol(&'static str),
    End,
}

pub struct Lexer<'a> {
    text: &'a str,
    /// The word at hand, and its first and last bytes.
    pub next: Lexeme<'a>,
    pub start: usize,
    end: usize,
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '$'
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Result<Lexer<'a>, SyntaxError> {
        let mut lexer: Lexer = Lexer { text, next: Lexeme::End, start: 0, end: 0 };
        lexer.advance().map(|()| lexer)
    }

    pub fn advance(&mut self) -> Result<(), SyntaxError> {
        let rest: &str = self.text[self.end..].trim_start();
        self.start = self.text.len() - rest.len();
        let word: &str = &rest[..rest.find(|it| !is_in_name(it)).unwrap_or(rest.len())];
        let (next, length): (Lexeme, usize) = match rest.chars().next() {
            None => (Lexeme::End, 0),
            Some('0'..='9') => {
                (Lexeme::Number(number(word).map_err(|cause| self.error(cause))?), word.len())
            }
            Some(_) if !word.is_empty() => (Lexeme::Name(word), word.len()),
            Some(other) => {
                let symbol = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol));
                let unknown = || self.error(format!("{other:?} is no part of an expression"));
                symbol.map(|symbol| (Lexeme::Symbol(symbol), symbol.len())).ok_or_else(unknown)?
            }
        };
        (self.next, self.end) = (next, self.start + length);
        Ok(())
    }

    /// Passes `symbol` if it is at hand, and says so.
    pub fn take(&mut self, symbol: &'static str) -> Result<bool, SyntaxError> {
        if self.next == Lexeme::Symbol(symbol) { self.advance().map(|()| true) } else { Ok(false) }
    }

    /// An error at the word at hand.
    pub fn error(&self, cause: String) -> SyntaxError {
        self.error_at(self.start, cause)
    }

    pub fn error_at(&self, byte: usize, cause: String) -> SyntaxError {
        SyntaxError { column: self.text[..byte].chars().count() + 1, cause }
    }

    pub fn expected(&self, what: &str) -> SyntaxError {
        self.error(match self.next {
            Lexeme::End => format!("expected {what}, but the expression ends"),
            _ => format!("expected {what}, not '{:.40}'", &self.text[self.start..self.end]),
        })
    }
}

/// A literal of C. Its suffix says nothing here, since all values have one type.
fn number(word: &str) -> Result<u128, String> {
    let lower: String = word.to_ascii_lowercase();
    let suffixes: [&str; 8] = ["ull", "llu", "ul", "lu", "ll", "u", "l", ""];
    let bare: &str = suffixes.iter().find_map(|it| lower.strip_suffix(it)).unwrap_or(&lower);
    let (digits, radix): (&str, u32) = match bare.as_bytes() {
        [b'0', b'x', ..] => (&bare[2..], 16),
        [b'0', b'b', ..] => (&bare[2..], 2),
        [b'0', _, ..] => (&bare[1..], 8),
        _ => (bare, 10),
    };
    u128::from_str_radix(digits, radix).map_err(|error| match error.kind() {
        std::num::IntErrorKind::PosOverflow => "a number has at most 128 bits".to_owned(),
        _ if radix == 8 => format!("'{word:.40}' is not an octal number, as its leading 0 says"),
        _ => format!("'{word:.40}' is not a number"),
    })
}
