//! The phrase of each node as typed C, with the casts and suffixes that C needs to agree with it.
//!
//! The C value of a phrase equals its node modulo 2^width. So a truncation is not written until an
//! operator would see the bits above.

use super::build::is_opaque;
use super::literal::Literal;
use super::printer::{Notation, Phrase, below_zero, chained, digits, infix, prefix};
use super::statement::Kept;
use super::types::{Sign, Type, is_standard};
use crate::bv::{Op, Width};
use crate::expr::{Dag, Id, Kind};
use rustc_hash::FxHashMap;

#[derive(Clone)]
struct Term {
    phrase: Phrase,
    /// In C. It is promoted, unless its sign is unknown.
    ty: Type,
    /// Of its node.
    width: Width,
    /// Whether the C value is just the node's as an unsigned number.
    is_unsigned: bool,
    /// Whether it is the node's as a signed number, in a signed type.
    is_signed: bool,
    /// The C value, if it is a number without a suffix.
    number: Option<i128>,
}

impl Term {
    fn new(phrase: Phrase, ty: Type, width: Width) -> Term {
        let is = |sign: Sign| ty.sign == sign && ty.width <= width;
        let (is_unsigned, is_signed) = (is(Sign::Unsigned), is(Sign::Signed));
        let ty: Type = if ty.sign == Sign::Unknown { ty } else { ty.promoted() };
        Term { phrase, ty, width, is_unsigned, is_signed, number: None }
    }

    /// Adds what its operator is known to keep.
    fn knowing(mut self, is_unsigned: bool, is_signed: bool) -> Term {
        self.is_unsigned |= is_unsigned && self.ty.sign != Sign::Unknown;
        self.is_signed |= is_signed && self.ty.sign == Sign::Signed;
        self
    }

    fn truth(phrase: Phrase) -> Term {
        Term::new(phrase, Type::BOOL, Width::BOOL)
    }

    /// `value` as a number of that `sign`, or with none as it reads best. None if it is too long.
    fn constant(value: u128, width: Width, sign: Option<Sign>) -> Option<Term> {
        let size: u128 = value.wrapping_neg() & width.mask();
        let is_negative: bool = match sign {
            Some(Sign::Signed) => width.signed(value) < 0 && size <= Type::INT.width.signed_max(),
            Some(_) => false,
            None => below_zero(value, width).is_some(),
        };
        let (word, number, ty): (String, i128, Type) = if is_negative {
            (format!("-{}", digits(size)), -(size as i128), Type::INT)
        } else {
            (digits(value), value as i128, Literal::number(&digits(value)).ok()?.ty?)
        };
        let term = Term { number: Some(number), ..Term::new(Phrase::Word(word), ty, width) };
        Some(term.knowing(!is_negative, number == width.signed(value)))
    }

    /// A number with the suffix that gives it `ty`, if there is one.
    fn suffixed(&self, ty: Type) -> Option<Phrase> {
        let (Phrase::Word(word), Some(number)) = (&self.phrase, self.number) else { return None };
        let suffix: &str = match (ty.width.bits(), ty.sign) {
            (32, Sign::Unsigned) if u32::try_from(number).is_ok() => "u",
            (64, Sign::Unsigned) if number >= 0 => "uLL",
            (64, Sign::Signed) if i64::try_from(number).is_ok() => "LL",
            _ => return None,
        };
        Some(Phrase::Word(format!("{word}{suffix}")))
    }
}

pub struct TypedPrinter<'a> {
    dag: &'a Dag,
    notation: Notation<'a>,
    /// Each has a bare [`Phrase::Node`].
    terms: FxHashMap<Id, Term>,
    kept: Kept,
}

