//! The check without the price, for a caller that has a measure of its own.

use super::{Checker, Rewrite};
use crate::cut::{Candidate, Cut};
use crate::prove::{self, Proof};

impl Checker<'_> {
    /// `candidate`, if it is right on the samples and then proved, whatever it weighs.
    pub fn prove_equal(&mut self, candidate: Candidate) -> Option<Rewrite> {
        if self.first_wrong_value(&candidate, self.budget.samples).is_some() {
            return None;
        }
        let Cut { root, context, .. } = self.cut;
        let (dag, target) = candidate.target(self.cut);
        let work: u64 = self.budget.work_to_prove(self.cut, &candidate);
        let proof: Proof = prove::refines(&dag, *root, target, context, work);
        (proof == Proof::Proved).then_some(Rewrite(candidate))
    }
}
