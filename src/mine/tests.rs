use super::export::{GENERAL_WORK, Named, Rule, ir, souper};
use super::general::generalize;
use super::minimize::minimize;
use super::pair::Pair;
use super::shape::{Filling, RuleShape};
use super::similarity::are_similar;
use crate::bv::{Op, Signature, Width};
use crate::expr::{Dag, Fact, Flags, Id, Input};
use crate::llvm::Module;

/// From postfix, on inputs of which nothing is known.
pub fn pair(bits: u32, source: &str, target: &str, facts: &[&str]) -> Pair {
    let (mut dag, width) = (Dag::default(), Width::of(bits));
    let [source, target] = [source, target].map(|text| dag.postfix(text, width));
    let facts = facts.iter().map(|text| Fact::True(dag.postfix(text, width))).collect();
    let inputs = vec![Input::arbitrary(width); 6];
    Pair { dag, source, target, existing: Vec::new(), facts, inputs }.compact()
}

/// In one line, without the types.
fn text(named: Named, one_use: &[Id]) -> String {
    let text = named.statement(one_use).text("");
    let lines = text.lines().map(str::trim).filter(|line| !line.starts_with("for "));
    lines.collect::<Vec<_>>().join("; ").replace("  ", " ")
}

fn minimal(pair: &Pair) -> String {
    let (shape, filling) = RuleShape::of(&minimize(pair).unwrap().pair).unwrap();
    let pair = shape.fill(&filling);
    text(Named::concrete(pair.clone()), &pair.one_use())
}

/// The general rule, and which of the finds it covers.
fn general(finds: &[Pair]) -> Option<(String, Vec<bool>)> {
    let (shapes, fillings): (Vec<RuleShape>, Vec<Filling>) =
        finds.iter().filter_map(RuleShape::of).unzip();
    assert!(shapes.iter().all(|shape| *shape == shapes[0]));
    let general = generalize(&shapes[0], &fillings, GENERAL_WORK)?;
    Some((text(Named::general(&shapes[0], &general), &[]), general.covers))
}

#[test]
fn needless_instructions_flags_and_facts_go() {
    let find = pair(32, "x z mul.nsw y add.nuw y sub.nsw", "x z mul.nsw", &["y 100 ult"]);
    assert_eq!(minimal(&find), minimal(&pair(32, "x y add y sub", "x", &[])));
    assert!(["(x + y) - y => x", "(x + y) - x => y"].contains(&minimal(&find).as_str()));
}

#[test]
fn needed_flags_and_facts_stay() {
    assert_eq!(minimal(&pair(16, "x 3 shl.nuw.nsw 3 lshr", "x", &[])), "(x <<.nuw y) >>u y => x");
    let bounded = pair(16, "x 255 and", "x", &["x 199 ult", "x 7 ne", "y x ult"]);
    assert_eq!(minimal(&bounded), "x & 255 => x; given x <u 199");
}

#[test]
fn a_bound_of_which_only_the_sign_matters_becomes_that() {
    assert_eq!(minimal(&pair(32, "x abs", "x", &["#999 x ult not"])), "abs(x) => x; given -1 <s x");
}

#[test]
fn what_both_sides_do_last_is_dropped() {
    let find = pair(32, "x y or x and z mul", "z x mul", &[]);
    assert!(minimize(&find).unwrap().is_inner);
    assert_eq!(minimal(&find), "(x | y) & x => x");
}

#[test]
fn a_wrong_find_is_no_rule() {
    assert!(minimize(&pair(32, "x 1 shl 1 lshr", "x", &[])).is_none());
}

#[test]
fn one_use_is_asked_only_where_the_saving_needs_it() {
    let one_use =
        |find: Pair| find.one_use().iter().map(|&id| find.dag.show(id)).collect::<Vec<_>>();
    assert_eq!(one_use(pair(8, "x not y not and", "x y or not", &[])), ["~x0", "~x1"]);
    assert_eq!(one_use(pair(8, "x y xor y xor", "x", &[])), [""; 0]);
}

#[test]
fn names_order_widths_and_constants_make_no_other_shape() {
    let shape = |find: Pair| RuleShape::of(&find).unwrap().0;
    let first = shape(pair(32, "x y add 5 add x sub", "y 5 add", &[]));
    assert_eq!(first, shape(pair(8, "#9 z x add add x sub", "#9 z add", &[])));
    assert_eq!(first, shape(pair(64, "z x add 1 add z sub", "x 1 add", &[])));
    assert_ne!(first, shape(pair(32, "x y add.nsw 5 add x sub", "y 5 add", &[])));
    assert_ne!(first, shape(pair(32, "x x y add 5 add sub", "y 5 add", &[])));
}

#[test]
fn the_constants_of_a_target_are_synthesized() {
    let (rule, _) = general(&[pair(32, "x 1000 xor 77 xor", "x 933 xor", &[])]).unwrap();
    assert_eq!(rule, "(x ^ C1) ^ C2 => x ^ (C1 ^ C2); proved at N = 4, 8, 16, 32, 64");
}

