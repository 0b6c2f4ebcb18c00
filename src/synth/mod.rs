//! The synthesizer of Yoon, Lee and Yi (PLDI 2023): top-down sketches, filled with bottom-up
//! components, pruned by forward and backward abstract interpretation.
//!
//! `algorithm` is the main loop. Each module uses only those before it in this order: `problem`,
//! `sketch`, `analysis`, `component`, `compose`, `search`, `algorithm`, `conditional`.

mod algorithm;
mod analysis;
mod component;
mod compose;
mod conditional;
mod problem;
mod search;
mod sketch;
#[cfg(test)]
mod tests;

pub use analysis::Analyzer;
pub use analysis::constants::solve_constants;
pub use problem::{Body, Grammar, GrammarRule, Nonterminal, Program, RuleId};
pub use problem::{Example, Oracle, Pruning, SearchResult, Settings, Stats, Stop, Verdict};

use crate::bv::Lane;
use crate::expr::Cost;
use conditional::Choice;
use problem::{Problem, circuit};

/// Finds a program of `grammar` that fits `examples` and that `oracle` accepts.
///
/// With one thread, the result depends on nothing but the arguments.
pub fn synthesize(
    grammar: &Grammar,
    mut examples: Vec<Example>,
    oracle: &mut Oracle<'_>,
    settings: &Settings,
) -> SearchResult {
    if examples.is_empty() {
        // Components need a row, even one that asks nothing.
        examples.push(Example { inputs: vec![0; grammar.variables()], output: 0, demanded: 0 });
    }
    if let Some(grammar) = &circuit::pack_grammar(grammar) {
        let oracle = &mut |program: &Program| match oracle(program) {
            Verdict::Counterexample(row) => Verdict::Counterexample(circuit::pack_rows(&[row])),
            verdict => verdict,
        };
        let examples: Vec<Example> = circuit::pack_examples(examples);
        return algorithm::run::<u64>(Problem { grammar, examples, oracle, settings });
    }
    let problem = Problem { grammar, examples, oracle, settings };
    match grammar.widest().bits() {
        ..=32 => run::<u32>(problem),
        33..=64 => run::<u64>(problem),
        _ => run::<u128>(problem),
    }
}

fn run<L: Lane>(problem: Problem<'_, '_>) -> SearchResult {
    // Under a bound on cost, a choice is an operator like any other.
    let divides: bool = problem.settings.max_cost == Cost::INFINITE;
    match divides.then(|| Choice::find(problem.grammar)).flatten() {
        Some(choice) => conditional::run::<L>(problem, &choice),
        None => algorithm::run::<L>(problem),
    }
}
