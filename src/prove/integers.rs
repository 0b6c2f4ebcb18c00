//! Words as natural numbers, for divisions and products whose circuits Z3 cannot get through.
//!
//! An operator with no arithmetic meaning yields an unknown word, so a model may be no real input.

use super::encoder::Theory;
use super::products::{DivisionLaw, Natural, Naturals, number};
use super::solver::Z3Theory;
use crate::bv::{Op, Signature, Width};
use crate::expr::Flags;
use std::collections::BTreeMap;
use z3::Model;
use z3::ast::{Bool, Int};

#[derive(Default)]
pub struct Integers {
    naturals: Naturals,
    magnitudes: BTreeMap<(Natural, Width), Natural>,
    /// By shift amount.
    powers: BTreeMap<(Natural, Width), Natural>,
}

/// `2^bits`
fn power(bits: u32) -> Int {
    number(u128::MAX.unbounded_shr(128 - bits)) + number(1)
}

/// `value`, which is less than one turn out of range, modulo `2^width`.
fn wrapped(value: &Int, width: Width) -> Int {
    let turn: Int = power(width.bits());
    value.lt(number(0)).ite(&(value + &turn), &value.ge(&turn).ite(&(value - &turn), value))
}

fn signed(word: &Int, width: Width) -> Int {
    word.ge(number(width.sign_bit())).ite(&(word - power(width.bits())), word)
}

fn negated_if(is_negative: &Bool, value: &Int) -> Int {
    is_negative.ite(&value.unary_minus(), value)
}

fn wraps_unsigned(exact: &Int, width: Width) -> Bool {
    exact.lt(number(0)) | exact.gt(number(width.mask()))
}

fn wraps_signed(exact: &Int, width: Width) -> Bool {
    wraps_unsigned(&(exact + number(width.sign_bit())), width)
}

impl Integers {
    fn magnitude(&mut self, word: Natural, width: Width) -> Natural {
        let Integers { naturals, magnitudes, .. } = self;
        *magnitudes.entry((word, width)).or_insert_with(|| match naturals.constant(word) {
            Some(value) => naturals.add_constant(width.signed(value).unsigned_abs()),
            None => {
                let value: Int = signed(&naturals.term(word), width);
                naturals.add(negated_if(&value.lt(number(0)), &value))
            }
        })
    }

    /// `1 << amount`. Of a variable one, it knows only that it exceeds the amount or is shifted out.
    fn shifted_one(&mut self, amount: Natural, width: Width) -> Natural {
        let Integers { naturals, powers, .. } = self;
        *powers.entry((amount, width)).or_insert_with(|| {
            if let Some(amount) = naturals.constant(amount) {
                let is_in_range: bool = amount < width.bits().into();
                return naturals.add_constant(if is_in_range { 1 << amount } else { 0 });
            }
            let power: Natural = naturals.add_unknown(&number(width.sign_bit()));
            let [amount, value] = [amount, power].map(|word| naturals.term(word));
            let is_in_range: Bool = amount.lt(number(width.bits().into()));
            naturals.assume(is_in_range.ite(&value.gt(&amount), &value.eq(number(0))));
            power
        })
    }

    /// `shl` as a product and `lshr` as a quotient, and whether it is poison.
    fn shift(
        &mut self,
        op: Op,
        flags: Flags,
        signature: Signature,
        [a, b]: [Natural; 2],
    ) -> (Natural, Bool) {
        let width: Width = signature.operand;
        let power: Natural = self.shifted_one(b, width);
        let (value, by_flag) = match op {
            Op::Shl => self.arithmetic(Op::Mul, flags, signature, [a, power]),
            _ => self.division(Op::UDiv, flags, width, [a, power]),
        };
        // Into the sign bit, the factor would be negative.
        let is_negative: Bool = self.equals(&power, width.sign_bit());
        let by_flag: Bool = match flags.contains(Flags::NSW) {
            true => is_negative.ite(&Bool::fresh_const("poison"), &by_flag),
            false => by_flag,
        };
        (value, by_flag | self.naturals.term(b).ge(number(width.bits().into())))
    }

    /// The quotient and the rest of the natural `value` by `2^bits`.
    fn split(&mut self, value: &Int, bits: u32) -> (Int, Int) {
        let [high, low] = [value.clone(), power(bits) - number(1)].map(|most| {
            let unknown: Natural = self.naturals.add_unknown(&most);
            self.naturals.term(unknown)
        });
        self.naturals.assume(value.eq(&high * power(bits) + &low));
        (high, low)
    }

