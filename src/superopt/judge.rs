//! The oracle: exact cost, then samples, then a proof. It keeps the cheapest rewrite so far.

use super::outcome::Answer;
use super::samples::Samples;
use super::{Budget, Cut, GiveUp, Outcome, Rewrite, check, flags};
use crate::expr::{Cost, Dag, Evaluation, Id, Kind, Value};
use crate::prove::{self, Doubt, Proof};

/// How many samples are also tried with each input poison in turn.
const POISONED_SAMPLES: usize = 12;

/// What became of a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ruling {
    Accepted,
    /// It has the wrong value on the sample at this place.
    Wrong(usize),
    /// It is too dear, cannot be emitted, is too poisonous, or has no proof.
    Dismissed,
}

pub struct Judge<'a> {
    pub cut: &'a Cut,
    pub budget: &'a Budget,
    pub samples: Samples<'a>,
    /// What the next rewrite has to stay below.
    bound: Cost,
    best: Option<Rewrite>,
    unproved: Option<Rewrite>,
    /// Counterexamples from the prover, which may hold poison.
    counterexamples: Vec<Vec<Value>>,
    queries: u32,
    timeouts: u32,
}

impl<'a> Judge<'a> {
    pub fn new(cut: &'a Cut, budget: &'a Budget) -> Judge<'a> {
        Judge {
            cut,
            budget,
            samples: Samples::new(cut),
            bound: cut.cost(),
            best: None,
            unproved: None,
            counterexamples: Vec::new(),
            queries: 0,
            timeouts: 0,
        }
    }

    /// What the next rewrite has to stay below.
    pub fn bound(&self) -> Cost {
        self.bound
    }

    /// The instructions that the next rewrite has to do better than.
    pub fn instructions(&self) -> u32 {
        match &self.best {
            Some(best) => best.dag.instructions(&best.needed(self.cut)),
            None => self.cut.dag.instructions(&self.cut.dying()),
        }
    }

    pub fn has_rewrite(&self) -> bool {
        self.best.is_some()
    }

    /// Whether no further candidate could be accepted.
    pub fn is_done(&self) -> bool {
        self.instructions() == 0 && self.best.is_some() || self.is_out_of_proofs()
    }

    fn is_out_of_proofs(&self) -> bool {
        self.queries >= self.budget.proofs || self.timeouts >= self.budget.timeouts
    }

    /// Rules on `root`, in a `dag` that extends the cut's.
    pub fn rule(&mut self, dag: &Dag, root: Id) -> Ruling {
        let mut rewrite: Rewrite = Rewrite::of(self.cut, dag, root);
        loop {
            if let Some(place) = self.first_wrong_value(&rewrite, 0) {
                return Ruling::Wrong(place);
            }
            if rewrite.cost(self.cut) >= self.bound || !check::is_applicable(self.cut, &rewrite) {
                return Ruling::Dismissed;
            }
            if let Some(place) = self.first_wrong_value(&rewrite, self.budget.samples) {
                return Ruling::Wrong(place);
            }
            if let Some(ruling) = self.try_to_prove(&mut rewrite) {
                return ruling;
            }
        }
    }

    /// No ruling means that there is a new counterexample, or that `rewrite` is now safer.
    fn try_to_prove(&mut self, rewrite: &mut Rewrite) -> Option<Ruling> {
        let (dag, target) = check::target(self.cut, rewrite);
        if let Some(inputs) = self.first_unrefined(&dag, target) {
            return (!self.guard_against_poison(rewrite, &inputs)).then_some(Ruling::Dismissed);
        }
        if self.is_out_of_proofs() {
            return Some(Ruling::Dismissed);
        }
        self.queries += 1;
        let proof: Proof = check::refines(self.cut, &dag, target, self.budget.proof_work);
        log::debug!("{} => {}: {proof:?}", dag.show(self.cut.root), dag.show(target));
        match proof {
            Proof::Proved => {
                self.bound = rewrite.cost(self.cut);
                self.best = Some(rewrite.clone());
                Some(Ruling::Accepted)
            }
            Proof::Refuted(inputs) => {
                self.samples.add(&inputs);
                self.counterexamples.push(inputs);
                None
            }
            Proof::Unknown(Doubt::NeedsFreeze) => {
                let repeated: Vec<Id> =
                    prove::repeated_undef_inputs(&dag, target, &self.cut.context);
                (!extend(&mut rewrite.frozen, repeated)).then_some(Ruling::Dismissed)
            }
            Proof::Unknown(Doubt::OutOfBudget | Doubt::TooLarge) => {
                self.timeouts += 1;
                self.unproved.get_or_insert_with(|| rewrite.clone());
                Some(Ruling::Dismissed)
            }
            Proof::Unknown(_) => Some(Ruling::Dismissed),
        }
    }

    /// The first sample on which the bits differ, poison aside.
    fn first_wrong_value(&mut self, rewrite: &Rewrite, attempts: usize) -> Option<usize> {
        let Cut { root, context, roles, .. } = self.cut;
        let mut bits: Vec<u128> = Vec::new();
        self.samples.first_failure(attempts, |sample| {
            bits.clone_from(&sample.bits);
            for id in rewrite.dag.ids().skip(roles.len()) {
                bits.push(rewrite.dag.bits_of(id, &bits));
            }
            (bits[root.index()] ^ bits[rewrite.root.index()]) & context.demanded == 0
        })
    }

    /// Known inputs on which `target` does not refine the root.
    fn first_unrefined(&self, dag: &Dag, target: Id) -> Option<Vec<Value>> {
        let Cut { root, context, .. } = self.cut;
        let plain = self.samples.list().iter().map(|sample| &sample.inputs);
        let poisoned = plain.clone().take(POISONED_SAMPLES).flat_map(|inputs| {
            (0..inputs.len()).filter(|&number| context.inputs[number].may_be_poison).map(|number| {
                let mut inputs: Vec<Value> = inputs.clone();
                inputs[number] = Value::Poison;
                inputs
            })
        });
        let mut values: Evaluation = Evaluation::default();
        self.counterexamples.iter().chain(plain).cloned().chain(poisoned).find(|inputs| {
            values.run(dag, inputs);
            context.admits(&values) && !context.is_refined(values[*root], values[target])
        })
    }

    /// Strips the flags, or else freezes the inputs, that poison `rewrite` on `inputs`, if any do.
    fn guard_against_poison(&self, rewrite: &mut Rewrite, inputs: &[Value]) -> bool {
        let mut calmed: Vec<Value> = inputs.to_vec();
        let cone: Vec<Id> = rewrite.dag.cone([rewrite.root]);
        let mut poisoned: Vec<Id> = Vec::new();
        for &id in &cone {
            if let Kind::Input(number) = rewrite.dag[id].kind
                && inputs[number] == Value::Poison
            {
                calmed[number] = Value::Bits(0);
                poisoned.push(id);
            }
        }
        // One flag may hide another behind its poison, so each is tested on plain bits.
        let mut bits: Vec<u128> = Vec::new();
        for id in self.cut.dag.ids() {
            bits.push(match self.cut.dag[id].kind {
                Kind::Input(number) => calmed[number].bits().unwrap_or(0),
                _ => self.cut.dag.bits_of(id, &bits),
            });
        }
        let broken = cone.into_iter().filter(|&id| {
            id.index() < bits.len()
                && !flags::hold(&self.cut.dag, id, self.cut.dag[id].flags(), &bits)
        });
        extend(&mut rewrite.frozen, poisoned) || extend(&mut rewrite.stripped, broken)
    }

    /// The answer, after a search that ran to its end or not.
    pub fn answer(mut self, is_complete: bool) -> Answer {
        let outcome: Outcome = match (self.best.take(), self.unproved.take()) {
            (Some(best), _) => {
                Outcome::Rewritten(flags::infer(self.cut, best, &mut self.samples, self.budget))
            }
            (_, Some(unproved)) => Outcome::Unproved(unproved),
            _ if self.is_out_of_proofs() => Outcome::GaveUp(GiveUp::ProofBudget),
            _ if is_complete => Outcome::NothingCheaper,
            _ => Outcome::GaveUp(GiveUp::SearchBudget),
        };
        Answer { outcome, refuted: !self.counterexamples.is_empty() }
    }
}

/// Adds to a set, and says whether it grew.
fn extend(set: &mut Vec<Id>, more: impl IntoIterator<Item = Id>) -> bool {
    let before: usize = set.len();
    set.extend(more);
    set.sort_unstable();
    set.dedup();
    set.len() > before
}
