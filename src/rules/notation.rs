//! The algebra of a rule that has no `dag`, as earlier releases wrote them. A number takes its width
//! from its neighbours.

use super::rule::{Blank, MOST_NODES, too_large};
use crate::bv::{Op, Shape, Width};
use crate::expr::{Dag, Flags, Id, Kind, Node, infix};
use std::rc::Rc;

/// An expression that has been read.
#[derive(Clone)]
pub enum Reading {
    Typed(Id),
    /// The others still lack a width.
    Number(i128),
    Landmark(Blank),
    Applied(Op, Flags, Rc<[Reading]>),
}

impl Reading {
    pub fn typed(&self) -> Option<Id> {
        if let Reading::Typed(id) = *self { Some(id) } else { None }
    }
}

/// The expressions of one rule.
#[derive(Default)]
pub struct Parser<'a> {
    pub dag: Dag,
    /// By input number.
    pub blanks: Vec<Blank>,
    /// The names of the widths that the rule leaves open, narrowest first.
    pub widths: Vec<(&'a str, Width)>,
    pub names: Vec<(&'a str, Reading)>,
    pub has_guessed: bool,
    rest: &'a str,
    steps: usize,
}

impl<'a> Parser<'a> {
    pub fn add_blank(&mut self, blank: Blank, width: Width) -> Id {
        self.blanks.push(blank);
        self.dag.input(self.blanks.len() - 1, width)
    }

    /// `i32` or `iN`. A general rule has no fixed width but that of a truth value.
    pub fn width(&self, name: &str) -> Result<Width, String> {
        let bits: &str = name.strip_prefix('i').unwrap_or_default();
        let open: Option<Width> = self.widths.iter().find(|it| it.0 == bits).map(|it| it.1);
        let fixed = || {
            Width::new(bits.parse().ok()?).filter(|&it| self.widths.is_empty() || it == Width::BOOL)
        };
        open.or_else(fixed).ok_or_else(|| format!("'{name}' is no type of this rule"))
    }

    pub fn read(&mut self, text: &'a str) -> Result<Reading, String> {
        self.rest = text;
        let reading: Reading = self.expression()?;
        if self.rest.is_empty() { Ok(reading) } else { Err(self.unexpected()) }
    }

    pub fn condition(&mut self, text: &'a str) -> Result<Id, String> {
        self.read(text).and_then(|reading| self.settle(&reading, Width::BOOL))
    }

    /// The node of `reading`, which has to have this `width`.
    pub fn settle(&mut self, reading: &Reading, width: Width) -> Result<Id, String> {
        self.step()?;
        match reading {
            Reading::Typed(id) if self.dag.width(*id) == width => Ok(*id),
            Reading::Typed(_) => Err("its widths do not agree".to_owned()),
            Reading::Number(value) => Ok(self.dag.constant(width.wrap(*value), width)),
            Reading::Landmark(blank) => Ok(self.add_blank(*blank, width)),
            Reading::Applied(op, flags, operands) => self.node(*op, *flags, operands, [width; 2]),
        }
    }

    /// A width for numbers that have no neighbour to show it, as in `(x ? 2 : 3) == 2`.
    pub fn guess(&mut self, is_narrow: bool) -> Width {
        self.has_guessed = true;
        let open = if is_narrow { self.widths.first() } else { self.widths.last() };
        open.map_or(Width::of(if is_narrow { 8 } else { 64 }), |it| it.1)
    }

    fn step(&mut self) -> Result<(), String> {
        self.steps += 1;
        let is_short: bool = self.steps <= 4 * MOST_NODES && self.dag.nodes().len() <= MOST_NODES;
        is_short.then_some(()).ok_or_else(too_large)
    }

    fn unexpected(&self) -> String {
        match self.rest {
            "" => "an expression ends too early".to_owned(),
            rest => format!("cannot read '{:.30}'", rest.escape_debug().to_string()),
        }
    }

    fn take(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, prefix: &str) -> Result<(), String> {
        if self.take(prefix) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn expression(&mut self) -> Result<Reading, String> {
        let first: Reading = self.operand()?;
        if self.take(" ? ") {
            let then: Reading = self.operand()?;
            self.expect(" : ")?;
            let otherwise: Reading = self.operand()?;
            return self.apply(Op::Select, "", &[first, then, otherwise]);
        }
        if !self.take(" ") {
            return Ok(first);
        }
        let (word, rest): (&str, &str) = self.rest.split_once(' ').unwrap_or((self.rest, ""));
        let (symbol, suffixes): (&str, &str) = word.split_at(word.find('.').unwrap_or(word.len()));
        let op: Option<Op> = Op::ALL.iter().copied().find(|&op| infix(op) == Some(symbol));
        let op: Op = op.ok_or_else(|| self.unexpected())?;
        self.rest = rest;
        let second: Reading = self.operand()?;
        self.apply(op, suffixes, &[first, second])
    }

    fn operand(&mut self) -> Result<Reading, String> {
        self.step()?;
        if self.take("(") {
            let inner: Reading = self.expression()?;
            return self.expect(")").map(|()| inner);
        }
        let is_in_word = |(place, it): (usize, u8)| {
            it.is_ascii_alphanumeric() || it == b'.' || it == b'-' && place == 0
        };
        let word: &str =
            &self.rest[..self.rest.bytes().enumerate().take_while(|&it| is_in_word(it)).count()];
        if let Ok(value) = word.parse() {
            self.take(word);
            return Ok(Reading::Number(value));
        }
        if let Some((_, op)) =
            [("~", Op::Not), ("-", Op::Neg)].into_iter().find(|it| self.take(it.0))
        {
            let operand: Reading = self.operand()?;
            return self.apply(op, "", &[operand]);
        }
        let known: Option<Reading> = self.named(word);
        if self.rest[word.len()..].starts_with('(') {
            return self.call(word);
        }
        known.inspect(|_| _ = self.take(word)).ok_or_else(|| self.unexpected())
    }

    fn named(&mut self, word: &str) -> Option<Reading> {
        let name = self.names.iter().find(|it| it.0 == word);
        let width = self.widths.iter().find(|it| it.0 == word);
        match word {
            "true" | "false" => {
                Some(Reading::Typed(self.dag.constant((word == "true").into(), Width::BOOL)))
            }
            "SMIN" => Some(Reading::Landmark(Blank::SignedMin)),
            "SMAX" => Some(Reading::Landmark(Blank::SignedMax)),
            _ => {
                name.map(|it| it.1.clone()).or(width.map(|it| Reading::Landmark(Blank::Bits(it.1))))
            }
        }
    }

    fn call(&mut self, word: &str) -> Result<Reading, String> {
        let named = Op::ALL.iter().find_map(|&op| {
            let suffixes: &str = word.strip_prefix(op.name())?;
            (suffixes.is_empty() || suffixes.starts_with('.')).then_some((op, suffixes))
        });
        let (op, suffixes): (Op, &str) = named.ok_or_else(|| self.unexpected())?;
        self.take(word);
        let mut operands: Vec<Reading> = Vec::new();
        for place in 0..op.arity() {
            self.expect(if place == 0 { "(" } else { ", " })?;
            operands.push(self.expression()?);
        }
        self.expect(")")?;
        self.apply(op, suffixes, &operands)
    }

    /// `suffixes` has the width of a cast, and flags: `.i32.nneg`.
    fn apply(&mut self, op: Op, suffixes: &str, operands: &[Reading]) -> Result<Reading, String> {
        let mut result: Option<Width> = (op.shape() == Shape::Test).then_some(Width::BOOL);
        let mut flags: Flags = Flags::NONE;
        for suffix in suffixes.split('.').skip(1) {
            match Flags::allowed_on(op).named().find(|it| it.1 == suffix) {
                Some((flag, _)) => flags = flags | flag,
                None => result = Some(self.width(suffix)?),
            }
        }
        let typed = operands[usize::from(op == Op::Select)..].iter().find_map(Reading::typed);
        let known: Option<Width> = typed.map(|id| self.dag.width(id));
        let guessed = || result.map(|_| self.guess(op.shape() == Shape::Widen));
        let Some(operand) = known.or_else(guessed) else {
            return Ok(Reading::Applied(op, flags, operands.into()));
        };
        self.node(op, flags, operands, [operand, result.unwrap_or(operand)]).map(Reading::Typed)
    }

    fn node(
        &mut self,
        op: Op,
        flags: Flags,
        operands: &[Reading],
        [operand, width]: [Width; 2],
    ) -> Result<Id, String> {
        let ids = operands.iter().enumerate().map(|(place, reading)| {
            self.settle(reading, if op == Op::Select && place == 0 { Width::BOOL } else { operand })
        });
        let node = Node { width, kind: Kind::Apply(op, flags, ids.collect::<Result<_, _>>()?) };
        let refusal = || format!("there is no {} at these widths", op.name());
        self.dag.admits(&node).then(|| self.dag.intern(node)).ok_or_else(refusal)
    }
}
