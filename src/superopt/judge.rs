//! The oracle: exact cost, then samples, then a proof. It keeps the cheapest rewrite so far.

use super::guard::{extend, guard_against_poison, guard_against_undef};
use super::outcome::Answer;
use super::samples::Samples;
use super::{Budget, Cut, GiveUp, Outcome, Rewrite, check, flags};
use crate::bv::Op;
use crate::expr::{Context, Cost, Dag, Evaluation, Id, Value};
use crate::prove::{self, Doubt, Fuel, Proof};

/// How many samples are also tried with each input poison in turn.
const POISONED_SAMPLES: usize = 12;

/// A proof with flags gets this fraction of the work, since the rewrite can do without them.
const FLAGS_SHARE: u64 = 3;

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
    /// The instructions that it has to do better than.
    instructions: u32,
    best: Option<Rewrite>,
    unproved: Option<Rewrite>,
    /// Counterexamples from the prover, which may hold poison.
    counterexamples: Vec<Vec<Value>>,
    refuted: bool,
    queries: u32,
    timeouts: u32,
    pub proof_work: u64,
    pub search_work: u64,
}

impl<'a> Judge<'a> {
    pub fn new(cut: &'a Cut, budget: &'a Budget) -> Judge<'a> {
        Judge {
            cut,
            budget,
            samples: Samples::new(cut),
            bound: cut.cost(),
            instructions: cut.dag.instructions(&cut.dying()),
            best: None,
            unproved: None,
            counterexamples: Vec::new(),
            refuted: false,
            queries: 0,
            timeouts: 0,
            proof_work: 0,
            search_work: 0,
        }
    }

    /// What the next rewrite has to stay below.
    pub fn bound(&self) -> Cost {
        self.bound
    }

    /// The instructions that the next rewrite has to do better than.
    pub fn instructions(&self) -> u32 {
        self.instructions
    }

    /// Sets aside one instruction of this `cost`, which the caller will add to any rewrite.
    pub fn reserve(&mut self, cost: Cost) {
        (self.bound, self.instructions) = (self.bound - cost, self.instructions.saturating_sub(1));
    }

    pub fn best(&self) -> Option<&Rewrite> {
        self.best.as_ref()
    }

    pub fn has_rewrite(&self) -> bool {
        self.best.is_some()
    }

    /// Whether no further candidate could be accepted.
    pub fn is_done(&self) -> bool {
        self.instructions == 0
            || self.is_out_of_proofs()
            || self.search_work >= self.budget.total_search_work
    }

    fn is_out_of_proofs(&self) -> bool {
        self.queries >= self.budget.proofs
            || self.timeouts >= self.budget.timeouts
            || self.proof_work >= self.budget.total_proof_work
    }

    /// Rules on `root`, in a `dag` that extends the cut's.
    pub fn rule(&mut self, dag: &Dag, root: Id) -> Ruling {
        let mut rewrite: Rewrite = Rewrite::of(self.cut, dag, root);
        let mut with_flags: bool = true;
        loop {
            if let Some(place) = self.first_wrong_value(&rewrite, 0) {
                return Ruling::Wrong(place);
            }
            if !self.is_gain(&rewrite) || !check::is_applicable(self.cut, &rewrite) {
                return Ruling::Dismissed;
            }
            if let Some(place) = self.first_wrong_value(&rewrite, self.budget.samples) {
                return Ruling::Wrong(place);
            }
            if let Some(inputs) = self.first_unrefined(&rewrite) {
                if guard_against_poison(self.cut, &mut rewrite, &inputs) {
                    continue;
                }
                return Ruling::Dismissed;
            }
            if guard_against_undef(self.cut, &mut rewrite) {
                continue;
            }
            if let Some(ruling) = self.try_to_prove(&mut rewrite, &mut with_flags) {
                return ruling;
            }
        }
    }

    /// Rules on a variant of the best rewrite, which may cost as much.
    pub fn rule_on_variant(&mut self, dag: &Dag, root: Id) -> Ruling {
        let limits: (Cost, u32) = (self.bound, self.instructions);
        (self.bound, self.instructions) = (limits.0 + Cost(1), limits.1 + 1);
        let ruling: Ruling = self.rule(dag, root);
        if ruling != Ruling::Accepted {
            (self.bound, self.instructions) = limits;
        }
        ruling
    }

    /// Whether a rewrite from the cache is one of this cut, and right on the samples.
    pub fn is_plausible(&mut self, rewrite: &Rewrite) -> bool {
        check::is_applicable(self.cut, rewrite)
            && self.first_wrong_value(rewrite, self.budget.samples).is_none()
            && self.first_unrefined(rewrite).is_none()
    }

    /// Trading one instruction for a like one is not worth a proof, nor disturbing LLVM's forms.
    /// And freezes, cheap as they are, must be fewer than the instructions that die.
    fn is_gain(&self, rewrite: &Rewrite) -> bool {
        let instructions: u32 = rewrite.instructions(self.cut);
        let margin: Cost = if instructions < self.instructions { Cost::FREE } else { Cost::MARGIN };
        let is_cluttered: bool = rewrite.frozen.len() >= self.cut.dying().len();
        rewrite.cost(self.cut) + margin < self.bound && !is_cluttered
    }

    /// No ruling means that there is a new counterexample, or a safer form to try.
    fn try_to_prove(&mut self, rewrite: &mut Rewrite, with_flags: &mut bool) -> Option<Ruling> {
        if self.is_out_of_proofs() {
            return Some(Ruling::Dismissed);
        }
        // Flags that hold on the samples mostly hold, so one proof covers them too.
        let flagged: Option<Rewrite> = with_flags
            .then(|| flags::guess(self.cut, rewrite, self.samples.list()))
            .filter(|flagged| flagged.has_new_flags(self.cut) && self.is_plausible(flagged));
        let work: u64 = self.budget.work_to_prove(self.cut, rewrite)
            / if flagged.is_some() { FLAGS_SHARE } else { 1 };
        let (dag, target) = check::target(self.cut, flagged.as_ref().unwrap_or(rewrite));
        self.queries += 1;
        let mut fuel: Fuel = Fuel::new(work.min(self.budget.total_proof_work - self.proof_work));
        let proof: Proof =
            prove::refines_on(&dag, self.cut.root, target, &self.cut.context, &mut fuel);
        self.proof_work += fuel.spent;
        log::debug!("{} => {}: {proof:?}", dag.show(self.cut.root), dag.show(target));
        match proof {
            Proof::Proved if !self.has_witness(work) => Some(Ruling::Dismissed),
            Proof::Proved => {
                self.bound = rewrite.cost(self.cut);
                self.instructions = rewrite.instructions(self.cut);
                self.best = Some(flagged.unwrap_or_else(|| rewrite.clone()));
                Some(Ruling::Accepted)
            }
            Proof::Refuted(inputs) => {
                self.samples.add(&inputs);
                self.counterexamples.push(inputs);
                self.refuted |= flagged.is_none() || self.first_unrefined(rewrite).is_some();
                None
            }
            Proof::Unknown(Doubt::NeedsFreeze) => {
                let repeated: Vec<Id> =
                    prove::repeated_undef_inputs(&dag, target, &self.cut.context);
                (!extend(&mut rewrite.frozen, repeated)).then_some(Ruling::Dismissed)
            }
            Proof::Unknown(_) if flagged.is_some() => {
                *with_flags = false;
                None
            }
            Proof::Unknown(Doubt::OutOfBudget | Doubt::TooLarge) => {
                self.timeouts += 1;
                self.unproved.get_or_insert_with(|| rewrite.clone());
                Some(Ruling::Dismissed)
            }
            Proof::Unknown(_) => Some(Ruling::Dismissed),
        }
    }

    /// Whether some input meets the facts and gives the root a value. Anything follows otherwise.
    fn has_witness(&mut self, work: u64) -> bool {
        if !self.samples.list().is_empty() {
            return true;
        }
        let Cut { root, context, .. } = self.cut;
        let mut dag: Dag = self.cut.dag.clone();
        let opposite: Id = dag.apply(Op::Not, &[*root]);
        let context: Context = Context { demanded: dag.width(*root).mask(), ..context.clone() };
        matches!(prove::refines(&dag, *root, opposite, &context, work), Proof::Refuted(_))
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

    /// Known inputs on which `rewrite` does not refine the root.
    fn first_unrefined(&self, rewrite: &Rewrite) -> Option<Vec<Value>> {
        let (dag, target) = check::target(self.cut, rewrite);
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
            values.run(&dag, inputs);
            context.admits(&values) && !context.is_refined(values[*root], values[target])
        })
    }

    /// The answer, after a search that ran to its end or not.
    pub fn answer(mut self, is_complete: bool) -> Answer {
        let outcome: Outcome = match (self.best.take(), self.unproved.take()) {
            (Some(best), _) => Outcome::Rewritten(best),
            (_, Some(unproved)) => Outcome::Unproved(unproved),
            _ if self.is_out_of_proofs() => Outcome::GaveUp(GiveUp::ProofBudget),
            _ if is_complete && self.search_work < self.budget.total_search_work => {
                Outcome::NothingCheaper
            }
            _ => Outcome::GaveUp(GiveUp::SearchBudget),
        };
        Answer { outcome, refuted: self.refuted }
    }
}
