//! From finds of one shape to a rule with symbolic constants and widths.
//!
//! A *plan* says which constants become symbols. *Evidence* from a simulator, at a few bits, sorts
//! their values into right and wrong. From those the target's constants are synthesized and a
//! precondition is learnt. The result is a guess until it is proved, width by width, and each
//! counterexample goes back to the learner. A proved rule is then *simplified*.

mod conjecture;
mod conjunction;
mod evidence;
mod form;
mod language;
mod plan;
mod precondition;
mod results;
mod simplify;
mod simulator;
mod terms;
mod unit;
mod vocabulary;
mod widths;

pub use form::GeneralForm;
pub use terms::Leaf;

use super::scale::Scale;
use super::shape::{Filling, RuleShape};
use crate::expr::Id;
use conjecture::{Conjecture, stuck_symbols};
use evidence::Evidence;
use form::Status;
use plan::{Keep, SlotPlan};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use simulator::Simulator;

/// The likeliest plan first.
const KEEPS: [Keep; 6] = [
    Keep::Equalities,
    Keep::Zeros,
    Keep::Landmarks,
    Keep::UpTo(3),
    Keep::Nothing,
    Keep::UpTo(u128::MAX),
];
/// The conjectures that go to the prover, for one simulator.
const MOST_CONJECTURES: usize = 3;
/// Counterexamples from the prover, for one plan.
const MOST_REFUTATIONS: usize = 12;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct General {
    pub form: GeneralForm,
    /// The scales at which the rule is proved, ascending.
    pub scales: Vec<Scale>,
    /// By find: whether it is an instance at one of those scales.
    pub covers: Vec<bool>,
}

/// By the number of widths in a rule: the scales at which it is simulated, and proved.
fn scales(widths: usize) -> (&'static [&'static [u32]], &'static [&'static [u32]]) {
    match widths {
        1 => (&[&[5], &[4]], &[&[4], &[8], &[16], &[32], &[64]]),
        2 => (&[&[4, 7], &[3, 6]], &[&[4, 8], &[8, 16], &[8, 32], &[16, 32], &[32, 64]]),
        3 => (&[&[3, 5, 7]], &[&[4, 8, 16], &[8, 16, 32], &[8, 32, 64], &[16, 32, 64]]),
        4 => (&[&[3, 4, 5, 7]], &[&[4, 8, 16, 32], &[8, 16, 32, 64]]),
        _ => (&[], &[]),
    }
}

/// The best rule that can be proved and of which the first of `finds` is an instance. `work` is for
/// the proof at one scale.
pub fn generalize(shape: &RuleShape, finds: &[Filling], work: u64) -> Option<General> {
    let (small, usual) = scales(finds[0].scale.0.len());
    let mut scales: Vec<Scale> = usual.iter().map(|bits| Scale::new(bits)).collect();
    scales.extend(finds.iter().map(|find| find.scale.clone()));
    scales.sort_by_key(|scale| (scale.0.last().copied(), scale.clone()));
    scales.dedup();
    let mut small = small.iter().map(|it| Scale::new(it)).filter(|it| it.admits(&shape.pair.dag));
    let generalizer: Generalizer = Generalizer { shape, finds, scales, work };
    let symbolic = small.find_map(|it| generalizer.with_symbols(&mut Simulator::new(shape, it)));
    symbolic.or_else(|| generalizer.without_symbols())
}

struct Generalizer<'a> {
    shape: &'a RuleShape,
    finds: &'a [Filling],
    /// Where a proof is to be tried.
    scales: Vec<Scale>,
    work: u64,
}

