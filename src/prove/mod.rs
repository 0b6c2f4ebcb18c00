//! Refinement under LLVM's rules for poison, undef and undefined behaviour.
//!
//! Every budget here counts steps, so an answer repeats on any machine and thread.

pub mod algebra;
mod algebraic;
mod circuits;
mod claim;
mod cross_check;
mod encoder;
mod exhaustive;
mod gates;
mod integers;
mod products;
mod quadratic;
#[cfg(test)]
mod random;
mod schedule;
mod shared;
mod shrink;
mod size;
mod solver;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod total;
mod undef;

pub use crate::expr::Witness;
pub use cross_check::{disagreement, take_disagreement, withstands_check};
pub use quadratic::Quadratic;
pub use shrink::shrink;
pub use total::{passes_cross_check, proves_total};

use crate::bv::Width;
use crate::expr::{Context, Dag, Evaluated, Fact, Id, Input};
use claim::Claim;

/// Whether a target may stand where a source was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proof {
    Proved,
    /// Values, by input number, on which [`Dag::evaluate`] shows that it may not.
    Refuted(Vec<Evaluated>),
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

/// The work of one question, in units of about a quarter of a microsecond. Each prover converts
/// its own steps.
#[derive(Clone, Copy, Debug)]
pub struct Fuel {
    limit: u64,
    pub spent: u64,
    /// What Z3 gets on top, to refute a proof.
    cross_check: u64,
}

impl Fuel {
    pub fn new(limit: u64) -> Fuel {
        Fuel { limit, spent: 0, cross_check: cross_check::work_for(limit) }
    }

    /// For an answer that changes no program, and would wait many times as long for Z3's check as
    /// for its proof. Only samples check that.
    pub fn for_text(limit: u64) -> Fuel {
        Fuel { cross_check: 0, ..Fuel::new(limit) }
    }

    fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// Runs `step` on no more than `most` of what is left.
    fn within<T>(&mut self, most: u64, step: impl FnOnce(&mut Fuel) -> T) -> T {
        let mut part: Fuel = Fuel::new(most.min(self.left()));
        let result: T = step(&mut part);
        self.spent += part.spent;
        result
    }
}

/// The name and version of the solver library in use.
pub fn solver_version() -> String {
    format!("Z3 {}", z3::full_version().trim_start_matches("Z3 ").trim_end_matches(".0"))
}

/// The oldest Z3 that the encodings and the budgets have been tested with.
const OLDEST_SOLVER: [u32; 3] = [4, 8, 12];

/// An error for the user, if the Z3 that was loaded is too old.
pub fn require_recent_solver() -> Result<(), String> {
    require_recent(&solver_version())
}

fn require_recent(version: &str) -> Result<(), String> {
    let numbers = version.trim_start_matches("Z3 ").split(['.', ' ']);
    if numbers.map_while(|number| number.parse::<u32>().ok()).ge(OLDEST_SOLVER) {
        return Ok(());
    }
    let [major, minor, patch] = OLDEST_SOLVER;
    Err(format!("{version} is too old; install Z3 {major}.{minor}.{patch} or later"))
}

/// Decides whether `target` refines `source` wherever `context` holds.
///
/// A `freeze` node is one arbitrary value that all its users share. Every division in the cone of
/// `source` counts as executed, also in the arm that a `select` does not take.
pub fn refines(dag: &Dag, source: Id, target: Id, context: &Context, budget: u64) -> Proof {
    refines_on(dag, source, target, context, &mut Fuel::new(budget))
}

/// Like [`refines`], for a caller that adds up what its proofs take.
pub fn refines_on(dag: &Dag, source: Id, target: Id, context: &Context, fuel: &mut Fuel) -> Proof {
    if source == target {
        return Proof::Proved;
    }
    let claim: Claim = Claim::new(dag, &[source], target, context);
    with_undef(claim.decide_and_check(fuel), &claim, fuel)
}

/// The same without Z3's check. Most proved rewrites gain nothing, so only those that are used
/// are worth a look for a [`disagreement`].
pub fn refines_unchecked(
    dag: &Dag,
    source: Id,
    target: Id,
    context: &Context,
    fuel: &mut Fuel,
) -> Proof {
    if source == target {
        return Proof::Proved;
    }
    let claim: Claim = Claim::new(dag, &[source], target, context);
    with_undef(claim.decide(fuel), &claim, fuel)
}

fn with_undef(proof: Proof, claim: &Claim, fuel: &mut Fuel) -> Proof {
    match proof {
        Proof::Proved if !undef::is_harmless(claim, fuel) => Proof::Unknown(Doubt::NeedsFreeze),
        proof => proof,
    }
}

/// The inputs that may be undef and that `target` reads more than once: the ones to freeze.
pub fn repeated_undef_inputs(dag: &Dag, target: Id, context: &Context) -> Vec<Id> {
    undef::repeated_inputs(dag, &dag.cone([target]), target, context)
}

/// Looks for ordinary values of `inputs` on which the `i1` `condition` is true and not poison.
pub fn find_input(dag: &Dag, condition: Id, inputs: &[Input], budget: u64) -> Witness {
    // True refines false only where the facts cannot hold.
    let mut dag: Dag = dag.clone();
    let [no, yes] = [0, 1].map(|bit| dag.constant(bit, Width::BOOL));
    let context: Context = Context {
        inputs: inputs.iter().map(|input| Input::well_defined(input.width)).collect(),
        facts: vec![Fact::True(condition)],
        demanded: 1,
    };
    match Claim::new(&dag, &[no], yes, &context).decide(&mut Fuel::new(budget)) {
        Proof::Proved => Witness::Impossible,
        Proof::Refuted(values) => Witness::Found(values.iter().filter_map(|v| v.bits()).collect()),
        Proof::Unknown(_) => Witness::Unknown,
    }
}
