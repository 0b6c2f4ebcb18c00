use super::*;
use crate::bv::{Op, Width};
use crate::check::Checker;
use crate::check::Outcome;
use crate::cut::{Action, Candidate, Cut, Layout, TermId, VectorCut, VectorTerms};
use crate::expr::Input;

const WORD: Width = Width::of(32);
const PAIR: Layout = Layout { width: WORD, lanes: Some(2) };

fn shuffle(terms: &mut VectorTerms, vector: TermId, mask: [u32; 2]) -> TermId {
    terms.add(PAIR, Action::Shuffle(mask.map(Some).into()), &[vector, vector])
}

/// `swap(swap(x) + swap(y))`, which is `x + y`, with `x` and `y`.
fn swapped_sum() -> (Cut, [TermId; 2]) {
    let mut terms = VectorTerms::new(false);
    let leaves = [(); 2].map(|()| terms.leaf(Input::well_defined(WORD), PAIR.lanes));
    let swapped = leaves.map(|leaf| shuffle(&mut terms, leaf, [1, 0]));
    let sum = terms.apply(Op::Add, &swapped);
    let root = shuffle(&mut terms, sum, [1, 0]);
    let (is_alive, dying) = (vec![true; 2], terms.ids().skip(2).collect());
    (VectorCut { terms, root, is_alive, dying, tied: Vec::new(), features: None }.into(), leaves)
}

fn candidate(cut: &Cut, build: impl FnOnce(&mut VectorTerms) -> TermId) -> Candidate {
    let mut terms = cut.vector.as_ref().unwrap().terms.clone();
    let root = build(&mut terms);
    Candidate::plain_terms(terms, root)
}

/// Whether it is taken from a shared cache.
fn stands(cut: &Cut, candidate: &Candidate) -> bool {
    let stored = serde_json::from_str(&serde_json::to_string(candidate).unwrap()).unwrap();
    Checker::new(cut, &Effort::Default.vector_plan().checks).confirm(stored).is_some()
}

#[test]
fn a_cut_of_lanes_is_searched_once_and_counted() {
    let (cut, leaves) = swapped_sum();
    let stored: Cut = serde_json::from_str(&serde_json::to_string(&cut).unwrap()).unwrap();
    let mut superoptimizer = Superoptimizer::new(&PassOptions::default());
    for (_, outcome) in superoptimizer.solve([&cut, &stored]) {
        let Outcome::Rewritten(rewrite) = outcome else { panic!("{outcome:?}") };
        assert_eq!(rewrite.vector, candidate(&cut, |terms| terms.apply(Op::Add, &leaves)).vector);
    }
    let stats = superoptimizer.stats();
    assert_eq!((stats.tried, stats.searched, stats.strategies["vector"].proofs), (2, 1, 1));
}

#[test]
fn a_shared_entry_needs_a_proof_of_every_lane() {
    let (cut, [x, y]) = swapped_sum();
    let sum = |terms: &mut VectorTerms| terms.apply(Op::Add, &[x, y]);
    assert!(stands(&cut, &candidate(&cut, sum)));
    let first_lane_twice = |terms: &mut VectorTerms| {
        let sum = sum(terms);
        shuffle(terms, sum, [0, 0])
    };
    assert!(!stands(&cut, &candidate(&cut, first_lane_twice)));
    let wrong_for_one_value = |terms: &mut VectorTerms| {
        let rare = terms.add(PAIR, Action::Constant(vec![Some(0), Some(0x1234_5678)]), &[]);
        let (sum, is_rare) = (sum(terms), terms.apply(Op::Eq, &[x, rare]));
        terms.apply(Op::Select, &[is_rare, y, sum])
    };
    assert!(!stands(&cut, &candidate(&cut, wrong_for_one_value)));
}

#[test]
fn a_shared_entry_cannot_prove_one_thing_and_write_another() {
    let (cut, [x, y]) = swapped_sum();
    let [right, wrong] = [Op::Add, Op::Sub].map(|op| candidate(&cut, |it| it.apply(op, &[x, y])));
    assert!(!stands(&cut, &Candidate { vector: wrong.vector, ..right.clone() }));
    assert!(!stands(&cut, &Candidate { vector: None, ..right.clone() }));
    assert!(!stands(&cut, &Candidate { frozen: vec![cut.root], ..right }));
    let other_leaf = |terms: &mut VectorTerms| {
        terms.add(Layout::scalar(WORD), Action::Leaf(0), &[]);
        terms.apply(Op::Add, &[x, y])
    };
    assert!(!stands(&cut, &candidate(&cut, other_leaf)));
    let other_facts = |terms: &mut VectorTerms| {
        terms.inputs[0].may_be_poison = true;
        terms.apply(Op::Add, &[x, y])
    };
    assert!(!stands(&cut, &candidate(&cut, other_facts)));
}

#[test]
fn stored_terms_are_well_typed_and_cannot_trap() {
    let (cut, [x, y]) = swapped_sum();
    let text = serde_json::to_string(&candidate(&cut, |it| it.apply(Op::Mul, &[x, y])).vector);
    let text = text.unwrap();
    let parses = |text: &str| serde_json::from_str::<crate::cut::VectorCandidate>(text).is_ok();
    assert!(parses(&text));
    for (old, new) in [
        ("\"mul\"", "\"udiv\""),
        ("\"mul\"", "\"eq\""),
        ("\"Shuffle\":[1,0]", "\"Shuffle\":[4,0]"),
        ("\"Shuffle\":[1,0]", "\"Shuffle\":[1]"),
        ("\"Leaf\":2", "\"Leaf\":3"),
        ("\"operands\":[0,1]", "\"operands\":[0,9]"),
        ("\"lanes\":2", "\"lanes\":0"),
    ] {
        assert!(text.contains(old) && !parses(&text.replace(old, new)), "{new} in {text}");
    }
}
