use super::*;
use crate::bv::Op;

const BUDGET: u64 = 2_000_000;

fn poisonous(width: Width) -> Input {
    Input { may_be_undef: false, ..Input::arbitrary(width) }
}

fn check(bits: u32, input: fn(Width) -> Input, facts: &[&str], old: &str, new: &str) -> Proof {
    let (width, mut dag) = (Width::of(bits), Dag::default());
    let [source, target] = [old, new].map(|text| dag.postfix(text, width));
    let mut context = Context::plain(vec![input(width); 3], dag.width(source));
    context.facts = facts.iter().map(|text| Fact::True(dag.postfix(text, width))).collect();
    let proof = refines(&dag, source, target, &context, BUDGET);
    if let Proof::Refuted(inputs) = &proof {
        let values = dag.evaluate(inputs);
        assert!(context.admits(&values) && !context.is_refined(values[source], values[target]));
    }
    proof
}

#[test]
fn refinement_follows_poison_and_traps() {
    let one_way = [
        ("x y add.nsw", "x y add"),
        ("x y shl", "x y bvshl"),
        ("x y udiv", "x y bvudiv"),
        ("x ctlz.nonzero", "x ctlz"),
        ("x 0 and", "0"),
        ("x 1 add.nsw x sle", "x x ne"),
        ("x 0 eq y 0 eq and", "x 0 eq y 0 eq 0 select"),
    ];
    for bits in [3, 16] {
        for (old, new) in one_way {
            assert_eq!(check(bits, poisonous, &[], old, new), Proof::Proved, "{old}");
            assert!(matches!(check(bits, poisonous, &[], new, old), Proof::Refuted(_)), "{new}");
        }
    }
}

#[test]
fn facts_are_assumed() {
    assert_eq!(check(32, poisonous, &["x 200 ult"], "x 255 and", "x"), Proof::Proved);
    assert!(matches!(check(32, poisonous, &["x 257 ult"], "x 255 and", "x"), Proof::Refuted(_)));
}

#[test]
fn only_demanded_bits_must_agree() {
    let (width, mut dag) = (Width::of(32), Dag::default());
    let [source, target] = ["x y 8 shl add", "x"].map(|text| dag.postfix(text, width));
    let prove = |demanded| {
        let context = Context { demanded, ..Context::plain(vec![poisonous(width); 2], width) };
        refines(&dag, source, target, &context, BUDGET)
    };
    assert_eq!(prove(0xff), Proof::Proved);
    assert!(matches!(prove(0x1ff), Proof::Refuted(_)));
}

#[test]
fn a_freeze_may_pick_any_value() {
    let logical_and = "x 0 eq y 0 eq 0 select";
    assert_eq!(check(8, poisonous, &[], logical_and, "x 0 eq y freeze 0 eq and"), Proof::Proved);
    // Right if the freeze picks zero, as the evaluator's does.
    let proof = check(2, poisonous, &[], "0", "x 1 shl freeze 1 and");
    assert_eq!(proof, Proof::Unknown(Doubt::DependsOnFreeze));
}

#[test]
fn undef_needs_a_freeze_where_reads_may_disagree() {
    let unsafe_pairs = [
        ("x 1 shl", "x x add"),
        // No more reads than before, but only the source is always even.
        ("x 1 shl x 0 and or", "x x add"),
        // The second read hides in a reused instruction.
        ("x y xor 1 shl", "x y xor x y xor add"),
        ("x freeze x and", "x"),
        ("x 0 eq #0 x select", "x 0 eq x x select x x xor or"),
    ];
    for (old, new) in unsafe_pairs {
        assert_eq!(check(8, poisonous, &[], old, new), Proof::Proved, "{old}");
        let proof = check(8, Input::arbitrary, &[], old, new);
        assert_eq!(proof, Proof::Unknown(Doubt::NeedsFreeze), "{old}");
    }
}

#[test]
fn undef_is_harmless_where_the_source_can_match_the_reads() {
    let safe_pairs = [
        ("x x add", "x 1 shl"),
        ("x 1 shl", "x freeze x freeze add"),
        ("x 2 shl y mul y 2 shl xor", "x y 2 shl mul y 2 shl xor"),
        ("x 5 shl x 3 lshr or", "x x 5 fshl"),
        ("x x mul 1 add 1 sub", "x x mul"),
        ("x freeze y add y sub", "x freeze"),
    ];
    for (old, new) in safe_pairs {
        assert_eq!(check(8, Input::arbitrary, &[], old, new), Proof::Proved, "{old}");
    }
}

