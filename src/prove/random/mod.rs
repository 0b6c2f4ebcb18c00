//! Each prover alone, with no samples before it, against evaluation and against the others.
//!
//! `RANDOM_CLAIMS` is how many claims there are, and `RANDOM_SEED` the seed of the first.

mod generator;

use super::algebra::limit;
use super::circuits::Circuits;
use super::gates::{Logic, Method};
use super::integers::Integers;
use super::{Claim, Doubt, Fuel, Proof, algebraic, exhaustive, shared, size, solver};
use crate::expr::Evaluation;
use generator::Generator;
use std::collections::BTreeMap;

const QUICK_CLAIMS: u64 = 6_000;

/// Each is small, for speed and so that each prover also runs out.
const FORM_WORK: [u64; 4] = [30, 200_000, 200_000, 200_000];
const STEPS: u64 = 10_000;
const GATE_WORK: u64 = 1_500;
const MOST_CELLS: u64 = 600;
const Z3_WORK: u64 = 20_000;

/// Z3 is slow to start, so each of its encodings gets one claim in this many.
const Z3_INTERVAL: u64 = 100;

/// By prover: how many claims it has proved, refuted and left open.
type Tally = BTreeMap<&'static str, [u64; 3]>;

/// `Some(true)` for a proof. A counterexample that needs a freeze's choice counts too.
fn verdict(proof: Option<Proof>) -> Option<bool> {
    match proof? {
        Proof::Proved => Some(true),
        Proof::Refuted(_) | Proof::Unknown(Doubt::DependsOnFreeze) => Some(false),
        Proof::Unknown(Doubt::BadModel) => panic!("an exact prover's counterexample is not one"),
        Proof::Unknown(_) => None,
    }
}

fn by_gates(claim: &Claim, method: Method) -> Option<bool> {
    let logic = Logic::of(claim, &mut Fuel::new(GATE_WORK));
    verdict(logic.decide(method, &mut Fuel::new(GATE_WORK)))
}

/// What each prover whose turn it is says of `claim`.
fn verdicts(claim: &Claim, seed: u64) -> Vec<(&'static str, Option<bool>)> {
    let work = FORM_WORK[(seed / 4) as usize % FORM_WORK.len()];
    let mut all = vec![
        ("normal form", algebraic::proves_within(claim, work).then_some(true)),
        ("exhaustive", verdict(exhaustive::decide(claim, STEPS).map(|it| it.0))),
    ];
    let alone = claim.without_twins();
    let simpler = |claim: Claim| by_gates(&claim.without_twins(), Method::Diagrams);
    if size::cells(claim) <= MOST_CELLS {
        all.extend(match seed % 4 {
            0 => Some(("diagrams", by_gates(&alone, Method::Diagrams))),
            1 => Some(("SAT", by_gates(&alone, Method::Clauses))),
            2 => Some(("diagrams on twins", by_gates(claim, Method::Diagrams))),
            _ => shared::hidden(claim).map(|it| ("hiding", simpler(it).filter(|&is| is))),
        });
        all.extend(shared::peeled(claim).map(|it| ("peeling", simpler(it))));
    }
    if seed.is_multiple_of(Z3_INTERVAL) && size::suits_z3(claim) {
        all.push(("Z3 bit-vectors", verdict(Some(solver::ask::<Circuits>(&alone, Z3_WORK).0))));
    }
    if seed % Z3_INTERVAL == 1 && alone.dag.nodes().len() <= 40 {
        // Its models may be no real inputs.
        let proof = Some(solver::ask::<Integers>(&alone, Z3_WORK).0);
        all.push(("Z3 integers", verdict(proof.filter(|it| !matches!(it, Proof::Unknown(_))))));
    }
    all
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a whole number"))
}

#[test]
fn no_prover_proves_a_false_claim() {
    let (first, count) = (setting("RANDOM_SEED", 0), setting("RANDOM_CLAIMS", QUICK_CLAIMS));
    let (mut tally, mut passed): (Tally, BTreeMap<&str, u64>) = Default::default();
    let mut values = Evaluation::default();
    for seed in first..first + count {
        let (claim, trials) = Generator::claim(seed);
        let describe = || {
            let [source, target] = [claim.sources[0], claim.target].map(|id| claim.dag.show(id));
            format!("seed {seed}: {source} => {target} in {:?}", claim.context)
        };
        let judge = std::panic::AssertUnwindSafe(|| verdicts(&claim, seed));
        let mut all = std::panic::catch_unwind(judge).unwrap_or_else(|_| panic!("{}", describe()));
        let is_broken = trials.iter().any(|inputs| claim.is_broken_by(inputs, &mut values));
        all.push(("evaluation", is_broken.then_some(false)));
        let says = |verdict: bool| all.iter().any(|it| it.1 == Some(verdict));
        assert!(!(says(true) && says(false)), "{all:?} on {}", describe());
        for (prover, verdict) in all {
            tally.entry(prover).or_default()[verdict.map_or(2, |is| usize::from(!is))] += 1;
        }
        limit::PASSED.take().into_iter().for_each(|name| *passed.entry(name).or_default() += 1);
    }
    println!("{count} claims\nproved, refuted, open: {tally:?}\npast a limit: {passed:?}");
    // Another short run may miss a rare kind by chance.
    if (first, count) == (0, QUICK_CLAIMS) || count >= 10 * QUICK_CLAIMS {
        assert_is_thorough(&tally, &passed);
    }
}

fn assert_is_thorough(tally: &Tally, passed: &BTreeMap<&str, u64>) {
    use limit::*;
    for limit in [LITERALS, COUNTED_LITERALS, TERMS, DEGREE, GUESSES, Limit::of_work(0)] {
        assert!(passed.contains_key(limit.name), "no claim is past the limit of {}", limit.name);
    }
    let exact = ["exhaustive", "diagrams", "SAT", "diagrams on twins", "peeling"];
    for prover in exact.into_iter().chain(["Z3 bit-vectors", "Z3 integers"]) {
        assert!(!tally[prover].contains(&0), "{prover}: {:?}", tally[prover]);
    }
    assert!(tally["normal form"][0] > 0 && tally["hiding"][0] > 0);
}
