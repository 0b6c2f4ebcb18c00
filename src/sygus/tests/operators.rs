//! Each operator against its definition in SMT-LIB, on all values of four bits.

use super::is_valid;

const LAWS: &[&str] = &[
    "(= (bvnand a b) (bvnot (bvand a b)))",
    "(= (bvnor a b) (bvnot (bvor a b)))",
    "(= (bvxnor a b) (bvor (bvand a b) (bvand (bvnot a) (bvnot b))))",
    "(= (bvcomp a b) (ite (= a b) #b1 #b0))",
    "(= (bvadd a b a) (bvadd (bvmul a (_ bv2 4)) b))",
    "(= (bvsub a b b) (bvadd a (bvneg (bvadd b b))))",
    "(= (bvugt a b) (bvult b a) (not (bvule a b)) (not (bvuge b a)))",
    "(= (bvsgt a b) (bvslt b a) (not (bvsle a b)) (not (bvsge b a)))",
    "(= (bvslt a b) (bvult (bvxor a #x8) (bvxor b #x8)))",
    "(= (bvudiv a #x0) #xf)",
    "(= (bvurem a #x0) (bvsrem a #x0) (bvsmod a #x0) a)",
    "(= (bvsdiv a #x0) (ite (bvslt a #x0) #x1 #xf))",
    "(= (bvsmod #x9 #x3) #x2 (bvneg (bvsmod #x7 #xd)))",
    "(= (bvsrem #x9 #x3) #xf)",
    "(=> (bvuge b #x4) (= (bvshl a b) (bvlshr a b) #x0))",
    "(=> (bvuge b #x4) (bvslt a #x0) (= (bvashr a b) #xf))",
    "(= (concat #b1 #x0 #b011) #x83)",
    "(= ((_ extract 7 4) (concat a b)) ((_ extract 3 0) a) a)",
    "(= ((_ extract 2 1) #b0110) #b11)",
    "(= ((_ zero_extend 4) a) (concat #x0 a))",
    "(= ((_ sign_extend 2) a) (concat ((_ repeat 2) ((_ extract 3 3) a)) a))",
    "(= ((_ rotate_left 1) a) ((_ rotate_right 7) a) (concat ((_ extract 2 0) a) ((_ extract 3 3) a)))",
    "(= (bvuaddo a b) (bvult (bvadd a b) a))",
    "(= (bvusubo a b) (bvult a b))",
    "(= (bvsaddo a b) (distinct (bvadd (wide a) (wide b)) (wide (bvadd a b))))",
    "(= (bvssubo a b) (distinct (bvsub (wide a) (wide b)) (wide (bvsub a b))))",
    "(= (bvsmulo a b) (distinct (bvmul (wide a) (wide b)) (wide (bvmul a b))))",
    "(= (bvumulo a b) (bvugt (bvmul (concat #x0 a) (concat #x0 b)) #x0f))",
    "(= (bvsdivo a b) (and (bvnego a) (bvredand b)) (and (= a #x8) (= b #xf)))",
    "(= (bvredor a) (distinct a #x0))",
    "(not (distinct a b a))",
    "(xor true true true)",
    "(let ((a b) (b a)) (and (= (bvsub a b) (minus a b)) (let ((a #x1)) (= a #x1)) (= a outer)))",
    "(! (let ((t B4 a)) (= t a)) :named typed)",
    "(= (_ bv340282366920938463463374607431768211455 128) ((_ sign_extend 127) #b1))",
];

fn holds(law: &str) -> bool {
    is_valid(&format!(
        "(define-sort Nibble B4) (declare-var a Nibble) (declare-var b B4)
         (define-fun wide ((v B4)) B8 ((_ sign_extend 4) v))
         (define-fun minus ((b B4) (a B4)) B4 (bvsub b a))
         (define-fun outer () B4 b)
         (constraint {law})"
    ))
}

#[test]
fn operators_have_the_meaning_of_smt_lib() {
    for law in LAWS {
        assert!(holds(law), "{law}");
        assert!(!holds(&format!("(not {law})")), "{law}");
    }
}
