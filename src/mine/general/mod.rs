//! From finds of one shape to a rule with symbolic constants and widths.
//!
//! A *plan* says which constants become symbols. A *survey* in the *lab*, at a few bits, sorts
//! their values into right and wrong. From those the target's constants are synthesized and a
//! precondition is learnt. The result is a guess until it is proved, width by width, and each
//! counterexample goes back to the learner.

mod form;
mod lab;
mod language;
mod plan;
mod precondition;
mod results;
mod survey;
mod terms;
mod vocabulary;

pub use form::Form;

use super::scale::Scale;
use super::shape::{Filling, Shape};
use crate::expr::Id;
use form::Status;
use lab::Lab;
use plan::{Keep, Plan};
use precondition::Learner;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use survey::Survey;
use terms::{Case, Terms};

/// The boldest plan first. The last one generalizes only the widths.
const KEEPS: [Keep; 5] =
    [Keep::Nothing, Keep::Zeros, Keep::Landmarks, Keep::UpTo(3), Keep::UpTo(u128::MAX)];
/// A symbol that the rule allows fewer values in the lab is a constant in disguise.
const FEWEST_VALUES: usize = 3;
/// Counterexamples from the prover, for one plan.
const MOST_REFUTATIONS: usize = 12;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct General {
    pub form: Form,
    /// The scales at which the rule is proved, ascending.
    pub scales: Vec<Scale>,
    /// By find: whether it is an instance at one of those scales.
    pub covers: Vec<bool>,
}

/// By the number of widths in a rule: the scales of its labs, and those at which it is proved.
fn scales(widths: usize) -> (&'static [&'static [u32]], &'static [&'static [u32]]) {
    match widths {
        1 => (&[&[5], &[4]], &[&[4], &[8], &[16], &[32], &[64]]),
        2 => (&[&[4, 7], &[3, 6]], &[&[4, 8], &[8, 16], &[8, 32], &[16, 32], &[32, 64]]),
        3 => (&[&[3, 5, 7]], &[&[4, 8, 16], &[8, 16, 32], &[8, 32, 64], &[16, 32, 64]]),
        4 => (&[&[3, 4, 5, 7]], &[&[4, 8, 16, 32], &[8, 16, 32, 64]]),
        _ => (&[], &[]),
    }
}

/// The best rule that can be proved and of which the first of `finds` is an instance.
pub fn generalize(shape: &Shape, finds: &[Filling]) -> Option<General> {
    let (labs, usual) = scales(finds[0].scale.0.len());
    let mut scales: Vec<Scale> = usual.iter().map(|bits| Scale::new(bits)).collect();
    scales.extend(finds.iter().map(|find| find.scale.clone()));
    scales.sort_by_key(|scale| (scale.0.last().copied(), scale.clone()));
    scales.dedup();
    let labs = labs.iter().map(|bits| Scale::new(bits)).filter(|it| it.admits(&shape.pair.dag));
    let family: Family = Family { shape, finds, scales };
    labs.map(|scale| family.with_symbols(&mut Lab::new(shape, scale)))
        .find_map(|general| general)
        .or_else(|| family.without_symbols())
}

struct Family<'a> {
    shape: &'a Shape,
    finds: &'a [Filling],
    /// Where a proof is to be tried.
    scales: Vec<Scale>,
}

/// A rule that is right as far as the lab can tell.
struct Draft {
    /// With a term for every slot.
    plan: Plan,
    learner: Learner,
    precondition: Vec<Id>,
    right: Vec<Case>,
    /// How many cases the survey found right with some constants in the target.
    possible: usize,
}

