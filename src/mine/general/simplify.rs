//! Simplifies a proved rule to what a person would write. Each step is a guess until it is proved.

use super::form::GeneralForm;
use super::language;
use super::terms::{Case, Leaf, Terms};
use crate::bv::{Op, Width};
use crate::domain::Sampler;
use crate::expr::{Dag, Id};
use crate::mine::scale::Scale;
use crate::mine::shape::{Filling, RuleShape};
use crate::synth::Example;

/// The random cases on which a shorter term has to agree with a longer one.
const CASES: usize = 300;
/// A longer term reads better in a clause of its own than in place of a symbol.
const MOST_OPERATORS_IN_PLACE: u32 = 2;

/// The plainer ways to write a form, which need not hold.
type Simplification<'a> = &'a dyn Fn(&GeneralForm) -> Vec<GeneralForm>;

/// `form` with no clause, symbol or operator that can go while the rule `holds`.
pub fn simplify(
    shape: &RuleShape,
    first: &Filling,
    mut form: GeneralForm,
    holds: impl Fn(&GeneralForm) -> bool,
) -> GeneralForm {
    let steps: [Simplification; 4] = [
        &without_a_clause,
        &with_an_equation_solved,
        &|form| with_a_bound_pinned(form, shape, first),
        &|form| with_a_shorter_term(form, &first.scale),
    ];
    while let Some(plainer) = steps.iter().flat_map(|step| step(&form)).find(&holds) {
        form = plainer;
    }
    form
}

fn without_a_clause(form: &GeneralForm) -> Vec<GeneralForm> {
    let without = |place: usize| {
        let mut form: GeneralForm = form.clone();
        form.precondition.remove(place);
        form
    };
    (0..form.precondition.len()).rev().map(without).collect()
}

/// `C1 + C2 == 0` becomes `-C1` in place of `C2`. The shortest solution comes first, and of those
/// the one for the last symbol.
fn with_an_equation_solved(form: &GeneralForm) -> Vec<GeneralForm> {
    let mut solutions: Vec<(u32, GeneralForm)> = Vec::new();
    for (place, &clause) in form.precondition.iter().enumerate() {
        for symbol in form.terms.symbols() {
            let mut solved: GeneralForm = form.clone();
            solved.precondition.remove(place);
            let Some(term) = solve(&mut solved.terms.dag, clause, symbol) else { continue };
            solutions.push((solved.terms.size(&[term]), solved.replacing(symbol, term)));
        }
    }
    solutions.retain(|&(size, _)| size <= MOST_OPERATORS_IN_PLACE);
    solutions.reverse();
    solutions.sort_by_key(|&(size, _)| size);
    solutions.into_iter().map(|(_, form)| form).collect()
}

/// The one value of `symbol` that meets an `equation`, if that can be undone step by step.
fn solve(dag: &mut Dag, equation: Id, symbol: Id) -> Option<Id> {
    // The operand that leads to the symbol, the other one, and whether they come in that order.
    let fork = |dag: &Dag, id: Id| {
        let has = |id: Id| dag.cone([id]).contains(&symbol);
        match *dag[id].operands() {
            [only] => Some((only, only, true)),
            [a, b] if has(a) != has(b) => Some(if has(a) { (a, b, true) } else { (b, a, false) }),
            _ => None,
        }
    };
    let (mut side, mut value, _) =
        fork(dag, equation).filter(|_| dag[equation].op() == Some(Op::Eq))?;
    while side != symbol {
        let (inner, other, is_first) = fork(dag, side)?;
        value = match dag[side].op()? {
            op @ (Op::Not | Op::Neg) => dag.apply(op, &[value]),
            Op::Xor => dag.apply(Op::Xor, &[other, value]),
            Op::Add => dag.apply(Op::Sub, &[value, other]),
            Op::Sub if is_first => dag.apply(Op::Add, &[other, value]),
            Op::Sub => dag.apply(Op::Sub, &[other, value]),
            _ => return None,
        };
        side = inner;
    }
    Some(value)
}

