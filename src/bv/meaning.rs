//! What each operator computes. The vector kernels are this code, inlined into loops.

use super::{Lane, Op, Signature, Width};

/// Two's complement arithmetic at one width, in a word that may be wider.
#[derive(Clone, Copy)]
struct Modulus<L> {
    bits: u32,
    mask: L,
    sign: L,
}

impl<L: Lane> Modulus<L> {
    #[inline(always)]
    fn new(width: Width) -> Self {
        let mask: L = L::mask(width);
        Modulus { bits: width.bits(), mask, sign: mask ^ (mask >> 1) }
    }

    #[inline(always)]
    fn spare(self) -> u32 {
        L::BITS - self.bits
    }

    #[inline(always)]
    fn is_negative(self, a: L) -> bool {
        !(a & self.sign).is_zero()
    }

    #[inline(always)]
    fn sign_fill(self, a: L) -> L {
        if self.is_negative(a) { self.mask } else { L::zero() }
    }

    #[inline(always)]
    fn negate_if(self, negate: bool, a: L) -> L {
        if negate { a.wrapping_neg() & self.mask } else { a }
    }

    #[inline(always)]
    fn abs(self, a: L) -> L {
        self.negate_if(self.is_negative(a), a)
    }

    #[inline(always)]
    fn less(self, a: L, b: L) -> bool {
        a ^ self.sign < b ^ self.sign
    }

    #[inline(always)]
    fn add(self, a: L, b: L) -> L {
        a.wrapping_add(&b) & self.mask
    }

    #[inline(always)]
    fn sub(self, a: L, b: L) -> L {
        a.wrapping_sub(&b) & self.mask
    }

    #[inline(always)]
    fn is_shift(self, amount: L) -> bool {
        amount < L::narrow(self.bits.into())
    }

    /// `amount` as a shift of the whole word, which cannot overflow.
    #[inline(always)]
    fn distance(amount: L) -> usize {
        amount.widen() as usize & (L::BITS as usize - 1)
    }

    #[inline(always)]
    fn shl(self, a: L, b: L) -> L {
        if self.is_shift(b) { (a << Self::distance(b)) & self.mask } else { L::zero() }
    }

    #[inline(always)]
    fn lshr(self, a: L, b: L) -> L {
        if self.is_shift(b) { a >> Self::distance(b) } else { L::zero() }
    }

    #[inline(always)]
    fn ashr(self, a: L, b: L) -> L {
        self.lshr(a ^ self.sign_fill(a), b) ^ self.sign_fill(a)
    }

    /// The top half of `high:low << amount`, for an amount up to the width.
    #[inline(always)]
    fn funnel(self, high: L, low: L, amount: L) -> L {
        self.shl(high, amount) | self.lshr(low, L::narrow(self.bits.into()) - amount)
    }

    #[inline(always)]
    fn modulo_width(self, amount: L) -> L {
        let bits: L = L::narrow(self.bits.into());
        if self.bits.is_power_of_two() { amount & (bits - L::one()) } else { amount % bits }
    }

    #[inline(always)]
    fn udiv(self, a: L, b: L) -> L {
        if b.is_zero() { self.mask } else { a / b }
    }

    #[inline(always)]
    fn urem(a: L, b: L) -> L {
        if b.is_zero() { a } else { a % b }
    }

    #[inline(always)]
    fn srem(self, a: L, b: L) -> L {
        self.negate_if(self.is_negative(a), Self::urem(self.abs(a), self.abs(b)))
    }

    #[inline(always)]
    fn add_overflows(self, a: L, b: L) -> bool {
        self.is_negative(!(a ^ b) & (a ^ self.add(a, b)))
    }

    #[inline(always)]
    fn sub_overflows(self, a: L, b: L) -> bool {
        self.is_negative((a ^ b) & (a ^ self.sub(a, b)))
    }

    #[inline(always)]
    fn product_exceeds(a: L, b: L, limit: L) -> bool {
        a.checked_mul(&b).is_none_or(|product| product > limit)
    }

    /// The signed extreme on the side of `a`.
    #[inline(always)]
    fn extreme(self, a: L) -> L {
        (self.mask >> 1) ^ self.sign_fill(a)
    }

    #[inline(always)]
    fn saturate(self, overflows: bool, a: L, result: L) -> L {
        if overflows { self.extreme(a) } else { result }
    }
}

