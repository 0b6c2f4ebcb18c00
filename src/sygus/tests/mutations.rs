//! Seeded damage to good problems: the parser answers, and never panics.

use super::complete;
use crate::sygus::Problem;

const SEEDS: [&str; 2] = [
    "(set-logic BV) (define-sort W B8) (define-fun g ((v W) (b Bool)) W (ite b v (bvnot v)))
     (synth-fun f ((x W) (y B4)) W ((S W) (T Bool))
       ((S W ((Constant W) (Variable W) (g S T) (concat y y) (let ((t S)) (bvmul t t))))
        (T Bool (true (bvugt S #x01) (= ((_ extract 3 0) S) y)))))
     (declare-var a W) (assume (distinct a (_ bv3 8)))
     (constraint (let ((r (f a #b0101))) (=> (bvslt a r) (= r ((_ rotate_left 3) a)))))",
    "(synth-inv i ((x (BitVec 4))) ((Start Bool ((not Start) (bvule x #x7)))))
     (declare-primed-var x (BitVec 4)) (define-fun p ((x (BitVec 4))) Bool (bvredor x))
     (define-fun t ((x (BitVec 4)) (|x !| (BitVec 4))) Bool (= x |x !|)) (inv-constraint i p t p)",
];

#[test]
fn a_damaged_problem_is_read_or_refused_with_a_place() {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut accepted = 0;
    for seed in SEEDS.map(complete) {
        Problem::parse(&seed).unwrap();
        let spaced = seed.replace('(', " ( ").replace(')', " ) ");
        let tokens: Vec<&str> = spaced.split(' ').filter(|token| !token.is_empty()).collect();
        let odd =
            ["()", "0", "129", "#x", "é", "_", "|", "\"", ";", "(_ bv1 1)", "(Constant Bool)"];
        for _ in 0..10_000 {
            let mut mutant = tokens.clone();
            for _ in 0..rng.usize(1..4) {
                let (place, other) = (rng.usize(..mutant.len()), rng.usize(..tokens.len()));
                match rng.u8(..8) {
                    0 => _ = mutant.remove(place),
                    1 => mutant.insert(place, tokens[other]),
                    _ if "()".contains(mutant[place]) || "()".contains(tokens[other]) => {}
                    2 | 3 => mutant[place] = odd[other % odd.len()],
                    _ => mutant[place] = tokens[other],
                }
            }
            let text = mutant.join(" ");
            match Problem::parse(&text) {
                Ok(_) => accepted += 1,
                Err(error) => {
                    let line = text.split('\n').nth(error.line - 1).unwrap();
                    assert!(error.column <= line.chars().count() + 1, "{error} in {text}");
                }
            }
        }
    }
    assert!((1000..19_000).contains(&accepted), "{accepted}");
}
