//! Lanes with operators, so that a meaning reads like the processor's manual.

use crate::bv::{Op, Shape, Signature, Width};
use crate::cut::VectorTerms;
use crate::expr::{Flags, Id, Operands};
use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

/// A node of the DAG of `terms`. An operation on constants is a constant.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub terms: &'a RefCell<VectorTerms>,
    pub id: Id,
}

impl<'a> Word<'a> {
    pub fn width(self) -> Width {
        self.terms.borrow().dag.width(self.id)
    }

    pub fn bits(self) -> u32 {
        self.width().bits()
    }

    /// A constant of this width.
    pub fn number(self, value: impl Into<u128>) -> Word<'a> {
        let width: Width = self.width();
        Word { id: self.terms.borrow_mut().dag.constant(value.into(), width), ..self }
    }

    pub fn zero(self) -> Word<'a> {
        self.number(0u8)
    }

    fn node(op: Op, operands: &[Word<'a>], result: Width) -> Word<'a> {
        let last: Word = operands[operands.len() - 1];
        let signature: Signature = Signature { operand: last.width(), result };
        let mut terms = last.terms.borrow_mut();
        let ids: Operands = operands.iter().map(|word| word.id).collect();
        let mut bits: [u128; 3] = [0; 3];
        let is_constant: bool = ids
            .iter()
            .zip(&mut bits)
            .all(|(&id, bits)| terms.dag[id].constant().map(|it| *bits = it).is_some());
        let id: Id = match is_constant && op.is_defined(signature, bits) {
            true => terms.dag.constant(op.apply(signature, bits), result),
            false => terms.node(op, Flags::NONE, &ids, result),
        };
        Word { id, ..last }
    }

    pub fn unary(self, op: Op) -> Word<'a> {
        Word::node(op, &[self], self.width())
    }

    pub fn binary(self, op: Op, other: Word<'a>) -> Word<'a> {
        let width: Width = if op.shape() == Shape::Test { Width::BOOL } else { self.width() };
        Word::node(op, &[self, other], width)
    }

    pub fn with(self, op: Op, constant: impl Into<u128>) -> Word<'a> {
        self.binary(op, self.number(constant))
    }

    /// Truncated, or else widened by `extension`.
    pub fn resize(self, extension: Op, bits: u32) -> Word<'a> {
        match bits {
            _ if bits == self.bits() => self,
            _ if bits < self.bits() => Word::node(Op::Trunc, &[self], Width::of(bits)),
            _ => Word::node(extension, &[self], Width::of(bits)),
        }
    }

    /// Truncated, or else with zeros on top.
    pub fn to(self, bits: u32) -> Word<'a> {
        self.resize(Op::ZExt, bits)
    }

    /// The truth value of one bit.
    pub fn bit(self, place: u32) -> Word<'a> {
        (self >> place).to(1)
    }

    /// A truth value in every one of so many `bits`.
    pub fn spread(self, bits: u32) -> Word<'a> {
        self.resize(Op::SExt, bits)
    }

    /// The arm that is not taken may be poison.
    pub fn select(self, then: Word<'a>, otherwise: Word<'a>) -> Word<'a> {
        Word::node(Op::Select, &[self, then, otherwise], then.width())
    }

    fn shift(self, op: Op, bits: u32) -> Word<'a> {
        if bits == 0 { self } else { self.with(op, bits) }
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $op:ident,)*) => {$(
        impl<'a> $name for Word<'a> {
            type Output = Word<'a>;

            fn $method(self, other: Word<'a>) -> Word<'a> {
                self.binary(Op::$op, other)
            }
        }
    )*};
}

operators! {
    Add add Add,
    Sub sub Sub,
    Mul mul Mul,
    BitAnd bitand And,
    BitOr bitor Or,
    BitXor bitxor Xor,
}

impl<'a> Shl<u32> for Word<'a> {
    type Output = Word<'a>;

    fn shl(self, bits: u32) -> Word<'a> {
        self.shift(Op::Shl, bits)
    }
}

/// It shifts zeros in.
impl<'a> Shr<u32> for Word<'a> {
    type Output = Word<'a>;

    fn shr(self, bits: u32) -> Word<'a> {
        self.shift(Op::LShr, bits)
    }
}
