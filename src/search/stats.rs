//! The tally over many cuts, and what each strategy is worth.

use crate::check::{Answer, GiveUp, Outcome};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::AddAssign;

/// What a strategy has done. An answer from the cache adds only to `rewrites` and `bytes`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effect {
    pub candidates: u64,
    /// Candidates that the back end priced.
    pub prices: u64,
    /// Queries to the prover.
    pub proofs: u64,
    /// Those that were applied.
    pub rewrites: u64,
    /// Their part of the machine code that was saved, in whole bytes each.
    pub bytes: i64,
    pub search_work: u64,
    pub proof_work: u64,
}

/// By the strategy's name.
pub type Effects = Vec<(&'static str, Effect)>;

impl Effect {
    pub fn count_rewrite(&mut self, bytes: f64) {
        self.rewrites += 1;
        self.bytes += bytes.round() as i64;
    }
}

impl AddAssign for Effect {
    fn add_assign(&mut self, other: Effect) {
        self.candidates += other.candidates;
        self.prices += other.prices;
        self.proofs += other.proofs;
        self.rewrites += other.rewrites;
        self.bytes += other.bytes;
        self.search_work += other.search_work;
        self.proof_work += other.proof_work;
    }
}

/// Counts of cuts. A cut that occurs twice counts twice, except under `searched`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CutCounts {
    pub tried: u64,
    /// Distinct cuts that were searched in this run.
    pub searched: u64,
    /// Cuts that the persistent cache answered, alone or with their function.
    pub cached: u64,
    pub rewritten: u64,
    pub nothing_cheaper: u64,
    pub unproved: u64,
    /// Cuts with a candidate that fitted every sample and that the prover refuted.
    pub refuted: u64,
    pub gave_up: BTreeMap<GiveUp, u64>,
    #[serde(skip)]
    pub strategies: BTreeMap<Cow<'static, str>, Effect>,
}

impl CutCounts {
    /// Adds the outcomes of cuts that the cache has spared this run.
    pub fn count_remembered(&mut self, earlier: &CutCounts) {
        let add = |count: &mut u64, more: u64| *count = count.saturating_add(more);
        add(&mut self.tried, earlier.tried);
        add(&mut self.cached, earlier.tried);
        add(&mut self.rewritten, earlier.rewritten);
        add(&mut self.nothing_cheaper, earlier.nothing_cheaper);
        add(&mut self.unproved, earlier.unproved);
        add(&mut self.refuted, earlier.refuted);
        earlier.gave_up.iter().for_each(|(&why, &n)| add(self.gave_up.entry(why).or_default(), n));
    }

    pub fn count<R>(&mut self, answer: &Answer<R>) {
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

impl fmt::Display for CutCounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let CutCounts { tried, searched, cached, .. } = self;
        writeln!(f, "{tried:>8} cuts tried (distinct: {searched} searched, {cached} cached)")?;
        writeln!(f, "{:>8} rewritten", self.rewritten)?;
        writeln!(f, "{:>8} with nothing cheaper", self.nothing_cheaper)?;
        writeln!(f, "{:>8} with a candidate refuted", self.refuted)?;
        writeln!(f, "{:>8} with a candidate neither proved nor refuted", self.unproved)?;
        writeln!(f, "{:>8} given up", self.gave_up.values().sum::<u64>())?;
        self.gave_up.iter().try_for_each(|(why, count)| writeln!(f, "{count:>12} {why}"))?;
        writeln!(
            f,
            "strategy       candidates   prices   proofs rewrites    bytes  search work   proof work"
        )?;
        self.strategies.iter().try_for_each(|(name, effect)| {
            let Effect { candidates, prices, proofs, rewrites, bytes, search_work, proof_work } =
                effect;
            let counts: String =
                format!("{candidates:>10} {prices:>8} {proofs:>8} {rewrites:>8} {bytes:>8}");
            writeln!(f, "{name:<14} {counts} {search_work:>12} {proof_work:>12}")
        })
    }
}
