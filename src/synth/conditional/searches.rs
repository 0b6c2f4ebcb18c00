//! Many small searches on one budget.

use crate::bv::Lane;
use crate::expr::Cost;
use crate::synth::problem::Problem;
use crate::synth::{Example, Grammar, Oracle, SearchResult, Settings, Stats, Stop, algorithm};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{BuildHasher, Hash};
use std::time::Instant;

/// The work of setting up a search. A search with less is not worth starting.
pub const SETUP_WORK: u64 = 5_000;

pub struct Searches<'a> {
    pub settings: &'a Settings,
    pub stats: Stats,
    /// The work after which all searching ends.
    pub limit: u64,
    /// The most work that each question has had.
    tried: FxHashMap<u64, u64>,
}

impl<'a> Searches<'a> {
    pub fn new(settings: &'a Settings) -> Searches<'a> {
        let (stats, tried) = Default::default();
        Searches { settings, stats, limit: settings.max_work, tried }
    }

    pub fn charge(&mut self, work: u64) -> Result<(), Stop> {
        self.stats.work = self.stats.work.saturating_add(work);
        if self.stats.work > self.limit {
            Err(Stop::OutOfWork)
        } else if self.settings.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::OutOfTime)
        } else {
            Ok(())
        }
    }

    /// Whether `work` is much more than `question` has had so far. It then counts as spent on it.
    pub fn is_new(&mut self, question: impl Hash, work: u64) -> bool {
        let earlier: &mut u64 =
            self.tried.entry(FxBuildHasher.hash_one(question)).or_insert(SETUP_WORK);
        let is_new: bool = work / 2 >= *earlier;
        if is_new {
            *earlier = work;
        }
        is_new
    }

    /// A search with at most `work`. It is an error only if the whole budget ends.
    pub fn search<L: Lane>(
        &mut self,
        grammar: &Grammar,
        examples: Vec<Example>,
        oracle: &mut Oracle<'_>,
        work: u64,
        max_cost: Cost,
    ) -> Result<SearchResult, Stop> {
        self.charge(SETUP_WORK)?;
        let max_work: u64 = work.min(self.limit - self.stats.work);
        let settings = &Settings { max_work, max_cost, ..self.settings.clone() };
        let search: SearchResult =
            algorithm::run::<L>(Problem { grammar, examples, oracle, settings });
        self.stats.absorb(&search.stats);
        Ok(search)
    }
}
