//! An expression with C's operators and their precedence, and `**` for a power.

use super::build::power;
use super::dialect::{Dialect, has_hlil_operator};
use super::lexer::Lexeme::{End, Name, Number, Symbol, WithSign};
use super::lexer::{Lexer, SyntaxError};
use super::literal::Literal;
use super::macros::{Macro, hlil_size};
use super::types::{Sign, Type, is_standard, is_type_word};
use super::value::{Builder, Built, Value};
use crate::bv::{Op, Shape, Width};
use crate::expr::Dag;
use rustc_hash::{FxHashMap, FxHashSet};

/// The parser recurses on parentheses, on `?:` and on operators before a value.
pub const MAX_DEPTH: usize = 1_000;
/// At 64 bits, every higher power is a sum of lower ones.
const MAX_EXPONENT: u128 = 128;

/// How tightly a binary operator binds, and what it is on unsigned values.
fn binary_operator(symbol: &str) -> Option<(usize, Op)> {
    Some(match symbol {
        "||" => (0, Op::Or),
        "&&" => (1, Op::And),
        "|" => (2, Op::Or),
        "^" => (3, Op::Xor),
        "&" => (4, Op::And),
        "==" => (5, Op::Eq),
        "!=" => (5, Op::Ne),
        "<" | ">" => (6, Op::Ult),
        "<=" | ">=" => (6, Op::Ule),
        "<<" => (7, Op::SmtShl),
        ">>" => (7, Op::SmtLShr),
        "+" => (8, Op::Add),
        "-" => (8, Op::Sub),
        "*" => (9, Op::Mul),
        "/" => (9, Op::SmtUDiv),
        "%" => (9, Op::SmtURem),
        _ => return None,
    })
}

/// The words of a line that its answer may use.
#[derive(Debug, Default)]
pub struct Vocabulary<'a> {
    /// By input number.
    pub variables: Vec<(&'a str, Type)>,
    /// How the line first spells each type.
    pub spellings: FxHashMap<Type, &'a str>,
    /// The name of its first rotation.
    pub rotation: Option<&'a str>,
}

#[derive(Clone, Copy)]
struct Operator {
    level: usize,
    symbol: &'static str,
    op: Op,
    sign: Option<Sign>,
    place: usize,
}

/// A value, and whether it is a comparison without parentheses around it.
type Operand<'a> = (Value<'a>, bool);

type Parsed<'a> = Result<Value<'a>, SyntaxError>;

