//! The proof of a claim, and what may stand for a proof before the checker of edits.

use super::guard::guard_against_poison;
use super::{Answer, Outcome};
use super::{Budget, Checker, Rewrite, Ruling};
use crate::cut::{Candidate, Claim, Cut};
use crate::expr::Id;

/// Why a value or an edge may change.
#[derive(Clone, Debug)]
pub enum Evidence {
    Rewrite(Cut, Rewrite),
    Claim(Proved),
}

impl Evidence {
    pub fn rewrite(&self) -> Option<&Candidate> {
        if let Evidence::Rewrite(_, rewrite) = self { Some(rewrite) } else { None }
    }

    /// A warning, if Z3 refutes this in a short try. It is asked of all that is to be written.
    pub fn disagreement(&self) -> Option<String> {
        match self {
            Evidence::Rewrite(cut, rewrite) => rewrite.disagreement(cut),
            Evidence::Claim(Proved { claim, stripped }) => claim.parts().find_map(|(cut, new)| {
                let plain = Candidate::plain(cut.dag.clone(), new);
                Rewrite(Candidate { stripped: stripped.clone(), ..plain }).disagreement(&cut)
            }),
        }
    }
}

/// A claim that holds. Only this module can make one.
#[derive(Clone, Debug)]
pub struct Proved {
    claim: Claim,
    stripped: Vec<Id>,
}

impl Proved {
    pub fn of(claim: &Claim, budget: &Budget) -> Answer<Proved> {
        let mut stripped = Vec::new();
        for (cut, new) in claim.parts() {
            let mut checker = Checker::new(&cut, budget);
            let Some(own) = checker.prove_as_it_stands(new) else {
                let outcome = checker.unproved.map_or(Outcome::NothingCheaper, Outcome::Unproved);
                return Answer { refuted: checker.has_refuted, ..Answer::plain(outcome) };
            };
            stripped.extend(own);
        }
        Answer::plain(Outcome::Rewritten(Proved { claim: claim.clone(), stripped }))
    }

    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    /// The nodes below the new values that have to lose their poison flags.
    pub fn stripped(&self) -> &[Id] {
        &self.stripped
    }
}

impl Checker<'_> {
    /// The flags that have to go for the node `new` to refine the root. Nothing can be frozen.
    fn prove_as_it_stands(&mut self, new: Id) -> Option<Vec<Id>> {
        let mut candidate = Candidate::plain(self.cut.dag.clone(), new);
        loop {
            let is_possible = candidate.frozen.is_empty()
                && candidate.is_applicable(self.cut)
                && self.first_wrong_value(&candidate, self.budget.samples).is_none();
            is_possible.then_some(())?;
            if let Some(inputs) = self.first_unrefined(&candidate) {
                guard_against_poison(self.cut, &mut candidate, &inputs).then_some(())?;
            } else if let Some(ruling) = self.try_to_prove(&mut candidate, &mut false) {
                return (ruling == Ruling::Accepted).then_some(candidate.stripped);
            }
        }
    }
}
