use super::boolean::{Library, table_of};
use super::*;
use crate::bv::Width;
use crate::check::{Budget, Outcome};
use crate::expr::{Context, Evaluated, Goal, Input};
use crate::prove::testing::Obfuscator;
use crate::search::Plan;
use crate::superopt::Effort;

fn size(dag: &Dag, root: Id) -> u32 {
    dag.instructions(&dag.cone([root]))
}

fn cut_of(whole: &Dag, root: Id, input: Input) -> Cut {
    let mut dag = Dag::default();
    let root = dag.import_with(whole, root, |dag, _, node| dag.intern(node));
    let role = |id: Id| if dag[id].op().is_some() { Role::Dying } else { Role::Alive };
    let context = Context::plain(vec![input; 6], dag.width(root));
    let roles: Vec<Role> = dag.ids().map(role).collect();
    Cut::new(dag, root, roles, context, Goal::Speed)
}

fn alone(strategy: impl Strategy + 'static, work: u64) -> Plan {
    let plan = Effort::Default.plan();
    let checks =
        Budget { proof_work: work, small_proof_work: work, nonlinear_work: work, ..plan.checks };
    Plan { strategies: vec![Box::new(strategy)], checks, ..plan }
}

/// The cut after as many proved rewrites from this module as there are.
fn simplified(mut cut: Cut) -> Cut {
    let plan = alone(NormalForm { work: 20_000, search_work: 400_000 }, 100_000);
    loop {
        let Outcome::Rewritten(candidate) = plan.solve(&cut, None).0.outcome else { return cut };
        cut = cut_of(&candidate.dag, candidate.root, cut.context.inputs[0]);
    }
}

fn assert_recovers(bits: u32, hidden: &str, plain: &str) {
    let (width, mut dag) = (Width::of(bits), Dag::default());
    let [hidden, plain] = [hidden, plain].map(|text| dag.postfix(text, width));
    let cut = simplified(cut_of(&dag, hidden, Input::well_defined(width)));
    let shown = cut.dag.show(cut.root);
    assert!(size(&cut.dag, cut.root) <= size(&dag, plain), "{shown} for {}", dag.show(plain));
}

#[test]
fn every_truth_table_gets_a_formula_that_has_it() {
    let mut random = fastrand::Rng::with_seed(1);
    for count in 1..=6 {
        let library = Library::of(count);
        for table in (0..40).map(|_| random.u64(..) & library.full) {
            let mut dag = Dag::default();
            let variables: Vec<Id> = (0..count).map(|n| dag.input(n, Width::BOOL)).collect();
            let root = library.build(&mut dag, table, &variables);
            let holds = |set: usize| {
                let inputs: Vec<_> =
                    (0..count).map(|n| Evaluated::Bits(set as u128 >> n & 1)).collect();
                dag.evaluate(&inputs)[root] == Evaluated::Bits(1)
            };
            assert_eq!(table_of(count, holds), table);
        }
    }
}

#[test]
fn linear_combinations_get_few_functions_and_solved_coefficients() {
    for bits in [8, 32, 64, 128] {
        assert_recovers(bits, "x y xor x y and 2 mul add", "x y add");
        assert_recovers(bits, "x 77 mul y 77 mul add x y and 154 mul sub", "x y xor 77 mul");
        assert_recovers(
            bits,
            "x 5 mul y 5 mul add x y and 5 mul sub y 9 mul sub y z and 9 mul add u sub",
            "x y or 5 mul y z not and 9 mul sub u sub",
        );
    }
}

#[test]
fn products_are_factored() {
    assert_recovers(64, "x y and x y or mul x y not and x not y and mul add", "x y mul");
    assert_recovers(
        64,
        "x z mul x u mul add y z mul add y u mul add v add",
        "x y add z u add mul v add",
    );
}

#[test]
fn masks_and_shifts_are_recovered() {
    assert_recovers(32, "x 4660 or x 4660 and sub y add 7 add y sub", "x 4660 xor 7 add");
    assert_recovers(32, "x 1 shl -2 xor y 1 shl and x y and 2 mul add", "y 1 shl");
    assert_recovers(32, "x 5 lshr y or x 5 lshr y and sub", "x 5 lshr y xor");
}

#[test]
fn opaque_predicates_fold() {
    assert_recovers(64, "x y xor x y and 2 mul add x y add eq", "#1");
    assert_recovers(64, "x y or x y and add z add x y add 1 add z add eq", "#0");
}

#[test]
fn layers_of_disguise_come_off() {
    const CASES: u64 = 60;
    let recovered = (0..CASES).filter(|&seed| {
        let bits = [8, 32, 64][seed as usize % 3];
        let mut maker = Obfuscator::new(seed, bits, 2 + seed as usize % 5, seed % 2 == 0);
        let plain = maker.expression(5);
        let hidden = (0..2).fold(plain, |root, _| maker.disguise(root));
        let cut = simplified(cut_of(&maker.dag, hidden, Input::well_defined(maker.width)));
        size(&cut.dag, cut.root) <= size(&maker.dag, plain).max(MIN_INSTRUCTIONS as u32 - 1)
    });
    let recovered = recovered.count() as u64;
    assert!(recovered >= CASES - 2, "{recovered}");
}

/// What the examples give for `(x + y) | z` with a zero that the normal form does not see: of two
/// neighbours, one is even.
fn from_examples(work: u64) -> Outcome {
    let cut = Cut::parse(64, "x y add x x 1 add and 1 and xor z or");
    alone(FromExamples { work: 400_000 }, work).solve(&cut, None).0.outcome
}

#[test]
fn examples_find_what_the_normal_form_does_not() {
    let Outcome::Rewritten(candidate) = from_examples(1_000_000) else { panic!("no candidate") };
    assert_eq!(size(&candidate.dag, candidate.root), 2);
}

#[test]
fn a_guess_without_a_proof_is_reported_and_not_applied() {
    assert!(matches!(from_examples(1), Outcome::Unproved(_)));
}
