use super::*;
use crate::check::{Checker, Samples};
use crate::cut::{Candidate, Canonical, Cut};
use std::num::NonZeroUsize;

fn solved(cut: Cut) -> String {
    cut.solved(Effort::Default)
}

#[test]
fn a_root_becomes_a_constant_or_a_value_that_exists() {
    assert_eq!(solved(Cut::parse(32, "x y or x y and ult")), "false");
    assert_eq!(solved(Cut::parse(32, "x y xor x y and add").keeping("x y or")), "x | y");
    assert_eq!(solved(Cut::parse(32, "x y add")), "unchanged");
}

#[test]
fn facts_and_demanded_bits_are_used() {
    assert_eq!(solved(Cut::parse(32, "x y umin").assuming("x z ult").assuming("z y ult")), "x");
    assert_eq!(solved(Cut::parse(32, "x y umin").assuming("x z ult")), "unchanged");
    let mut cut = Cut::parse(32, "x y 8 shl add");
    cut.context.demanded = 0xff;
    assert_eq!(solved(cut.clone()), "x");
    cut.context.demanded = 0x1ff;
    assert_eq!(solved(cut), "unchanged");
}

#[test]
fn nothing_is_concluded_from_facts_that_no_input_meets() {
    let never = Cut::parse(32, "x y add").assuming("x 3 and 0 eq").assuming("x 5 sub 3 ult");
    assert_eq!(solved(never), "unchanged");
    assert_eq!(solved(Cut::parse(32, "x y add 40 shl")), "unchanged");
}

#[test]
fn a_reused_value_loses_flags_that_would_poison_the_root() {
    let cut = Cut::parse(8, "x y or x y and add").keeping("x y add.nsw");
    assert_eq!(solved(cut), "x + y");
    let cut = Cut::parse(8, "x y or x y and add.nuw").keeping("x y add.nuw");
    assert_eq!(solved(cut), "x +.nuw y");
}

#[test]
fn an_input_that_a_select_guarded_is_frozen() {
    let guarded = "x 0 eq #0 x y and select";
    assert_eq!(solved(Cut::parse(32, guarded)), "x & freeze(y)");
    let mut cut = Cut::parse(32, guarded);
    cut.context.inputs[1].may_be_poison = false;
    assert_eq!(solved(cut), "x & y");
}

#[test]
fn a_shared_entry_stands_only_if_it_is_written_as_it_is_proved() {
    let cut = Cut::parse(8, "x 0 eq #0 x y and select z add z sub").keeping("x z add.nsw");
    let id = |text| cut.dag.clone().postfix(text, cut.dag.width(cut.root));
    let budget = Effort::Default.plan().checks;
    let stands = |frozen: &[&'static str], stripped: &[&'static str]| {
        let [frozen, stripped] =
            [frozen, stripped].map(|all| all.iter().copied().map(id).collect());
        let plain = Candidate::plain(cut.dag.clone(), id("x y and"));
        Checker::new(&cut, &budget).confirm(Candidate { frozen, stripped, ..plain }).is_some()
    };
    assert!(stands(&["y"], &[]));
    assert!(!stands(&["y", "y"], &[]));
    assert!(!stands(&["y", "z"], &[]));
    assert!(!stands(&["y"], &["y"]));
    assert!(!stands(&["y"], &["x z add.nsw"]));
}

#[test]
fn a_second_freeze_never_stands_for_the_first() {
    assert_eq!(solved(Cut::parse(8, "x freeze")), "unchanged");
    assert_eq!(solved(Cut::parse(8, "x freeze 0 add").keeping("x freeze")), "freeze(x)");
}

#[test]
fn samples_meet_facts_and_flip_rare_comparisons() {
    let cut = Cut::parse(64, "x 12345 mul 777 xor y 3 shl eq z 991 add 7 ult and")
        .assuming("y 1000 urem 3 eq")
        .assuming("u y ult");
    let mut samples = Samples::new(&cut);
    samples.grow(100);
    let ones = samples.list().iter().filter(|sample| sample.bits[cut.root.index()] == 1).count();
    assert!(ones >= 5 && samples.list().len() - ones >= 5, "{ones} of {}", samples.list().len());
    for sample in samples.list() {
        assert!(cut.context.admits(&cut.dag.evaluate(&sample.inputs)));
    }
}

#[test]
fn the_canonical_form_ignores_names_order_and_unrelated_values() {
    let form = |cut: Cut| Canonical::of(&cut).cut;
    let plain = form(Cut::parse(32, "x 3 shl y add"));
    assert_eq!(plain, form(Cut::parse(32, "z u 3 shl add").keeping("v u or").assuming("w 0 ne")));
    assert_ne!(plain, form(Cut::parse(32, "x 3 shl y add").assuming("y 0 ne")));
    assert_ne!(plain, form(Cut::parse(32, "x 3 shl y add").keeping("x 3 shl")));
    assert_eq!(solved(Cut::parse(32, "x 3 shl y add").keeping("y x 3 shl add")), "y + (x << 3)");
}

#[test]
fn outcomes_do_not_depend_on_threads_or_batches() {
    let cuts: Vec<Cut> =
        (0..40).map(|n| Cut::parse(16, &format!("x {} or {} and", n % 5, n % 4))).collect();
    let mut parallel = Superoptimizer::new(&PassOptions {
        threads: NonZeroUsize::new(3),
        ..PassOptions::default()
    });
    let alone = |cut| Superoptimizer::new(&PassOptions::default()).solve([cut]);
    assert_eq!(parallel.solve(&cuts), cuts.iter().flat_map(alone).collect::<Vec<_>>());
    let stats = parallel.stats();
    assert_eq!((stats.tried, stats.searched), (40, 20));
    assert!(stats.rewritten > 0 && stats.nothing_cheaper > 0);
}
