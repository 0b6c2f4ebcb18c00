//! Problems as text, and what has to come of them.

mod answers;
mod errors;
mod mutations;
mod names;
mod operators;

use super::specification::{Candidate, Scratch};
use super::{Options, Problem, Solution, samples};
use crate::prove::Proof;
use crate::synth::Stop;

/// Lets a test write `B8` for `(_ BitVec 8)`, and leave out the last command.
fn complete(text: &str) -> String {
    let sorts =
        [128, 64, 32, 16, 8, 4].map(|bits| (format!("B{bits}"), format!("(_ BitVec {bits})")));
    sorts.iter().fold(text.to_owned(), |text, (short, sort)| text.replace(short, sort))
        + "(check-synth)"
}

fn parse(text: &str) -> Problem {
    Problem::parse(&complete(text)).unwrap_or_else(|error| panic!("{error} in {text}"))
}

/// Whether the constraints of a problem that never calls its function hold.
fn is_valid(text: &str) -> bool {
    let specification = parse(&format!("(synth-fun unused () Bool) {text}")).specification;
    let mut dag = crate::expr::Dag::default();
    let candidate = Candidate { root: dag.constant(0, crate::bv::Width::BOOL), dag };
    let is_met = |assignment: &Vec<u128>| {
        specification.is_met(&candidate, assignment, &mut Scratch::default())
    };
    match samples::all(&specification) {
        Some(all) => all.iter().all(is_met),
        None => specification.prove(&candidate, u64::MAX) == Proof::Proved,
    }
}

/// Solves `function` under `constraints`, and reads the answer back in to check it.
fn solve(definitions: &str, function: &str, constraints: &str) -> Solution {
    let solution = parse(&[definitions, function, constraints].concat()).solve(&Options::default());
    if let Ok(answer) = &solution.answer {
        assert!(is_valid(&[definitions, answer, constraints].concat()), "{answer}");
    }
    solution
}

/// The body of the answer.
fn body(solution: Solution) -> Result<String, Stop> {
    let answer = solution.answer?;
    let document = super::sexp::Document::parse(&answer).unwrap();
    let body = document.top_level().next().unwrap().items()[4].text();
    Ok(body)
}
