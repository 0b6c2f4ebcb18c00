//! The constants of a target, as terms over the symbols.

use super::evidence::Evidence;
use super::language;
use super::plan::SlotPlan;
use super::simulator::SmallValue;
use super::terms::{Case, Terms};
use crate::bv::Width;
use crate::expr::Id;
use crate::mine::shape::{Filling, RuleShape};
use crate::prove::Proof;
use crate::synth::Example;

/// Some cases are right by an accident of the small widths, and no term fits those too. So each
/// attempt asks for fewer, and the term that then fits most cases is taken.
const EXAMPLES_BY_ATTEMPT: [usize; 8] = [24, 8, 5, 4, 3, 3, 2, 1];
/// How many values other than its own are tried in the first find, at one proof each.
const MOST_OTHER_VALUES: usize = 3;
const PROOF_WORK: u64 = 100_000;

/// Gives each unknown slot of `plan` a term that suits `home`, and keeps the cases that it fits.
pub fn synthesize(
    plan: &mut SlotPlan,
    evidence: &mut Evidence,
    shape: &RuleShape,
    home: &Filling,
) -> Option<()> {
    let anchor: Case = plan.bind(shape, home)?;
    for (place, slot) in plan.unknown().into_iter().enumerate() {
        let width: Width = shape.slots()[slot].width;
        let mut verdicts: Vec<(u128, bool)> = vec![(home.constants[slot], true)];
        let mut suits_home = |terms: &Terms, term: Id| {
            terms.value(term, &anchor).is_some_and(|it| suits(shape, home, slot, it, &mut verdicts))
        };
        let term: Id = best_term(&mut plan.terms, evidence, place, width, &mut suits_home)?;
        evidence.right.retain_mut(|(case, choices)| {
            let value: Option<u128> = plan.terms.value(term, case);
            choices.retain(|choice| Some(choice[place].into()) == value);
            !choices.is_empty()
        });
        plan.slots[slot] = Some(term);
    }
    Some(())
}

/// Where some bits of a constant do not matter, the natural term need not give the one found.
fn suits(
    shape: &RuleShape,
    home: &Filling,
    slot: usize,
    value: u128,
    known: &mut Vec<(u128, bool)>,
) -> bool {
    if let Some(&(_, verdict)) = known.iter().find(|&&(other, _)| other == value) {
        return verdict;
    }
    let mut changed: Filling = home.clone();
    changed.constants[slot] = value;
    let verdict: bool =
        known.len() <= MOST_OTHER_VALUES && shape.fill(&changed).prove(PROOF_WORK) == Proof::Proved;
    known.push((value, verdict));
    verdict
}

fn best_term(
    terms: &mut Terms,
    evidence: &Evidence,
    place: usize,
    width: Width,
    suits_home: &mut impl FnMut(&Terms, Id) -> bool,
) -> Option<Id> {
    let scale = &evidence.right.first()?.0.scale;
    let fits = |terms: &Terms, term: Id, (case, choices): &(Case, Vec<[SmallValue; 2]>)| {
        let value: Option<u128> = terms.value(term, case);
        choices.iter().any(|choice| Some(choice[place].into()) == value)
    };
    let mut cases = evidence.right.iter().cycle();
    let mut best: Option<(usize, Id)> = None;
    for count in EXAMPLES_BY_ATTEMPT {
        let chosen: Vec<&(Case, Vec<[SmallValue; 2]>)> = cases.by_ref().take(count).collect();
        let example = |(case, choices): &&(Case, Vec<[SmallValue; 2]>)| {
            let first: SmallValue = choices[0][place];
            let open: SmallValue =
                choices.iter().fold(0, |open, choice| open | (choice[place] ^ first));
            language::example(
                terms,
                case,
                first.into(),
                u128::from(!open) & scale.real(width).mask(),
            )
        };
        let examples: Vec<Example> = chosen.iter().map(example).collect();
        let accepts = |terms: &Terms, term: Id| {
            chosen.iter().all(|case| fits(terms, term, case)) && suits_home(terms, term)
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
