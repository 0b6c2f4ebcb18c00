//! S-expressions, stored flat so that no depth of nesting can overflow the stack.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::fmt;
use std::ops::Range;

/// The size limit of a problem: room for half a million examples.
pub const MAX_BYTES: u64 = 64 << 20;
/// A circuit written as nested `let`s is as deep as it has gates.
const MAX_DEPTH: usize = 100_000;
/// How much of an expression a message quotes.
const QUOTED_CHARACTERS: usize = 60;
/// Between bars, these are names like any other.
const RESERVED: [&str; 5] = ["let", "!", "_", "forall", "exists"];

/// Why a text is not a problem that can be solved here.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {cause}")]
#[non_exhaustive]
pub struct Error {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// What is wrong there.
    pub cause: String,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Returns an error at the [`Sexp`] `$place`, with a formatted cause.
macro_rules! bail {
    ($place:expr, $($cause:tt)+) => {
        return Err($place.error(format!($($cause)+)))
    };
}

pub(super) use bail;

impl Error {
    pub(super) fn at(text: &str, offset: usize, cause: impl Into<String>) -> Error {
        let before: &str = &text[..offset];
        let column: usize = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Error { line: before.matches('\n').count() + 1, column, cause: cause.into() }
    }
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || character.is_control()
}

/// The first token at or after `offset`.
fn next_token(text: &str, mut offset: usize) -> Result<Option<Range<usize>>> {
    loop {
        let rest: &str = text[offset..].trim_start_matches(is_blank);
        offset = text.len() - rest.len();
        let until = |end: fn(char) -> bool| rest.find(end).unwrap_or(rest.len());
        let length: usize = match rest.chars().next() {
            None => return Ok(None),
            Some(';') => {
                offset += until(|c| c == '\n');
                continue;
            }
            Some('(' | ')') => 1,
            Some(quote @ ('|' | '"')) => match rest[1..].find(quote) {
                Some(inside) => inside + 2,
                None => {
                    return Err(Error::at(text, offset, format!("this {quote} is never closed")));
                }
            },
            Some(_) => until(|c| matches!(c, '(' | ')' | ';' | '|' | '"') || is_blank(c)),
        };
        return Ok(Some(offset..offset + length));
    }
}

#[derive(Debug)]
struct Item {
    span: Range<u32>,
    /// The first node that is not inside this one.
    next: u32,
}

/// The expressions of a text, each before those inside it.
#[derive(Debug)]
pub struct Document<'a> {
    text: &'a str,
    nodes: Vec<Item>,
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str) -> Result<Document<'a>> {
        if text.len() as u64 > MAX_BYTES {
            let cause: String =
                format!("the text is longer than the limit of {} MiB", MAX_BYTES >> 20);
            return Err(Error::at(text, 0, cause));
        }
        let mut nodes: Vec<Item> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        let mut offset: usize = 0;
        while let Some(Range { start, end }) = next_token(text, offset)? {
            offset = end;
            let error = |cause: String| Err(Error::at(text, start, cause));
            match &text[start..end] {
                ")" => {
                    let Some(list) = open.pop() else {
                        return error("this ) closes nothing".into());
                    };
                    nodes[list].span.end = end as u32;
                    nodes[list].next = nodes.len() as u32;
                    continue;
                }
                "(" if open.len() == MAX_DEPTH => {
                    return error(format!("nesting is deeper than the limit of {MAX_DEPTH}"));
                }
                "(" => open.push(nodes.len()),
                _ => {}
            }
            nodes.push(Item { span: start as u32..end as u32, next: nodes.len() as u32 + 1 });
        }
        match open.first() {
            Some(&list) => {
                Err(Error::at(text, nodes[list].span.start as usize, "this ( is never closed"))
            }
            None => Ok(Document { text, nodes }),
        }
    }

    /// The number of atoms and lists.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn top_level(&self) -> impl Iterator<Item = Sexp<'_>> {
        self.siblings(0..self.nodes.len() as u32)
    }

    fn siblings(&self, mut indices: Range<u32>) -> impl Iterator<Item = Sexp<'_>> {
        std::iter::from_fn(move || {
            let index: u32 = indices.next()?;
            indices.start = self.nodes[index as usize].next;
            Some(Sexp { document: self, index })
        })
    }
}