#[test]
fn what_both_sides_share_is_hidden_only_to_prove() {
    let hard = "x y mul z mul x y udiv xor";
    let old = format!("{hard} z ult {hard} z select");
    assert_eq!(check(64, poisonous, &[], &old, &format!("{hard} z umin")), Proof::Proved);
    // False of any word in place of the square, and true of the square.
    assert_eq!(check(32, poisonous, &[], "x x mul 2 and x x mul add", "x x mul"), Proof::Proved);
    // Only the target divides.
    let proof = check(32, poisonous, &[], "x y add", "x y add x y udiv 0 and or");
    assert!(matches!(proof, Proof::Refuted(_)), "{proof:?}");
}

#[test]
fn z3_refutes_what_a_wrong_normal_form_lets_the_gates_prove() {
    let (width, mut dag) = (Width::of(32), Dag::default());
    let rare = "x y add x 77 mul y xor 123456789 eq zext.32 xor";
    let [source, target] = [rare, "x y add"].map(|text| dag.postfix(text, width));
    let context = Context::plain(vec![poisonous(width); 2], width);
    let claim = Claim::new(&dag, &[source], target, &context);
    let twin = |id| if id == claim.sources[0] { claim.target } else { id };
    let misled = claim.with_twins(claim.dag.ids().map(twin).collect());
    assert_eq!(misled.decide(&mut Fuel::new(BUDGET)), Proof::Proved);
    let inputs = misled.counterexample(cross_check::work_for(0)).unwrap();
    assert_eq!(claim.refute_by(inputs.clone()), Proof::Refuted(inputs));
    assert_eq!(misled.counterexample(0), None, "samples alone miss it");
}

#[test]
fn a_claim_that_is_too_large_for_z3_is_checked_on_samples() {
    let (width, mut dag) = (Width::MAX, Dag::default());
    let [source, target] = ["x y mul y mul", "x y mul"].map(|text| dag.postfix(text, width));
    let context = Context::plain(vec![poisonous(width); 2], width);
    let claim = Claim::new(&dag, &[source], target, &context);
    assert!(!size::suits_z3(&claim) && claim.counterexample(BUDGET).is_some());
}

#[test]
fn a_spent_budget_is_no_proof() {
    let (width, mut dag) = (Width::of(64), Dag::default());
    let factors =
        dag.postfix("x zext.128 y zext.128 mul 85397342226735670654635508790584112503 eq", width);
    let inputs = [Input::well_defined(width); 2];
    assert_eq!(find_input(&dag, factors, &inputs, 100_000), Witness::Unknown);
}

#[test]
fn inputs_are_found_at_full_width() {
    let (width, mut dag) = (Width::MAX, Dag::default());
    let inputs = [Input::arbitrary(width); 2];
    let condition = dag.postfix("y 3 add 0 eq", width);
    assert_eq!(
        find_input(&dag, condition, &inputs, BUDGET),
        Witness::Found(vec![0, u128::MAX - 2])
    );
    let never = dag.postfix("y 1 add.nuw 0 eq", width);
    assert_eq!(find_input(&dag, never, &inputs, BUDGET), Witness::Impossible);
}

#[test]
fn counterexamples_shrink() {
    let (width, mut dag) = (Width::of(32), Dag::default());
    let [source, target] = ["x y add", "x y or"].map(|text| dag.postfix(text, width));
    let context = Context::plain(vec![poisonous(width); 2], width);
    let start = [Evaluated::Bits(0xdead_beef), Evaluated::Bits(0x1234_5679)];
    assert_eq!(shrink(&dag, source, target, &context, &start), [Evaluated::Bits(1); 2]);
}

#[test]
fn divisions_and_products_are_proved_at_full_width() {
    let laws: [(&[&str], &str, &str); 14] = [
        (&[], "x 1000 urem 8 urem", "x 8 urem"),
        (&[], "x y mul.nuw y udiv", "x"),
        (&[], "x y mul.nsw y sdiv", "x"),
        (&[], "x y udiv x ule", "x x eq"),
        (&[], "#-1 y udiv x ult", "x y umul.overflow"),
        (&["y z umul.overflow not"], "x y udiv z udiv", "x y z mul udiv"),
        (&[], "x z mul.nuw y z mul.nuw udiv", "x y udiv"),
        (&["y neg y ne"], "x y mul.nsw y neg sdiv", "x neg"),
        (&[], "x y shl.nuw 4 y shl.nuw udiv", "x 2 lshr"),
        (&[], "x z shl.nuw y z shl.nuw udiv", "x y udiv"),
        (&[], "x y mul.nuw z shl.nuw y udiv", "x z shl"),
        (&["y z urem 0 eq"], "x y urem z urem", "x z urem"),
        (&["x y or 4294967296 ult"], "x trunc.32 y trunc.32 urem zext.64 z xor", "z x y urem xor"),
        (&["x y ule"], "x z udiv y z udiv umin", "x z udiv"),
    ];
    for (facts, old, new) in laws {
        assert_eq!(check(64, Input::well_defined, facts, old, new), Proof::Proved, "{old}");
    }
    let proof = check(64, poisonous, &[], "x y mul y udiv", "x");
    assert!(matches!(proof, Proof::Refuted(_)), "{proof:?}");
}