impl Family<'_> {
    fn with_symbols(&self, lab: &mut Lab) -> Option<General> {
        let mut tried: Vec<Vec<Option<Id>>> = Vec::new();
        let mut drafts: Vec<(f64, Draft)> = Vec::new();
        for keep in KEEPS {
            let Some(draft) = self.draft(lab, keep, &mut tried) else { continue };
            let is_flawless: bool = draft.precondition.len() <= 1 && draft.coverage() > 0.9;
            log::debug!(
                "{keep:?}: merit {:.1}, coverage {:.2}",
                self.merit(&draft),
                draft.coverage()
            );
            drafts.push((self.merit(&draft), draft));
            if is_flawless {
                break;
            }
        }
        drafts.sort_by(|a, b| b.0.total_cmp(&a.0));
        drafts.into_iter().find_map(|(_, draft)| self.prove(draft))
    }

    fn without_symbols(&self) -> Option<General> {
        let plan: Plan = Plan::new(self.shape, self.finds, Keep::UpTo(u128::MAX), &[])?;
        plan.terms.symbols().next().is_none().then_some(())?;
        let form: Form = plan.form(&plan.terms, &[])?;
        let is_proved = |scale: &&Scale| matches!(form.prove(self.shape, scale), Status::Proved);
        let scales: Vec<Scale> = self.scales.iter().filter(is_proved).cloned().collect();
        self.conclude(&plan, form, scales)
    }

    /// Plans and learns, again without each symbol that turns out to have no freedom.
    fn draft(&self, lab: &mut Lab, keep: Keep, tried: &mut Vec<Vec<Option<Id>>>) -> Option<Draft> {
        let mut pinned: Vec<usize> = Vec::new();
        let mut last: Option<Draft> = None;
        while let Some(plan) = Plan::new(self.shape, self.finds, keep, &pinned) {
            if tried.contains(&plan.slots) || plan.terms.symbols().next().is_none() {
                break;
            }
            tried.push(plan.slots.clone());
            let survey: Survey = Survey::of(lab, &plan, Vec::new());
            let mut stuck: Vec<Id> = stuck_symbols(&plan.terms, &survey.right_cases());
            if stuck.len() == plan.terms.symbols().count() {
                break;
            }
            if let Some(draft) = self.learn(lab, plan.clone(), survey) {
                stuck = stuck_symbols(&plan.terms, &draft.covered());
                last = draft.is_general().then_some(draft);
            }
            pinned.extend(stuck.into_iter().flat_map(|symbol| plan.slots_of(symbol)));
        }
        last
    }

    fn learn(&self, lab: &mut Lab, mut plan: Plan, mut survey: Survey) -> Option<Draft> {
        let (unknown, mut possible): (Vec<usize>, usize) = (plan.unknown(), survey.right.len());
        if !unknown.is_empty() {
            results::synthesize(&mut plan, &mut survey, self.shape, &self.finds[0])?;
            let fitting: usize = survey.right.len().max(1);
            survey = Survey::of(lab, &plan, survey.right_cases());
            possible = possible * survey.right.len() / fitting;
        }
        let results: Vec<Id> = unknown.iter().filter_map(|&slot| plan.slots[slot]).collect();
        let found: Vec<Case> =
            self.finds.iter().filter_map(|it| plan.bind(self.shape, it)).collect();
        let (anchor, right): (Case, Vec<Case>) = (found.first()?.clone(), survey.right_cases());
        let examples: Vec<Case> = found.into_iter().take(32).chain(right.iter().cloned()).collect();
        let mut learner =
            Learner::new(plan.terms.clone(), &results, anchor, &examples, &survey.wrong);
        let precondition: Vec<Id> = learner.learn()?;
        Some(Draft { plan, learner, precondition, right, possible })
    }

    /// More symbols and more cases covered are good, and more to read is bad.
    fn merit(&self, draft: &Draft) -> f64 {
        let Draft { plan, learner, precondition, .. } = draft;
        let is_covered = |find: &&Filling| {
            plan.bind(self.shape, find)
                .is_some_and(|case| learner.terms.satisfy(precondition, &case))
        };
        let found: f64 =
            self.finds.iter().filter(is_covered).count() as f64 / self.finds.len() as f64;
        let free: usize =
            plan.terms.symbols().count() - stuck_symbols(&plan.terms, &draft.covered()).len();
        let terms: Vec<Id> = plan.slots.iter().flatten().chain(precondition).copied().collect();
        3.0 * found + 2.0 * draft.coverage() + free as f64
            - 0.3 * f64::from(learner.terms.size(&terms))
    }

    /// Strengthens the precondition until no scale refutes the rule.
    fn prove(&self, mut draft: Draft) -> Option<General> {
        'attempts: for _ in 0..MOST_REFUTATIONS {
            let form: Form = draft.plan.form(&draft.learner.terms, &draft.precondition)?;
            let mut proved: Vec<Scale> = Vec::new();
            for scale in &self.scales {
                match form.prove(self.shape, scale) {
                    Status::Proved => proved.push(scale.clone()),
                    Status::Meaningless => {}
                    // The wider ones would be harder still.
                    Status::Unknown => break,
                    Status::Refuted(case) => {
                        draft.learner.exclude(case);
                        draft.precondition = draft.learner.learn()?;
                        continue 'attempts;
                    }
                }
            }
            return draft.is_general().then(|| self.conclude(&draft.plan, form, proved))?;
        }
        None
    }

    fn conclude(&self, plan: &Plan, form: Form, scales: Vec<Scale>) -> Option<General> {
        let covers = |find: &Filling| {
            scales.contains(&find.scale)
                && plan
                    .bind(self.shape, find)
                    .is_some_and(|it| form.terms.satisfy(&form.precondition, &it))
        };
        let covers: Vec<bool> = self.finds.iter().map(covers).collect();
        (scales.len() > 1).then_some(General { form, scales, covers })
    }
}

impl Draft {
    fn covered(&self) -> Vec<Case> {
        let terms: &Terms = &self.learner.terms;
        let cone: Vec<Id> = terms.dag.cone(self.precondition.iter().copied());
        let is_covered = |case: &&Case| {
            let values = terms.evaluate(&cone, case);
            self.precondition.iter().all(|id| values[id.index()].bits() == Some(1))
        };
        self.right.iter().filter(is_covered).cloned().collect()
    }

    fn coverage(&self) -> f64 {
        self.covered().len() as f64 / self.possible.max(1) as f64
    }

    fn is_general(&self) -> bool {
        stuck_symbols(&self.plan.terms, &self.covered()).len() < self.plan.terms.symbols().count()
    }
}

/// The symbols that have hardly any choice among `cases`.
fn stuck_symbols(terms: &Terms, cases: &[Case]) -> Vec<Id> {
    let is_stuck = |&(number, _): &(usize, Id)| {
        let mut counts: FxHashMap<u128, usize> = FxHashMap::default();
        cases.iter().for_each(|case| *counts.entry(case.symbols[number]).or_default() += 1);
        counts.len() < FEWEST_VALUES || counts.values().any(|&count| 4 * count > 3 * cases.len())
    };
    terms.symbols().enumerate().filter(is_stuck).map(|(_, id)| id).collect()
}
