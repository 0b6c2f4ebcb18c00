//! A candidate with a proof. The writer takes nothing else, and only this folder can make one.

use super::guard::extend;
use crate::cut::{Candidate, Canonical, Cut};
use crate::expr::Id;
use crate::prove;
use serde::Serialize;
use std::ops::Deref;

/// A replacement that refines the root of its cut.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Rewrite(pub(super) Candidate);

impl Deref for Rewrite {
    type Target = Candidate;

    fn deref(&self) -> &Candidate {
        &self.0
    }
}

impl Rewrite {
    /// The root's own node, for a program that computes it twice. Everything refines itself.
    pub fn duplicate(cut: &Cut) -> Rewrite {
        let same: Candidate = Candidate::plain(cut.dag.clone(), cut.root);
        Rewrite(Candidate { origin: "duplicate".into(), ..same })
    }

    /// This rewrite of a canonical `form`, as one of the `original`.
    pub fn restored(&self, form: &Canonical, original: &Cut) -> Rewrite {
        Rewrite(form.restore(original, self))
    }

    /// A warning, if Z3 refutes this in a short try. That of lanes was part of their proof.
    pub fn disagreement(&self, cut: &Cut) -> Option<String> {
        let (dag, target) = self.vector.is_none().then(|| self.target(cut))?;
        prove::disagreement(&dag, cut.root, target, &cut.context)
    }

    /// This rewrite, with a `freeze` for each input that may be undef and is read repeatedly.
    pub fn reading_once(&self, cut: &Cut) -> Rewrite {
        let mut pinned: Candidate = self.0.clone();
        let repeated: Vec<Id> = prove::repeated_undef_inputs(&self.dag, self.root, &cut.context);
        extend(&mut pinned.frozen, repeated);
        Rewrite(pinned)
    }

    /// For tests of what comes after the proof.
    #[cfg(test)]
    pub fn unchecked(candidate: Candidate) -> Rewrite {
        Rewrite(candidate)
    }
}