pub struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub builder: Builder,
    pub vocabulary: Vocabulary<'a>,
    pub operators: u64,
    numbers: FxHashMap<&'a str, usize>,
    /// The names that are surely variables.
    values: FxHashSet<&'a str>,
    /// Each name that stands as in `(name) - x`, and its place.
    possible_casts: Vec<(&'a str, usize)>,
    is_surely_hlil: bool,
    depth: usize,
    /// The left operands that wait for a tighter operator, each with its own operator.
    waiting: Vec<(Operand<'a>, Operator)>,
    /// What each name has been read as.
    read: FxHashMap<&'a str, Value<'a>>,
}

fn not_modelled(what: &str) -> String {
    format!("{what} is not modelled; put a name in its place")
}

fn unknown_type(name: &str) -> String {
    format!("the type '{name:.40}' is not modelled; write an integer type such as 'uint32_t'")
}

impl<'a> Parser<'a> {
    pub fn new(lexer: Lexer<'a>, width: Width) -> Parser<'a> {
        let dialect: Dialect = Dialect::of(lexer.rest());
        Parser {
            builder: Builder { dag: Dag::with_capacity(lexer.rest().len() / 3), dialect, width },
            is_surely_hlil: dialect == Dialect::Hlil && has_hlil_operator(lexer.rest()),
            lexer,
            vocabulary: Vocabulary::default(),
            operators: 0,
            numbers: FxHashMap::default(),
            values: FxHashSet::default(),
            possible_casts: Vec::new(),
            depth: 0,
            waiting: Vec::with_capacity(16),
            read: FxHashMap::default(),
        }
    }

    fn is_plain(&self) -> bool {
        self.builder.dialect == Dialect::Plain
    }

    /// Passes the word at hand, and parses what follows one level deeper.
    fn nested(&mut self, parse: fn(&mut Self) -> Parsed<'a>) -> Parsed<'a> {
        if self.depth == MAX_DEPTH {
            return Err(self.lexer.error(format!("nested deeper than the limit of {MAX_DEPTH}")));
        }
        self.lexer.skip(1);
        self.depth += 1;
        parse(self).inspect(|_| self.depth -= 1)
    }

    /// Counts the operator at `place`, or refuses it.
    fn counted(&mut self, place: usize, built: Built<'a>) -> Parsed<'a> {
        self.operators = self.operators.saturating_add(1);
        built.map_err(|cause| self.lexer.error_at(place, cause))
    }

    pub fn expression(&mut self) -> Parsed<'a> {
        let test: Value = self.binary()?;
        let place: usize = self.lexer.place;
        if !matches!(self.lexer.next(), Symbol("?")) {
            return Ok(test);
        }
        let then: Value = self.nested(Self::expression)?;
        if self.lexer.next() != Symbol(":") {
            return Err(self.lexer.expected("':'"));
        }
        let otherwise: Value = self.nested(Self::expression)?;
        let built: Built = self.builder.select(test, [then, otherwise]);
        self.counted(place, built)
    }

    fn binary(&mut self) -> Parsed<'a> {
        let outer: usize = self.waiting.len();
        loop {
            let mut operand: Operand = (self.unary()?, false);
            let next: Option<Operator> = self.operator();
            while self.waiting.len() > outer
                && let Some((left, operator)) =
                    self.waiting.pop_if(|(_, it)| next.is_none_or(|next| next.level <= it.level))
            {
                operand = self.join(operator, [left, operand])?;
            }
            let Some(operator) = next else { return Ok(operand.0) };
            self.waiting.push((operand, operator));
            self.lexer.skip(1);
        }
    }

    fn operator(&self) -> Option<Operator> {
        let (symbol, sign): (&str, Option<Sign>) = match self.lexer.next() {
            Symbol(symbol) => (symbol, None),
            WithSign(symbol, sign) => (symbol, Some(sign)),
            _ => return None,
        };
        let (level, op) = binary_operator(symbol)?;
        Some(Operator { level, symbol, op, sign, place: self.lexer.place })
    }

    fn join(
        &mut self,
        Operator { symbol, op, sign, place, .. }: Operator,
        [left, right]: [Operand<'a>; 2],
    ) -> Result<Operand<'a>, SyntaxError> {
        let is_test: bool = op.shape() == Shape::Test;
        let is_bitwise: bool = matches!(symbol, "&" | "|" | "^");
        // `x & 1 == 0` and `0 < x < 9`. Nobody means `a == b | c == d` as Python reads it.
        if self.is_plain() && (is_test && (left.1 || right.1) || is_bitwise && left.1 != right.1) {
            let cause = format!(
                "C and Python group '{symbol}' and the comparison beside it differently; \
                 add parentheses"
            );
            return Err(self.lexer.error_at(place, cause));
        }
        let built: Built = self.builder.binary(symbol, op, sign, [left.0, right.0]);
        Ok((self.counted(place, built)?, is_test || is_bitwise && left.1))
    }

    /// Refuses a `++` or `--` at hand, given that C would apply it to a variable.
    fn refuse_increment(&self) -> Result<(), SyntaxError> {
        match self.lexer.unread().get(..2) {
            Some(symbol @ ("++" | "--")) => Err(self
                .lexer
                .error(format!("'{symbol}' changes a variable, which is not modelled"))),
            _ => Ok(()),
        }
    }

    fn unary(&mut self) -> Parsed<'a> {
        match *self.lexer.rest() {
            [Symbol(symbol @ ("-" | "+" | "~" | "!")), ..] => self.prefixed(symbol),
            [Symbol("*" | "**"), Name(_) | Symbol("("), ..] => {
                Err(self.lexer.error(not_modelled("a read of memory with '*'")))
            }
            [Symbol("&"), Name(_), ..] => Err(self.lexer.error(not_modelled("an address"))),
            [Symbol("("), Name(word), ..] if !self.is_plain() && is_type_word(word) => self.cast(),
            _ => self.power(),
        }
    }

    fn prefixed(&mut self, symbol: &str) -> Parsed<'a> {
        if let [_, _, Name(_), ..] | [_, _, Symbol("("), Name(_), Symbol(")"), ..] =
            self.lexer.rest()
        {
            self.refuse_increment()?;
        }
        let (place, before): (usize, u64) = (self.lexer.place, self.operators);
        let is_bare: bool = matches!(self.lexer.rest(), [_, Number(it), ..] if it.is_bare);
        let operand: Value = self.nested(Self::unary)?;
        let is_number =
            self.operators == before && self.builder.dag[operand.id].constant().is_some();
        let built: Built = self.builder.unary(symbol, operand);
        let mut value: Value = self.counted(place, built)?;
        if is_number && symbol == "-" {
            self.operators = before;
            if is_bare && !self.is_plain() && value.ty == Type::unsigned(Type::INT.width) {
                (value.ty.sign, value.origin) = (Sign::Unknown, Some(self.lexer.text_from(place)));
            }
        }
        Ok(value)
    }

    fn cast(&mut self) -> Parsed<'a> {
        let place: usize = self.lexer.place;
        self.lexer.skip(1);
        let ty: Type = self.type_name()?;
        if self.lexer.next() != Symbol(")") {
            return Err(self.lexer.expected("')'"));
        }
        let operand: Value = self.nested(Self::unary)?;
        let built: Built = self.builder.convert(operand, ty);
        self.counted(place, built)
    }

    /// Passes the name of a type, whose first word is at hand.
    pub fn type_name(&mut self) -> Result<Type, SyntaxError> {
        let place: usize = self.lexer.place;
        let mut words: Vec<&str> = Vec::new();
        while let Name(word) = self.lexer.next()
            && (is_type_word(word) || word == "double")
        {
            words.push(word);
            self.lexer.skip(1);
        }
        let spelling: &str = self.lexer.text_from(place);
        let ty: Type = Type::spelled(&words)
            .ok_or_else(|| self.lexer.error_at(place, unknown_type(spelling)))?;
        if matches!(self.lexer.next(), Symbol("*" | "**")) {
            return Err(self.lexer.error_at(place, not_modelled("a pointer")));
        }
        self.vocabulary.spellings.entry(ty).or_insert(spelling);
        Ok(ty)
    }

    fn power(&mut self) -> Parsed<'a> {
        let before: u64 = self.operators;
        let base: Value = self.primary()?;
        let base: Value = self.postfixes(base)?;
        if !matches!(self.lexer.next(), Symbol("**")) {
            return Ok(base);
        } else if !self.is_plain() {
            return Err(self.lexer.error("'**' is no power in C, which this line is".into()));
        }
        self.lexer.skip(1);
        let Number(Literal { value: exponent @ ..=MAX_EXPONENT, .. }) = self.lexer.next() else {
            return Err(self.lexer.expected(&format!("an exponent from 0 to {MAX_EXPONENT}")));
        };
        self.lexer.skip(1);
        let each: u64 = (self.operators - before).saturating_add(1);
        let products: u64 = each.saturating_mul(exponent.saturating_sub(1) as u64).max(1);
        self.operators = self.operators.saturating_add(products);
        Ok(Value { id: power(&mut self.builder.dag, base.id, exponent), ..base })
    }

    /// Applies each member that follows `value`, and refuses C's other postfix operators.
    fn postfixes(&mut self, mut value: Value<'a>) -> Parsed<'a> {
        loop {
            if matches!(self.lexer.next(), Symbol(")" | "*" | "&" | "|" | "^")) {
                return Ok(value);
            }
            let place: usize = self.lexer.place;
            let is_variable: bool = self.builder.dag[value.id].input().is_some();
            let may_be_struct =
                is_variable && value.ty.sign == Sign::Unknown && !self.is_surely_hlil;
            let (length, member): (usize, Option<Macro>) = match *self.lexer.rest() {
                [Symbol("."), Name(name), ..] if may_be_struct && hlil_size(name).is_some() => {
                    return Err(self.lexer.error(format!(
                        "'.{name}' could be a member, or HLIL's low part; declare the variable"
                    )));
                }
                [Symbol("."), Name(name), ..] => (2, Macro::member(name)),
                // HLIL's `x:4.d` starts at byte 4.
                [Symbol(":"), Number(Literal { value: ..16, .. }), Symbol("."), Name(_), ..] => {
                    (4, self.hlil_field())
                }
                [Symbol(symbol @ ("[" | "->")), ..] => {
                    let what = format!("a read of memory with '{symbol}'");
                    return Err(self.lexer.error(not_modelled(&what)));
                }
                [Symbol("+" | "-"), _, next, ..] if is_variable && !next.only_starts_value() => {
                    return self.refuse_increment().map(|()| value);
                }
                _ => return Ok(value),
            };
            self.lexer.skip(length);
            let name: &str = self.lexer.text_from(place);
            let member = member.ok_or_else(|| not_modelled(&format!("the member '{name:.40}'")));
            let built: Built = member.and_then(|it| self.builder.expand(name, it, &[value]));
            value = self.counted(place, built)?;
        }
    }

    fn hlil_field(&self) -> Option<Macro> {
        let [_, Number(offset), _, Name(size), ..] = *self.lexer.rest() else { return None };
        Some(Macro::Part(Type::unsigned(hlil_size(size)?), Some(8 * offset.value as u32)))
    }

    fn primary(&mut self) -> Parsed<'a> {
        let built: Built = match *self.lexer.rest() {
            [Symbol("("), ..] => return self.parenthesized(),
            [Name(_), Symbol("("), ..] => return self.call(1),
            [Name(_), Symbol("."), Name(_), Symbol("("), ..] => return self.call(3),
            [Name(_), Symbol("."), Name("dp"), Symbol("."), ..] => return self.call(5),
            [Name(name), Name(_), ..] if !self.is_plain() => Err(unknown_type(name)),
            [Name(name), ..] => self.read.get(name).copied().map(Ok).unwrap_or_else(|| {
                self.values.insert(name);
                self.variable(name).inspect(|&value| _ = self.read.insert(name, value))
            }),
            [Number(literal), ..] => self.builder.literal(literal),
            _ => return Err(self.lexer.expected("a name, a number or '('")),
        };
        built.map_err(|cause| self.lexer.error(cause)).inspect(|_| self.lexer.skip(1))
    }

    fn parenthesized(&mut self) -> Parsed<'a> {
        let opening: usize = self.lexer.place;
        let refusal = |cause: String| Err(self.lexer.error_at(opening + 1, cause));
        match *self.lexer.rest() {
            [_, Name(_), Symbol("*" | "**"), Symbol(")"), ..] => refusal(not_modelled("a pointer")),
            [_, Name(name), Symbol(")"), next, ..] if next.only_starts_value() => {
                refusal(unknown_type(name))
            }
            [_, Name(name), Symbol(")"), Symbol("-" | "+" | "*" | "&"), ..] => {
                self.possible_casts.push((name, opening + 1));
                self.lexer.skip(3);
                self.variable(name).map_err(|cause| self.lexer.error_at(opening + 1, cause))
            }
            _ => {
                let inner: Value = self.nested(Self::expression)?;
                match self.lexer.next() {
                    Symbol(")") => self.lexer.skip(1),
                    End => {
                        return Err(self.lexer.error_at(opening, "this '(' is not closed".into()));
                    }
                    _ => return Err(self.lexer.expected("an operator or ')'")),
                }
                Ok(inner)
            }
        }
    }

    /// `(name) - x` is a difference if the name is a variable elsewhere, or is like `x` or `v12`.
    pub fn refuse_possible_casts(&self) -> Result<(), SyntaxError> {
        let is_variable = |name: &str| {
            self.values.contains(name) || name.chars().skip(1).all(|it| it.is_ascii_digit())
        };
        self.possible_casts.iter().find(|it| !is_variable(it.0)).map_or(Ok(()), |&(name, place)| {
            let cause = format!(
                "'{name:.40}' could be a variable, or a type that is not modelled; \
                 drop the parentheses, or write a type such as 'uint32_t'"
            );
            Err(self.lexer.error_at(place, cause))
        })
    }

    /// A call whose name has `length` lexemes.
    fn call(&mut self, length: usize) -> Parsed<'a> {
        let place: usize = self.lexer.place;
        self.lexer.skip(length);
        let name: &str = self.lexer.text_from(place);
        let unknown =
            || self.lexer.error_at(place, not_modelled(&format!("the call '{name:.40}'")));
        let called: Macro = Macro::named(name).ok_or_else(unknown)?;
        let mut arguments: Vec<Value> = Vec::new();
        for symbol in ["(", ","].into_iter().take(called.arity()) {
            if self.lexer.next() != Symbol(symbol) {
                return Err(self.lexer.expected(&format!("'{symbol}'")));
            }
            arguments.push(self.nested(Self::expression)?);
        }
        self.lexer.expect(")")?;
        if let Macro::Rotate(..) = called {
            self.vocabulary.rotation.get_or_insert(name);
        }
        let built: Built = self.builder.expand(name, called, &arguments);
        self.counted(place, built)
    }

    pub fn declared(&self, name: &str) -> Option<Type> {
        self.numbers.get(name).map(|&number| self.vocabulary.variables[number].1)
    }

    pub fn declare(&mut self, name: &'a str, ty: Type) -> Result<(), String> {
        if !self.is_plain() && is_type_word(name) {
            return Err(format!("'{name}' is a type, and cannot be a variable too"));
        } else if self.numbers.insert(name, self.vocabulary.variables.len()).is_some() {
            return Err(format!("'{name:.40}' is declared twice"));
        }
        self.vocabulary.variables.push((name, ty));
        Ok(())
    }

    fn variable(&mut self, name: &'a str) -> Built<'a> {
        if !self.numbers.contains_key(name) {
            let width: Width = self.builder.width;
            if !self.is_plain() && (width == Width::BOOL || !is_standard(width)) {
                let bits: u32 = width.bits();
                return Err(format!(
                    "C has no integer of {bits} bits for '{name:.40}'; declare it"
                ));
            }
            let sign: Sign = if self.is_plain() { Sign::Unsigned } else { Sign::Unknown };
            self.declare(name, Type { width, sign })?;
        }
        let number: usize = self.numbers[name];
        let ty: Type = self.vocabulary.variables[number].1;
        let origin = (self.is_plain() || ty.sign == Sign::Unknown).then_some(name);
        if origin.is_none() {
            self.values.insert(name);
        }
        Ok(Value { origin, ..Value::new(self.builder.dag.input(number, ty.width), ty) })
    }
}
