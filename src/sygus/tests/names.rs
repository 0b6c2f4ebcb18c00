//! One spelling can be a literal, a definition, a parameter and a local name.

use super::{body, complete, is_valid, solve};
use crate::sygus::Problem;

#[test]
fn a_let_in_a_grammar_captures_nothing_from_its_holes() {
    let definitions = "(define-fun m () B8 #x03) (define-fun m! () B8 #x40)";
    for (production, expected) in [
        ("(let ((m #x20)) (bvor m T))", "(let ((m!! #x20)) (bvor m!! m))"),
        (
            "(let ((|m| (bvshl m #x05))) (bvxor m! m T))",
            "(let ((|m!!| (bvshl m #x05))) (bvxor m! m!! m))",
        ),
        ("(bvor (let ((m T)) m) #x20)", "(bvor (let ((m!! m)) m!!) #x20)"),
    ] {
        let function = format!("(synth-fun f () B8 ((S B8 ({production})) (T B8 (m))))");
        let answer = body(solve(definitions, &function, "(constraint (= f #x23))"));
        assert_eq!(answer.unwrap(), expected);
    }
}

#[test]
fn a_quoted_symbol_is_neither_a_literal_nor_a_reserved_word() {
    assert!(is_valid("(constraint (let ((|#b1| #b0)) (distinct |#b1| #b1)))"));
    assert!(is_valid(
        "(define-fun |let| ((a Bool) (b Bool)) Bool b) (constraint (|let| false |true|))"
    ));
    assert!(is_valid("(constraint (let ((a true) (|b| false)) (distinct a|b|)))"));
    let function = "(synth-fun f ((|#x1| B4) (|4| B4) (bv2 B4)) B4
        ((|#x2| B4 ((bvadd #x1 (bvadd #x2 (_ bv2 4)))))))";
    let answer = body(solve("", function, "(constraint (= (f #x9 #x9 #x9) #x5))"));
    assert_eq!(answer.unwrap(), "(bvadd #x1 (bvadd #x2 (_ bv2 4)))");
}

#[test]
fn a_definition_sees_only_what_came_before_it() {
    assert!(is_valid(
        "(define-fun differ ((a Bool) (b Bool)) Bool (xor a b))
         (define-fun xor ((a Bool) (b Bool)) Bool (not (xor a b)))
         (constraint (and (differ true false) (xor true true)))"
    ));
    assert!(is_valid(
        "(define-fun k () Bool true) (define-fun g () Bool k) (constraint (let ((k false)) g))"
    ));
}

#[test]
fn nothing_may_hide_what_an_answer_is_written_with() {
    for (text, expected) in [
        ("(synth-fun f ((true Bool)) Bool)", "expected a name"),
        ("(define-fun |false| () Bool true)", "expected a name"),
        ("(define-fun bvnot ((v B8)) B8 v) (synth-fun f ((x B8)) B8)", "`bvnot` is redefined"),
    ] {
        let error = Problem::parse(&complete(text)).unwrap_err();
        assert!(error.cause.contains(expected), "{error}");
    }
}