    /// `a op b` without wrapping, on unsigned or on signed operands.
    fn exact(&mut self, op: Op, is_signed: bool, [a, b]: [Natural; 2], width: Width) -> Int {
        let [x, y] = [a, b].map(|word| self.naturals.term(word));
        let [x, y] = if is_signed { [signed(&x, width), signed(&y, width)] } else { [x, y] };
        match op {
            Op::Add => x + y,
            Op::Sub => x - y,
            Op::Trunc => x,
            _ if !is_signed => self.naturals.product(&[a, b]),
            _ => {
                let magnitudes: [Natural; 2] = [a, b].map(|word| self.magnitude(word, width));
                negated_if(
                    &(x.lt(number(0)) ^ y.lt(number(0))),
                    &self.naturals.product(&magnitudes),
                )
            }
        }
    }

    /// `add`, `sub`, `mul` or `trunc`, and whether it breaks a flag.
    fn arithmetic(
        &mut self,
        op: Op,
        flags: Flags,
        signature: Signature,
        operands: [Natural; 2],
    ) -> (Natural, Bool) {
        let Signature { operand, result } = signature;
        let exact: Int = self.exact(op, false, operands, operand);
        let value: Int = match op {
            Op::Add | Op::Sub => wrapped(&exact, result),
            _ => self.split(&exact, result.bits()).1,
        };
        let mut poison: Bool =
            wraps_unsigned(&exact, result) & Bool::from_bool(flags.contains(Flags::NUW));
        if flags.contains(Flags::NSW) {
            let exact: Int = self.exact(op, true, operands, operand);
            self.naturals.assume(wraps_signed(&exact, result) | signed(&value, result).eq(&exact));
            poison |= wraps_signed(&exact, result);
        }
        let word: Natural = match op {
            Op::Mul => self.naturals.add_multiple(value, operands),
            _ => self.naturals.add(value),
        };
        if op == Op::Sub && self.naturals.constant(operands[0]) == Some(0) {
            let magnitude: Natural = self.magnitude(operands[1], operand);
            self.magnitudes.insert((word, operand), magnitude);
        }
        (word, poison)
    }

    fn division(
        &mut self,
        op: Op,
        flags: Flags,
        width: Width,
        [a, b]: [Natural; 2],
    ) -> (Natural, Bool) {
        let is_signed: bool = matches!(op, Op::SDiv | Op::SRem);
        let [dividend, divisor] =
            [a, b].map(|w| if is_signed { self.magnitude(w, width) } else { w });
        let DivisionLaw { quotient, rest, .. } =
            self.naturals.divide(dividend, divisor, width.mask());
        let [a_is_negative, b_is_negative] =
            [a, b].map(|w| self.naturals.term(w).ge(number(width.sign_bit())));
        let mut with_sign = |is_negative: Bool, magnitude: Natural| {
            let value: Int = negated_if(&is_negative, &self.naturals.term(magnitude));
            self.naturals.add(wrapped(&value, width))
        };
        let value: Natural = match op {
            Op::UDiv => quotient,
            Op::URem => rest,
            Op::SDiv => with_sign(a_is_negative ^ b_is_negative, quotient),
            _ => with_sign(a_is_negative, rest),
        };
        (
            value,
            self.naturals.term(rest).ne(number(0)) & Bool::from_bool(flags.contains(Flags::EXACT)),
        )
    }

    /// The value of any other operator, if arithmetic has one for it.
    fn plain(&mut self, op: Op, signature: Signature, operands: [Natural; 2]) -> Option<Int> {
        let Signature { operand: width, result } = signature;
        let [a, b] = operands.map(|word| self.naturals.term(word));
        let [x, y] = [&a, &b].map(|word| signed(word, width));
        let truth = |test: Bool| test.ite(&number(1), &number(0));
        let mut exact = |op: Op, is_signed: bool| self.exact(op, is_signed, operands, width);
        Some(match op {
            Op::Not => number(width.mask()) - a,
            Op::And if width == Width::BOOL => a.lt(&b).ite(&a, &b),
            Op::Or if width == Width::BOOL => a.lt(&b).ite(&b, &a),
            Op::Xor if width == Width::BOOL => truth(a.ne(b)),
            Op::Eq => truth(a.eq(b)),
            Op::Ne => truth(a.ne(b)),
            Op::Ult | Op::USubOverflow => truth(a.lt(b)),
            Op::Ule => truth(a.le(b)),
            Op::Slt => truth(x.lt(y)),
            Op::Sle => truth(x.le(y)),
            Op::SExt => wrapped(&x, result),
            Op::UMin => a.lt(&b).ite(&a, &b),
            Op::UMax => a.lt(&b).ite(&b, &a),
            Op::SMin => x.lt(y).ite(&a, &b),
            Op::SMax => x.lt(y).ite(&b, &a),
            Op::USubSat => a.lt(&b).ite(&number(0), &(&a - &b)),
            Op::UAddOverflow => truth(wraps_unsigned(&exact(Op::Add, false), width)),
            Op::UMulOverflow => truth(wraps_unsigned(&exact(Op::Mul, false), width)),
            Op::SAddOverflow => truth(wraps_signed(&exact(Op::Add, true), width)),
            Op::SSubOverflow => truth(wraps_signed(&exact(Op::Sub, true), width)),
            Op::SMulOverflow => truth(wraps_signed(&exact(Op::Mul, true), width)),
            _ => return self.by_constant(op, width, &a, self.naturals.constant(operands[1])?),
        })
    }