/// `given C1 <s x` with `if -1 <=s C1` says no more than `given -1 <s x`. So a symbol that only a
/// fact has, and that is tied to no other, takes its value in the `first` find.
fn with_a_bound_pinned(form: &GeneralForm, shape: &RuleShape, first: &Filling) -> Vec<GeneralForm> {
    let (pair, dag) = (&shape.pair, &form.terms.dag);
    let code: Vec<Id> =
        pair.dag.cone(pair.existing.iter().copied().chain([pair.source, pair.target]));
    let term_in = |&id: &Id| Some(form.slots[pair.dag[id].input()?.checked_sub(shape.variables)?]);
    let in_code: Vec<Id> = dag.cone(code.iter().filter_map(term_in));
    let is_tied = |symbol: Id| {
        let mut cones = form.precondition.iter().map(|&clause| dag.cone([clause]));
        let has_other =
            |cone: &[Id]| form.terms.symbols().any(|it| it != symbol && cone.contains(&it));
        in_code.contains(&symbol) || cones.any(|cone| cone.contains(&symbol) && has_other(&cone))
    };
    let pin = |symbol: Id| {
        let (mut pinned, width): (GeneralForm, Width) = (form.clone(), dag.width(symbol));
        let value: u128 = first.constants[form.slots.iter().position(|&it| it == symbol)?];
        let literal: Id =
            pinned.terms.dag.constant(first.scale.real(width).signed(value) as u128, width);
        let term: Id = pinned.terms.landmark(value, width, &first.scale).unwrap_or(literal);
        Some(pinned.replacing(symbol, term))
    };
    form.terms.symbols().filter(|&symbol| !is_tied(symbol)).filter_map(pin).collect()
}

/// Each term that has a shorter equal, as far as random cases at `scale` show.
fn with_a_shorter_term(form: &GeneralForm, scale: &Scale) -> Vec<GeneralForm> {
    let mut sampler: Sampler = Sampler::default();
    let widths: Vec<Width> = form.terms.symbol_widths(scale);
    let case = |_| Case { scale: scale.clone(), symbols: sampler.values(&widths) };
    let cases: Vec<Case> = (0..CASES).map(case).collect();
    let shorten = |term: Id| {
        let mut short: GeneralForm = form.clone();
        let equal: Id = shortest_equal(&mut short.terms, term, &cases)?;
        let length = |id: Id| length(&short.terms.dag, id);
        (length(equal) < length(term)).then(|| short.replacing(term, equal))
    };
    let all: Vec<Id> = form.terms.dag.cone(form.slots.iter().chain(&form.precondition).copied());
    let is_long =
        |&id: &Id| form.terms.dag.width(id) > Width::BOOL && length(&form.terms.dag, id) > 2;
    all.into_iter().rev().filter(is_long).filter_map(shorten).collect()
}

/// In operators and leaves, as it is written.
fn length(dag: &Dag, id: Id) -> usize {
    1 + dag[id].operands().iter().map(|&operand| length(dag, operand)).sum::<usize>()
}

fn shortest_equal(terms: &mut Terms, term: Id, cases: &[Case]) -> Option<Id> {
    let (width, scale): (Width, &Scale) = (terms.dag.width(term), &cases[0].scale);
    let mut examples: Vec<Example> = Vec::new();
    terms.evaluate(&[term], cases, |_, case, value| {
        examples.push(language::example(terms, &cases[case], value, scale.real(width).mask()));
    });
    let (first, cone): (u128, Vec<Id>) = (examples.first()?.output, terms.dag.cone([term]));
    let leaves: Vec<&(Leaf, Id)> =
        terms.leaves.iter().filter(|(_, id)| cone.contains(id)).collect();
    if leaves.is_empty() {
        return Some(terms.dag.constant(scale.real(width).signed(first) as u128, width));
    }
    // At one scale, a width cannot be told from a number.
    leaves.iter().any(|(leaf, _)| matches!(leaf, Leaf::Symbol(_))).then_some(())?;
    language::synthesize(terms, width, scale, &examples, |_, _| true)
}
