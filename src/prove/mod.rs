//! Refinement under LLVM's rules for poison, undef and undefined behaviour.
//!
//! Every budget here counts Z3's resource units, so an answer repeats on any machine and thread.

pub mod algebra;
mod algebraic;
mod circuits;
mod claim;
mod encoder;
mod exhaustive;
mod integers;
mod products;
mod shrink;
mod solver;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod undef;

pub use shrink::shrink;

use crate::bv::Width;
use crate::expr::{Context, Dag, Fact, Id, Input, Value};
use claim::Claim;

/// Whether a target may stand where a source was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proof {
    Proved,
    /// Values, by input number, on which [`Dag::evaluate`] shows that it may not.
    Refuted(Vec<Value>),
    Unknown(Doubt),
}

/// Why there is neither a proof nor a counterexample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Doubt {
    #[error("the proof ran out of budget")]
    OutOfBudget,
    #[error("the expression is too large for the solver")]
    TooLarge,
    /// The target is right unless an input is undef; [`repeated_undef_inputs`] says which.
    #[error("it holds only if no input is undef")]
    NeedsFreeze,
    #[error("it depends on the value that a freeze picks")]
    DependsOnFreeze,
    #[error("the solver's counterexample is not one")]
    BadModel,
}

/// Whether some input makes a condition true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Search {
    /// By input number.
    Found(Vec<u128>),
    Impossible,
    Unknown,
}

/// The name and version of the solver library in use.
pub fn solver_version() -> String {
    format!("Z3 {}", z3::full_version().trim_start_matches("Z3 ").trim_end_matches(".0"))
}

/// Decides whether `target` refines `source` wherever `context` holds.
///
/// A `freeze` node is one arbitrary value that all its users share. Every division in the cone of
/// `source` counts as executed, also in the arm that a `select` does not take.
pub fn refines(dag: &Dag, source: Id, target: Id, context: &Context, budget: u64) -> Proof {
    if source == target {
        return Proof::Proved;
    }
    let claim: Claim = Claim::new(dag, &[source], target, context);
    match claim.decide(budget) {
        Proof::Proved if !undef::is_harmless(&claim, budget) => Proof::Unknown(Doubt::NeedsFreeze),
        proof => proof,
    }
}

/// The inputs that may be undef and that `target` reads more than once: the ones to freeze.
pub fn repeated_undef_inputs(dag: &Dag, target: Id, context: &Context) -> Vec<Id> {
    undef::repeated_inputs(dag, &dag.cone([target]), target, context)
}

/// Looks for ordinary values of `inputs` on which the `i1` `condition` is true and not poison.
pub fn find_input(dag: &Dag, condition: Id, inputs: &[Input], budget: u64) -> Search {
    // True refines false only where the facts cannot hold.
    let mut dag: Dag = dag.clone();
    let [no, yes] = [0, 1].map(|bit| dag.constant(bit, Width::BOOL));
    let context: Context = Context {
        inputs: inputs.iter().map(|input| Input::well_defined(input.width)).collect(),
        facts: vec![Fact::True(condition)],
        demanded: 1,
    };
    match Claim::new(&dag, &[no], yes, &context).decide(budget) {
        Proof::Proved => Search::Impossible,
        Proof::Refuted(values) => Search::Found(values.iter().filter_map(|v| v.bits()).collect()),
        Proof::Unknown(_) => Search::Unknown,
    }
}
