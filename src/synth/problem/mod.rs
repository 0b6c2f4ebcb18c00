//! What a search is asked, and what it answers.

pub mod circuit;
mod grammar;
mod meter;
mod program;

pub use grammar::{Body, Grammar, GrammarRule, Nonterminal, RuleId};
pub use meter::{Budget, Interrupt, Interruptible, Meter};
pub use program::Program;

use crate::bv::Simd;
use crate::expr::{Cost, Dag, Id, Input, Witness};
use std::time::{Duration, Instant};

/// One input, and what the program has to yield on it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Example {
    /// By variable number.
    pub inputs: Vec<u128>,
    pub output: u128,
    /// The bits of `output` that matter. With none, the example only tells components apart.
    pub demanded: u128,
}

impl Example {
    pub fn is_met_by(&self, result: u128) -> bool {
        (result ^ self.output) & self.demanded == 0
    }
}

/// An oracle's word on a program that fits every example.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// The program is an answer. The search may still offer cheaper ones; the last one stands.
    Accept,
    /// The program is wrong on this example, which the search adds to its own.
    Counterexample(Example),
    /// Not this program, and nothing was learnt: the search goes on.
    Reject,
    /// The search is to end without an answer.
    Abandon,
}

/// The verifier of counterexample-guided synthesis.
pub type Oracle<'a> = dyn FnMut(&Program) -> Verdict + 'a;

/// Looks for values of these inputs that make an `i1` true.
pub type Solver = fn(&Dag, Id, &[Input]) -> Witness;

/// The arguments of [`synthesize`](super::synthesize).
pub struct Problem<'a, 'o> {
    pub grammar: &'a Grammar,
    pub examples: Vec<Example>,
    pub oracle: &'a mut Oracle<'o>,
    pub settings: &'a Settings,
}

/// How partial programs are ruled out: the paper's ablations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Pruning {
    /// Forward and backward analysis.
    #[default]
    Full,
    /// Forward analysis only.
    Forward,
    /// A solver query for each partial program.
    Smt,
    /// Not at all.
    None,
}

#[derive(Clone, Debug)]
pub struct Settings {
    /// No program dearer than this is considered.
    pub max_cost: Cost,
    /// The budget, in units of about one candidate evaluated. It repeats exactly.
    pub max_work: u64,
    /// In bytes.
    pub max_memory: usize,
    pub deadline: Option<Instant>,
    /// The height up to which every sketch is tried.
    pub sketch_height: u32,
    /// The height up to which sketches reach down to an unknown constant.
    pub constant_height: u32,
    /// Also try deeper sketches, built around the components that match best.
    pub guided: bool,
    /// Grow the sketches instead of the components.
    pub top_down_only: bool,
    pub pruning: Pruning,
    /// Without one, [`Pruning::Smt`] rules nothing out.
    pub solver: Option<Solver>,
    pub simd: Simd,
    pub threads: usize,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            max_cost: Cost::INFINITE,
            max_work: u64::MAX,
            max_memory: 4 << 30,
            deadline: None,
            sketch_height: 1,
            constant_height: 2,
            guided: true,
            top_down_only: false,
            pruning: Pruning::Full,
            solver: None,
            simd: Simd::preferred(),
            threads: 1,
        }
    }
}

/// Why a search ended without a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// No program of the grammar, at any cost, fits the examples.
    Infeasible,
    /// There is nothing left to try, which is no proof that there is no answer.
    NothingFound,
    /// The budget of work is spent.
    OutOfWork,
    /// The components have filled the memory that they may.
    OutOfMemory,
    /// The time is up.
    OutOfTime,
    /// The verifier could not go on.
    Abandoned,
}

/// The counters of a search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    pub sketches: u64,
    pub components: u64,
    /// Programs evaluated or looked up, partial ones included.
    pub candidates: u64,
    /// Partial programs that were ruled out without being completed.
    pub pruned: u64,
    pub counterexamples: u64,
    /// In units of about one candidate evaluated.
    pub work: u64,
    pub growing: Duration,
    pub composing: Duration,
    pub verifying: Duration,
}

impl Stats {
    /// Adds what a part of the search has done. The oracle is counted by whoever owns it.
    pub(super) fn absorb(&mut self, part: &Stats) {
        self.sketches += part.sketches;
        self.components += part.components;
        self.candidates += part.candidates;
        self.pruned += part.pruned;
        self.work += part.work;
        self.growing += part.growing;
        self.composing += part.composing;
    }
}

#[derive(Clone, Debug)]
pub struct SearchResult {
    pub outcome: Result<Program, Stop>,
    pub stats: Stats,
}