    /// An unknown, which for a bitwise operator is in order with its operands.
    fn bounded(&mut self, op: Op, width: Width, operands: [Natural; 2]) -> Natural {
        let word: Natural = self.unknown(width);
        let [a, b, it] = [operands[0], operands[1], word].map(|word| self.naturals.term(word));
        match op {
            Op::And => self.naturals.assume(it.le(&a) & it.le(&b)),
            Op::Or => self.naturals.assume(it.ge(&a) & it.ge(&b) & it.le(a + b)),
            _ => {}
        }
        word
    }

    fn by_constant(&mut self, op: Op, width: Width, a: &Int, constant: u128) -> Option<Int> {
        let low: u32 = constant.trailing_zeros();
        let amount = || u32::try_from(constant).ok().filter(|&amount| amount < width.bits());
        match op {
            // Flipping the sign bit makes it a logical shift.
            Op::AShr => {
                let bias: u128 = width.sign_bit();
                let (high, _) = self.split(&(signed(a, width) + number(bias)), amount()?);
                Some(wrapped(&(high - number(bias >> amount()?)), width))
            }
            // One run of ones.
            Op::And
                if constant != 0 && (constant >> low).trailing_ones() == constant.count_ones() =>
            {
                Some(self.split(a, low + constant.count_ones()).1 - self.split(a, low).1)
            }
            _ => None,
        }
    }

    /// Whether a flag or a shift amount makes `op` poison, or an unknown where arithmetic cannot say.
    fn poison(&mut self, op: Op, flags: Flags, width: Width, operands: [Natural; 2]) -> Bool {
        let [a, b] = operands.map(|word| self.naturals.term(word));
        let is_negative = |word: &Int| word.ge(number(width.sign_bit()));
        let by_flag: Bool = match flags {
            Flags::NONE => Bool::from_bool(false),
            Flags::NNEG => is_negative(&a),
            Flags::SAMESIGN => is_negative(&a) ^ is_negative(&b),
            _ => Bool::fresh_const("poison"),
        };
        by_flag | (b.ge(number(width.bits().into())) & Bool::from_bool(op.limits_shift()))
    }
}

impl Theory for Integers {
    type Word = Natural;
    type Truth = Bool;

    fn truth(&self, value: Option<bool>) -> Bool {
        value.map_or_else(|| Bool::fresh_const("poison"), Bool::from_bool)
    }

    fn constant(&mut self, value: u128, _: Width) -> Natural {
        self.naturals.add_constant(value)
    }

    fn unknown(&mut self, width: Width) -> Natural {
        self.naturals.add_unknown(&number(width.mask()))
    }

    fn choose(&mut self, test: &Bool, then: &Natural, otherwise: &Natural) -> Natural {
        self.naturals.add(test.ite(&self.naturals.term(*then), &self.naturals.term(*otherwise)))
    }

    fn apply(
        &mut self,
        op: Op,
        flags: Flags,
        signature: Signature,
        [&a, &b, _]: [&Natural; 3],
    ) -> (Natural, Bool) {
        let width: Width = signature.operand;
        let word: Natural = match op {
            Op::Add | Op::Sub | Op::Mul | Op::Trunc => {
                return self.arithmetic(op, flags, signature, [a, b]);
            }
            Op::Neg => {
                let zero: Natural = self.naturals.add_constant(0);
                return self.arithmetic(Op::Sub, flags, signature, [zero, a]);
            }
            Op::Shl | Op::LShr => return self.shift(op, flags, signature, [a, b]),
            _ if op.may_trap() => return self.division(op, flags, width, [a, b]),
            Op::ZExt => a,
            Op::Abs => self.magnitude(a, width),
            _ => match self.plain(op, signature, [a, b]) {
                Some(value) => self.naturals.add(value),
                None => self.bounded(op, signature.result, [a, b]),
            },
        };
        (word, self.poison(op, flags, width, [a, b]))
    }

    fn equals(&self, word: &Natural, value: u128) -> Bool {
        self.naturals.term(*word).eq(number(value))
    }

    fn differ(&self, a: &Natural, b: &Natural, _: u128) -> Bool {
        self.naturals.term(*a).ne(self.naturals.term(*b))
    }

    fn axioms(&mut self) -> Vec<Bool> {
        self.naturals.laws()
    }
}

impl Z3Theory for Integers {
    const TACTIC: &str = "smt";

    fn value(&self, word: &Natural, model: &Model) -> Option<u128> {
        model.eval(&self.naturals.term(*word), true)?.as_u128()
    }
}
