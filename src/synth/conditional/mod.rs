//! Conditional programs, by divide and conquer.
//!
//! Searches on few examples find branches, each of which fits some of the rest. A decision tree
//! then sends every example to a branch that fits it. All of it repeats with more and more work,
//! for longer the larger the best tree is: a large tree has only learnt the examples by heart.

mod branches;
mod choice;
mod conditions;
mod enumerate;
mod low_bit;
mod searches;
mod table;
mod tree;

pub use choice::Choice;

use super::problem::Problem;
use super::{Example, Grammar, Oracle, Program, SearchResult, Stop, Verdict};
use crate::bv::Lane;
use crate::expr::Cost;
use branches::{SPLIT_COST, cover, unfitted};
use conditions::Conditions;
use enumerate::Enumerator;
use low_bit::LowBit;
use searches::Searches;
use std::convert::Infallible;
use std::time::Instant;
use table::{ExampleTable, Piece, Subset};

/// The work of each search in the first round: a fraction of a millisecond.
const FIRST_WORK: u64 = 40_000;
/// Each round starts its searches afresh, so it has to get well past the one before.
const GROWTH: u64 = 3;
/// An enumeration serves all searches of a round, so it may take as much as this many.
const ENUMERATION_SHARE: u64 = 5;
/// Once some branches are trusted, the whole is unlikely to be small: it gets this much less work.
const WHOLE_DISCOUNT: u64 = 6;
/// A tree is learnt only after this part of the patience that its branches alone would earn.
const TREE_DELAY: u64 = 16;

/// The work after which a tree of this cost is the answer: none to speak of for a few branches,
/// and about a second at most.
fn patience(Cost(cost): Cost) -> u64 {
    u64::from(cost).saturating_pow(3).saturating_mul(4).min(50_000_000)
}

/// Like [`super::synthesize`], for a grammar that has `choice`.
pub fn run<L: Lane>(problem: Problem<'_, '_>, choice: &Choice) -> SearchResult {
    let Problem { grammar, examples, oracle, settings } = problem;
    let mut search: DivideAndConquer<'_, '_, L> = DivideAndConquer {
        grammar,
        choice,
        oracle,
        table: ExampleTable::new(&choice.grammar, examples, settings.simd),
        enumerator: Enumerator::new(choice),
        branch_grammar: choice.part(choice.branch),
        condition_grammar: choice.part(choice.condition),
        low_bit: None,
        branches: Vec::new(),
        conditions: Conditions::default(),
        rng: fastrand::Rng::with_seed(0),
        searches: Searches::new(settings),
        best: None,
    };
    let Err(stop) = search.run();
    SearchResult { outcome: search.best.ok_or(stop), stats: search.searches.stats }
}

struct DivideAndConquer<'a, 'o, L> {
    grammar: &'a Grammar,
    choice: &'a Choice,
    oracle: &'a mut Oracle<'o>,
    table: ExampleTable<'a, L>,
    enumerator: Enumerator,
    branch_grammar: Grammar,
    condition_grammar: Grammar,
    low_bit: Option<LowBit>,
    branches: Vec<Piece>,
    conditions: Conditions,
    rng: fastrand::Rng,
    searches: Searches<'a>,
    best: Option<Program>,
}

impl<L: Lane> DivideAndConquer<'_, '_, L> {
    fn run(&mut self) -> Result<Infallible, Stop> {
        self.low_bit = LowBit::find::<L>(self.choice, &mut self.searches)?;
        let mut work: u64 = FIRST_WORK;
        loop {
            self.round(work)?;
            work = work.saturating_mul(GROWTH);
        }
    }

    fn round(&mut self, work: u64) -> Result<(), Stop> {
        // While a branch is missing, dearer conditions are of no use.
        if self.best.is_some() || self.conditions.found.is_empty() {
            self.enumerate(work)?;
        }
        self.search_whole(work)?;
        self.improve_branches(work)?;
        self.merge_branches(work)?;
        self.enumerate(work)?;
        let until: u64 = self.searches.stats.work.saturating_add(work);
        while self.offer_tree(work)? && self.searches.stats.work < until {}
        Ok(())
    }

