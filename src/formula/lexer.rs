//! The words of a line.

use super::literal::Literal;
use super::types::Sign;
use std::ops::Range;
use std::sync::LazyLock;

/// The operators that Binary Ninja writes after an `s` or a `u`.
const WITH_SIGN: [&str; 7] = [">>", "<=", ">=", "<", ">", "/", "%"];

/// Text that is no expression, that is not modelled, or that could mean two things.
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
    Number(Literal),
    Symbol(&'static str),
    /// Such as `s>>`.
    WithSign(&'static str, Sign),
    End,
}

impl Lexeme<'_> {
    /// Whether it starts a value, and cannot be an operator between two.
    pub fn only_starts_value(self) -> bool {
        matches!(self, Lexeme::Name(_) | Lexeme::Number(_) | Lexeme::Symbol("(" | "~" | "!"))
    }
}

pub struct Lexer<'a> {
    pub text: &'a str,
    /// The last is [`Lexeme::End`].
    lexemes: Vec<Lexeme<'a>>,
    /// The bytes of each lexeme.
    spans: Vec<Range<usize>>,
    /// The number of the lexeme at hand.
    pub place: usize,
    /// The byte of the first `//` that follows a value, where Python would divide.
    pub floor_division: Option<usize>,
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '$'
}

/// The longest symbol that `text` starts with. `--` is two, since `x--y` is a difference.
fn symbol_at(text: &[u8]) -> Option<&'static str> {
    const SINGLE: &str = "+-*/%&|^~!<>()?:=;,.[]{}";
    const DOUBLE: [&str; 18] = [
        "**", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "->", "+=", "-=", "*=", "/=", "%=",
        "&=", "|=", "^=",
    ];
    /// By byte.
    static SINGLES: LazyLock<[Option<&str>; 256]> =
        LazyLock::new(|| std::array::from_fn(|byte| SINGLE.matches(char::from(byte as u8)).next()));
    let single: &str = SINGLES[usize::from(*text.first()?)]?;
    match *text {
        [b'<', b'<', b'=', ..] => Some("<<="),
        [b'>', b'>', b'=', ..] => Some(">>="),
        [b'(' | b')', ..] => Some(single),
        [a, b @ (b'*' | b'<' | b'>' | b'=' | b'&' | b'|'), ..] => {
            DOUBLE.into_iter().find(|it| it.as_bytes() == [a, b]).or(Some(single))
        }
        _ => Some(single),
    }
}

