//! The one checker: length, samples, the price on the target, and last a proof. It keeps the
//! best rewrite so far.

pub mod audit;
mod budget;
mod claim;
mod constants;
mod flags;
mod gain;
mod guard;
mod lanes;
mod outcome;
mod price;
mod rewrite;
mod samples;
mod stored;

pub use budget::Budget;
pub use claim::{Evidence, Proved};
pub use constants::{CONSTANTS_WORK, find_constants};
pub use outcome::{Answer, GiveUp, Outcome};
pub use price::{Hazards, Price, Pricer, Pricing};
pub use rewrite::Rewrite;
pub use samples::{Sample, Samples};

use crate::bv::Op;
use crate::cut::{Candidate, Cut};
use crate::expr::{Context, Dag, Evaluated, Evaluation, Goal, Id, Weight};
use crate::prove::{self, Doubt, Fuel, Proof};
use gain::GainMeter;
use guard::{extend, guard_against_poison, guard_against_undef};

/// How many samples a candidate is evaluated on with its flags. The prover finds the rest.
const POISON_CHECKS: usize = 128;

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

/// A budget, and the queries, timeouts and work that have been counted against it.
pub type Allowance<'a> = (&'a Budget, u32, u32, u64);

pub struct Checker<'a> {
    cut: &'a Cut,
    pub budget: &'a Budget,
    pub samples: Samples<'a>,
    /// What the next rewrite has to stay below.
    bound: Weight,
    /// The instructions that it has to do better than.
    instructions: u32,
    pub best: Option<Rewrite>,
    /// Without one, weights decide.
    meter: Option<GainMeter<'a>>,
    /// What the best rewrite saves on the target.
    pub gain: u32,
    /// The first shorter candidate that was no cheaper on the target.
    pub dearer: Option<Candidate>,
    /// The first candidate whose proof ran out.
    pub unproved: Option<Candidate>,
    /// Counterexamples from the prover, which may hold poison.
    counterexamples: Vec<Vec<Evaluated>>,
    /// Whether the prover refuted a candidate that fitted every sample.
    pub has_refuted: bool,
    pub queries: u32,
    timeouts: u32,
    pub work: u64,
}

