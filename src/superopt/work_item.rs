//! One distinct cut: its stored answer if that stands, or else a search.

use super::watch;
use crate::cache::Stored;
use crate::check::{Answer, Checker, GiveUp, Outcome, Pricing};
use crate::cut::{Candidate, Canonical, Cut};
use crate::search::{Effects, Plan};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

/// A cut in canonical form, with all that its solution takes.
pub struct WorkItem {
    pub form: Arc<Canonical>,
    pub plan: Arc<Plan>,
    pub pricing: Pricing,
}

/// An answer, and how it came about.
pub struct Solved {
    pub answer: Answer,
    /// None for an answer from the cache.
    pub effects: Option<Effects>,
    /// Whether the local cache had an entry.
    pub was_local: bool,
    /// Whether a price was missing by a mishap.
    pub is_unsure: bool,
}

impl WorkItem {
    pub fn solve(&self, stored: Option<&Stored<Answer<Candidate>>>) -> Solved {
        let cut: &Cut = &self.form.cut;
        let solve = || match stored.and_then(|stored| self.recall(stored.clone())) {
            Some(answer) => (answer, None),
            None => {
                let search = || self.plan.solve(cut, self.pricing.pricer());
                let (answer, effects) = watch(search, || cut.dag.show(cut.root).to_string());
                (answer, Some(effects))
            }
        };
        let failure = |_| (Answer::plain(Outcome::GaveUp(GiveUp::Panic)), Some(Vec::new()));
        let (answer, effects) =
            panic::catch_unwind(AssertUnwindSafe(solve)).unwrap_or_else(failure);
        let is_unsure: bool = self.pricing.pricer().is_some_and(|pricer| pricer.has_failed());
        Solved { answer, effects, was_local: stored.is_some_and(|it| it.is_local), is_unsure }
    }

    /// The `stored` answer, unless it cannot be one for this cut. A server's rewrite is proved.
    fn recall(&self, stored: Stored<Answer<Candidate>>) -> Option<Answer> {
        let cut: &Cut = &self.form.cut;
        let Answer { outcome, refuted, mut gain, dearer } = stored.value;
        let checker = || Checker::new(cut, &self.plan.checks).priced_by(self.pricing.pricer());
        let outcome: Outcome = match outcome {
            Outcome::Rewritten(it) if stored.is_local => Outcome::Rewritten(checker().recall(it)?),
            Outcome::Rewritten(candidate) => {
                let mut checker: Checker = checker();
                let outcome: Outcome = Outcome::Rewritten(checker.confirm(candidate)?);
                gain = checker.gain;
                outcome
            }
            Outcome::Unproved(it) => it.is_applicable(cut).then_some(Outcome::Unproved(it))?,
            Outcome::NothingCheaper => Outcome::NothingCheaper,
            Outcome::GaveUp(GiveUp::Panic) => return None,
            Outcome::GaveUp(why) => Outcome::GaveUp(why),
        };
        let dearer: Option<Candidate> = dearer.filter(|it| it.is_applicable(cut));
        Some(Answer { outcome, refuted, gain, dearer })
    }
}