/// Whether `text` has nothing but spaces and C's comments.
pub fn is_blank(text: &str) -> bool {
    Lexer::new(text).is_ok_and(|lexer| lexer.next() == Lexeme::End)
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Result<Lexer<'a>, SyntaxError> {
        let (lexemes, spans) = (Vec::with_capacity(text.len()), Vec::with_capacity(text.len()));
        let mut lexer: Lexer = Lexer { text, lexemes, spans, place: 0, floor_division: None };
        while !matches!(lexer.lexemes.last(), Some(Lexeme::End)) {
            let start: usize = lexer.after_comments(lexer.spans.last().map_or(0, |it| it.end))?;
            let (lexeme, length) = match symbol_at(&text.as_bytes()[start..]) {
                Some(symbol) => (Lexeme::Symbol(symbol), symbol.len()),
                None => lexer.scan(start).map_err(|it| lexer.error_at_byte(start, it))?,
            };
            lexer.lexemes.push(lexeme);
            lexer.spans.push(start..start + length);
        }
        Ok(lexer)
    }

    fn follows_value(&self) -> bool {
        let last = self.lexemes.last();
        matches!(last, Some(Lexeme::Name(_) | Lexeme::Number(_) | Lexeme::Symbol(")")))
    }

    fn after_comments(&mut self, mut byte: usize) -> Result<usize, SyntaxError> {
        loop {
            byte += usize::from(self.text.as_bytes().get(byte) == Some(&b' '));
            if self.text.as_bytes().get(byte).is_some_and(|&it| it.is_ascii_graphic() && it != b'/')
            {
                return Ok(byte);
            }
            let rest: &str = self.text[byte..].trim_start();
            byte = self.text.len() - rest.len();
            if let Some(comment) = rest.strip_prefix("/*") {
                let unclosed = || self.error_at_byte(byte, "this comment is not closed".into());
                byte += comment.find("*/").ok_or_else(unclosed)? + "/**/".len();
            } else if rest.starts_with("//") {
                self.floor_division = self.floor_division.or(self.follows_value().then_some(byte));
                byte += rest.find('\n').unwrap_or(rest.len());
            } else {
                return Ok(byte);
            }
        }
    }

    /// The lexeme at the byte `start`, which is no symbol, and its length.
    fn scan(&self, start: usize) -> Result<(Lexeme<'a>, usize), String> {
        let rest: &str = &self.text[start..];
        let (word, after) = rest.split_at(rest.find(|it| !is_in_name(it)).unwrap_or(rest.len()));
        let Some(first) = rest.chars().next() else { return Ok((Lexeme::End, 0)) };
        if matches!(word, "s" | "u")
            && self.follows_value()
            && let Some(symbol) = WITH_SIGN.into_iter().find(|it| after.starts_with(it))
            && after[symbol.len()..].starts_with(char::is_whitespace)
        {
            let sign: Sign = if word == "s" { Sign::Signed } else { Sign::Unsigned };
            return Ok((Lexeme::WithSign(symbol, sign), 1 + symbol.len()));
        }
        Ok(match (first, word) {
            ('0'..='9', _) if matches!(after.as_bytes(), [b'.', b'0'..=b'9', ..]) => {
                return Err("floating point is not modelled".into());
            }
            ('0'..='9', _) => (Lexeme::Number(Literal::number(word)?), word.len()),
            (_, "true" | "false") => {
                (Lexeme::Number(Literal::int((word == "true").into())), word.len())
            }
            ('\'', _) => {
                let (literal, length) =
                    Literal::character(rest).ok_or("these quotes do not hold one character")?;
                (Lexeme::Number(literal), length)
            }
            (_, "") => return Err(format!("{first:?} is no part of an expression")),
            _ => (Lexeme::Name(word), word.len()),
        })
    }

    /// The lexeme at hand and those after it.
    #[inline]
    pub fn rest(&self) -> &[Lexeme<'a>] {
        &self.lexemes[self.place..]
    }

    #[inline]
    pub fn next(&self) -> Lexeme<'a> {
        self.lexemes[self.place]
    }

    /// The first symbol ahead that `is_wanted` and is in no brackets, and how far ahead it is.
    pub fn outermost_symbol(&self, is_wanted: fn(&str) -> bool) -> Option<(usize, &'static str)> {
        let mut depth: isize = 0;
        self.rest().iter().enumerate().find_map(|(place, &lexeme)| {
            match lexeme {
                Lexeme::Symbol(it) if depth == 0 && is_wanted(it) => return Some((place, it)),
                Lexeme::Symbol("(" | "[") => depth += 1,
                Lexeme::Symbol(")" | "]") => depth -= 1,
                _ => {}
            }
            None
        })
    }

    /// Passes `count` lexemes, but never the end.
    #[inline]
    pub fn skip(&mut self, count: usize) {
        self.place = (self.place + count).min(self.lexemes.len() - 1);
    }

    /// Passes `symbol` if it is at hand, and says so.
    pub fn take(&mut self, symbol: &'static str) -> bool {
        let is_there: bool = self.next() == Lexeme::Symbol(symbol);
        self.skip(is_there.into());
        is_there
    }

    pub fn expect(&mut self, symbol: &'static str) -> Result<(), SyntaxError> {
        if self.take(symbol) { Ok(()) } else { Err(self.expected(&format!("'{symbol}'"))) }
    }

    /// The bytes from the lexeme at `place` to the last one that was passed.
    pub fn span_from(&self, place: usize) -> Range<usize> {
        self.spans[place].start..self.spans[self.place - 1].end
    }

    pub fn text_from(&self, place: usize) -> &'a str {
        &self.text[self.span_from(place)]
    }

    /// The text from the lexeme at hand on.
    pub fn unread(&self) -> &'a str {
        &self.text[self.spans[self.place].start..]
    }

    /// An error at the lexeme at hand.
    pub fn error(&self, cause: String) -> SyntaxError {
        self.error_at(self.place, cause)
    }

    pub fn error_at(&self, place: usize, cause: String) -> SyntaxError {
        self.error_at_byte(self.spans[place].start, cause)
    }

    pub fn error_at_byte(&self, byte: usize, cause: String) -> SyntaxError {
        SyntaxError { column: self.text[..byte].chars().count() + 1, cause }
    }

    pub fn expected(&self, what: &str) -> SyntaxError {
        self.error(match self.next() {
            Lexeme::End => format!("expected {what}, but the expression ends"),
            _ => {
                format!("expected {what}, not '{:.40}'", &self.text[self.spans[self.place].clone()])
            }
        })
    }
}
