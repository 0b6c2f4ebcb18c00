//! A whole line: declarations, then one expression, alone or in a statement.

use super::dialect::Dialect;
use super::lexer::Lexeme::{End, Name, Symbol};
use super::lexer::{Lexer, SyntaxError};
use super::parser::{Parser, Vocabulary};
use super::types::{Sign, Type, is_standard, is_type_word};
use super::value::{Builder, Size, Value};
use crate::bv::Width;
use crate::expr::{Dag, Id};
use std::ops::Range;

/// In characters. The longest public examples have a tenth of it.
pub const MAX_LENGTH: usize = 300_000;

/// Without `/=` and `%=`, which depend on the sign of a target that is not read.
pub const ASSIGNMENTS: [&str; 9] = ["=", "+=", "-=", "*=", "&=", "|=", "^=", "<<=", ">>="];

/// What an answer has in common with the expression, besides its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kept {
    /// No more: it is assigned to a variable of their width.
    Bits,
    /// The number that they are with this sign.
    Number(Sign),
    /// The type too.
    Type(Sign),
}

/// An expression as it was written.
#[derive(Debug)]
pub struct Formula<'a> {
    pub(super) text: &'a str,
    /// The bytes that an answer replaces.
    pub(super) span: Range<usize>,
    pub(super) dag: Dag,
    pub(super) root: Id,
    pub(super) dialect: Dialect,
    pub(super) kept: Kept,
    pub(super) vocabulary: Vocabulary<'a>,
    /// As written in C: a power counts as its multiplications, and the sign of a number not at all.
    pub(super) operators: u64,
}

/// What stands around the expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Frame {
    /// Nothing, or an assignment such as `+=`.
    Operand,
    /// `return`, or `=` after a target of this type, if that is known.
    Stored(Option<Type>),
    /// The parentheses of `if` or `while`.
    Condition,
}

impl<'a> Formula<'a> {
    /// A name that `text` does not declare has `width`.
    pub fn parse(text: &'a str, width: Width) -> Result<Formula<'a>, SyntaxError> {
        if text.len() > MAX_LENGTH && text.chars().nth(MAX_LENGTH).is_some() {
            let cause: String = format!("longer than the limit of {MAX_LENGTH} characters");
            return Err(SyntaxError { column: MAX_LENGTH + 1, cause });
        }
        let mut parser: Parser = Parser::new(Lexer::new(text)?, width);
        let is_plain: bool = parser.builder.dialect == Dialect::Plain;
        if let Some(byte) = parser.lexer.floor_division.filter(|_| is_plain) {
            let cause = "'//' is a comment in C and a division in Python; write '; //' or '/'";
            return Err(parser.lexer.error_at_byte(byte, cause.into()));
        }
        let frame: Frame = if is_plain { Frame::Operand } else { parser.head()? };
        if !is_plain {
            // Only the expression can call for HLIL: in `s.d = ...`, `s` may be a struct.
            let (rest, end) = (parser.lexer.rest(), parser.lexer.outermost_symbol(|it| it == ")"));
            let expression = &rest[..end.map_or(rest.len(), |it| it.0)];
            parser.builder.dialect = Dialect::of(expression).max(Dialect::C);
        }
        let first: usize = parser.lexer.place;
        let value: Value = parser.expression()?;
        let mut span: Range<usize> = parser.lexer.span_from(first);
        if text[..span.start].trim().is_empty() && text[span.end..].trim().is_empty() {
            span = 0..text.len();
        }
        parser.tail(frame)?;
        parser.refuse_possible_casts()?;
        let (root, kept) =
            parser.result(value, frame).map_err(|cause| parser.lexer.error_at(first, cause))?;
        let Parser { builder: Builder { dag, dialect, .. }, vocabulary, operators, .. } = parser;
        Ok(Formula { text, span, dag, root, dialect, kept, vocabulary, operators })
    }
}

impl Parser<'_> {
    /// Passes all that comes before the expression.
    fn head(&mut self) -> Result<Frame, SyntaxError> {
        while matches!(self.lexer.next(), Name(word) if is_type_word(word)) {
            if let Some(target) = self.declaration()? {
                return Ok(Frame::Stored(Some(target)));
            }
            if self.lexer.next() == End {
                let cause = "a declaration holds only for an expression on the same line";
                return Err(self.lexer.error(cause.into()));
            }
        }
        let (length, frame): (usize, Frame) = match *self.lexer.rest() {
            [Name("return"), ..] => (1, Frame::Stored(None)),
            [Name("if" | "while"), Symbol("("), ..] => (2, Frame::Condition),
            [Name("else"), Name("if"), Symbol("("), ..] => (3, Frame::Condition),
            [Name(name), Symbol("="), ..] => (2, Frame::Stored(self.declared(name))),
            _ => self.target().unwrap_or((0, Frame::Operand)),
        };
        self.lexer.skip(length);
        Ok(frame)
    }

    /// The length of an assignment's target and operator. The target stays, so it is not read.
    fn target(&self) -> Option<(usize, Frame)> {
        let (place, symbol) = self
            .lexer
            .outermost_symbol(|it| matches!(it, ";" | "?") || ASSIGNMENTS.contains(&it))?;
        let frame: Frame = if symbol == "=" { Frame::Stored(None) } else { Frame::Operand };
        (place > 0 && ASSIGNMENTS.contains(&symbol)).then_some((place + 1, frame))
    }

    /// Passes a declaration. Returns its type if it goes on with `=`.
    fn declaration(&mut self) -> Result<Option<Type>, SyntaxError> {
        let first: usize = self.lexer.place;
        let ty: Type = self.type_name()?;
        if !is_standard(ty.width) {
            let cause = format!("a variable of {} bits is not modelled", ty.width.bits());
            return Err(self.lexer.error_at(first, cause));
        }
        loop {
            let Name(name) = self.lexer.next() else { return Err(self.lexer.expected("a name")) };
            self.declare(name, ty).map_err(|cause| self.lexer.error(cause))?;
            self.lexer.skip(1);
            if self.lexer.take("=") {
                return Ok(Some(ty));
            } else if !self.lexer.take(",") {
                return self.lexer.expect(";").map(|()| None);
            }
        }
    }

    /// Checks what comes after the expression. The body of a condition stays, so it is not read.
    fn tail(&mut self, frame: Frame) -> Result<(), SyntaxError> {
        if frame == Frame::Condition {
            return self.lexer.expect(")");
        }
        match (self.lexer.take(";"), self.lexer.next()) {
            (_, End) => Ok(()),
            (true, _) => Err(self.lexer.error("a second statement is not modelled".into())),
            (false, _) => Err(self.lexer.expected("an operator")),
        }
    }

    fn result(&mut self, value: Value, frame: Frame) -> Result<(Id, Kept), String> {
        let ty: Type = value.ty;
        Ok(match frame {
            _ if self.builder.dialect == Dialect::Plain => (value.id, Kept::Bits),
            Frame::Stored(Some(target)) => {
                let kept =
                    if target == Type::BOOL { Kept::Number(target.sign) } else { Kept::Bits };
                (self.builder.convert(value, target)?.id, kept)
            }
            Frame::Operand if value.size == Size::Fixed && ty == ty.promoted() => {
                (value.id, Kept::Type(ty.sign))
            }
            Frame::Operand if self.builder.dialect == Dialect::C && value.size == Size::Fixed => {
                (self.builder.convert(value, Type::INT)?.id, Kept::Type(Sign::Signed))
            }
            _ => (value.id, Kept::Number(ty.sign)),
        })
    }
}
