//! How the work on a cut ended.

use super::Rewrite;
use crate::cut::Candidate;
use serde::{Deserialize, Serialize};
use std::fmt;

/// Why it is still open whether a cut has a cheaper form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum GiveUp {
    SearchBudget,
    /// Too many candidates fitted the samples and were then refuted.
    ProofBudget,
    /// A fault of this program.
    Panic,
}

impl fmt::Display for GiveUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            GiveUp::SearchBudget => "search budget spent",
            GiveUp::ProofBudget => "proof budget spent",
            GiveUp::Panic => "internal error",
        })
    }
}

/// What is read from a file has only a [`Candidate`] for its rewrite.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outcome<R = Rewrite> {
    Rewritten(R),
    /// A cheaper form that fits every sample but has no proof: to report, never to apply.
    Unproved(Candidate),
    /// The search ran to its end among the replacements that the effort allows.
    NothingCheaper,
    GaveUp(GiveUp),
}

/// All that is remembered of a cut.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer<R = Rewrite> {
    pub outcome: Outcome<R>,
    /// Whether the prover refuted a candidate on the way.
    pub refuted: bool,
    /// What the rewrite saves on the target, in the units of a price.
    #[serde(default)]
    pub gain: u32,
    /// A shorter form that fits every sample and is no cheaper on the target: to report.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dearer: Option<Candidate>,
}

impl<R> Answer<R> {
    pub const fn plain(outcome: Outcome<R>) -> Answer<R> {
        Answer { outcome, refuted: false, gain: 0, dearer: None }
    }
}
