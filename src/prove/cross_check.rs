//! A short try at refuting what has been proved, so that a fault of one prover does no harm.

use super::{Claim, Fuel, Proof, size, solver};
use crate::domain::Sampler;
use crate::expr::{Context, Dag, Evaluated, Evaluation, Id};
use std::sync::{Mutex, PoisonError};

/// Z3 gets this share of a proof's budget on top of it, within these bounds.
const SHARE: u64 = 100;
const LEAST_WORK: u64 = 50_000;
const MOST_WORK: u64 = 1_000_000;

/// Of a circuit with fewer units of work than this for each cell, Z3 gets no further than the gates.
const CELL_WORK: u64 = 12;
/// Such a claim is evaluated on this many inputs instead.
pub const SAMPLES: usize = 16;

/// The first disagreement that the user has not heard of.
static DISAGREEMENT: Mutex<Option<String>> = Mutex::new(None);

/// A warning, if a proof has turned out wrong since the last call, on any thread.
pub fn take_disagreement() -> Option<String> {
    DISAGREEMENT.lock().unwrap_or_else(PoisonError::into_inner).take()
}

/// Z3's work for checking a proof that has this `budget`.
pub fn work_for(budget: u64) -> u64 {
    (budget / SHARE).clamp(LEAST_WORK, MOST_WORK)
}

/// The check that [`refines_unchecked`](super::refines_unchecked) leaves out. It returns a warning
/// if the proof is wrong.
pub fn disagreement(dag: &Dag, source: Id, target: Id, context: &Context) -> Option<String> {
    let claim = (source != target).then(|| Claim::new(dag, &[source], target, context))?;
    claim.counterexample(LEAST_WORK).map(|_| claim.warning())
}

/// The same check, as a yes or no. The warning waits for [`take_disagreement`].
pub fn withstands_check(dag: &Dag, source: Id, target: Id, context: &Context) -> bool {
    let Some(warning) = disagreement(dag, source, target, context) else { return true };
    DISAGREEMENT.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(warning);
    false
}

impl Claim {
    /// [`Claim::decide`], with its proof checked. That costs no `fuel`, so it changes no right answer.
    pub fn decide_and_check(&self, fuel: &mut Fuel) -> Proof {
        let proof: Proof = self.decide(fuel);
        let check = || self.counterexample(fuel.cross_check);
        let Some(inputs) = (proof == Proof::Proved).then(check).flatten() else { return proof };
        self.report();
        Proof::Refuted(inputs)
    }

    /// Has the user told that the proof of this claim is wrong.
    pub fn report(&self) {
        DISAGREEMENT.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(self.warning());
    }

    fn warning(&self) -> String {
        let [source, target] = [self.sources[0], self.target].map(|id| self.dag.show(id));
        format!(
            "internal error: our proof of {source} => {target} is wrong, and is not used; \
             please report this bug"
        )
    }

    /// Inputs on which evaluation breaks the claim. The search owes nothing to our own provers.
    pub fn counterexample(&self, work: u64) -> Option<Vec<Evaluated>> {
        if size::cells(self) * CELL_WORK < work && size::suits_z3(self) {
            let proof: Proof = solver::ask_briefly(&self.without_twins(), work);
            return if let Proof::Refuted(inputs) = proof { Some(inputs) } else { None };
        }
        let (mut sampler, mut values): (Sampler, Evaluation) = Default::default();
        let widths = || self.context.inputs.iter().map(|input| input.width);
        let draw = |_| widths().map(|width| Evaluated::Bits(sampler.value(width))).collect();
        (0..SAMPLES).map(draw).find(|it: &Vec<Evaluated>| self.is_broken_by(it, &mut values))
    }
}
