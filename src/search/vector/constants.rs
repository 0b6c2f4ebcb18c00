//! The constant that an operator needs in one lane, read off the samples.

use super::columns::Column;
use crate::bv::{Lane, Op, Width};
use smallvec::{SmallVec, smallvec};

/// Where an operator has its constant. The other operands are one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConstantPlace {
    First,
    Second,
    Third,
}

impl ConstantPlace {
    pub fn operands<T: Copy>(self, value: T, constant: T) -> [T; 3] {
        let mut operands: [T; 3] = [value; 3];
        operands[self as usize] = constant;
        operands
    }
}

/// Of two that both fit, the first is LLVM's form.
pub const WITH_CONSTANT: [(Op, ConstantPlace); 22] = {
    use {ConstantPlace::*, Op::*};
    [
        (Xor, Second),
        (Add, Second),
        (And, Second),
        (Or, Second),
        (Sub, First),
        (Shl, Second),
        (LShr, Second),
        (AShr, Second),
        (FShl, Third),
        (Mul, Second),
        (UMin, Second),
        (UMax, Second),
        (SMin, Second),
        (SMax, Second),
        (Shl, First),
        (LShr, First),
        (Eq, Second),
        (Ne, Second),
        (Slt, Second),
        (Slt, First),
        (Ult, Second),
        (Ult, First),
    ]
};

/// Constants with which `op` may turn `given` into `wanted`, the likeliest first.
pub fn guesses(
    op: Op,
    slot: ConstantPlace,
    width: Width,
    given: &Column,
    wanted: &Column,
) -> SmallVec<[u128; 8]> {
    let rows = || given.iter().copied().zip(wanted.iter().copied());
    let given_where =
        |result: bool| rows().filter(move |row| row.1 == result.into()).map(|row| row.0);
    let mut guesses: SmallVec<[u128; 8]> = match (op, slot) {
        (Op::Xor, _) => smallvec![wanted[0] ^ given[0]],
        (Op::Add, _) => smallvec![wanted[0].wrapping_sub(given[0])],
        (Op::Sub, _) => smallvec![wanted[0].wrapping_add(given[0])],
        (Op::And, _) => smallvec![wanted.iter().fold(0, |all, bits| all | bits)],
        (Op::Or, _) => smallvec![wanted.iter().fold(u128::MAX, |all, bits| all & bits)],
        (Op::Mul, _) => {
            rows().min_by_key(|row| row.0.trailing_zeros()).and_then(quotient).into_iter().collect()
        }
        (Op::Shl | Op::LShr, ConstantPlace::First) => {
            rows().filter(|row| row.0 == 0).map(|row| row.1).take(1).collect()
        }
        (Op::Shl | Op::LShr | Op::AShr | Op::FShl, _) => amounts(op, width, rows()),
        (Op::Eq | Op::Ne, _) => given_where(op == Op::Eq).take(1).collect(),
        (Op::Ult | Op::Slt, _) => {
            // The bound is the nearest value that fails the test, or a sign test.
            let bias: u128 = if op == Op::Slt { width.sign_bit() } else { 0 };
            let failing = given_where(false).map(|value| value ^ bias);
            let (sign, nearest) = match slot {
                ConstantPlace::First => (width.signed_max(), failing.max()),
                _ => (width.sign_bit(), failing.min()),
            };
            let sign = (op == Op::Slt).then_some(sign);
            sign.into_iter().chain(nearest).map(|value| value ^ bias).collect()
        }
        _ => rows().filter(|row| row.0 != row.1).map(|row| row.1).take(1).collect(),
    };
    guesses.iter_mut().for_each(|guess| *guess &= width.mask());
    guesses
}

/// The amounts that fit the row with the most bits to tell them apart.
fn amounts(op: Op, width: Width, rows: impl Iterator<Item = (u128, u128)>) -> SmallVec<[u128; 8]> {
    let is_telling = |&(_, wanted): &(u128, u128)| wanted != 0 && wanted != width.mask();
    let Some((given, wanted)) = rows.into_iter().find(is_telling) else {
        return smallvec![(width.bits() - 1).into()];
    };
    let signs =
        |value: u128| width.signed(value).leading_ones() + width.signed(value).leading_zeros();
    let amount: Option<u32> = match op {
        Op::Shl => wanted.trailing_zeros().checked_sub(given.trailing_zeros()),
        Op::LShr => wanted.leading_zeros().checked_sub(given.leading_zeros()),
        Op::AShr => signs(wanted).checked_sub(signs(given)),
        _ if given.count_ones() == wanted.count_ones() => {
            return (0..width.bits().into()).collect();
        }
        _ => None,
    };
    amount.filter(|&amount| amount < width.bits()).map(u128::from).into_iter().collect()
}

/// A factor that makes `product` of `value`, modulo 2^128.
fn quotient((value, product): (u128, u128)) -> Option<u128> {
    let odd: u128 = value.checked_shr(value.trailing_zeros())?;
    Some((product >> value.trailing_zeros()).wrapping_mul(odd.odd_inverse()))
}
