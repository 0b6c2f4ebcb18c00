//! How the work on a cut ended, and the tally over many cuts.

use super::Rewrite;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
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

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outcome {
    Rewritten(Rewrite),
    /// A cheaper form that fits every sample but has no proof: to report, never to apply.
    Unproved(Rewrite),
    /// The search ran to its end among the replacements that the effort allows.
    NothingCheaper,
    GaveUp(GiveUp),
}

/// All that is remembered of a cut.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    pub outcome: Outcome,
    /// Whether the prover refuted a candidate on the way.
    pub refuted: bool,
}

/// Counts of cuts. A cut that occurs twice counts twice, except under `searched` and `cached`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    pub tried: u64,
    /// Distinct cuts that were searched in this run.
    pub searched: u64,
    /// Distinct cuts that the persistent cache answered.
    pub cached: u64,
    pub rewritten: u64,
    pub nothing_cheaper: u64,
    pub unproved: u64,
    /// Cuts with a candidate that fitted every sample and that the prover refuted.
    pub refuted: u64,
    pub gave_up: BTreeMap<GiveUp, u64>,
}

impl Stats {
    pub(super) fn count(&mut self, answer: &Answer) {
        self.tried += 1;
        self.refuted += u64::from(answer.refuted);
        *match answer.outcome {
            Outcome::Rewritten(_) => &mut self.rewritten,
            Outcome::Unproved(_) => &mut self.unproved,
            Outcome::NothingCheaper => &mut self.nothing_cheaper,
            Outcome::GaveUp(why) => self.gave_up.entry(why).or_default(),
        } += 1;
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Stats { tried, searched, cached, .. } = self;
        writeln!(f, "{tried:>8} cuts tried (distinct: {searched} searched, {cached} cached)")?;
        writeln!(f, "{:>8} rewritten", self.rewritten)?;
        writeln!(f, "{:>8} with nothing cheaper", self.nothing_cheaper)?;
        writeln!(f, "{:>8} with a candidate refuted", self.refuted)?;
        writeln!(f, "{:>8} with a candidate neither proved nor refuted", self.unproved)?;
        writeln!(f, "{:>8} given up", self.gave_up.values().sum::<u64>())?;
        self.gave_up.iter().try_for_each(|(why, count)| writeln!(f, "{count:>12} {why}"))
    }
}
