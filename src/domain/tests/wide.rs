//! Widths 8 to 128: a concrete run stays inside every abstraction of its values.

use crate::bv::{Op, Width};
use crate::domain::{Abstract, backward, forward};
use fastrand::Rng;

const WIDTHS: [u32; 9] = [1, 8, 13, 16, 32, 48, 64, 127, 128];
const TRIALS: usize = 400;

/// A value that is often small, sparse or near an extreme.
fn value(rng: &mut Rng, width: Width) -> u128 {
    let short = rng.u128(..) >> rng.u32(..128);
    let bit = 1 << rng.u32(..width.bits());
    let plain = [short, rng.u128(..), bit, rng.u128(..130), rng.u128(..3), short << rng.u32(..128)];
    let flip = [0, 0, u128::MAX, width.sign_bit(), width.signed_max()];
    (plain[rng.usize(..plain.len())] ^ flip[rng.usize(..flip.len())]) & width.mask()
}

/// An abstract value that contains `member`.
fn around(rng: &mut Rng, member: u128, width: Width) -> Abstract {
    let exact = Abstract::constant(member, width);
    let mut nearby = || {
        let distance = value(rng, width) >> rng.u32(..width.bits());
        let other =
            if rng.bool() { member.wrapping_add(distance) } else { member.wrapping_sub(distance) };
        Abstract::constant(other, width)
    };
    let joined = exact.join(nearby()).join(nearby());
    let (unsigned, signed) = (joined.unsigned(), joined.signed());
    match rng.u8(..6) {
        0 => exact,
        1 => Abstract::top(width),
        2 => Abstract::from_bits(width, value(rng, width), member),
        3 => Abstract::unsigned_range(width, unsigned.0, unsigned.1).unwrap(),
        4 => crate::domain::draft::Draft::top(width).signed(signed.0, signed.1).reduce().unwrap(),
        _ => joined,
    }
}

fn assert_keeps(found: Option<Abstract>, member: u128, case: impl Fn() -> String) {
    assert!(found.is_some_and(|found| found.contains(member)), "{} lost {member}", case());
    assert_eq!(found.and_then(|found| found.draft().reduce()), found, "{}", case());
}

#[test]
fn transfers_keep_every_concrete_run() {
    let rng = &mut Rng::with_seed(2023);
    for &op in Op::ALL {
        for signature in op.signatures(&WIDTHS).repeat(TRIALS) {
            let width = |position| op.operand_width(signature, position);
            let values = [0, 1, 2].map(|position| value(rng, width(position)));
            if !op.is_defined(signature, values) {
                continue;
            }
            let operands: Vec<Abstract> =
                (0..op.arity()).map(|at| around(rng, values[at], width(at))).collect();
            let output = op.apply(signature, values);
            let result = around(rng, output, signature.result);
            let case = || format!("{op:?} {operands:?} -> {result:?}");
            assert_keeps(forward(op, signature, &operands), output, case);
            for (position, &member) in values.iter().enumerate().take(op.arity()) {
                assert_keeps(backward(op, signature, result, &operands, position), member, case);
            }
            assert!(result.contains(result.sample(rng)));
        }
    }
}
