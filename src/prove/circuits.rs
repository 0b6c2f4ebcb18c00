//! Words as Z3's bit-vectors, which say exactly what each operator and flag does.

use super::encoder::Theory;
use super::solver::Z3Theory;
use crate::bv::{Op, Signature, Width};
use crate::expr::Flags;
use z3::Model;
use z3::ast::{BV, Bool};

#[derive(Default)]
pub struct Circuits;

impl Theory for Circuits {
    type Word = BV;
    type Truth = Bool;

    fn truth(&self, value: Option<bool>) -> Bool {
        value.map_or_else(|| Bool::fresh_const("poison"), Bool::from_bool)
    }

    fn constant(&mut self, value: u128, width: Width) -> BV {
        constant(value, width)
    }

    fn unknown(&mut self, width: Width) -> BV {
        BV::fresh_const("word", width.bits())
    }

    fn choose(&mut self, test: &Bool, then: &BV, otherwise: &BV) -> BV {
        test.ite(then, otherwise)
    }

    fn apply(
        &mut self,
        op: Op,
        flags: Flags,
        signature: Signature,
        operands: [&BV; 3],
    ) -> (BV, Bool) {
        let application: Application = Application { op, signature, operands };
        (application.bits(), application.makes_poison(flags))
    }

    fn equals(&self, word: &BV, value: u128) -> Bool {
        word.eq(constant(value, Width::of(word.get_size())))
    }

    fn differ(&self, a: &BV, b: &BV, demanded: u128) -> Bool {
        let demanded: BV = constant(demanded, Width::of(a.get_size()));
        a.bvand(&demanded).ne(b.bvand(&demanded))
    }

    fn axioms(&mut self) -> Vec<Bool> {
        Vec::new()
    }
}

impl Z3Theory for Circuits {
    const TACTIC: &str = "qfbv";

    fn value(&self, word: &BV, model: &Model) -> Option<u128> {
        let wide: BV = word.zero_ext(128 - word.get_size());
        let half = |low: u32| model.eval(&wide.extract(low + 63, low), true)?.as_u64();
        Some(u128::from(half(64)?) << 64 | u128::from(half(0)?))
    }
}

fn constant(value: u128, width: Width) -> BV {
    BV::from_str(width.bits(), &value.to_string()).expect("a decimal numeral is a bit-vector")
}

/// One operator on its operands; those past the arity repeat the last.
struct Application<'a> {
    op: Op,
    signature: Signature,
    operands: [&'a BV; 3],
}

