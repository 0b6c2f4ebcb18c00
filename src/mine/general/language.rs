//! Terms as a grammar for the synthesizer.

use super::terms::{Case, Leaf, Terms};
use crate::bv::{Op, Width};
use crate::expr::{Cost, Id};
use crate::mine::scale::Scale;
use crate::synth::{self, Body, Example, Grammar, Nonterminal, Program, Settings, Verdict};

/// Candidates for one search: a few milliseconds.
const MOST_WORK: u64 = 300_000;
/// About four operators. Anything longer is likelier to fit by chance than to be a law.
const MOST_COST: Cost = Cost(11);

const COMMON: [Op; 9] =
    [Op::Not, Op::Neg, Op::Add, Op::Sub, Op::And, Op::Or, Op::Xor, Op::Shl, Op::LShr];
const RARE: [Op; 11] = [
    Op::Mul,
    Op::AShr,
    Op::UDiv,
    Op::URem,
    Op::Cttz,
    Op::Ctlz,
    Op::CtPop,
    Op::UMin,
    Op::UMax,
    Op::SMin,
    Op::SMax,
];
const TESTS: [Op; 6] = [Op::Eq, Op::Ne, Op::Ult, Op::Ule, Op::Slt, Op::Sle];

/// The rules have the same numbers at every scale, so a program found in the simulator is also one of
/// the nominal grammar.
fn grammar(terms: &Terms, result: Width, scale: &Scale) -> Grammar {
    let mut grammar: Grammar = Grammar::default();
    let others = scale.nominal().0.into_iter().filter(|&width| width != result);
    let head = |width: Width| (width, grammar.add_nonterminal(scale.real(width)));
    let heads: Vec<(Width, Nonterminal)> = [result].into_iter().chain(others).map(head).collect();
    let words = heads.iter().copied().filter(|&(width, _)| width > Width::BOOL);
    let mut add = |head: Nonterminal, body: Body, operands: &[Nonterminal], cost: u32| {
        grammar.add_rule(head, body, operands, Cost(cost));
    };
    for (width, head) in words.clone() {
        for literal in [0, 1, scale.real(width).mask()] {
            add(head, Body::Literal(literal), &[], 1);
        }
        for (number, &(leaf, id)) in terms.leaves.iter().enumerate() {
            if terms.dag.width(id) == width {
                let cost: u32 = if let Leaf::Symbol(_) = leaf { 1 } else { 2 };
                add(head, Body::Variable(number), &[], cost);
            }
        }
        for (op, cost) in COMMON.map(|op| (op, 1)).into_iter().chain(RARE.map(|op| (op, 2))) {
            add(head, Body::Apply(op), &vec![head; op.arity()], cost);
        }
        for (other, operand) in words.clone().filter(|&(other, _)| other != width) {
            let casts: &[Op] = if other < width { &[Op::ZExt, Op::SExt] } else { &[Op::Trunc] };
            casts.iter().for_each(|&op| add(head, Body::Apply(op), &[operand], 1));
        }
        if result == Width::BOOL {
            TESTS.iter().for_each(|&op| add(Grammar::START, Body::Apply(op), &[head, head], 1));
        }
    }
    if result == Width::BOOL {
        add(Grammar::START, Body::Apply(Op::Or), &[Grammar::START; 2], 1);
    }
    grammar
}

/// Asks that a term have these `demanded` bits of `output` in a `case`.
pub fn example(terms: &Terms, case: &Case, output: u128, demanded: u128) -> Example {
    let value = |&(leaf, id): &(Leaf, Id)| leaf.value(terms.dag.width(id), case);
    Example { inputs: terms.leaves.iter().map(value).collect(), output, demanded }
}

/// Adds to `terms` one of this nominal `width` that fits the `examples`, which are all at `scale`,
/// that is sensible, and that `accepts` takes.
pub fn synthesize(
    terms: &mut Terms,
    width: Width,
    scale: &Scale,
    examples: &[Example],
    mut accepts: impl FnMut(&Terms, Id) -> bool,
) -> Option<Id> {
    const FIRST_EXAMPLES: usize = 16;
    let [real, nominal] = [scale, &scale.nominal()].map(|scale| grammar(terms, width, scale));
    let leaves: Vec<Id> = terms.leaves.iter().map(|&(_, id)| id).collect();
    let mut oracle = |program: &Program| {
        if let Some(missed) = examples.iter().find(|example| !program.fits(&real, example)) {
            return Verdict::Counterexample(missed.clone());
        }
        let term: Id = program.build(&nominal, &mut terms.dag, &leaves);
        let is_good: bool = terms.sensible()[term.index()] && accepts(terms, term);
        if is_good { Verdict::Accept } else { Verdict::Reject }
    };
    let settings: Settings =
        Settings { max_cost: MOST_COST, max_work: MOST_WORK, guided: false, ..Settings::default() };
    let first: Vec<Example> = examples.iter().take(FIRST_EXAMPLES).cloned().collect();
    let program: Program = synth::synthesize(&real, first, &mut oracle, &settings).outcome.ok()?;
    Some(program.build(&nominal, &mut terms.dag, &leaves))
}
