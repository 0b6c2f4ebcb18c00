//! Nodes as C. Only a sum of products and a chain of one operator go without parentheses.

use super::dialect::Dialect;
use super::parser::Vocabulary;
use super::statement::Kept;
use super::typed_printer::TypedPrinter;
use crate::bv::{Op, Width};
use crate::expr::{Dag, Id, Kind};
use rustc_hash::FxHashMap;

/// A larger number is written in hexadecimal.
const LARGEST_DECIMAL: u128 = 99_999;

/// The most places of a shift that is written as a product, for a reader who used no shift.
const LONGEST_PRODUCT: u128 = 16;

/// How a reader writes.
#[derive(Clone, Copy)]
pub struct Notation<'a> {
    pub vocabulary: &'a Vocabulary<'a>,
    pub dialect: Dialect,
    /// Of every value in the plain dialect.
    pub width: Width,
    pub has_shifts: bool,
}

/// The outermost operator of a node, in C.
#[derive(Clone)]
pub enum Phrase {
    Word(String),
    Node(Id),
    Prefix(&'static str, Box<Phrase>),
    Cast(String, Box<Phrase>),
    Infix(&'static str, Box<[Phrase; 2]>),
    Call(String, Box<[Phrase; 2]>),
    Choice(Box<[Phrase; 3]>),
}

pub fn prefix(symbol: &'static str, operand: Phrase) -> Phrase {
    Phrase::Prefix(symbol, Box::new(operand))
}

pub fn infix(symbol: &'static str, left: Phrase, right: Phrase) -> Phrase {
    Phrase::Infix(symbol, Box::new([left, right]))
}

/// An expression that C can say.
pub struct Printable {
    /// Of each node in the cone of the root. None is a bare [`Phrase::Node`].
    phrases: FxHashMap<Id, Phrase>,
    root: Phrase,
    /// Whether `a + (b + c)` may lose its parentheses. In C that may change the types.
    is_associative: bool,
    pub operators: u64,
}

impl Printable {
    /// None if C lacks one of the operators.
    pub fn of(dag: &Dag, root: Id, notation: Notation, kept: Kept) -> Option<Printable> {
        let is_plain: bool = notation.dialect == Dialect::Plain;
        let mut typed: TypedPrinter = TypedPrinter::new(dag, notation, kept);
        let mut phrases: FxHashMap<Id, Phrase> = FxHashMap::default();
        let mut counts: FxHashMap<Id, u64> = FxHashMap::default();
        for id in dag.cone([root]) {
            let phrase = if is_plain { notation.phrase(dag, id) } else { typed.phrase(id) };
            let phrase: Phrase = match phrase? {
                Phrase::Node(same) => phrases[&same].clone(),
                phrase => phrase,
            };
            counts.insert(id, operators(&phrase, &counts));
            phrases.insert(id, phrase);
        }
        let root: Phrase = if is_plain { Phrase::Node(root) } else { typed.answer(root)? };
        let operators: u64 = operators(&root, &counts);
        Some(Printable { phrases, root, is_associative: is_plain, operators })
    }

    /// The text, unless it has more than `limit` bytes. A chain may be too long to recurse on.
    pub fn text(&self, limit: usize) -> Option<String> {
        let mut text: String = String::new();
        let mut pending: Vec<Fragment> = vec![Fragment::Bare(&self.root)];
        while let Some(next) = pending.pop().filter(|_| text.len() <= limit) {
            let fragments: Vec<Fragment> = match next {
                Fragment::Text(word) => {
                    text.push_str(word);
                    continue;
                }
                Fragment::Enclosed(phrase) => {
                    vec![Fragment::Text("("), Fragment::Bare(phrase), Fragment::Text(")")]
                }
                Fragment::Bare(phrase) => self.fragments(phrase),
            };
            pending.extend(fragments.into_iter().rev());
        }
        (text.len() <= limit).then_some(text)
    }

    fn fragments<'a>(&'a self, phrase: &'a Phrase) -> Vec<Fragment<'a>> {
        use Fragment::Text;
        match phrase {
            Phrase::Word(word) => vec![Text(word)],
            Phrase::Node(id) => vec![Fragment::Bare(&self.phrases[id])],
            Phrase::Prefix(symbol, operand) => match self.operand(operand, |_| false) {
                // `--x` is a decrement.
                Fragment::Bare(inner @ Phrase::Prefix("-", _)) if *symbol == "-" => {
                    vec![Text(symbol), Fragment::Enclosed(inner)]
                }
                operand => vec![Text(symbol), operand],
            },
            Phrase::Cast(name, operand) => {
                vec![Text("("), Text(name), Text(")"), self.operand(operand, |_| false)]
            }
            Phrase::Call(name, operands) => {
                let [first, second] = operands.each_ref().map(Fragment::Bare);
                vec![Text(name), Text("("), first, Text(", "), second, Text(")")]
            }
            Phrase::Infix(symbol, operands) => {
                let left = self.operand(&operands[0], |inner| is_bare_on_the_left(symbol, inner));
                let right = self.operand(&operands[1], |inner| {
                    is_bare_on_the_right(symbol, inner)
                        && (self.is_associative || *symbol != "*" && inner == "*")
                });
                vec![left, Text(" "), Text(symbol), Text(" "), right]
            }
            Phrase::Choice(operands) => {
                let [test, then, otherwise] =
                    operands.each_ref().map(|it| self.operand(it, |_| true));
                vec![test, Text(" ? "), then, Text(" : "), otherwise]
            }
        }
    }

    /// `is_bare` says which binary operators need no parentheses here.
    fn operand<'a>(&'a self, phrase: &'a Phrase, is_bare: impl Fn(&str) -> bool) -> Fragment<'a> {
        match if let Phrase::Node(id) = phrase { &self.phrases[id] } else { phrase } {
            inner @ Phrase::Infix(symbol, _) if !is_bare(symbol) => Fragment::Enclosed(inner),
            inner @ Phrase::Choice(_) => Fragment::Enclosed(inner),
            inner => Fragment::Bare(inner),
        }
    }
}

/// What is still to be written.
enum Fragment<'a> {
    Text(&'a str),
    Bare(&'a Phrase),
    Enclosed(&'a Phrase),
}

fn is_bare_on_the_left(outer: &str, inner: &str) -> bool {
    matches!((outer, inner), ("-", "+" | "-") | ("&", "&") | ("|", "|") | ("^", "^"))
        || is_bare_on_the_right(outer, inner)
}

fn is_bare_on_the_right(outer: &str, inner: &str) -> bool {
    matches!((outer, inner), ("+" | "-", "*") | ("+", "+" | "-"))
        || outer == inner && matches!(outer, "*" | "&&" | "||")
}

fn operators(phrase: &Phrase, counts: &FxHashMap<Id, u64>) -> u64 {
    let operands: &[Phrase] = match phrase {
        Phrase::Word(_) => return 0,
        Phrase::Node(id) => return counts[id],
        Phrase::Prefix(_, operand) | Phrase::Cast(_, operand) => std::slice::from_ref(operand),
        Phrase::Infix(_, operands) | Phrase::Call(_, operands) => &operands[..],
        Phrase::Choice(operands) => &operands[..],
    };
    operands.iter().map(|operand| operators(operand, counts)).fold(1, u64::saturating_add)
}

pub fn digits(value: u128) -> String {
    if value <= LARGEST_DECIMAL { value.to_string() } else { format!("{value:#x}") }
}

fn unsigned(value: u128) -> Phrase {
    Phrase::Word(digits(value))
}

/// The operands of `op` in the order to write: a chain grows on the left, and a number comes last.
pub fn chained(dag: &Dag, op: Op, mut operands: [Id; 2]) -> [Id; 2] {
    operands.sort_by_key(|&id| (dag[id].constant().is_some(), dag[id].op() != Some(op)));
    operands
}

/// The size of `value`, if it reads better as a negative number.
pub fn below_zero(value: u128, width: Width) -> Option<u128> {
    let size: u128 = value.wrapping_neg() & width.mask();
    (size < value && size <= LARGEST_DECIMAL).then_some(size)
}

impl Notation<'_> {
    /// The factor to write in place of a shift to the left by `places`.
    pub fn factor(self, places: Option<u128>) -> Option<u128> {
        places.filter(|&it| it <= LONGEST_PRODUCT && !self.has_shifts).map(|it| 1 << it)
    }

    /// In the plain dialect.
    fn phrase(self, dag: &Dag, id: Id) -> Option<Phrase> {
        let width: Width = dag.width(id);
        let is_truth: bool = width != self.width;
        if is_truth && width != Width::BOOL {
            return None;
        }
        let (op, operands): (Op, &[Id]) = match &dag[id].kind {
            Kind::Input(number) => {
                return Some(Phrase::Word(self.vocabulary.variables[*number].0.to_owned()));
            }
            Kind::Const(value) => {
                let negative = below_zero(*value, width).map(|it| Phrase::Word(format!("-{it}")));
                return Some(negative.unwrap_or_else(|| unsigned(*value)));
            }
            Kind::Apply(op, _, operands) => (*op, operands),
        };
        let constant = |place: usize| dag[operands[place]].constant();
        let node = |place: usize| Phrase::Node(operands[place]);
        let both = |symbol: &'static str| infix(symbol, node(0), node(1));
        let chain = |symbol: &'static str| {
            let [left, right] = chained(dag, op, [operands[0], operands[1]]).map(Phrase::Node);
            infix(symbol, left, right)
        };
        // Where the order of values matters, a negative number would suggest a sign.
        let plain = |place: usize| constant(place).map_or(node(place), unsigned);
        let in_order = |symbol: &'static str| infix(symbol, plain(0), plain(1));
        let test = |place: usize| match (dag[operands[place]].op(), dag[operands[place]].operands())
        {
            (Some(Op::Ne), &[value, zero]) if dag[zero].constant() == Some(0) => {
                Phrase::Node(value)
            }
            _ => node(place),
        };
        Some(match op {
            Op::ZExt | Op::Freeze => node(0),
            Op::SExt => prefix("-", node(0)),
            Op::Trunc => infix("&", node(0), unsigned(1)),
            Op::Select => Phrase::Choice(Box::new([test(0), node(1), node(2)])),
            Op::Eq => both("=="),
            Op::Ne => both("!="),
            Op::Ult if constant(0).is_some() => infix(">", plain(1), plain(0)),
            Op::Ule if constant(0).is_some() => infix(">=", plain(1), plain(0)),
            Op::Ult => in_order("<"),
            Op::Ule => in_order("<="),
            Op::Slt if dag.width(operands[0]) != self.width => return None,
            Op::Slt if constant(1) == Some(0) => {
                infix(">", node(0), unsigned(self.width.signed_max()))
            }
            Op::Slt if constant(0) == Some(self.width.mask()) => {
                infix("<", node(1), unsigned(self.width.sign_bit()))
            }
            Op::Not if is_truth => prefix("!", test(0)),
            Op::Neg if is_truth => node(0),
            Op::And | Op::Mul if is_truth => infix("&&", test(0), test(1)),
            Op::Or if is_truth => infix("||", test(0), test(1)),
            Op::Xor | Op::Add | Op::Sub if is_truth => both("^"),
            _ if is_truth => return None,
            Op::Not => prefix("~", node(0)),
            Op::Neg => prefix("-", node(0)),
            Op::Add | Op::Sub => match constant(1).and_then(|value| below_zero(value, width)) {
                Some(size) => infix(if op == Op::Add { "-" } else { "+" }, node(0), unsigned(size)),
                None => both(if op == Op::Add { "+" } else { "-" }),
            },
            Op::Mul if constant(1).is_some() => infix("*", node(1), node(0)),
            Op::Mul => both("*"),
            Op::And => chain("&"),
            Op::Or => chain("|"),
            Op::Xor => chain("^"),
            Op::Shl | Op::SmtShl => match self.factor(constant(1)) {
                Some(factor) => infix("*", unsigned(factor), node(0)),
                None => in_order("<<"),
            },
            Op::LShr | Op::SmtLShr => in_order(">>"),
            Op::UDiv | Op::SmtUDiv => in_order("/"),
            Op::URem | Op::SmtURem => in_order("%"),
            _ => return None,
        })
    }
}
