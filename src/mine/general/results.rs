//! The constants of a target, as terms over the symbols.

use super::evidence::{Evidence, RightCase};
use super::language;
use super::plan::SlotPlan;
use super::simulator::SmallValue;
use super::terms::{Case, Terms};
use crate::bv::Width;
use crate::expr::Id;
use crate::mine::shape::{Filling, RuleShape};
use crate::prove::Proof;
use crate::synth::Example;
use rustc_hash::FxHashMap;

/// Some cases are right by an accident of the small widths, and no term fits those too. So each
/// attempt asks for fewer, and the term that then fits most cases is taken.
const EXAMPLES_BY_ATTEMPT: [usize; 8] = [24, 8, 5, 4, 3, 3, 2, 1];
/// How many values other than its own are tried in the first find, at one proof each.
const MOST_OTHER_VALUES: usize = 3;
const PROOF_WORK: u64 = 100_000;

/// Gives each unknown slot of `plan` a term that suits `first`, and keeps the cases that it fits.
pub fn synthesize(
    plan: &mut SlotPlan,
    evidence: &mut Evidence,
    shape: &RuleShape,
    first: &Filling,
) -> Option<()> {
    let anchor: Case = plan.bind(shape, first)?;
    for (place, slot) in plan.unknown().into_iter().enumerate() {
        let width: Width = shape.slots()[slot].width;
        // Where some bits of a constant do not matter, the natural term need not give the one found.
        let mut verdicts = FxHashMap::from_iter([(first.constants[slot], true)]);
        let mut suits = |value: u128| {
            let may_ask: bool = verdicts.len() <= MOST_OTHER_VALUES;
            *verdicts.entry(value).or_insert_with(|| {
                let mut changed: Filling = first.clone();
                changed.constants[slot] = value;
                may_ask && shape.fill(&changed).prove_step(PROOF_WORK) == Proof::Proved
            })
        };
        let mut suits_first =
            |terms: &Terms, term| terms.value(term, &anchor).is_some_and(&mut suits);
        let term: Id = best_term(&mut plan.terms, evidence, place, width, &mut suits_first)?;
        evidence.right.retain_mut(|(case, choices)| {
            let value: Option<u128> = plan.terms.value(term, case);
            choices.retain(|choice| Some(choice[place].into()) == value);
            !choices.is_empty()
        });
        plan.slots[slot] = Some(term);
    }
    Some(())
}

fn best_term(
    terms: &mut Terms,
    evidence: &Evidence,
    place: usize,
    width: Width,
    suits_first: &mut impl FnMut(&Terms, Id) -> bool,
) -> Option<Id> {
    let scale = &evidence.right.first()?.0.scale;
    let fits = |terms: &Terms, term: Id, (case, choices): &RightCase| {
        let value: Option<u128> = terms.value(term, case);
        choices.iter().any(|choice| Some(choice[place].into()) == value)
    };
    let mut cases = evidence.right.iter().cycle();
    let mut best: Option<(usize, Id)> = None;
    for count in EXAMPLES_BY_ATTEMPT {
        let chosen: Vec<&RightCase> = cases.by_ref().take(count).collect();
        let example = |(case, choices): &&RightCase| {
            let first: SmallValue = choices[0][place];
            let open = choices.iter().fold(0, |open, choice| open | (choice[place] ^ first));
            let demanded: u128 = u128::from(!open) & scale.real(width).mask();
            language::example(terms, case, first.into(), demanded)
        };
        let examples: Vec<Example> = chosen.iter().map(example).collect();
        let accepts = |terms: &Terms, term: Id| {
            chosen.iter().all(|case| fits(terms, term, case)) && suits_first(terms, term)
        };
        let Some(term) = language::synthesize(terms, width, scale, &examples, accepts) else {
            continue;
        };
        let score: usize = evidence.right.iter().filter(|case| fits(terms, term, case)).count();
        best = best.filter(|&(most, _)| most >= score).or(Some((score, term)));
        if 3 * score >= 2 * evidence.right.len() {
            break;
        }
    }
    best.map(|(_, term)| term)
}
