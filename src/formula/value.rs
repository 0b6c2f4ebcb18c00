//! Values with types, and the conversions that each dialect puts around an operator.

use super::build::{apply, resized, settled, truth};
use super::dialect::Dialect;
use super::literal::Literal;
use super::types::{Sign, Type, is_standard};
use crate::bv::{Op, Shape, Width};
use crate::expr::{Dag, Id};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// That of its type.
    Fixed,
    /// A size that C lacks, such as three bytes. The type is the next wider one.
    Odd,
    /// HLIL does not print the size of a number or of a truth value.
    Free,
}

#[derive(Clone, Copy, Debug)]
pub struct Value<'a> {
    pub id: Id,
    pub ty: Type,
    pub size: Size,
    /// The word that it has its type from, if the text does not give that word's sign.
    pub origin: Option<&'a str>,
}

impl Value<'_> {
    pub fn new(id: Id, ty: Type) -> Self {
        Value { id, ty, size: Size::Fixed, origin: None }
    }

    /// Refuses `what` if the sign is unknown.
    fn is_signed(self, what: &str) -> Result<bool, String> {
        let Some(word) = self.origin.filter(|_| self.ty.sign == Sign::Unknown) else {
            return Ok(self.ty.sign == Sign::Signed);
        };
        let [signed, unsigned] =
            [Sign::Signed, Sign::Unsigned].map(|sign| Type { sign, ..self.ty }.name());
        Err(if word.starts_with('-') {
            format!("'{word:.40}' is positive in C, but negative to Ghidra; end it in 'u' or 'LL'")
        } else {
            format!(
                "{what} depends on the sign of '{word:.40}'; \
                 declare it first, as in '{signed} {word:.40};' or '{unsigned} {word:.40};'"
            )
        })
    }
}

/// A value, or the cause of its refusal.
pub type Built<'a> = Result<Value<'a>, String>;

pub struct Builder {
    pub dag: Dag,
    pub dialect: Dialect,
    /// Of a name that is not declared.
    pub width: Width,
}

/// The twin of an unsigned operator, if the sign matters to it.
fn signed_twin(op: Op) -> Option<Op> {
    match op {
        Op::Ult => Some(Op::Slt),
        Op::Ule => Some(Op::Sle),
        Op::SmtLShr => Some(Op::SmtAShr),
        Op::SmtUDiv => Some(Op::SmtSDiv),
        Op::SmtURem => Some(Op::SmtSRem),
        _ => None,
    }
}

