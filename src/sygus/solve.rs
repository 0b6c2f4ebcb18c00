//! Solving a problem: its options and its outcome.

use super::problem::{Problem, SynthFun};
use super::reference;
use super::verifier::Query;
use crate::expr::Cost;
use crate::prove::find_input;
use crate::synth::{Program, Pruning, SearchResult, Settings, Stats, Stop};
use std::time::{Duration, Instant};

/// The solver's budget for ruling out one partial program.
const PRUNING_BUDGET: u64 = 100_000;

/// The work that goes into an answer smaller than a reference of this cost: hundredths of a second
/// for a handful of operators, and a second or two for one that has been obfuscated.
fn patience(Cost(cost): Cost) -> u64 {
    u64::from(cost).saturating_pow(3).saturating_mul(500).min(150_000_000)
}

/// How to search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// With one, the answer is the same on every run.
    pub threads: usize,
    /// Checked between proofs, not during one.
    pub timeout: Option<Duration>,
    /// For the components, in bytes.
    pub memory: usize,
    /// The height up to which every sketch is tried.
    pub sketch_height: u32,
    /// Grow the sketches instead of the components.
    pub top_down_only: bool,
    /// How partial programs are ruled out.
    pub pruning: Pruning,
}

impl Default for Options {
    fn default() -> Options {
        let Settings { threads, max_memory: memory, sketch_height, top_down_only, pruning, .. } =
            Settings::default();
        Options { threads, timeout: None, memory, sketch_height, top_down_only, pruning }
    }
}

impl Options {
    fn settings(&self) -> Settings {
        let Options { threads, timeout, memory: max_memory, sketch_height, top_down_only, pruning } =
            *self;
        let deadline: Option<Instant> =
            timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Settings {
            threads,
            deadline,
            max_memory,
            sketch_height,
            top_down_only,
            pruning,
            solver: Some(|dag, condition, inputs| {
                find_input(dag, condition, inputs, PRUNING_BUDGET)
            }),
            ..Settings::default()
        }
    }
}

/// What came of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// A `define-fun` that is inside the grammar and proved to meet the constraints.
    pub answer: Result<String, Stop>,
    /// Whether the answer is the constraints' own reference, written in the grammar, because the
    /// search proved nothing smaller.
    pub is_reference: bool,
    /// How many candidates passed every sample but got no proof.
    pub unproved: usize,
    /// The counters of the search.
    pub stats: Stats,
}

impl Problem {
    /// Searches for a body of the function.
    pub fn solve(&self, options: &Options) -> Solution {
        let Problem { target, specification } = self;
        let SynthFun { heading, parameters, printable } = target;
        let query = Query { grammar: &printable.grammar, parameters, specification };
        let mut settings: Settings = options.settings();
        let reference: Option<Program> =
            reference::derive(query, &settings).filter(|program| query.passes_samples(program));
        if let Some(cost) = reference.as_ref().map(|program| program.cost(query.grammar)) {
            (settings.max_cost, settings.max_work) = (cost - Cost(1), patience(cost));
        }
        let (SearchResult { outcome, stats }, unproved) = query.search(&settings);
        let is_reference: bool = outcome.is_err() && reference.is_some();
        let answer: Result<String, Stop> =
            outcome.or_else(|stop| reference.ok_or(stop)).map(|program| {
                let mut text: String = format!("(define-fun {heading} ");
                printable.write(&program, &mut text);
                text + ")"
            });
        Solution { answer, is_reference, unproved, stats }
    }
}