    fn best_cost(&self) -> Cost {
        self.best.as_ref().map_or(Cost::INFINITE, |best| best.cost(self.grammar))
    }

    fn enumerate(&mut self, work: u64) -> Result<(), Stop> {
        while self.enumerator.price < work.saturating_mul(ENUMERATION_SHARE) {
            self.enumerate_next()?;
        }
        Ok(())
    }

    fn learn_pieces(
        &mut self,
        branches: Vec<Program>,
        conditions: Vec<Program>,
    ) -> Result<(), Stop> {
        branches.into_iter().try_for_each(|program| self.add_branch(self.table.branch(program)))?;
        for condition in conditions.into_iter().map(|program| self.table.condition(program)) {
            self.searches.charge(self.table.price(condition.cost))?;
            self.conditions.add(condition);
        }
        Ok(())
    }

    /// Searches the whole grammar, which needs no tree at the root and alone can be exhausted.
    fn search_whole(&mut self, work: u64) -> Result<(), Stop> {
        let work: u64 = if self.unexplained().is_full() { work } else { work / WHOLE_DISCOUNT };
        let (limit, mut counterexamples): (Cost, Vec<Example>) = (self.best_cost(), Vec::new());
        let (grammar, examples) = (self.grammar, self.table.examples.clone());
        let mut oracle = |program: &Program| {
            let is_cheaper: bool = program.cost(grammar) < limit;
            let verdict = if is_cheaper { (self.oracle)(program) } else { Verdict::Reject };
            if let Verdict::Counterexample(example) = &verdict {
                counterexamples.push(example.clone());
            }
            verdict
        };
        let SearchResult { outcome, stats } =
            self.searches.search::<L>(grammar, examples, &mut oracle, work, Cost::INFINITE)?;
        self.searches.stats.verifying += stats.verifying;
        self.searches.stats.counterexamples += counterexamples.len() as u64;
        match outcome {
            Ok(program) => {
                self.best = Some(program);
                Err(Stop::NothingFound)
            }
            Err(Stop::OutOfWork) => self.add_examples(counterexamples),
            Err(stop) => Err(stop),
        }
    }

    /// Shows the oracle a tree that is smaller than the best. Says whether it has a counterexample.
    fn offer_tree(&mut self, work: u64) -> Result<bool, Stop> {
        let all: Subset = self.table.all();
        let cover: Vec<&Piece> = cover(&self.branches, &all);
        let estimate: Cost = cover.iter().map(|branch| branch.cost + SPLIT_COST).sum();
        if !unfitted(&all, cover).is_clear()
            || self.searches.stats.work < patience(estimate) / TREE_DELAY
        {
            return Ok(false);
        }
        let Some((tree, _)) = self.learn_tree(&all, work, self.best_cost(), 0)? else {
            return Ok(false);
        };
        let (program, start) = (self.choice.complete(tree), Instant::now());
        let verdict: Verdict = (self.oracle)(&program);
        self.searches.stats.verifying += start.elapsed();
        match verdict {
            Verdict::Accept => {
                self.searches.limit = self.searches.limit.min(patience(program.cost(self.grammar)));
                self.best = Some(program);
                self.searches.charge(0)?;
            }
            Verdict::Counterexample(example) => {
                self.searches.stats.counterexamples += 1;
                return self.add_examples(vec![example]).map(|()| true);
            }
            Verdict::Reject => {}
            Verdict::Abandon => return Err(Stop::Abandoned),
        }
        Ok(false)
    }

    fn add_examples(&mut self, examples: Vec<Example>) -> Result<(), Stop> {
        if examples.is_empty() {
            return Ok(());
        }
        let examples: Vec<Example> = [std::mem::take(&mut self.table.examples), examples].concat();
        self.table = ExampleTable::new(&self.choice.grammar, examples, self.searches.settings.simd);
        let programs = |pieces: Vec<Piece>| pieces.into_iter().map(|piece| piece.program).collect();
        let conditions: Vec<Piece> = std::mem::take(&mut self.conditions).found;
        let branches: Vec<Piece> = std::mem::take(&mut self.branches);
        self.learn_pieces(programs(branches), programs(conditions))
    }
}
