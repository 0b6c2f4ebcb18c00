//! The domain against the concrete meaning of the operators.

mod exhaustive;
mod wide;

use super::{Abstract, backward, forward};
use crate::bv::{Op, Signature, Width};

/// Reads the paper's notation, such as `110T`.
fn pattern(text: &str) -> Abstract {
    let number = |text: String| u128::from_str_radix(&text, 2).unwrap();
    let known = number(text.replace('0', "1").replace('T', "0"));
    Abstract::from_bits(Width::of(text.len() as u32), known, number(text.replace('T', "0")))
}

fn binary(op: Op, a: Abstract, b: Abstract) -> Option<Abstract> {
    forward(op, Signature::uniform(a.width()), &[a, b])
}

fn first_operand(op: Op, result: Abstract, other: Abstract) -> Option<Abstract> {
    let width = other.width();
    backward(op, Signature::uniform(width), result, &[Abstract::top(width), other], 0)
}

#[test]
fn the_overview_example_gives_the_papers_preconditions() {
    let [x, one, output, hole] = ["1011", "0001", "0011", "TTTT"].map(pattern);
    let shifted = first_operand(Op::SmtAShr, output, one).unwrap();
    assert_eq!(shifted, pattern("011T"));
    assert_eq!(first_operand(Op::Xor, shifted, x), Some(pattern("110T")));

    let quotient = binary(Op::SmtUDiv, hole, x).unwrap();
    assert_eq!(quotient, pattern("000T"));
    assert_eq!(binary(Op::SmtAShr, quotient, one).unwrap().meet(output), None);

    assert_eq!(first_operand(Op::Mul, output, x), Some(pattern("1001")));
}

#[test]
fn a_factor_is_solved_on_the_bits_that_are_known() {
    let factor = |product, other| first_operand(Op::Mul, pattern(product), pattern(other));
    assert_eq!(factor("0000", "0100"), Some(pattern("TT00")));
    assert_eq!(factor("0010", "0100"), None);
    assert_eq!(factor("TTTT0110", "TTT01010"), Some(pattern("TTTTT111")));
    assert_eq!(factor("TTT1", "TTTT"), Some(pattern("TTT1")));
}

#[test]
fn a_zero_result_does_not_bound_a_shift() {
    let (top, zero) = (pattern("TTTT"), pattern("0000"));
    let amount =
        |op| backward(op, Signature::uniform(top.width()), zero, &[pattern("0100"), top], 1);
    assert_eq!(amount(Op::SmtShl).unwrap().unsigned(), (2, 15));
    assert_eq!(amount(Op::Shl).unwrap().unsigned(), (2, 3));
}

#[test]
fn a_large_remainder_is_its_own_dividend() {
    let (remainder, top) = (pattern("1T01"), pattern("TTTT"));
    assert_eq!(first_operand(Op::SmtURem, remainder, top), Some(remainder));
}
