//! An expression with C's operators and their precedence, and `**` for a power.

use super::build::{apply, power, truth, widened};
use super::lexer::{Lexeme, Lexer, SyntaxError};
use crate::bv::{Op, Shape, Width};
use crate::expr::{Dag, Id};
use rustc_hash::FxHashMap;

/// In characters. The longest public examples have a tenth of it.
pub const MAX_LENGTH: usize = 300_000;
/// The parser recurses on parentheses, on `?:` and on operators before a value.
pub const MAX_DEPTH: usize = 1_000;
/// At 64 bits, every higher power is a sum of lower ones.
const MAX_EXPONENT: u128 = 128;

/// The binary operators, loosest first. `&&` and `||` work on truth values.
const LEVELS: [&[(&str, Op)]; 10] = [
    &[("||", Op::Or)],
    &[("&&", Op::And)],
    &[("|", Op::Or)],
    &[("^", Op::Xor)],
    &[("&", Op::And)],
    &[("==", Op::Eq), ("!=", Op::Ne)],
    &[("<", Op::Ult), ("<=", Op::Ule), (">", Op::Ult), (">=", Op::Ule)],
    &[("<<", Op::SmtShl), (">>", Op::SmtLShr)],
    &[("+", Op::Add), ("-", Op::Sub)],
    &[("*", Op::Mul), ("/", Op::SmtUDiv), ("%", Op::SmtURem)],
];

/// An expression as it was written.
#[derive(Debug)]
pub struct Formula<'a> {
    pub(super) text: &'a str,
    pub(super) dag: Dag,
    pub(super) root: Id,
    /// By input number.
    pub(super) names: Vec<&'a str>,
    /// As written in C: a power counts as its multiplications, and the sign of a number not at all.
    pub(super) operators: u64,
}

impl<'a> Formula<'a> {
    pub fn parse(text: &'a str, width: Width) -> Result<Formula<'a>, SyntaxError> {
        if text.chars().nth(MAX_LENGTH).is_some() {
            let cause: String = format!("longer than the limit of {MAX_LENGTH} characters");
            return Err(SyntaxError { column: MAX_LENGTH + 1, cause });
        }
        let (dag, names, numbers, depth, operators) = Default::default();
        let mut parser: FormulaParser = FormulaParser {
            lexer: Lexer::new(text)?,
            width,
            dag,
            names,
            numbers,
            depth,
            operators,
        };
        let root: Id = parser.conditional()?;
        if parser.lexer.next != Lexeme::End {
            return Err(parser.lexer.expected("an operator"));
        }
        let FormulaParser { dag, names, operators, .. } = parser;
        Ok(Formula { text, dag, root, names, operators })
    }
}

struct FormulaParser<'a> {
    lexer: Lexer<'a>,
    width: Width,
    dag: Dag,
    names: Vec<&'a str>,
    numbers: FxHashMap<&'a str, usize>,
    depth: usize,
    operators: u64,
}

type Parsed = Result<Id, SyntaxError>;

