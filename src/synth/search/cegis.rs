//! Counterexample-guided synthesis: which examples the search works on, and what becomes of a
//! program that fits them.

use crate::bv::kernels::BLOCK;
use crate::expr::Cost;
use crate::synth::problem::{
    Budget, Example, Grammar, Interrupt, Interruptible, Oracle, Problem, Program, Stop, Verdict,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The first working examples hold about this many bits of output, so chance fits are rare.
const FIRST_BITS: u32 = 256;
/// A one-bit output would otherwise make rows too long.
const MOST_FIRST_EXAMPLES: usize = 32;
/// How many programs may fit only the working examples before a round is cut short.
const MOST_NEAR_MISSES: usize = 24;
/// After the first answer, a cheaper one is sought with this percentage of the work so far.
const POLISH_PERCENT: u64 = 50;
/// The least work that goes into a cheaper answer: a fraction of a millisecond.
const LEAST_POLISH: u64 = 100_000;

pub struct Cegis<'a, 'o> {
    grammar: &'a Grammar,
    budget: &'a Budget,
    oracle: &'a mut Oracle<'o>,
    /// All examples, the most telling first. Other threads read a copy while more are added.
    pub examples: Arc<Vec<Example>>,
    /// How many of them have to be working examples.
    essential: usize,
    /// How many of them are.
    working: usize,
    /// Other examples, on which programs have failed that fit the working ones.
    missed: Vec<usize>,
    near_misses: usize,
    pub rejected: FxHashSet<Program>,
    pub best: Option<Program>,
    pub max_cost: Cost,
    pub counterexamples: u64,
    pub verifying: Duration,
}

/// Takes examples with different outputs in turn, so that any prefix is varied.
fn most_telling_first(mut examples: Vec<Example>) -> Vec<Example> {
    let mut seen: FxHashMap<u128, usize> = FxHashMap::default();
    examples.sort_by_cached_key(|example| {
        let repeats: &mut usize = seen.entry(example.output & example.demanded).or_default();
        *repeats += 1;
        (example.demanded == 0, *repeats)
    });
    examples
}

impl<'a, 'o> Cegis<'a, 'o> {
    pub fn new(problem: Problem<'a, 'o>, budget: &'a Budget) -> Self {
        let Problem { grammar, examples, oracle, settings } = problem;
        let for_bits: u32 = FIRST_BITS.div_ceil(grammar.width(Grammar::START).bits());
        Cegis {
            grammar,
            budget,
            oracle,
            essential: (for_bits as usize).clamp(BLOCK, MOST_FIRST_EXAMPLES).min(examples.len()),
            examples: Arc::new(most_telling_first(examples)),
            working: 0,
            missed: Vec::new(),
            near_misses: 0,
            rejected: FxHashSet::default(),
            best: None,
            max_cost: settings.max_cost,
            counterexamples: 0,
            verifying: Duration::ZERO,
        }
    }

    /// The working examples for a new pool: the earlier ones, those that were missed, and others
    /// to fill the last vector.
    pub fn choose_working(&mut self) -> Vec<Example> {
        self.missed.sort_unstable();
        self.missed.dedup();
        if !self.missed.is_empty() {
            self.essential = self.working;
        }
        for missed in self.missed.drain(..) {
            Arc::make_mut(&mut self.examples)[self.essential..=missed].rotate_right(1);
            self.essential += 1;
        }
        self.near_misses = 0;
        self.working = self.essential.next_multiple_of(BLOCK).min(self.examples.len());
        self.examples[..self.working].to_vec()
    }

    /// Ends a round in which the working examples proved too few.
    pub fn review(&self) -> Interruptible {
        if self.missed.is_empty() || self.best.is_some() { Ok(()) } else { Err(Interrupt::Refine) }
    }

    /// Checks `program` on all examples, then with the oracle. Returns the new bound on cost.
    pub fn consider(&mut self, program: Program) -> Interruptible<Cost> {
        let cost: Cost = program.cost(self.grammar);
        match self.examples.iter().position(|example| !program.fits(self.grammar, example)) {
            _ if cost > self.max_cost => {}
            Some(failed) if failed < self.working => {}
            Some(failed) => self.miss(failed)?,
            None if self.rejected.contains(&program) => {}
            None => {
                let start: Instant = Instant::now();
                let verdict: Verdict = (self.oracle)(&program);
                self.verifying += start.elapsed();
                self.follow(verdict, program, cost)?;
            }
        }
        Ok(self.max_cost)
    }

    fn miss(&mut self, example: usize) -> Interruptible {
        if self.missed.len() < BLOCK && !self.missed.contains(&example) {
            self.missed.push(example);
        }
        self.near_misses += 1;
        if self.near_misses < MOST_NEAR_MISSES { Ok(()) } else { Err(Interrupt::Refine) }
    }

    fn follow(&mut self, verdict: Verdict, program: Program, cost: Cost) -> Interruptible {
        match verdict {
            Verdict::Accept => {
                if self.best.replace(program).is_none() {
                    let work: u64 = self.budget.spent() + LEAST_POLISH;
                    self.budget.limit_to(work / 100 * POLISH_PERCENT);
                }
                if cost == Cost::FREE {
                    return Err(Interrupt::Stop(Stop::NothingFound));
                }
                self.max_cost = cost - Cost(1);
            }
            Verdict::Counterexample(example) if !program.fits(self.grammar, &example) => {
                self.counterexamples += 1;
                Arc::make_mut(&mut self.examples).push(example);
                self.miss(self.examples.len() - 1)?;
            }
            // An example that the program fits would bring the same program back.
            Verdict::Counterexample(_) | Verdict::Reject => {
                self.rejected.insert(program);
            }
            Verdict::Abandon => return Err(Interrupt::Stop(Stop::Abandoned)),
        }
        Ok(())
    }
}
