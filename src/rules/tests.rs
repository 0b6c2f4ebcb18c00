use super::*;
use crate::cut::Cut;
use serde_json::{Value, json};

fn load(general: Value) -> Result<Rulebook, String> {
    let line = json!({"version": 1, "general": general, "instance": {}}).to_string();
    let rules = mined::read_line(&line, "rules.jsonl:1", |_, _| unreachable!())?;
    rules.into_iter().collect::<Result<_, _>>().map(Rulebook::new)
}

fn general(source: &str, target: &str, more: Value) -> Rulebook {
    let mut clauses = json!({
        "source": source, "target": target, "variables": ["x: iN", "y: iN"],
        "symbols": ["C1: iN", "C2: iN"], "widths": ["N"], "proved_at": [[8], [32]],
    });
    clauses.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    load(clauses).unwrap()
}

/// The first replacement that `book` suggests.
fn suggestion(book: &Rulebook, cut: &Cut) -> Option<String> {
    let mut dag = cut.dag.clone();
    let root = book.matches(cut).find_map(|found| found.build(&mut dag))?;
    Some(dag.show_with(root, |id| dag[id].input().map(|it| "xyzuvw"[it..=it].to_owned())))
}

#[test]
fn a_rule_matches_up_to_names_order_and_width() {
    let book = general("((x & y) + (x | y)) - y", "x", json!({}));
    for bits in [8, 17, 128] {
        let found = |text| suggestion(&book, &Cut::parse(bits, text));
        assert_eq!(found("z u or u z and add z sub").as_deref(), Some("u"));
        assert_eq!(found("y z not and y z not or add y sub").as_deref(), Some("~z"));
        assert_eq!(found("z u or u x and add z sub"), None);
        assert_eq!(found("z z u or u z and add sub"), None);
    }
}

#[test]
fn constants_meet_the_precondition_and_terms_are_folded() {
    let book =
        general("(x << C1) >>u C2", "x & (-1 >>u C1)", json!({"precondition": ["C1 == C2"]}));
    let found = |text| suggestion(&book, &Cut::parse(16, text));
    assert_eq!(found("x 9 shl 9 lshr").as_deref(), Some("x & 127"));
    assert_eq!(found("x 9 shl 8 lshr"), None);
    assert_eq!(found("x y shl y lshr"), None);

    let book = general("((x + -C1) ^ SMIN) + C1", "x + (1 << (N - 1))", json!({}));
    let found = |text| suggestion(&book, &Cut::parse(8, text));
    assert_eq!(found("x -5 add 128 xor 5 add").as_deref(), Some("x + -128"));
    assert_eq!(found("x -5 add 128 xor 6 add"), None);
    assert_eq!(found("x -5 add 64 xor 5 add"), None);
}

#[test]
fn flags_of_the_source_have_to_be_there() {
    let book = general("(x +.nuw y) <u x", "false", json!({}));
    assert_eq!(suggestion(&book, &Cut::parse(8, "x y add x ult")), None);
}

#[test]
fn a_fact_or_an_existing_value_fills_what_the_source_leaves_open() {
    let book = general("x & C1", "C2", json!({"facts": ["noundef(x)", "assume(x == C2)"]}));
    let cut = Cut::parse(8, "x 15 and");
    assert_eq!(suggestion(&book, &cut), None);
    assert_eq!(suggestion(&book, &cut.assuming("x 3 eq")).as_deref(), Some("3"));

    let more = json!({"definitions": ["t1 = y + x"], "existing": ["t1"]});
    let cut = Cut::parse(8, "x neg").keeping("x z add");
    assert_eq!(suggestion(&general("-x", "y - t1", more), &cut).as_deref(), Some("z - (x + z)"));
}

#[test]
fn a_mask_on_both_sides_may_be_left_to_the_users() {
    let book = general("(x + (y << 4)) & 15", "x & 15", json!({}));
    assert_eq!(suggestion(&book, &Cut::parse(8, "z y 4 shl add")).as_deref(), Some("z"));
}

#[test]
fn the_digest_follows_the_rules() {
    let digest = |target| general("x - x", target, json!({})).digest;
    assert_eq!(digest("0"), digest("0"));
    assert_ne!(digest("0"), digest("1"));
}

#[test]
fn a_damaged_rule_is_named_with_its_cause() {
    let deep = format!("{}x", "~".repeat(100_000));
    for (source, cause) in [
        ("x +", "ends too early"),
        ("x + w", "cannot read 'w'"),
        ("x + (x == x)", "widths do not agree"),
        ("trunc.i64(x)", "no trunc at these widths"),
        ("x +.exact x", "'exact' is no type"),
        (&deep, "limit"),
    ] {
        let clauses = json!({"source": source, "target": "x", "variables": ["x: i8"]});
        let thread = std::thread::Builder::new().stack_size(8 << 20);
        let error = thread.spawn(|| load(clauses).err().unwrap()).unwrap().join().unwrap();
        assert!(error.starts_with("rules.jsonl:1: ") && error.contains(cause), "{error}");
    }
}

#[test]
fn rules_without_a_dag_load_whole() {
    let lines = include_str!("../mine/export/format-1.jsonl").lines();
    let loaded =
        lines.flat_map(|line| mined::read_line(line, "old", |_, _| unreachable!()).unwrap());
    let book = Rulebook::new(loaded.map(Result::unwrap).collect());
    let found = |text| suggestion(&book, &Cut::parse(64, text));
    assert_eq!(found("x 9 lshr x add.nuw 500 ult").as_deref(), Some("x <u 500"));
    assert_eq!(found("x 9 lshr x add.nuw 513 ult"), None);
    assert_eq!(found("x y umin x y umax xor").as_deref(), Some("x ^ y"));
}

#[test]
fn a_dag_is_read_in_place_of_the_algebra_unless_it_is_damaged() {
    let node = |kind: Value| json!({"width": 16, "kind": kind});
    let nodes = [json!({"Input": 0}), json!({"Input": 1}), json!({"Apply": ["and", 0, [0, 1]]})];
    let variable = |width| json!([{"width": width, "may_be_poison": true, "may_be_undef": true}]);
    let clauses = json!({"source": "?", "widths": ["N"], "proved_at": [[8]], "dag": {
        "nodes": nodes.map(node), "source": 2, "target": 1, "variables": variable(16),
        "constants": ["Symbol"], "precondition": [], "facts": [], "existing": [],
    }});
    let book = load(clauses.clone()).unwrap();
    assert_eq!(suggestion(&book, &Cut::parse(8, "x 7 and")).as_deref(), Some("7"));
    for (field, value) in [
        ("source", json!(3)),
        ("target", json!(3)),
        ("existing", json!([3])),
        ("precondition", json!([1])),
        ("facts", json!([{"True": 1}])),
        ("constants", json!([])),
        ("constants", json!([{"Bits": 32}])),
        ("variables", variable(8)),
    ] {
        let mut damaged = clauses.clone();
        damaged["dag"][field] = value;
        assert!(load(damaged).err().unwrap().contains("does not fit"), "{field}");
    }
}
