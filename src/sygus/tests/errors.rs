use super::complete;
use crate::sygus::Problem;

const FUNCTION: &str = "(synth-fun f ((x B8)) B8)\n";

fn error(text: &str) -> String {
    Problem::parse(&complete(text)).map(drop).expect_err(text).to_string()
}

#[test]
fn a_bad_command_or_term_gets_its_place_and_cause() {
    for (text, expected) in [
        ("(constraint (= x #x00))", "2:16: unknown symbol `x`"),
        ("(constraint (bvfoo #x00))", "2:14: unknown function `bvfoo`"),
        (
            "(constraint (= (f #x00) #x0))",
            "2:14: `=` needs (_ BitVec 4) as operand 1, not (_ BitVec 8)",
        ),
        ("(constraint (= (f) #x00))", "2:17: `f` takes 1 operand, not 0"),
        ("(constraint (and #b1 true))", "2:14: `and` needs Bool as operand 1, not (_ BitVec 1)"),
        ("(constraint #b1)", "2:13: `#b1` has sort (_ BitVec 1), where Bool is needed"),
        ("(constraint (= #xg0 #x00))", "2:16: malformed literal `#xg0`"),
        ("(constraint (= 1 1))", "2:16: unsupported literal `1`"),
        ("(constraint ((_ extract 8 0) #x00))", "2:14: `(_ extract 8 0)` is no range of bits"),
        ("(constraint (forall ((y B8)) true))", "2:14: quantifiers are not supported"),
        (
            "(constraint true true)",
            "2:1: expected (constraint term), found `(constraint true true)`",
        ),
        ("(declare-var größe Int)", "2:20: unsupported sort `Int`"),
        ("(declare-var f Bool)", "2:14: `f` is declared twice"),
        ("(declare-datatype T ())", "2:2: unsupported command `declare-datatype`"),
        ("(define-fun g () Bool g)", "2:23: unknown symbol `g`"),
        ("(synth-fun g () Bool)", "2:12: only one function to synthesize is supported"),
        ("(constraint true", "2:1: this ( is never closed"),
        ("(constraint true))", "2:18: this ) closes nothing"),
        ("(constraint |true)", "2:13: this | is never closed"),
        ("; (check-synth)", "2:29: the file ends without (check-synth)"),
    ] {
        let error = error(&format!("{FUNCTION}{text}"));
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn a_bad_grammar_gets_its_cause() {
    for (grammar, expected) in [
        ("()", "the grammar is empty"),
        ("((S Bool (true)))", "the grammar starts with sort Bool"),
        ("((S B8 (true)))", "`true` has sort Bool, where (_ BitVec 8) is needed"),
        ("((S B8 ((bvadd S T))))", "unknown symbol `T`"),
        ("((S B8 (y)))", "a grammar cannot use `y`"),
        ("((S B8 ((let ((x S)) S))))", "a let in a grammar cannot hide `x`"),
        ("((T B8)) ((S B8 (x)))", "these are not the nonterminals"),
    ] {
        let error = error(&format!("(declare-var y B8) (synth-fun f ((x B8)) B8 {grammar})"));
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn each_limit_is_named() {
    let nested =
        |open: &str, depth: usize, core: &str| open.repeat(depth) + core + &")".repeat(depth);
    let double = |n: u32| format!("(define-fun g{} ((v B8)) B8 (g{n} (g{n} v)))", n + 1);
    let doubling = format!(
        "{FUNCTION}(define-fun g0 ((v B8)) B8 (bvnot v)) {} (constraint (= (g40 #x00) #x00))",
        (0..40).map(double).collect::<String>()
    );
    for (text, expected) in [
        ("(".repeat(5_000_000), "nesting is deeper than the limit of 100000"),
        ("(declare-var x (_ BitVec 4000000000))".to_owned(), "limits of 1 and 128 bits"),
        (
            format!("{FUNCTION}(constraint ((_ repeat 99999999999999999999) #b1))"),
            "limits of 1 and 128 bits",
        ),
        (
            format!("(synth-fun f ((x B8)) B8 ((S B8 ({}))))", nested("(bvnot ", 101, "S")),
            "limit of 100",
        ),
        (doubling, "expands past the limit"),
    ] {
        assert!(error(&text).contains(expected), "{}", error(&text));
    }
    assert!(super::is_valid(&format!("(constraint {})", nested("(not ", 99_998, "true"))));
}