impl<'a> Builder {
    /// A value that only the dialect gives a type to. In C that is `in_c`.
    fn untyped(&mut self, in_c: Type, build: impl Fn(&mut Dag, Width) -> Id) -> Value<'a> {
        let (ty, size): (Type, Size) = match self.dialect {
            Dialect::Plain => (Type::unsigned(self.width), Size::Fixed),
            Dialect::C => (in_c, Size::Fixed),
            Dialect::Hlil => (in_c.common(Type::LONG), Size::Free),
        };
        Value { size, ..Value::new(build(&mut self.dag, ty.width), ty) }
    }

    pub fn literal(&mut self, Literal { value, ty, .. }: Literal) -> Built<'a> {
        let ty: Type = match ty {
            _ if self.dialect == Dialect::Plain => Type::unsigned(self.width),
            Some(ty) => ty,
            None => return Err("C has no type for this number; 'uLL' goes up to 64 bits".into()),
        };
        let value = if ty.sign == Sign::Signed { ty.width.signed(value) as u128 } else { value };
        Ok(self.untyped(ty, |dag, width| dag.constant(value, width)))
    }

    /// The result of a test, as 0 or 1.
    pub fn test(&mut self, op: Op, operands: [Id; 2]) -> Value<'a> {
        let result: Id = apply(&mut self.dag, op, &operands, Width::BOOL);
        self.untyped(Type::INT, |dag, width| resized(dag, result, Op::ZExt, width))
    }

    pub fn with_constant(&mut self, op: Op, id: Id, constant: u128) -> Id {
        let width: Width = self.dag.width(id);
        let constant: Id = self.dag.constant(constant, width);
        apply(&mut self.dag, op, &[id, constant], width)
    }

    /// C's cast.
    pub fn convert(&mut self, value: Value, ty: Type) -> Built<'a> {
        if self.dialect == Dialect::Plain {
            return Ok(Value::new(value.id, ty));
        } else if ty.width == Width::BOOL {
            return Ok(Value::new(truth(&mut self.dag, value.id), ty));
        }
        let is_signed: bool = ty.width > value.ty.width && value.is_signed("widening")?;
        let held: Type = Type::new(ty.width.bits().next_power_of_two(), ty.sign);
        let extension: Op = if is_signed { Op::SExt } else { Op::ZExt };
        let id: Id = resized(&mut self.dag, value.id, extension, held.width);
        if is_standard(ty.width) {
            return Ok(Value::new(id, ty));
        }
        let id: Id = if ty.sign == Sign::Signed {
            let spare: u128 = (held.width.bits() - ty.width.bits()).into();
            let raised: Id = self.with_constant(Op::Shl, id, spare);
            self.with_constant(Op::AShr, raised, spare)
        } else {
            self.with_constant(Op::And, id, ty.width.mask())
        };
        Ok(Value { size: Size::Odd, ..Value::new(id, held) })
    }

    /// `value` as the operand of arithmetic.
    pub fn promote(&mut self, value: Value<'a>) -> Built<'a> {
        match self.dialect {
            _ if value.size == Size::Odd => {
                Err("arithmetic on 3, 5 or another count of bytes that C lacks is not modelled"
                    .into())
            }
            Dialect::C if value.ty.width < Type::INT.width => self.convert(value, Type::INT),
            Dialect::Hlil if value.ty == Type::BOOL => {
                Ok(Value { size: Size::Free, ..self.convert(value, Type::LONG)? })
            }
            _ => Ok(value),
        }
    }

    /// Both operands in one type.
    fn balance(&mut self, [a, b]: [Value<'a>; 2]) -> Result<[Value<'a>; 2], String> {
        if self.dialect == Dialect::Plain {
            return Ok([a, b].map(|it| Value { origin: a.origin.or(b.origin), ..it }));
        }
        let (a, b): (Value, Value) = (self.promote(a)?, self.promote(b)?);
        let (ty, size): (Type, Size) = match (a.size, b.size) {
            (Size::Free, Size::Fixed) => (b.ty, Size::Fixed),
            (Size::Fixed, Size::Free) => (a.ty, Size::Fixed),
            _ if self.dialect == Dialect::Hlil && a.ty.width != b.ty.width => {
                return Err(different_sizes(a, b));
            }
            _ => (a.ty.common(b.ty), a.size),
        };
        let origin = [a, b].into_iter().filter(|it| it.ty == ty).find_map(|it| it.origin);
        Ok([self.convert(a, ty)?, self.convert(b, ty)?].map(|it| Value { size, origin, ..it }))
    }

    pub fn unary(&mut self, symbol: &str, value: Value<'a>) -> Built<'a> {
        if symbol == "!" {
            let zero: Id = self.dag.constant(0, value.ty.width);
            return Ok(self.test(Op::Eq, [value.id, zero]));
        }
        let value: Value = self.promote(value)?;
        let op: Op = match symbol {
            "-" => Op::Neg,
            "~" => Op::Not,
            _ => return Ok(value),
        };
        Ok(Value { id: apply(&mut self.dag, op, &[value.id], value.ty.width), ..value })
    }

    /// `op` is the unsigned meaning of `symbol`, and `sign` is the one that HLIL writes before it.
    pub fn binary(
        &mut self,
        symbol: &str,
        mut op: Op,
        sign: Option<Sign>,
        operands: [Value<'a>; 2],
    ) -> Built<'a> {
        let is_shift: bool = matches!(op, Op::SmtShl | Op::SmtLShr);
        let [a, b]: [Value; 2] = match symbol {
            "&&" | "||" => {
                let truths: [Id; 2] = operands.map(|it| truth(&mut self.dag, it.id));
                return Ok(self.test(op, truths));
            }
            ">" | ">=" => self.balance([operands[1], operands[0]])?,
            _ if is_shift => [self.promote(operands[0])?, self.promote(operands[1])?],
            _ => self.balance(operands)?,
        };
        let width: Width = a.ty.width;
        match self.dag[b.id].constant().filter(|_| self.dialect != Dialect::Plain) {
            Some(places) if is_shift && places >= width.bits().into() => {
                return Err(format!("C has no result for this shift of {} bits", width.bits()));
            }
            Some(0) if matches!(op, Op::SmtUDiv | Op::SmtURem) => {
                return Err("C has no result for a division by 0".into());
            }
            _ => {}
        }
        if let Some(twin) = signed_twin(op) {
            let is_natural: bool =
                self.dag[a.id].constant().is_some_and(|it| it < width.sign_bit());
            let is_signed: bool = match sign {
                _ if a.size == Size::Free && (sign != Some(Sign::Unsigned) || !is_natural) => {
                    return Err(format!("the size of this '{symbol}' is not known; add a cast"));
                }
                Some(sign) => sign == Sign::Signed,
                None => a.is_signed(&format!("'{symbol}'"))?,
            };
            op = if is_signed { twin } else { op };
        }
        if let (Some(word), None, Some(_)) = (a.origin, sign, settled(&self.dag, op, [a.id, b.id]))
        {
            return Err(format!(
                "this '{symbol}' looks like a test of the sign, but '{word:.40}' is unsigned; \
                 give it a type with a cast"
            ));
        }
        if op.shape() == Shape::Test {
            return Ok(self.test(op, [a.id, b.id]));
        }
        let second: Id = resized(&mut self.dag, b.id, Op::ZExt, width);
        let ty: Type = Type { width, sign: sign.unwrap_or(a.ty.sign) };
        Ok(Value { id: apply(&mut self.dag, op, &[a.id, second], width), ty, ..a })
    }

    pub fn select(&mut self, test: Value, arms: [Value<'a>; 2]) -> Built<'a> {
        let [then, otherwise] = self.balance(arms)?;
        let operands: [Id; 3] = [truth(&mut self.dag, test.id), then.id, otherwise.id];
        Ok(Value { id: apply(&mut self.dag, Op::Select, &operands, then.ty.width), ..then })
    }
}

pub fn different_sizes(a: Value, b: Value) -> String {
    let [a, b] = [a, b].map(|it| it.ty.width.bits());
    format!("the operands have {a} and {b} bits, but need one size; declare or cast them")
}