#[test]
fn every_prover_agrees_with_exhaustive_evaluation() {
    const WORDS: &str = "udiv urem sdiv srem udiv.exact mul mul.nuw mul.nsw add add.nsw sub.nuw \
        and shl shl.nuw shl.nsw lshr lshr.exact umin";
    let words: Vec<&str> = WORDS.split(' ').collect();
    let mut random = fastrand::Rng::with_seed(3);
    let mut proved_by_integers = 0;
    for _ in 0..150 {
        let mut expression = |size: usize| {
            let mut leaf = || random.choice(["x", "y", "z", "x", "y", "#2", "#-1"]).unwrap();
            let leaves: Vec<&str> = (0..=size).map(|_| leaf()).collect();
            let join = |left, leaf| match (random.choice(&words).unwrap(), random.u8(..8)) {
                (op, 0) => format!("{left} freeze {leaf} {op}"),
                (op, 1..4) => format!("{leaf} {left} {op}"),
                (op, _) => format!("{left} {leaf} {op}"),
            };
            leaves[1..].iter().fold(leaves[0].to_owned(), join)
        };
        let (width, mut dag) = (Width::of(3), Dag::default());
        let old = format!("{} {} ult", expression(3), expression(2));
        let [source, target] = [&old, "#0 #0 ne"].map(|text| dag.postfix(text, width));
        let claim =
            Claim::new(&dag, &[source], target, &Context::plain(vec![poisonous(width); 3], width));
        let is_true = solver::ask::<circuits::Circuits>(&claim, BUDGET).0 == Proof::Proved;
        let by_evaluation = exhaustive::decide(&claim, u64::MAX).map(|(proof, _)| proof);
        assert!(by_evaluation.is_none_or(|proof| (proof == Proof::Proved) == is_true), "{old}");
        let logic = gates::Logic::of(&claim, &mut Fuel::new(BUDGET));
        for method in [gates::Method::Diagrams, gates::Method::Clauses] {
            let proof = logic.decide(method, &mut Fuel::new(BUDGET)).unwrap();
            assert_ne!(proof, Proof::Unknown(Doubt::BadModel), "{old}");
            assert_eq!(proof == Proof::Proved, is_true, "{method:?} on {old}");
        }
        let by_integers = solver::ask::<integers::Integers>(&claim, 30_000).0 == Proof::Proved;
        assert!(is_true || !(by_integers || algebraic::proves(&claim)), "{old}");
        proved_by_integers += u32::from(by_integers);
    }
    assert!(proved_by_integers >= 3, "{proved_by_integers}");
}

#[test]
fn deep_sharing_does_not_stall_the_solver() {
    let width = Width::of(8);
    let context = Context::plain(vec![poisonous(width); 3], width);
    let prove = |op: Op, target: &str| {
        let mut dag = Dag::default();
        let [start, target] = ["x y add z umin", target].map(|text| dag.postfix(text, width));
        let source = (0..60).fold(start, |value, _| dag.apply(op, &[value, value]));
        refines(&dag, source, target, &context, 100_000)
    };
    assert!(matches!(prove(Op::UMax, "x"), Proof::Refuted(_)));
    assert_eq!(prove(Op::Mul, "x y add z umin #1 and"), Proof::Proved);
}

#[test]
fn an_old_solver_is_refused_by_name() {
    let error = "Z3 4.8.7 is too old; install Z3 4.8.12 or later";
    assert_eq!(require_recent("Z3 4.8.7"), Err(error.to_owned()));
    for version in ["Z3 4.8.12", "Z3 4.13", "Z3 4.15.4.0 abcdef", "Z3 5"] {
        assert_eq!(require_recent(version), Ok(()));
    }
}
