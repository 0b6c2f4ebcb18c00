use crate::cut::Cut;
use crate::superopt::Effort;

/// Each case is a width, a root in postfix, and what it becomes.
fn expect(effort: Effort, cases: &[(u32, &str, &str)]) {
    let solved = |&(bits, root, _): &(u32, &str, &str)| Cut::parse(bits, root).solved(effort);
    let expected: Vec<&str> = cases.iter().map(|case| case.2).collect();
    assert_eq!(cases.iter().map(solved).collect::<Vec<_>>(), expected);
}

#[test]
fn one_instruction_with_its_constant_solved() {
    expect(
        Effort::Fast,
        &[
            (32, "x 1001 mul x 375 mul sub", "x * 626"),
            (64, "x y or x y and sub", "x ^ y"),
            (13, "x 77 add.nuw 3000 ult", "x <u 2923"),
            (128, "x 3 shl x 125 lshr or", "fshl(x, x, 3)"),
            (32, "x 24 mul x 8 mul add", "x << 5"),
        ],
    );
}

#[test]
fn two_instructions_and_two_constants() {
    expect(
        Effort::Default,
        &[
            (32, "x 48 eq x 49 eq or x 50 eq or", "(x + -48) <u 3"),
            (32, "x 4 lshr 7 and 5 eq", "(x & 112) == 80"),
            (16, "x 11 add 7 mul x 5 mul add", "(x * 12) + 77"),
        ],
    );
}

#[test]
fn work_moves_to_another_width() {
    expect(
        Effort::Default,
        &[
            (8, "x sext.32 y sext.32 add 127 smin -128 smax trunc.8", "sadd.sat(x, y)"),
            (16, "x zext.64 y zext.64 mul 16 lshr 0 ne", "umul.overflow(x, y)"),
        ],
    );
}

#[test]
fn an_arm_is_replaced_by_what_suffices_where_it_is_taken() {
    let cut = Cut::parse(32, "x 0 slt x 31 ashr y xor z add 1 add u select");
    assert_eq!(cut.solved(Effort::Default), "(x <s 0) ? (z - y) : u");
}

#[test]
fn provable_flags_are_inferred() {
    expect(
        Effort::Default,
        &[(8, "x 3 add.nuw 4 add.nuw", "x +.nuw 7"), (8, "x 3 add.nuw 4 add", "x + 7")],
    );
}

#[test]
fn a_division_gives_way_to_as_many_faster_instructions() {
    let cut = Cut::parse(8, "x y udiv").assuming("127 y ult");
    assert_eq!(cut.keeping("y x ule").solved(Effort::Default), "zext.i8(y <=u x)");
}

#[test]
fn conditions_merge_across_an_unrelated_one() {
    let cut = Cut::parse(8, "9 x ult y 0 eq and x 50 ult and");
    assert_eq!(cut.solved(Effort::Deep), "(y == 0) ? ((x + -10) <u 40) : false");
}

#[test]
fn a_constant_deep_in_the_original_makes_up_for_an_instruction() {
    let cut = Cut::parse(16, "x 3 shl 40 add y or z or u or 5 or");
    assert_eq!(cut.solved(Effort::Default), "((((x << 3) + 45) | y) | z) | u");
}

#[test]
fn three_instructions_may_hold_a_division_of_other_operands() {
    expect(
        Effort::Deep,
        &[(8, "x 6 mul.nuw y 3 mul.nuw urem 0 ne", "((x <<.nuw.nsw 1) %u y) != 0")],
    );
}