/// An atom or a list, at its place in a document.
#[derive(Clone, Copy, Debug)]
pub struct Sexp<'a> {
    document: &'a Document<'a>,
    index: u32,
}

pub type Items<'a> = SmallVec<[Sexp<'a>; 4]>;

/// New texts for the atoms at these offsets.
pub type Renamed = FxHashMap<usize, String>;

impl<'a> Sexp<'a> {
    fn node(self) -> &'a Item {
        &self.document.nodes[self.index as usize]
    }

    /// Where it starts, which tells it from every other expression of its document.
    pub fn offset(self) -> usize {
        self.node().span.start as usize
    }

    pub fn end(self) -> usize {
        self.node().span.end as usize
    }

    pub fn source(self) -> &'a str {
        &self.document.text[self.offset()..self.end()]
    }

    /// An ending that makes any name one that the document does not have.
    pub fn unused_suffix(self) -> String {
        let runs = self.document.text.split(|character| character != '!');
        "!".repeat(runs.map(str::len).max().unwrap_or(0) + 1)
    }

    /// The symbol that it is, without the bars of a quoted one. A literal or a list is none.
    pub fn name(self) -> Option<&'a str> {
        let source: &str = self.source();
        let is_other: bool = source.starts_with(|c: char| c.is_ascii_digit() || "#\"(".contains(c));
        (!is_other).then(|| source.trim_matches('|'))
    }

    pub fn is(self, word: &str) -> bool {
        self.source() == word || self.name() == Some(word) && !RESERVED.contains(&word)
    }

    /// The items of a list. An atom has none.
    pub fn items(self) -> Items<'a> {
        self.document.siblings(self.index + 1..self.node().next).collect()
    }

    /// The items of what has to be a list of `what`.
    pub fn list(self, what: &str) -> Result<Items<'a>> {
        if self.source().starts_with('(') { Ok(self.items()) } else { Err(self.expected(what)) }
    }

    /// A name that can be bound. An answer may need `true` and `false`, so nothing hides those.
    pub fn symbol(self) -> Result<&'a str> {
        let name: Option<&str> = self.name().filter(|name| !["true", "false"].contains(name));
        name.ok_or_else(|| self.expected("a name"))
    }

    /// A decimal number. One too large to hold is as good as the largest.
    pub fn numeral(self) -> Result<u64> {
        let is_numeral: bool = self.source().bytes().all(|byte| byte.is_ascii_digit());
        let value = is_numeral.then(|| self.source().parse().unwrap_or(u64::MAX));
        value.ok_or_else(|| self.expected("a number"))
    }

    pub fn error(self, cause: impl Into<String>) -> Error {
        Error::at(self.document.text, self.offset(), cause)
    }

    pub fn declared_twice(self) -> Error {
        self.error(format!("{self} is declared twice"))
    }

    pub fn expected(self, what: &str) -> Error {
        self.error(format!("expected {what}, found {self}"))
    }

    /// Its text on one line, cut where the `holes` are, which come in the order of the text. The
    /// atoms at the offsets in `renamed` are replaced.
    pub fn text_around(self, holes: &[Sexp<'_>], renamed: &Renamed) -> Vec<String> {
        let text: &str = &self.document.text[..self.end()];
        let (mut pieces, mut piece): (Vec<String>, String) = Default::default();
        let (mut offset, mut starts_list): (usize, bool) = (self.offset(), true);
        while let Ok(Some(token)) = next_token(text, offset) {
            let word: &str = &text[token.clone()];
            if !starts_list && word != ")" {
                piece.push(' ');
            }
            (offset, starts_list) = match holes.get(pieces.len()) {
                Some(hole) if hole.offset() == token.start => {
                    pieces.push(std::mem::take(&mut piece));
                    (hole.end(), false)
                }
                _ => {
                    piece.push_str(renamed.get(&token.start).map_or(word, String::as_str));
                    (token.end, word == "(")
                }
            };
        }
        pieces.push(piece);
        pieces
    }

    pub fn text(self) -> String {
        self.text_around(&[], &Renamed::default()).concat()
    }
}

impl fmt::Display for Sexp<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text: String = self.text();
        match text.char_indices().nth(QUOTED_CHARACTERS) {
            Some((end, _)) => write!(f, "`{}...`", &text[..end]),
            None => write!(f, "`{text}`"),
        }
    }
}