impl Generalizer<'_> {
    fn with_symbols(&self, simulator: &mut Simulator) -> Option<General> {
        let mut tried: FxHashSet<Vec<Option<String>>> = FxHashSet::default();
        let mut conjectures: Vec<Conjecture> = Vec::new();
        for keep in KEEPS {
            // Splitting equal constants is the last resort, since it makes many symbols.
            if !conjectures.iter().any(|it| it.is_flawless() || keep == Keep::Nothing) {
                conjectures.extend(self.conjectures(simulator, keep, &mut tried));
            }
        }
        conjectures.sort_by(|a, b| b.merit().total_cmp(&a.merit()));
        conjectures.into_iter().take(MOST_CONJECTURES).find_map(|conjecture| self.prove(conjecture))
    }

    fn without_symbols(&self) -> Option<General> {
        let plan: SlotPlan = SlotPlan::new(self.shape, self.finds, Keep::UpTo(u128::MAX), &[])?;
        plan.terms.symbols().next().is_none().then_some(())?;
        let form: GeneralForm = plan.form(&plan.terms, &[])?;
        let is_proved = |scale: &&Scale| form.prove(self.shape, scale, self.work) == Status::Proved;
        let scales: Vec<Scale> = self.scales.iter().filter(is_proved).cloned().collect();
        self.conclude(form, scales)
    }

    /// Plans and learns, again without each symbol that turns out to have no freedom.
    fn conjectures(
        &self,
        simulator: &mut Simulator,
        keep: Keep,
        tried: &mut FxHashSet<Vec<Option<String>>>,
    ) -> Vec<Conjecture> {
        let mut pinned: Vec<usize> = Vec::new();
        let mut conjectures: Vec<Conjecture> = Vec::new();
        while let Some(plan) = SlotPlan::new(self.shape, self.finds, keep, &pinned) {
            if plan.terms.symbols().next().is_none() || !tried.insert(plan.fingerprint()) {
                break;
            }
            let evidence: Evidence = Evidence::of(simulator, &plan, Vec::new());
            let mut stuck: Vec<Id> = stuck_symbols(&plan.terms, &evidence.right_cases());
            if stuck.len() == plan.terms.symbols().count() {
                break;
            }
            if let Some(conjecture) =
                Conjecture::learn(simulator, self.shape, self.finds, plan.clone(), evidence)
            {
                stuck = conjecture.stuck.clone();
                conjectures.extend(conjecture.is_presentable().then_some(conjecture));
            }
            pinned.extend(stuck.into_iter().flat_map(|symbol| plan.slots_of(symbol)));
        }
        conjectures
    }

    /// Strengthens the precondition until no scale refutes the rule.
    fn prove(&self, mut conjecture: Conjecture) -> Option<General> {
        'attempts: for _ in 0..MOST_REFUTATIONS {
            let form: GeneralForm = conjecture.form()?;
            let mut proved: Vec<Scale> = Vec::new();
            for scale in &self.scales {
                match form.prove(self.shape, scale, self.work) {
                    Status::Proved => proved.push(scale.clone()),
                    Status::Meaningless => {}
                    // The wider ones would be harder still.
                    Status::Unknown => break,
                    Status::Refuted(case) => {
                        conjecture.exclude(case)?;
                        continue 'attempts;
                    }
                }
            }
            return conjecture.is_presentable().then(|| self.conclude(form, proved))?;
        }
        None
    }

    fn conclude(&self, form: GeneralForm, scales: Vec<Scale>) -> Option<General> {
        (scales.len() > 1).then_some(())?;
        let admits = |form: &GeneralForm, find: &Filling| {
            let slots = form.slots.iter().copied().map(Some).collect();
            let case = SlotPlan { terms: form.terms.clone(), slots }.bind(self.shape, find);
            case.is_some_and(|case| form.terms.satisfy(&form.precondition, &case))
        };
        let holds = |form: &GeneralForm| {
            let is_proved =
                |scale: &Scale| form.prove(self.shape, scale, self.work) == Status::Proved;
            admits(form, &self.finds[0]) && scales.iter().all(is_proved)
        };
        let form: GeneralForm = simplify::simplify(self.shape, &self.finds[0], form, holds);
        let (form, scales) =
            widths::only_where_needed(self.shape, &self.finds[0], form, scales, self.work);
        scales.iter().all(|scale| form.passes_cross_check(self.shape, scale)).then_some(())?;
        let covers = |find: &Filling| scales.contains(&find.scale) && admits(&form, find);
        let covers: Vec<bool> = self.finds.iter().map(covers).collect();
        Some(General { form, scales, covers })
    }
}
