//! Rewrites that come from a cache, and not from a strategy.

use super::{Checker, Rewrite};
use crate::cut::Candidate;
use crate::prove::{self, Proof};

/// Attempts at samples for a rewrite from the local cache.
const RECALL_SAMPLES: usize = 24;

impl Checker<'_> {
    /// A `candidate` that this very cut's proof has put into the cache, as its checksum shows. To
    /// prove it again would cost as much as the search, so it is only held against a few samples.
    pub fn recall(&mut self, candidate: Candidate) -> Option<Rewrite> {
        let fits: bool = candidate.is_applicable(self.cut)
            && self.first_wrong_value(&candidate, RECALL_SAMPLES).is_none()
            && self.first_unrefined(&candidate).is_none();
        fits.then_some(Rewrite(candidate))
    }

    /// Proves a `candidate` from a source that anyone can write to, just as it stands.
    pub fn confirm(&mut self, candidate: Candidate) -> Option<Rewrite> {
        if !self.is_plausible(&candidate) || !self.is_gain(&candidate, false) {
            return None;
        }
        if candidate.vector.is_some() {
            return self.proves_lanes(&candidate).then_some(Rewrite(candidate));
        }
        self.gain = self.gain_on_target(&candidate)?;
        let work: u64 = self.budget.work_to_prove(self.cut, &candidate);
        let (dag, target) = candidate.target(self.cut);
        let proof: Proof = prove::refines(&dag, self.cut.root, target, &self.cut.context, work);
        (proof == Proof::Proved && self.has_witness(work)).then_some(Rewrite(candidate))
    }
}