impl Op {
    /// The result on `[a, b, c]`; operands past the arity are ignored.
    ///
    /// Where [`Op::is_defined`] is false, this is the value of the operator's SMT-LIB twin.
    #[inline(always)]
    pub fn apply<L: Lane>(self, signature: Signature, [a, b, c]: [L; 3]) -> L {
        let w: Modulus<L> = Modulus::new(signature.operand);
        let result_mask: L = L::mask(signature.result);
        let count = |n: u32| L::narrow(n.into());
        let pick = |first: bool| if first { a } else { b };
        let order = |less: bool| if less { result_mask } else { L::from_bool(a != b) };
        match self {
            Op::Not => a ^ w.mask,
            Op::Neg => w.sub(L::zero(), a),
            Op::Add => w.add(a, b),
            Op::Sub => w.sub(a, b),
            Op::Mul => a.wrapping_mul(&b) & w.mask,
            Op::And => a & b,
            Op::Or => a | b,
            Op::Xor => a ^ b,
            Op::UDiv | Op::SmtUDiv => w.udiv(a, b),
            Op::SDiv | Op::SmtSDiv => w.negate_if(w.is_negative(a ^ b), w.udiv(w.abs(a), w.abs(b))),
            Op::URem | Op::SmtURem => Modulus::urem(a, b),
            Op::SRem | Op::SmtSRem => w.srem(a, b),
            Op::SmtSMod => {
                let rest: L = w.srem(a, b);
                if !rest.is_zero() && w.is_negative(a ^ b) { w.add(rest, b) } else { rest }
            }
            Op::Shl | Op::SmtShl => w.shl(a, b),
            Op::LShr | Op::SmtLShr => w.lshr(a, b),
            Op::AShr | Op::SmtAShr => w.ashr(a, b),
            Op::Eq => L::from_bool(a == b),
            Op::Ne => L::from_bool(a != b),
            Op::Ult | Op::USubOverflow => L::from_bool(a < b),
            Op::Ule => L::from_bool(a <= b),
            Op::Slt => L::from_bool(w.less(a, b)),
            Op::Sle => L::from_bool(!w.less(b, a)),
            Op::Select if a.is_zero() => c,
            Op::Select => b,
            Op::ZExt | Op::Freeze => a,
            Op::SExt => (a ^ w.sign).wrapping_sub(&w.sign) & result_mask,
            Op::Trunc => a & result_mask,
            Op::UMin => pick(a < b),
            Op::UMax => pick(a > b),
            Op::SMin => pick(w.less(a, b)),
            Op::SMax => pick(w.less(b, a)),
            Op::Abs => w.abs(a),
            Op::CtPop => count(a.count_ones()),
            Op::Ctlz => count(a.leading_zeros() - w.spare()),
            Op::Cttz => count((a | !w.mask).trailing_zeros()),
            Op::FShl => w.funnel(a, b, w.modulo_width(c)),
            Op::FShr => w.funnel(a, b, count(w.bits) - w.modulo_width(c)),
            Op::BSwap => a.swap_bytes() >> w.spare() as usize,
            Op::BitReverse => a.reverse_bits() >> w.spare() as usize,
            Op::UCmp => order(a < b),
            Op::SCmp => order(w.less(a, b)),
            Op::UAddSat => a + b.min(w.mask - a),
            Op::SAddSat => w.saturate(w.add_overflows(a, b), a, w.add(a, b)),
            Op::USubSat => a - b.min(a),
            Op::SSubSat => w.saturate(w.sub_overflows(a, b), a, w.sub(a, b)),
            Op::UShlSat if w.lshr(w.shl(a, b), b) != a => w.mask,
            Op::UShlSat => w.shl(a, b),
            Op::SShlSat => w.saturate(w.ashr(w.shl(a, b), b) != a, a, w.shl(a, b)),
            Op::UAddOverflow => L::from_bool(w.add(a, b) < a),
            Op::SAddOverflow => L::from_bool(w.add_overflows(a, b)),
            Op::SSubOverflow => L::from_bool(w.sub_overflows(a, b)),
            Op::UMulOverflow => L::from_bool(Modulus::product_exceeds(a, b, w.mask)),
            Op::SMulOverflow => {
                L::from_bool(Modulus::product_exceeds(w.abs(a), w.abs(b), w.extreme(a ^ b)))
            }
        }
    }

    /// Whether the operator has a result on these operands, poison flags aside.
    #[inline(always)]
    pub fn is_defined<L: Lane>(self, signature: Signature, [a, b, _]: [L; 3]) -> bool {
        let w: Modulus<L> = Modulus::new(signature.operand);
        match self {
            Op::UDiv | Op::URem => !b.is_zero(),
            Op::SDiv | Op::SRem => !b.is_zero() && (a != w.sign || b != w.mask),
            _ => !self.limits_shift() || w.is_shift(b),
        }
    }
}