impl<'a> TypedPrinter<'a> {
    pub fn new(dag: &'a Dag, notation: Notation<'a>, kept: Kept) -> TypedPrinter<'a> {
        TypedPrinter { dag, notation, terms: FxHashMap::default(), kept }
    }

    /// Operands come first. None if C cannot say it.
    pub fn phrase(&mut self, id: Id) -> Option<Phrase> {
        let mut term: Term = self.build(id).filter(|it| is_standard(it.width))?;
        let phrase: Phrase = std::mem::replace(&mut term.phrase, Phrase::Node(id));
        self.terms.insert(id, term);
        Some(phrase)
    }

    /// The phrase of `root` as the whole answer.
    pub fn answer(&self, root: Id) -> Option<Phrase> {
        let (Kept::Number(wanted) | Kept::Type(wanted)) = self.kept else {
            return Some(self.term(root, None)?.phrase);
        };
        let sign: Sign = if wanted == Sign::Unknown { Sign::Unsigned } else { wanted };
        let term: Term = self.term(root, Some(sign))?;
        let width: Width = term.width;
        // A name of unknown sign may stand for an unsigned one where nothing is left to widen.
        let is_open: bool = wanted == Sign::Unknown || width >= Type::LONG.width;
        let term: Term = match self.kept {
            _ if term.ty == (Type { width, sign: Sign::Unknown })
                && is_open
                && sign != Sign::Signed =>
            {
                term
            }
            Kept::Type(_) if term.ty != (Type { width, sign }) => self.cast(term, sign),
            _ => self.exact(term, sign),
        };
        Some(term.phrase)
    }

    /// A constant is written with `sign`.
    fn term(&self, id: Id, sign: Option<Sign>) -> Option<Term> {
        match self.dag[id].constant() {
            Some(value) => Term::constant(value, self.dag.width(id), sign),
            None => Some(self.terms[&id].clone()),
        }
    }

    /// To the width of its node.
    fn cast(&self, term: Term, sign: Sign) -> Term {
        let width: Width = term.width;
        if width == Width::BOOL {
            let int = Term { width: term.ty.width.min(Type::INT.width), ..term };
            let int: Term = if int.ty == Type::INT { int } else { self.cast(int, Sign::Signed) };
            let bit: Phrase = infix("&", int.phrase, Phrase::Word("1".into()));
            return self.exact(Term::truth(bit), sign);
        }
        let ty: Type = Type { width, sign };
        let phrase: Phrase = term.suffixed(ty).unwrap_or_else(|| {
            let spelling = self.notation.vocabulary.spellings.get(&ty);
            Phrase::Cast(spelling.map_or_else(|| ty.name(), |&it| it.into()), Box::new(term.phrase))
        });
        Term::new(phrase, ty, width)
    }

    /// With the very number that its node is with `sign`.
    fn exact(&self, term: Term, sign: Sign) -> Term {
        match sign {
            Sign::Unsigned if term.is_unsigned => term,
            Sign::Signed if term.is_signed => term,
            Sign::Signed
                if term.width == Width::BOOL && term.is_unsigned && term.ty == Type::INT =>
            {
                Term::new(prefix("-", term.phrase), Type::new(1, sign), Width::BOOL)
            }
            _ => self.cast(term, sign),
        }
    }

    fn exact_node(&self, id: Id, sign: Sign) -> Option<Term> {
        Some(self.exact(self.term(id, Some(sign))?, sign))
    }

    /// With no bits above its node's, whatever its sign.
    fn whole(&self, id: Id) -> Option<Term> {
        let term: Term = self.term(id, Some(Sign::Unsigned))?;
        let is_whole: bool = term.is_signed || term.ty.width == term.width;
        Some(if is_whole { term } else { self.exact(term, Sign::Unsigned) })
    }

    /// A truth value where C only asks whether it is zero.
    fn test(&self, id: Id) -> Option<Phrase> {
        let tested: Id = match (self.dag[id].op(), self.dag[id].operands()) {
            (Some(Op::Ne), &[value, zero]) if self.dag[zero].constant() == Some(0) => value,
            _ => id,
        };
        Some(self.whole(tested)?.phrase)
    }

    /// Ready for C to convert it to `width` or to an `int`, which must not hang on an unknown sign.
    fn convertible(&self, term: Term, width: Width) -> Term {
        let is_widened: bool = term.ty.width < width.max(Type::INT.width);
        if term.ty.sign == Sign::Unknown && is_widened {
            self.cast(term, Sign::Unsigned)
        } else {
            term
        }
    }

    /// In a type that is as wide as its node at least. Where `sign` is free, the answer's is taken.
    fn wide(&self, term: Term, sign: Option<Sign>) -> Term {
        let term: Term = self.convertible(term, Type::INT.width);
        let is_signed = matches!(self.kept, Kept::Number(Sign::Signed) | Kept::Type(Sign::Signed));
        let sign: Sign = sign.unwrap_or(if is_signed { Sign::Signed } else { Sign::Unsigned });
        if term.ty.width < term.width { self.cast(term, sign) } else { term }
    }

    /// Two operands whose common type is as wide as their nodes at least, and that type.
    fn pair(&self, a: Term, b: Term, sign: Option<Sign>) -> (Term, Term, Type) {
        let widest: Width = a.ty.width.max(b.ty.width);
        let (a, b): (Term, Term) = match (self.convertible(a, widest), self.convertible(b, widest))
        {
            (a, b) if a.ty.width.max(b.ty.width) >= a.width => (a, b),
            (a, b) if b.number.is_some() => (a, self.wide(b, sign)),
            (a, b) => (self.wide(a, sign), b),
        };
        let ty: Type = a.ty.common(b.ty);
        (a, b, ty)
    }

    fn build(&self, id: Id) -> Option<Term> {
        let width: Width = self.dag.width(id);
        let (op, operands): (Op, &[Id]) = match &self.dag[id].kind {
            Kind::Input(number) => {
                let (name, ty): (&str, Type) = self.notation.vocabulary.variables[*number];
                return Some(Term::new(Phrase::Word(name.into()), ty, width));
            }
            Kind::Const(value) => return Term::constant(*value, width, None),
            Kind::Apply(op, _, operands) => (*op, operands),
        };
        let (first, last): (Id, Id) = (operands[0], operands[operands.len() - 1]);
        let is_truth: bool = width == Width::BOOL;
        Some(match op {
            Op::Freeze | Op::Trunc => {
                let Term { phrase, ty, .. } = self.term(first, None)?;
                Term::new(phrase, ty, width)
            }
            Op::ZExt | Op::SExt => {
                let sign: Sign = if op == Op::ZExt { Sign::Unsigned } else { Sign::Signed };
                let Term { phrase, ty, .. } = self.exact_node(first, sign)?;
                Term::new(phrase, ty, width).knowing(op == Op::ZExt, true)
            }
            Op::Not if is_truth => Term::truth(prefix("!", self.test(first)?)),
            Op::And if is_truth => Term::truth(infix("&&", self.test(first)?, self.test(last)?)),
            Op::Or if is_truth => Term::truth(infix("||", self.test(first)?, self.test(last)?)),
            Op::Not | Op::Neg => {
                let Term { phrase, ty, .. } = self.wide(self.term(first, None)?, None);
                Term::new(prefix(if op == Op::Not { "~" } else { "-" }, phrase), ty, width)
            }
            Op::Add | Op::Sub | Op::Mul => self.arithmetic(op, [first, last])?,
            Op::And | Op::Or | Op::Xor => self.bitwise(op, [first, last])?,
            Op::Select => {
                let (a, b, ty) = self.pair(self.mask(operands[1])?, self.mask(last)?, None);
                let (is_unsigned, is_signed) =
                    (a.is_unsigned & b.is_unsigned, a.is_signed & b.is_signed);
                let choice = Phrase::Choice(Box::new([self.test(first)?, a.phrase, b.phrase]));
                Term::new(choice, ty, width).knowing(is_unsigned, is_signed)
            }
            Op::Eq | Op::Ne => {
                self.equality(if op == Op::Eq { "==" } else { "!=" }, [first, last])?
            }
            Op::Ult => self.order(["<", ">"], Sign::Unsigned, [first, last])?,
            Op::Ule => self.order(["<=", ">="], Sign::Unsigned, [first, last])?,
            Op::Slt => self.order(["<", ">"], Sign::Signed, [first, last])?,
            Op::Sle => self.order(["<=", ">="], Sign::Signed, [first, last])?,
            Op::Shl | Op::SmtShl => self.shift(id, None)?,
            Op::LShr | Op::SmtLShr => self.shift(id, Some(Sign::Unsigned))?,
            Op::AShr | Op::SmtAShr => self.shift(id, Some(Sign::Signed))?,
            Op::UDiv | Op::SmtUDiv => self.division("/", Sign::Unsigned, [first, last])?,
            Op::URem | Op::SmtURem => self.division("%", Sign::Unsigned, [first, last])?,
            Op::SDiv | Op::SmtSDiv => self.division("/", Sign::Signed, [first, last])?,
            Op::SRem | Op::SmtSRem => self.division("%", Sign::Signed, [first, last])?,
            Op::FShl | Op::FShr if first == operands[1] => self.rotation(op, [first, last])?,
            _ => return None,
        })
    }

    fn joined(&self, symbol: &'static str, a: Term, b: Term, sign: Option<Sign>) -> Term {
        let (a, b, ty) = self.pair(a, b, sign);
        Term::new(infix(symbol, a.phrase, b.phrase), ty, a.width)
    }

    fn arithmetic(&self, op: Op, [a, b]: [Id; 2]) -> Option<Term> {
        let (a, b): (Term, Term) = (self.term(a, None)?, self.term(b, None)?);
        Some(match (op, b.number) {
            (Op::Mul, Some(_)) => self.joined("*", b, a, None),
            (Op::Mul, None) => self.joined("*", a, b, None),
            (_, Some(number @ ..0)) => {
                let size = Term::constant(number.unsigned_abs(), b.width, Some(Sign::Unsigned))?;
                self.joined(if op == Op::Add { "-" } else { "+" }, a, size, None)
            }
            _ => self.joined(if op == Op::Add { "+" } else { "-" }, a, b, None),
        })
    }

    /// A narrow constant is written without a sign, so that the bits above it stay clear.
    fn mask(&self, id: Id) -> Option<Term> {
        self.term(id, (self.dag.width(id) < Type::INT.width).then_some(Sign::Unsigned))
    }

    fn bitwise(&self, op: Op, operands: [Id; 2]) -> Option<Term> {
        let [a, b] = chained(self.dag, op, operands);
        let (a, b): (Term, Term) = (self.mask(a)?, self.mask(b)?);
        let (symbol, is_unsigned): (&str, bool) = match op {
            Op::And => ("&", a.is_unsigned || b.is_unsigned),
            _ => (if op == Op::Or { "|" } else { "^" }, a.is_unsigned && b.is_unsigned),
        };
        let is_signed: bool = a.is_signed && b.is_signed;
        Some(self.joined(symbol, a, b, None).knowing(is_unsigned, is_signed))
    }

    fn equality(&self, symbol: &'static str, operands: [Id; 2]) -> Option<Term> {
        let (a, b): (Term, Term) = (self.term(operands[0], None)?, self.term(operands[1], None)?);
        if a.width >= Type::INT.width && a.ty.width.max(b.ty.width) == a.width {
            return Some(Term::truth(infix(symbol, a.phrase, b.phrase)));
        }
        let sign: Sign = if a.is_signed && b.is_signed { Sign::Signed } else { Sign::Unsigned };
        self.order([symbol; 2], sign, operands)
    }

    /// The second symbol is for swapped operands, since a number comes last.
    fn order(&self, symbols: [&'static str; 2], sign: Sign, [a, b]: [Id; 2]) -> Option<Term> {
        let (left, right): (Term, Term) = (self.exact_node(a, sign)?, self.exact_node(b, sign)?);
        Some(Term::truth(match self.dag[a].constant() {
            Some(_) => infix(symbols[1], right.phrase, left.phrase),
            None => infix(symbols[0], left.phrase, right.phrase),
        }))
    }

    fn division(&self, symbol: &'static str, sign: Sign, [a, b]: [Id; 2]) -> Option<Term> {
        let (a, b): (Term, Term) = (self.exact_node(a, sign)?, self.exact_node(b, sign)?);
        Some(self.joined(symbol, a, b, Some(sign)).knowing(sign == Sign::Unsigned, false))
    }

    /// To the left, or else to the right with `sign`.
    fn shift(&self, id: Id, sign: Option<Sign>) -> Option<Term> {
        let (width, &[value, mut places]) = (self.dag.width(id), self.dag[id].operands()) else {
            return None;
        };
        if let (None, Some(factor)) = (sign, self.notation.factor(self.dag[places].constant())) {
            let factor: Term = Term::constant(factor, width, Some(Sign::Unsigned))?;
            return Some(self.joined("*", factor, self.term(value, None)?, None));
        }
        let mut value: Term = match sign {
            Some(sign) => self.exact_node(value, sign)?,
            None => self.term(value, None)?,
        };
        // Where C has no result, a processor's depends on the width.
        if is_opaque(&self.dag[id]) && value.ty.width > width.max(Type::INT.width) {
            value = self.cast(value, sign.unwrap_or(Sign::Unsigned));
        }
        // A negative count has no result either way.
        if let (Some(Op::ZExt), &[count]) = (self.dag[places].op(), self.dag[places].operands())
            && self.dag.width(count) >= Type::INT.width
        {
            places = count;
        }
        let places: Term = self.convertible(self.whole(places)?, Type::INT.width);
        let Term { phrase, ty, .. } = self.wide(value, sign);
        let phrase = infix(if sign.is_some() { ">>" } else { "<<" }, phrase, places.phrase);
        let is = |it: Sign| sign == Some(it);
        Some(Term::new(phrase, ty, width).knowing(is(Sign::Unsigned), is(Sign::Signed)))
    }

    /// As the macro of the decompiler that the line is from. C has none of its own.
    fn rotation(&self, op: Op, [value, places]: [Id; 2]) -> Option<Term> {
        let width: Width = self.dag.width(value);
        let stem: &str = if op == Op::FShl { "ROL" } else { "ROR" };
        let letter: char = "BWDQ".chars().nth((width.bits() / 8).checked_ilog2()? as usize)?;
        let name: String = match self.notation.vocabulary.rotation?.starts_with("__") {
            true => format!("__{stem}{}__", width.bits() / 8),
            false => format!("{stem}{letter}"),
        };
        let arguments = [self.term(value, None)?.phrase, self.term(places, None)?.phrase];
        Some(Term::new(Phrase::Call(name, Box::new(arguments)), Type::unsigned(width), width))
    }
}
