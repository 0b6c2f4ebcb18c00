//! An expression from a quadratic form alone, without a look at the text that had it.

use super::counter::Counting;
use super::simplifier::Simplifier;
use super::text::Form;
use crate::bv::Op;
use crate::expr::{Dag, Id};
use crate::prove::Quadratic;
use crate::prove::algebra::{Grain, Polynomial, members};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// For the search on one form.
const WORK: u64 = 1_000_000;
/// The factors of more products are easier to find in the text.
const MAX_PRODUCTS: usize = 3;
/// How many forms a thread remembers.
const MOST_REMEMBERED: usize = 10_000;

/// A short expression that is proved to have the form `goal`, unless the text's own parts would be a
/// better guide. An obfuscator hides the same few operations over and over, so each is searched for
/// once, whatever its inputs are called.
pub fn express_quadratic(mut goal: Quadratic) -> Option<Form> {
    thread_local! {
        static FOUND: RefCell<FxHashMap<Quadratic, Option<Form>>> = RefCell::default();
    }
    let used: u8 = goal.terms.iter().fold(0, |all, ([a, b], _)| all | a | b);
    let numbers: Vec<usize> = (0..u8::BITS as usize).filter(|it| used >> it & 1 == 1).collect();
    let products: usize = goal.terms.iter().filter(|([lesser, _], _)| *lesser != 0).count();
    if products > MAX_PRODUCTS {
        return None;
    }
    for set in goal.terms.iter_mut().flat_map(|(sets, _)| sets) {
        *set = numbers.iter().rfold(0, |packed, number| packed << 1 | *set >> number & 1);
    }
    FOUND.with_borrow_mut(|found| {
        if found.len() == MOST_REMEMBERED {
            found.clear();
        }
        let (width, mut dag) = (goal.width, Dag::with_capacity(28));
        let form: &Option<Form> =
            found.entry(goal).or_insert_with_key(|it| search(it, numbers.len()));
        let inputs: Vec<Id> = numbers.iter().map(|&number| dag.input(number, width)).collect();
        let root: Id = form.as_ref().map(|it| dag.substitute(&it.dag, it.root, &inputs))?;
        Some(Form { dag, root })
    })
}

fn search(goal: &Quadratic, count: usize) -> Option<Form> {
    let mut dag: Dag = Dag::with_capacity(100);
    let inputs: Vec<Id> = dag.inputs(vec![goal.width; count]);
    let mut simplifier = Simplifier::new(dag, Counting::Written, Grain::Bits, WORK);
    simplifier.climb(&inputs, false);
    let mut form: Polynomial = Polynomial::constant(0, goal.width);
    for &(sets, coefficient) in &goal.terms {
        let [a, b]: [Polynomial; 2] = sets.map(|set| {
            let and = |all: Id, input: Id| simplifier.dag.apply(Op::And, &[all, input]);
            match members(&inputs, set.into()).reduce(and) {
                Some(conjunction) => simplifier.form(conjunction),
                None => Polynomial::constant(u128::MAX, goal.width),
            }
        });
        form = form.plus_scaled(&a.times(&b), coefficient.into());
    }
    simplifier.is_thorough = true;
    let best: Id = simplifier.express(form)?;
    let (dag, root): (Dag, Id) = simplifier.dag.excerpt(best, &inputs);
    let inner: Vec<Id> = dag.ids().skip(count).collect();
    (Quadratic::of(&dag, &inputs, &inner, root)? == *goal).then_some(Form { dag, root })
}