impl FormulaParser<'_> {
    /// Passes the word at hand, and parses what follows one level deeper.
    fn nested(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_DEPTH {
            return Err(self.lexer.error(format!("nested deeper than the limit of {MAX_DEPTH}")));
        }
        self.lexer.advance()?;
        self.depth += 1;
        parse(self).inspect(|_| self.depth -= 1)
    }

    fn count(&mut self, operators: u64) {
        self.operators = self.operators.saturating_add(operators);
    }

    fn conditional(&mut self) -> Parsed {
        let test: Id = self.binary()?;
        if self.lexer.next != Lexeme::Symbol("?") {
            return Ok(test);
        }
        let then: Id = self.nested(Self::conditional)?;
        if self.lexer.next != Lexeme::Symbol(":") {
            return Err(self.lexer.expected("':'"));
        }
        let otherwise: Id = self.nested(Self::conditional)?;
        let test: Id = truth(&mut self.dag, test);
        self.count(1);
        Ok(apply(&mut self.dag, Op::Select, &[test, then, otherwise], self.width))
    }

    fn binary(&mut self) -> Parsed {
        // The left operands that wait for a tighter operator, each with its own operator.
        let mut waiting: Vec<(Id, (usize, &str, Op))> = Vec::new();
        loop {
            let mut value: Id = self.unary()?;
            let next: Option<(usize, &str, Op)> = (0..LEVELS.len()).find_map(|level| {
                let found = LEVELS[level].iter().find(|it| Lexeme::Symbol(it.0) == self.lexer.next);
                found.map(|&(symbol, op)| (level, symbol, op))
            });
            while let Some((left, (_, symbol, op))) =
                waiting.pop_if(|(_, (level, ..))| next.is_none_or(|next| next.0 <= *level))
            {
                value = self.join(symbol, op, [left, value]);
            }
            let Some(operator) = next else { return Ok(value) };
            waiting.push((value, operator));
            self.lexer.advance()?;
        }
    }

    fn join(&mut self, symbol: &str, op: Op, mut operands: [Id; 2]) -> Id {
        self.count(1);
        match symbol {
            "&&" | "||" => operands = operands.map(|value| truth(&mut self.dag, value)),
            ">" | ">=" => operands.reverse(),
            _ if op.shape() == Shape::Test => {}
            _ => return apply(&mut self.dag, op, &operands, self.width),
        }
        let result: Id = apply(&mut self.dag, op, &operands, Width::BOOL);
        widened(&mut self.dag, result, self.width)
    }

    fn unary(&mut self) -> Parsed {
        let Lexeme::Symbol(symbol @ ("-" | "+" | "~" | "!")) = self.lexer.next else {
            return self.power();
        };
        let before: u64 = self.operators;
        let value: Id = self.nested(Self::unary)?;
        let is_number: bool = self.operators == before && self.dag[value].constant().is_some();
        self.count((!is_number || symbol != "-").into());
        Ok(match symbol {
            "-" => apply(&mut self.dag, Op::Neg, &[value], self.width),
            "~" => apply(&mut self.dag, Op::Not, &[value], self.width),
            "!" => {
                let zero: Id = self.dag.constant(0, self.width);
                let is_zero: Id = apply(&mut self.dag, Op::Eq, &[value, zero], Width::BOOL);
                widened(&mut self.dag, is_zero, self.width)
            }
            _ => value,
        })
    }

    fn power(&mut self) -> Parsed {
        let before: u64 = self.operators;
        let base: Id = self.primary()?;
        if !self.lexer.take("**")? {
            return Ok(base);
        }
        let Lexeme::Number(exponent @ ..=MAX_EXPONENT) = self.lexer.next else {
            return Err(self.lexer.expected(&format!("an exponent from 0 to {MAX_EXPONENT}")));
        };
        self.lexer.advance()?;
        let each: u64 = (self.operators - before).saturating_add(1);
        self.count(each.saturating_mul(exponent.saturating_sub(1) as u64).max(1));
        Ok(power(&mut self.dag, base, exponent))
    }

    fn primary(&mut self) -> Parsed {
        let value: Id = match self.lexer.next {
            Lexeme::Number(value) => self.dag.constant(value, self.width),
            Lexeme::Name(name) => {
                let number: usize = *self.numbers.entry(name).or_insert(self.names.len());
                self.names.extend((number == self.names.len()).then_some(name));
                self.dag.input(number, self.width)
            }
            Lexeme::Symbol("(") => {
                let opening: usize = self.lexer.start;
                let inner: Id = self.nested(Self::conditional)?;
                match self.lexer.next {
                    Lexeme::Symbol(")") => inner,
                    Lexeme::End => {
                        return Err(self.lexer.error_at(opening, "this '(' is not closed".into()));
                    }
                    _ => return Err(self.lexer.expected("an operator or ')'")),
                }
            }
            _ => return Err(self.lexer.expected("a name, a number or '('")),
        };
        self.lexer.advance().map(|()| value)
    }
}