#[test]
fn each_kind_of_precondition_is_learnt() {
    let cases: [(&str, &str, &[&str], &str); 5] = [
        ("x 16 urem", "x 15 and", &[], "if ctpop(C1) == 1"),
        ("x 240 or 12 and", "x 12 and", &[], "if (C1 & C2) == 0"),
        ("x 90 umin 500 umin", "x 90 umin", &[], "if C1 <=u C2"),
        ("x 20 add.nuw 7 add.nuw", "x 27 add.nuw", &[], "C1 + C2"),
        ("x 12 and", "#0", &["x 60 and 0 eq"], "if (C1 & C2) == C1"),
    ];
    for (source, target, facts, expected) in cases {
        let (rule, covers) = general(&[pair(16, source, target, facts)]).unwrap();
        assert!(rule.contains(expected) && covers == [true], "{rule}");
    }
}

#[test]
fn a_rule_is_proved_at_the_width_of_each_find_that_it_covers() {
    let finds =
        [pair(32, "x 240 or 12 and", "x 12 and", &[]), pair(13, "x 9 or 6 and", "x 6 and", &[])];
    let (rule, covers) = general(&finds).unwrap();
    assert!(rule.ends_with("proved at N = 4, 8, 13, 16, 32, 64") && covers == [true; 2], "{rule}");
}

#[test]
fn widths_become_terms() {
    let (rule, _) = general(&[pair(32, "x 31 ashr 31 lshr", "x 31 lshr", &[])]).unwrap();
    assert!(rule.starts_with("(x >>s C1) >>u (N - 1) => x >>u (N - 1); proved"), "{rule}");
}

#[test]
fn an_equation_becomes_a_term_on_the_left() {
    let (rule, covers) = general(&[pair(16, "x 77 add -77 add", "x", &[])]).unwrap();
    assert!(rule.starts_with("(x + C1) + -C1 => x; proved") && covers == [true], "{rule}");
}

#[test]
fn a_bound_that_only_a_fact_has_is_no_symbol() {
    let (rule, _) = general(&[pair(32, "x 5 ashr", "x 5 lshr", &["#-1 x slt"])]).unwrap();
    assert!(rule.starts_with("x >>s C1 => x >>u C1; given assume(-1 <s x); proved"), "{rule}");
}

#[test]
fn special_cases_are_similar_and_other_ideas_are_not() {
    let rule = pair(32, "x y add z sub", "x z sub y add", &[]);
    assert!(are_similar(&rule, &pair(8, "y y mul x add.nsw 5 sub", "x 5 sub y y mul add", &[])));
    assert!(are_similar(&rule, &pair(8, "x y add z sub", "x z y sub sub", &[])));
    let long = pair(32, "x x y or y and sub", "x y sub", &[]);
    assert!(are_similar(&long, &pair(32, "x x 7 or 7 and sub", "x 249 add", &[])));
    assert!(!are_similar(&rule, &pair(32, "x y add y sub", "x", &[])));
    assert!(!are_similar(
        &pair(8, "x 7 and", "x 1 add", &[]),
        &pair(8, "x 7 and", "x 1 lshr", &[])
    ));
}

#[test]
fn a_rule_of_one_width_and_one_constant_stays_concrete() {
    assert_eq!(general(&[pair(16, "x 8 shl x 8 lshr or", "x bswap", &[])]), None);
}

#[test]
fn every_operator_and_flag_is_written_as_llvm_reads_it() {
    let widths = [16, 1, 32, 8].map(Width::of);
    for &op in Op::ALL.iter().filter(|op| !op.name().starts_with("bv")) {
        let signatures = widths.map(|result| Signature { operand: widths[0], result });
        let signature = signatures.into_iter().find(|&it| op.accepts(it)).unwrap();
        for flags in [Flags::NONE, Flags::allowed_on(op)] {
            let mut dag = Dag::default();
            let inputs: Vec<_> =
                (0..op.arity()).map(|n| Input::arbitrary(op.operand_width(signature, n))).collect();
            let operands: Vec<_> =
                inputs.iter().enumerate().map(|(n, it)| dag.input(n, it.width)).collect();
            let root = dag.apply_with(op, flags, &operands, signature.result);
            let pair =
                Pair { dag, source: root, target: root, existing: vec![], facts: vec![], inputs };
            let module =
                Module::parse(ir::source_and_target(&pair).unwrap().as_bytes(), "test").unwrap();
            let question = module.question("").unwrap();
            assert_eq!(question.dag.show(question.source), pair.dag.show(root));
        }
    }
}

#[test]
fn souper_gets_what_it_can_say() {
    let find = pair(8, "x 1 add.nsw.nuw y umax", "y", &["x y ult"]);
    let expected = "%v0:i8 = var\n%v2:i8 = addnw %v0, 1:i8\n%v3:i8 = var\n%v4a:i1 = ult %v2, %v3\n\
        %v4:i8 = select %v4a, %v3, %v2\n%v5:i1 = ult %v0, %v3\npc %v5 1:i1\ninfer %v4\nresult %v3\n";
    assert_eq!(souper::replacement(&find).unwrap(), expected);
    assert_eq!(souper::replacement(&pair(8, "x y or.disjoint y sub", "x", &[])), None);
}

#[test]
fn rules_of_version_1_still_open_and_lose_nothing() {
    for line in include_str!("export/format-1.jsonl").lines() {
        let rule: Rule = serde_json::from_str(line).unwrap();
        let old: serde_json::Map<_, _> = serde_json::from_str(line).unwrap();
        let new = serde_json::to_value(&rule).unwrap();
        assert!(old.iter().all(|(field, value)| new[field] == *value), "{line}");
    }
}
