//! Backward transfers of known bits in one lane, with one operand known, and without branches.

use crate::bv::{Lane, Op, Signature, Width};

/// The bits under `mask` are those of `value`. With a bit of `value` outside `mask`, it is bottom.
#[derive(Clone, Copy, Debug)]
pub struct Known<L> {
    pub value: L,
    pub mask: L,
}

/// The run of ones at the bottom of `mask`.
#[inline(always)]
pub fn low_run<L: Lane>(mask: L) -> L {
    mask & !mask.wrapping_add(&L::one())
}

#[inline(always)]
fn apply<L: Lane>(op: Op, width: Width, a: L, b: L) -> L {
    op.apply(Signature::uniform(width), [a, b, b])
}

impl<L: Lane> Known<L> {
    #[inline(always)]
    fn new(value: L, mask: L) -> Self {
        Known { value: value & mask, mask }
    }

    #[inline(always)]
    fn unless(self, conflict: L) -> Self {
        if conflict.is_zero() { self } else { Known { value: L::one(), mask: L::zero() } }
    }

    #[inline(always)]
    fn zeros(self) -> L {
        self.mask & !self.value
    }

    /// Applies `sum`, and keeps the bits on which both extremes of the unknown bits agree.
    #[inline(always)]
    fn carry(self, sum: impl Fn(L) -> L) -> Self {
        let (low, high): (L, L) = (sum(self.value), sum(self.value | !self.mask));
        Known::new(low, self.mask & !(low ^ high))
    }

    #[inline(always)]
    pub fn add(self, a: L) -> Self {
        self.carry(|value| value.wrapping_add(&a))
    }

    #[inline(always)]
    pub fn subtract_from(self, a: L) -> Self {
        self.carry(|value| a.wrapping_sub(&value))
    }

    #[inline(always)]
    pub fn xor(self, a: L) -> Self {
        Known::new(self.value ^ a, self.mask)
    }

    #[inline(always)]
    pub fn undo_and(self, a: L) -> Self {
        Known::new(self.value, self.mask & a).unless(self.value & !a)
    }

    #[inline(always)]
    pub fn undo_or(self, a: L) -> Self {
        Known::new(self.value, self.mask & !a).unless(self.zeros() & a)
    }

    /// The low `n` bits of `a * x` give the low `n - tz(a)` bits of `x`.
    #[inline(always)]
    pub fn undo_mul(self, a: L) -> Self {
        let below: L = low_run(!a);
        let zeros: usize = (below.count_ones() % L::BITS) as usize;
        let quotient: L = (self.value >> zeros).wrapping_mul(&(a >> zeros).odd_inverse());
        Known::new(quotient, (low_run(self.mask) & !below) >> zeros).unless(self.value & below)
    }

    /// Undoes a `shl` or `lshr`. The bits that the shift filled in have to be zero.
    #[inline(always)]
    pub fn undo_shift(self, shift: Op, amount: L, width: Width) -> Self {
        let back: Op = if matches!(shift, Op::Shl) { Op::LShr } else { Op::Shl };
        let value: L = apply(back, width, self.value, amount);
        Known::new(value, apply(back, width, self.mask, amount))
            .unless(apply(shift, width, value, amount) ^ self.value)
    }

    /// Each bit that the shift filled in is the sign.
    #[inline(always)]
    pub fn undo_ashr(self, amount: L, width: Width) -> Self {
        let sign: L = L::narrow(width.sign_bit());
        let copies: L = apply(Op::AShr, width, sign, amount);
        let sign_if = |bits: L| if (bits & copies).is_zero() { L::zero() } else { sign };
        let value: L = apply(Op::Shl, width, self.value, amount) | sign_if(self.value);
        let mask: L = apply(Op::Shl, width, self.mask, amount) | sign_if(self.mask);
        Known::new(value, mask).unless(sign_if(self.value) & sign_if(self.zeros()))
    }

    /// A result other than zero tells the amount of a `shl` or `lshr`, by the zeros shifted in.
    #[inline(always)]
    pub fn amount(self, shift: Op, a: L, width: Width) -> Self {
        let count: Op = if matches!(shift, Op::Shl) { Op::Cttz } else { Op::Ctlz };
        let zeros: L = apply(count, width, a, a);
        let amount: L = apply(Op::Sub, width, apply(count, width, self.value, a), zeros);
        if self.mask == L::mask(width) && !self.value.is_zero() {
            Known::new(amount, self.mask).unless(apply(shift, width, a, amount) ^ self.value)
        } else {
            // A one of the result has to come from some one of `a`.
            let reach: L = apply(shift, width, L::mask(width), zeros);
            Known::new(L::zero(), L::zero()).unless(self.value & !reach)
        }
    }

    /// For a negative `a`, `a >>s n == ~(~a >>u n)`.
    #[inline(always)]
    pub fn ashr_amount(self, a: L, width: Width) -> Self {
        let fill: L = apply(Op::AShr, width, a, L::mask(width));
        self.xor(fill).amount(Op::LShr, a ^ fill, width)
    }
}