impl Application<'_> {
    /// The twin of [`Op::apply`].
    fn bits(&self) -> BV {
        let [a, b, c] = self.operands;
        let Signature { operand: width, result } = self.signature;
        let w: u32 = width.bits();
        let truth = |test: Bool| test.ite(&constant(1, result), &constant(0, result));
        let order = |less: Bool| less.ite(&constant(result.mask(), result), &truth(a.ne(b)));
        let ones = || self.number(width.mask());
        let amount = || c.bvurem(self.number(w.into())).zero_ext(w);
        match self.op {
            Op::Not => a.bvnot(),
            Op::Neg => a.bvneg(),
            Op::Add => a.bvadd(b),
            Op::Sub => a.bvsub(b),
            Op::Mul => a.bvmul(b),
            Op::And => a.bvand(b),
            Op::Or => a.bvor(b),
            Op::Xor => a.bvxor(b),
            Op::UDiv | Op::SmtUDiv => a.bvudiv(b),
            Op::SDiv | Op::SmtSDiv => a.bvsdiv(b),
            Op::URem | Op::SmtURem => a.bvurem(b),
            Op::SRem | Op::SmtSRem => a.bvsrem(b),
            Op::SmtSMod => a.bvsmod(b),
            Op::Shl | Op::SmtShl => a.bvshl(b),
            Op::LShr | Op::SmtLShr => a.bvlshr(b),
            Op::AShr | Op::SmtAShr => a.bvashr(b),
            Op::Eq => truth(a.eq(b)),
            Op::Ne => truth(a.ne(b)),
            Op::Ult => truth(a.bvult(b)),
            Op::Ule => truth(a.bvule(b)),
            Op::Slt => truth(a.bvslt(b)),
            Op::Sle => truth(a.bvsle(b)),
            Op::ZExt => a.zero_ext(result.bits() - w),
            Op::SExt => a.sign_ext(result.bits() - w),
            Op::Trunc => a.extract(result.bits() - 1, 0),
            Op::Select | Op::Freeze => unreachable!("what stops poison is the encoder's"),
            Op::UMin => a.bvult(b).ite(a, b),
            Op::UMax => a.bvult(b).ite(b, a),
            Op::SMin => a.bvslt(b).ite(a, b),
            Op::SMax => a.bvslt(b).ite(b, a),
            Op::Abs => is_negative(a).ite(&a.bvneg(), a),
            Op::CtPop => {
                let count: BV = population(a, 0, w);
                count.zero_ext(w - count.get_size())
            }
            Op::Ctlz => self.zeros_before_a_one(|count| w - 1 - count),
            Op::Cttz => self.zeros_before_a_one(|count| count),
            Op::FShl => a.concat(b).bvshl(amount()).extract(2 * w - 1, w),
            Op::FShr => a.concat(b).bvlshr(amount()).extract(w - 1, 0),
            Op::BSwap => reverse(a, 8),
            Op::BitReverse => reverse(a, 1),
            Op::UCmp => order(a.bvult(b)),
            Op::SCmp => order(a.bvslt(b)),
            Op::UAddSat => self.wraps_unsigned(Op::Add).ite(&ones(), &a.bvadd(b)),
            Op::USubSat => self.wraps_unsigned(Op::Sub).ite(&self.number(0), &a.bvsub(b)),
            Op::UShlSat => self.wraps_unsigned(Op::Shl).ite(&ones(), &a.bvshl(b)),
            Op::SAddSat => self.wraps_signed(Op::Add).ite(&self.extreme(), &a.bvadd(b)),
            Op::SSubSat => self.wraps_signed(Op::Sub).ite(&self.extreme(), &a.bvsub(b)),
            Op::SShlSat => self.wraps_signed(Op::Shl).ite(&self.extreme(), &a.bvshl(b)),
            Op::UAddOverflow => truth(self.wraps_unsigned(Op::Add)),
            Op::USubOverflow => truth(self.wraps_unsigned(Op::Sub)),
            Op::UMulOverflow => truth(self.wraps_unsigned(Op::Mul)),
            Op::SAddOverflow => truth(self.wraps_signed(Op::Add)),
            Op::SSubOverflow => truth(self.wraps_signed(Op::Sub)),
            Op::SMulOverflow => truth(self.wraps_signed(Op::Mul)),
        }
    }

    /// Whether operands that are not poison make the result poison.
    fn makes_poison(&self, flags: Flags) -> Bool {
        let mut causes: Vec<Bool> = flags.named().map(|(flag, _)| self.breaks(flag)).collect();
        if self.op.limits_shift() {
            causes.push(self.operands[1].bvuge(self.number(self.signature.operand.bits().into())));
        }
        Bool::or(&causes)
    }

    fn breaks(&self, flag: Flags) -> Bool {
        let [a, b, _] = self.operands;
        match (flag, self.op) {
            (Flags::NUW, op) => self.wraps_unsigned(op),
            (Flags::NSW, op) => self.wraps_signed(op),
            (Flags::EXACT, Op::UDiv) => a.bvurem(b).ne(self.number(0)),
            (Flags::EXACT, Op::SDiv) => a.bvsrem(b).ne(self.number(0)),
            (Flags::EXACT, _) => self.bits().bvshl(b).ne(a),
            (Flags::DISJOINT, _) => a.bvand(b).ne(self.number(0)),
            (Flags::NNEG, _) => is_negative(a),
            (Flags::SAMESIGN, _) => is_negative(&a.bvxor(b)),
            (Flags::NONZERO, _) => a.eq(self.number(0)),
            _ => unreachable!("a DAG admits only the flags that its operators allow"),
        }
    }

    fn wraps_unsigned(&self, op: Op) -> Bool {
        let [a, b, _] = self.operands;
        match op {
            Op::Add => a.bvadd(b).bvult(a),
            Op::Sub => a.bvult(b),
            Op::Mul => !a.bvmul_no_overflow(b, false),
            Op::Shl => a.bvshl(b).bvlshr(b).ne(a),
            Op::Trunc => self.bits().zero_ext(self.dropped_bits()).ne(a),
            _ => unreachable!("{op:?} cannot wrap"),
        }
    }

    fn wraps_signed(&self, op: Op) -> Bool {
        let [a, b, _] = self.operands;
        let w: u32 = self.signature.operand.bits();
        match op {
            Op::Add => is_negative(&a.bvxnor(b).bvand(a.bvxor(a.bvadd(b)))),
            Op::Sub => is_negative(&a.bvxor(b).bvand(a.bvxor(a.bvsub(b)))),
            // Spelled out, so that no more of Z3 is trusted than plain multiplication.
            Op::Mul => a.sign_ext(w).bvmul(b.sign_ext(w)).ne(a.bvmul(b).sign_ext(w)),
            Op::Shl => a.bvshl(b).bvashr(b).ne(a),
            Op::Trunc => self.bits().sign_ext(self.dropped_bits()).ne(a),
            Op::Abs => a.eq(self.number(self.signature.operand.sign_bit())),
            _ => unreachable!("{op:?} cannot wrap"),
        }
    }

    fn dropped_bits(&self) -> u32 {
        self.signature.operand.bits() - self.signature.result.bits()
    }

    fn number(&self, value: u128) -> BV {
        constant(value, self.signature.operand)
    }

    /// The signed extreme on the side of the first operand.
    fn extreme(&self) -> BV {
        let lowest: BV = self.number(self.signature.operand.sign_bit());
        is_negative(self.operands[0]).ite(&lowest, &lowest.bvnot())
    }

    /// The least count whose `place` holds a one, or the width.
    fn zeros_before_a_one(&self, place: impl Fn(u32) -> u32) -> BV {
        let w: u32 = self.signature.operand.bits();
        (0..w).rev().fold(self.number(w.into()), |later, count| {
            is_set(self.operands[0], place(count)).ite(&self.number(count.into()), &later)
        })
    }
}

fn is_set(a: &BV, place: u32) -> Bool {
    a.extract(place, place).eq(BV::from_u64(1, 1))
}

fn is_negative(a: &BV) -> Bool {
    is_set(a, a.get_size() - 1)
}

/// The number of ones among `count` bits from `low`, by a tree of adders as narrow as can be.
fn population(a: &BV, low: u32, count: u32) -> BV {
    if count == 1 {
        return a.extract(low, low);
    }
    let widen = |half: BV| half.zero_ext(count.ilog2() + 1 - half.get_size());
    let half: u32 = count / 2;
    widen(population(a, low, half)).bvadd(widen(population(a, low + half, count - half)))
}

/// `a` with its groups of `size` bits in reverse order.
fn reverse(a: &BV, size: u32) -> BV {
    let group = |place: u32| a.extract(size * place + size - 1, size * place);
    (1..a.get_size() / size).fold(group(0), |high, place| high.concat(group(place)))
}