impl<'a> Checker<'a> {
    pub fn new(cut: &'a Cut, budget: &'a Budget) -> Checker<'a> {
        Checker {
            cut,
            budget,
            samples: Samples::new(cut),
            bound: cut.weight(),
            instructions: cut.instructions(),
            best: None,
            meter: None,
            gain: 0,
            dearer: None,
            unproved: None,
            counterexamples: Vec::new(),
            has_refuted: false,
            queries: 0,
            timeouts: 0,
            work: 0,
        }
    }

    /// With a `pricer`, machine code decides, and a candidate may be as long as the original.
    pub fn priced_by(self, pricer: Option<&'a dyn Pricer>) -> Checker<'a> {
        Checker { meter: pricer.map(|pricer| GainMeter::new(self.cut, pricer)), ..self }
    }

    pub fn is_priced(&self) -> bool {
        self.meter.is_some()
    }

    /// How many candidates have been priced.
    pub fn prices(&self) -> u32 {
        self.meter.as_ref().map_or(0, |meter| meter.count)
    }

    /// What the next rewrite has to stay below.
    pub fn bound(&self) -> Weight {
        self.bound
    }

    /// The instructions that the next rewrite has to do better than.
    pub fn instructions(&self) -> u32 {
        self.instructions
    }

    /// Sets aside one instruction of this `weight`, which the caller will add to any rewrite.
    pub fn reserve(&mut self, weight: Weight) {
        (self.bound, self.instructions) =
            (self.bound - weight, self.instructions.saturating_sub(1));
    }

    /// Starts afresh under another `budget`, or goes back. Returns what it replaces.
    pub fn swap_account(
        &mut self,
        (budget, queries, timeouts, work): Allowance<'a>,
    ) -> Allowance<'a> {
        let old: Allowance = (self.budget, self.queries, self.timeouts, self.work);
        (self.budget, self.queries, self.timeouts, self.work) = (budget, queries, timeouts, work);
        old
    }

    /// Whether no further candidate could be accepted.
    pub fn is_done(&self) -> bool {
        self.instructions == 0 || self.is_out_of_proofs() || self.prices() >= self.budget.prices
    }

    pub fn is_out_of_proofs(&self) -> bool {
        self.queries >= self.budget.proofs
            || self.timeouts >= self.budget.timeouts
            || self.work >= self.budget.total_proof_work
    }

    /// Rules on `candidate`. A variant of the best rewrite may weigh as much as that.
    pub fn check(&mut self, mut candidate: Candidate, is_variant: bool) -> Ruling {
        // Flags hardly change machine code, and are not worth a second proof with a division.
        let is_hard = self.is_priced() && divides(&self.cut.dag, self.cut.dag.ids());
        let (mut with_flags, mut gain): (bool, Option<u32>) = (!is_hard, None);
        loop {
            if let Some(place) = self.first_wrong_value(&candidate, 0) {
                return Ruling::Wrong(place);
            }
            if candidate.vector.is_some() {
                return self.check_lanes(&candidate);
            }
            if !self.is_gain(&candidate, is_variant) || !candidate.is_applicable(self.cut) {
                return Ruling::Dismissed;
            }
            if let Some(place) = self.first_wrong_value(&candidate, self.budget.samples) {
                return Ruling::Wrong(place);
            }
            if let Some(inputs) = self.first_unrefined(&candidate) {
                if guard_against_poison(self.cut, &mut candidate, &inputs) {
                    continue;
                }
                return Ruling::Dismissed;
            }
            if guard_against_undef(self.cut, &mut candidate) {
                continue;
            }
            gain = gain.or_else(|| self.gain_on_target(&candidate));
            let Some(gain) = gain else { return Ruling::Dismissed };
            match self.try_to_prove(&mut candidate, &mut with_flags) {
                Some(Ruling::Accepted) => return self.accept(&candidate, gain),
                Some(ruling) => return ruling,
                None => {}
            }
        }
    }

    /// Zero where weights decide.
    fn gain_on_target(&mut self, candidate: &Candidate) -> Option<u32> {
        let Some(meter) = &mut self.meter else { return Some(0) };
        let is_shorter: bool = candidate.instructions(self.cut) < self.instructions;
        let gain: Option<u32> =
            (meter.count < self.budget.prices).then(|| meter.gain(candidate, is_shorter))?;
        if gain.is_none() && is_shorter {
            self.dearer.get_or_insert_with(|| candidate.clone());
        }
        gain
    }

    fn accept(&mut self, candidate: &Candidate, gain: u32) -> Ruling {
        self.bound = self.bound.min(candidate.weight(self.cut));
        self.instructions = candidate.instructions(self.cut);
        self.gain = gain;
        self.meter.iter_mut().for_each(|meter| meter.least_gain = gain + 1);
        Ruling::Accepted
    }

    /// Whether `candidate` is one for this cut, and right on the samples.
    fn is_plausible(&mut self, candidate: &Candidate) -> bool {
        candidate.is_applicable(self.cut)
            && self.first_wrong_value(candidate, self.budget.samples).is_none()
            && self.first_unrefined(candidate).is_none()
    }

    /// Without a price, trading one instruction for a like one is not worth a proof, nor
    /// disturbing LLVM's forms. And freezes, cheap as they are, must be fewer than the
    /// instructions that die.
    fn is_gain(&self, candidate: &Candidate, is_variant: bool) -> bool {
        let instructions: u32 = candidate.instructions(self.cut);
        // Shorter and no slower, so that no other kind of rewrite undoes it.
        if self.cut.vector.is_some() {
            return instructions < self.instructions && candidate.weight(self.cut) <= self.bound;
        }
        if candidate.frozen.len() >= self.cut.dying().len() {
            return false;
        }
        if self.is_priced() {
            let is_as_light = || candidate.weight(self.cut) <= self.bound + Weight::LIKE;
            let spares_division = || {
                divides(&self.cut.dag, self.cut.dying())
                    && !divides(&candidate.dag, candidate.needed(self.cut))
            };
            // A search would find no end of longer forms, but a user may know of one that is smaller.
            return instructions < self.instructions
                || instructions == self.cut.instructions() + 1
                    && self.best.is_none()
                    && spares_division()
                || candidate.origin == "rules" && self.cut.goal == Goal::Size
                || instructions == self.instructions
                    && is_as_light()
                    && !candidate.is_respelling(self.cut);
        }
        let slack: u32 = is_variant.into();
        let margin: Weight =
            if instructions < self.instructions + slack { Weight::FREE } else { Weight::MARGIN };
        candidate.weight(self.cut) + margin < self.bound + Weight(slack)
    }

    /// No ruling means that there is a new counterexample, or a safer form to try.
    fn try_to_prove(&mut self, candidate: &mut Candidate, with_flags: &mut bool) -> Option<Ruling> {
        if self.is_out_of_proofs() {
            return Some(Ruling::Dismissed);
        }
        // Flags that hold on the samples mostly hold, so one proof covers them too.
        let flagged: Option<Candidate> = with_flags
            .then(|| flags::guess(self.cut, candidate, self.samples.list()))
            .filter(|flagged| flagged.has_new_flags(self.cut) && self.is_plausible(flagged));
        let work: u64 = self.budget.work_to_prove(self.cut, candidate)
            / if flagged.is_some() { FLAGS_SHARE } else { 1 };
        let (dag, target) = flagged.as_ref().unwrap_or(candidate).target(self.cut);
        self.queries += 1;
        let mut fuel: Fuel = Fuel::new(work.min(self.budget.total_proof_work - self.work));
        let proof: Proof =
            prove::refines_unchecked(&dag, self.cut.root, target, &self.cut.context, &mut fuel);
        self.work += fuel.spent;
        log::debug!("{} => {}: {proof:?}", dag.show(self.cut.root), dag.show(target));
        match proof {
            Proof::Proved if !self.has_witness(work) => Some(Ruling::Dismissed),
            Proof::Proved => {
                self.best = Some(Rewrite(flagged.unwrap_or_else(|| candidate.clone())));
                Some(Ruling::Accepted)
            }
            Proof::Refuted(inputs) => {
                self.samples.add(&inputs);
                self.counterexamples.push(inputs);
                self.has_refuted |= flagged.is_none() || self.first_unrefined(candidate).is_some();
                None
            }
            Proof::Unknown(Doubt::NeedsFreeze) => {
                let repeated: Vec<Id> =
                    prove::repeated_undef_inputs(&dag, target, &self.cut.context);
                (!extend(&mut candidate.frozen, repeated)).then_some(Ruling::Dismissed)
            }
            Proof::Unknown(_) if flagged.is_some() => {
                *with_flags = false;
                None
            }
            Proof::Unknown(Doubt::OutOfBudget | Doubt::TooLarge) => {
                self.timeouts += 1;
                self.unproved.get_or_insert_with(|| candidate.clone());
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
    fn first_wrong_value(&mut self, candidate: &Candidate, attempts: usize) -> Option<usize> {
        let Cut { context, roles, .. } = self.cut;
        let pairs: Vec<(Id, Id)> = candidate.pairs(self.cut);
        let mut bits: Vec<u128> = Vec::new();
        self.samples.first_failure(attempts, |sample| {
            bits.clone_from(&sample.bits);
            for id in candidate.dag.ids().skip(roles.len()) {
                bits.push(candidate.dag.bits_of(id, &bits));
            }
            let error = |(old, new): &(Id, Id)| bits[old.index()] ^ bits[new.index()];
            pairs.iter().all(|pair| error(pair) & context.demanded == 0)
        })
    }

    /// Known inputs on which `candidate` does not refine the root.
    fn first_unrefined(&self, candidate: &Candidate) -> Option<Vec<Evaluated>> {
        let (dag, pairs): (Dag, Vec<(Id, Id)>) = candidate.targets(self.cut);
        let Cut { context, .. } = self.cut;
        let mut known =
            self.counterexamples.iter().cloned().chain(self.samples.with_poison(POISON_CHECKS));
        let mut values: Evaluation = Evaluation::default();
        known.find(|inputs| {
            values.run(&dag, inputs);
            let is_refined = |&(old, new): &(Id, Id)| context.is_refined(values[old], values[new]);
            context.admits(&values) && !pairs.iter().all(is_refined)
        })
    }
}

fn divides(dag: &Dag, ids: impl IntoIterator<Item = Id>) -> bool {
    ids.into_iter().any(|id| dag[id].op().is_some_and(Op::may_trap))
}
