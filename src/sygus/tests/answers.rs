use super::{body, solve};
use crate::synth::Stop;

/// `f` of one parameter `x`, with one nonterminal `S`.
fn unary(sort: &str, productions: &str) -> String {
    format!("(synth-fun f ((x {sort})) {sort} ((S {sort})) ((S {sort} ({productions}))))")
}

fn examples(count: u64, function: impl Fn(u64) -> u64) -> String {
    let mut rng = fastrand::Rng::with_seed(count);
    let example = |x: u64| format!("(constraint (= (f #x{x:016x}) #x{:016x}))", function(x));
    (0..count).map(|_| example(rng.u64(..))).collect()
}

fn size(body: &str) -> usize {
    body.split_whitespace().count()
}

#[test]
fn sygus_1_keeps_its_spelling_and_starts_at_start() {
    let function = "(synth-fun |a b| ((x (BitVec 4))) (BitVec 4)
        ((Leaf (BitVec 4) (x #b0001)) (Start (BitVec 4) ((bvshl Leaf Leaf) (bvadd Leaf Leaf)))))";
    let constraints = "(constraint (and (= (|a b| #x3) #x8) (= (|a b| #x2) #x4)))";
    let answer = solve("", function, constraints).answer.unwrap();
    assert_eq!(answer, "(define-fun |a b| ((x (BitVec 4))) (BitVec 4) (bvshl #b0001 x))");
}

#[test]
fn an_answer_is_written_with_the_grammars_own_operators() {
    let function =
        "(synth-fun f ((x B8) (y B8)) Bool ((T Bool)) ((T Bool ((bvugt x y) (bvugt y x)))))";
    let constraints = "(declare-var a B8) (declare-var b B8) (constraint (= (f a b) (bvult a b)))";
    assert_eq!(body(solve("", function, constraints)).unwrap(), "(bvugt y x)");

    let double = "(define-fun double ((v B8)) B8 (bvadd v v))";
    let function = unary("B8", "x (double S) (let ((t S)) (bvmul t t))");
    let constraints = "(declare-var a B8) (constraint (= (f a) (bvmul #x02 a a)))";
    let answer = body(solve(double, &function, constraints));
    assert_eq!(answer.unwrap(), "(double (let ((t x)) (bvmul t t)))");
}

#[test]
fn a_constant_is_solved_for() {
    let function = unary("B64", "(Variable B64) (Constant B64) (bvmul S S)");
    let answer = body(solve("", &function, &examples(4, |x| x.wrapping_mul(626)))).unwrap();
    assert!(answer.contains("#x0000000000000272") && size(&answer) == 3, "{answer}");
}

#[test]
fn a_function_without_a_grammar_can_mix_widths() {
    let constraints = "(declare-var a B8) (constraint (= (f a) (concat #x00 (bvnot a))))";
    let answer = body(solve("", "(synth-fun f ((x B8)) B16)", constraints));
    assert_eq!(answer.unwrap(), "((_ zero_extend 8) (bvnot x))");
}

#[test]
fn constraints_that_describe_the_output_yield_a_conditional() {
    let constraints = "(declare-var a B32) (declare-var b B32)
        (constraint (bvuge (f a b) a)) (constraint (bvuge (f a b) b))
        (constraint (or (= (f a b) a) (= (f a b) b)))";
    let answer = body(solve("", "(synth-fun f ((x B32) (y B32)) B32)", constraints)).unwrap();
    assert_eq!(size(&answer), 6, "{answer}");
}

#[test]
fn a_function_may_be_called_several_times() {
    let function = unary("B32", "x (bvneg S) (bvnot S)");
    let constraints =
        "(declare-var a B32) (constraint (= (f (f a)) a)) (constraint (distinct (f a) a))";
    assert!(solve("", &function, constraints).answer.is_ok());
}

#[test]
fn one_of_several_allowed_outputs_is_no_example() {
    let constraints = "(declare-var a B32) (constraint (or (= (f a) a) (= (f a) (bvnot a))))";
    for only in ["x", "(bvnot x)"] {
        assert_eq!(body(solve("", &unary("B32", only), constraints)).unwrap(), only);
    }
}

#[test]
fn a_rare_input_is_found_by_the_solver() {
    let function =
        unary("B32", "x #x00000000 #x00000007 (ite (= (bvmul x #x9e3779b9) #x12345678) S S)");
    let constraints = "(declare-var a B32)
        (constraint (=> (= (bvmul a #x9e3779b9) #x12345678) (= (f a) #x00000007)))
        (constraint (=> (distinct (bvmul a #x9e3779b9) #x12345678) (= (f a) a)))";
    assert!(solve("", &function, constraints).stats.counterexamples > 0);
}

#[test]
fn assumptions_limit_the_inputs() {
    let constraints =
        "(declare-var a B8) (assume (bvult a #x80)) (constraint (= (f a) (bvand a #x7f)))";
    assert_eq!(body(solve("", &unary("B8", "x"), constraints)).unwrap(), "x");
}

#[test]
fn an_invariant_is_inductive() {
    let system = "(define-fun pre ((x B8)) Bool (= x #x00))
        (define-fun step ((x B8) (y B8)) Bool (= y (bvadd x #x02)))
        (define-fun post ((x B8)) Bool (distinct x #x07))";
    let solution =
        solve(system, "(synth-inv even ((x B8)))", "(inv-constraint even pre step post)");
    assert!(solution.answer.is_ok());
}

#[test]
fn infeasible_takes_an_exhausted_grammar_or_a_contradiction() {
    let bitwise = unary("B32", "x (bvnot S) (bvand S S)");
    let successor = "(declare-var a B32) (constraint (= (f a) (bvadd a #x00000001)))";
    assert_eq!(body(solve("", &bitwise, successor)), Err(Stop::Infeasible));
    let contradiction = "(constraint (= (f #x01) #x02)) (constraint (= (f #x01) #x03))";
    assert_eq!(body(solve("", "(synth-fun f ((x B8)) B8)", contradiction)), Err(Stop::Infeasible));
}

#[test]
fn a_reference_is_written_in_the_grammar_where_no_solver_could_check_it() {
    let function =
        unary("B64", "x #x0000000000000001 (bvadd S S) (bvneg S) (bvmul S S) (bvudiv S S)");
    let constraints = "(declare-var a B64) (constraint (= (f a)
        (bvudiv (bvsub (bvmul a a a) #x0000000000000002) (bvadd (bvmul a a) #x0000000000000001))))";
    let solution = super::parse(&(function + constraints)).solve(&Default::default());
    assert!(solution.is_reference);
    let sample = |x: u64| {
        let expected = x.wrapping_pow(3).wrapping_sub(2) / x.wrapping_mul(x).wrapping_add(1);
        format!("(constraint (= (f #x{x:016x}) #x{expected:016x}))")
    };
    assert!(super::is_valid(
        &(solution.answer.unwrap() + &[0, 1, 77, 1 << 40, u64::MAX / 7].map(sample).concat())
    ));
}

#[test]
fn a_reference_gives_way_to_something_smaller() {
    let function = unary("B32", "x (bvnot S) (bvneg S) (bvxor S S) (bvadd S S)");
    let constraints = "(declare-var a B32) (constraint (= (f a) (bvadd (bvneg a) (bvxor a a))))";
    let solution = solve("", &function, constraints);
    assert!(!solution.is_reference);
    assert_eq!(body(solution).unwrap(), "(bvneg x)");
}

#[test]
fn a_thousand_examples_yield_the_small_tree_that_made_them() {
    let function = unary(
        "B64",
        "x #x0000000000000001 #x0000000000000004 (bvnot S) (bvand S S) (bvxor S S) (bvadd S S)
         (bvlshr S S) (ite (= S S) S S)",
    );
    let target = |x: u64| match ((x ^ x >> 4) & 1, x & 4) {
        (1, _) => x.wrapping_add(x >> 4),
        (_, 0) => !x ^ x >> 1,
        _ => 1,
    };
    let answer = body(solve("", &function, &examples(1000, target))).unwrap();
    assert!(answer.matches("ite").count() == 2 && size(&answer) <= 35, "{answer}");
}

#[test]
fn a_high_bit_is_a_condition_in_a_large_grammar_too() {
    let constants: String = (0..=16).map(|value| format!("#x{value:016x} ")).collect();
    let operators = "and or xor add sub mul udiv urem sdiv srem shl lshr ashr".split(' ');
    let operators: String = operators.map(|name| format!("(bv{name} S S) ")).collect();
    let function = unary("B64", &format!("x {constants} {operators} (ite (= S S) S S)"));
    let target = |x: u64| match (x >> 16 & 1, x & 1) {
        (0, 0) => x.wrapping_add(2),
        (0, _) | (_, 0) => x >> 16,
        _ => 2,
    };
    let answer = body(solve("", &function, &examples(1000, target))).unwrap();
    assert!(size(&answer) <= 45, "{answer}");
}

#[test]
fn a_defined_conditional_makes_trees_too() {
    let definitions =
        "(define-fun if0 ((y B64) (c B64) (z B64)) B64 (ite (= c #x0000000000000000) y z))
        (define-fun shr4 ((v B64)) B64 (bvlshr v #x0000000000000004))";
    let function =
        unary("B64", "x #x0000000000000001 (shr4 S) (bvnot S) (bvand S S) (bvadd S S) (if0 S S S)");
    let target = |x: u64| match (x & 1, x >> 8 & 1) {
        (0, _) => x.wrapping_add(x >> 4),
        (_, 0) => !x >> 8 & x,
        _ => x.wrapping_mul(2).wrapping_add(1),
    };
    let answer = body(solve(definitions, &function, &examples(200, target))).unwrap();
    assert_eq!(answer.matches("if0").count(), 2, "{answer}");
}

#[test]
fn a_grammar_that_cannot_test_a_bit_still_yields_a_small_conditional() {
    let function = "(synth-fun f ((x B64) (y B64)) B64 ((S B64) (C Bool))
        ((S B64 (x y #x0000000000000000 (bvadd S S) (ite C S S))) (C Bool ((= S #x0000000000000000)))))";
    let constraints = "(declare-var a B64) (declare-var b B64)
        (constraint (= (f a b) (ite (= b (_ bv0 64)) (bvadd a a) b))) (constraint (= (f a a) (f a a)))";
    let solution = solve("", function, constraints);
    assert!(solution.stats.work < 500_000, "{:?}", solution.stats);
    assert_eq!(body(solution).unwrap(), "(ite (= y #x0000000000000000) (bvadd x x) y)");
}
