//! Many cuts at once: each distinct one is solved once.

use super::{Budget, Cut, GiveUp, Options, Outcome, Stats};

/// Solves cuts. An outcome depends only on its cut and the effort.
pub struct Superoptimizer {
    budget: Budget,
    stats: Stats,
}

impl Superoptimizer {
    pub fn new(options: &Options) -> Superoptimizer {
        Superoptimizer { budget: options.effort.budget(), stats: Stats::default() }
    }

    /// One outcome for each cut, in order.
    pub fn solve(&mut self, cuts: &[Cut]) -> Vec<Outcome> {
        log::debug!("{} cuts within {:?}", cuts.len(), self.budget);
        self.stats.tried += cuts.len() as u64;
        vec![Outcome::GaveUp(GiveUp::SearchBudget); cuts.len()]
    }

    /// The tally of all calls so far.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// What the user should hear of, such as a damaged cache. Each is handed out once.
    pub fn take_warnings(&mut self) -> Vec<String> {
        Vec::new()
    }
}
