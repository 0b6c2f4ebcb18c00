//! Proof by Z3.
//!
//! The system's Z3 may be older than the `z3` crate expects. Their enums of sorts and operators
//! differ, so nothing here asks Z3 what kind a term is.

use super::circuits::Circuits;
use super::encoder::{Encoder, Theory};
use super::integers::Integers;
use super::{Claim, Doubt, Fuel, Proof};
use crate::bv::Op;
use crate::expr::Node;
use z3::ast::Bool;
use z3::{Config, Params, SatResult, Solver, StatisticsValue, Tactic};

/// Linear arithmetic succeeds at once or not at all, so it gets this share of the budget.
const INTEGER_SHARE: u64 = 20;
/// But of a small budget it gets all up to this, which is what its common proofs take.
const INTEGER_WORK: u64 = 30_000;
/// Larger claims are nothing for it.
const MAX_INTEGER_NODES: usize = 100;
/// Z3's own memory limit counts all threads together, so it would make answers vary. This bounds
/// the circuit instead, at thirty-two 64-bit multipliers.
const MAX_CELLS: u64 = 32 * 64 * 64;
/// Building a circuit is hardly counted, so a small budget would get no proof from a large one,
/// and still pay hundreds of megabytes for it.
const WORK_PER_CELL: u64 = 4;

/// Z3 multiplies nested products out, again outside of any limit.
const MAX_DEGREE: u32 = 16;

/// What it takes to start Z3, and to build one cell of a circuit. Z3 counts neither.
const START_WORK: u64 = 4_000;
const CELL_WORK: u64 = 20;

/// A unit takes longer in a larger circuit: twice as long in one of this many cells.
const SLOWING_CELLS: u64 = 4_000;

pub fn decide(claim: &Claim, fuel: &mut Fuel) -> Proof {
    let budget: u64 = fuel.left();
    let nodes: &[Node] = claim.dag.nodes();
    let is_hard = |node: &Node| match node.op() {
        Some(Op::Mul) => node.operands().iter().all(|&id| claim.dag[id].constant().is_none()),
        op => {
            op.is_some_and(|op| op.may_trap() || matches!(op, Op::UMulOverflow | Op::SMulOverflow))
        }
    };
    if nodes.len() <= MAX_INTEGER_NODES && nodes.iter().any(is_hard) {
        let share: u64 = budget.min(INTEGER_WORK).max(budget / INTEGER_SHARE);
        let (proof, used): (Proof, u64) = ask::<Integers>(claim, share);
        fuel.spent += START_WORK + used;
        if let Proof::Proved | Proof::Refuted(_) = proof {
            return proof;
        }
    }
    let cells: u64 = nodes.iter().map(|node| cells(claim, node)).sum();
    if cells > MAX_CELLS.min(budget / WORK_PER_CELL) || degree(nodes) > MAX_DEGREE {
        return Proof::Unknown(Doubt::TooLarge);
    }
    let slowness: u64 = 1 + cells / SLOWING_CELLS;
    let (proof, used): (Proof, u64) = ask::<Circuits>(claim, budget / slowness);
    fuel.spent += START_WORK + cells * CELL_WORK + used * slowness;
    proof
}

/// The answer, and how much of `budget` it took.
pub fn ask<T: Theory>(claim: &Claim, budget: u64) -> (Proof, u64) {
    // The resource count repeats exactly only in a fresh context.
    z3::with_z3_config(&Config::new(), || {
        let mut encoder: Encoder<T> = Encoder::new(claim);
        let solver: Solver = Tactic::new("simplify").and_then(&Tactic::new(T::TACTIC)).solver();
        let mut params: Params = Params::new();
        // Zero would mean no limit.
        params.set_u32("rlimit", u32::try_from(budget).unwrap_or(u32::MAX).max(1));
        // Z3 would otherwise take over the host's Ctrl-C while it runs.
        params.set_bool("ctrl_c", false);
        solver.set_params(&params);
        // Z3 takes a bare `and` or `not or` apart as a tree, which is exponential in a DAG and
        // counts against no limit. Inside an `ite`, its simplifier gets there first.
        solver.assert(encoder.is_broken().ite(&Bool::from_bool(true), &Bool::from_bool(false)));
        let proof: Proof = match solver.check() {
            SatResult::Unsat => Proof::Proved,
            SatResult::Unknown => Proof::Unknown(Doubt::OutOfBudget),
            SatResult::Sat => match solver.get_model().and_then(|model| encoder.inputs(&model)) {
                Some(inputs) => claim.refute_by(inputs),
                None => Proof::Unknown(Doubt::BadModel),
            },
        };
        match solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(used)) => (proof, used.into()),
            _ => (proof, budget),
        }
    })
}

/// Roughly the number of full adders in the circuit of `node`.
fn cells(claim: &Claim, node: &Node) -> u64 {
    let bits: u64 = claim.dag.signature(node).operand.bits().into();
    let constant: Option<u128> = node.operands().iter().find_map(|&id| claim.dag[id].constant());
    match (node.op(), constant) {
        (None, _) => 0,
        (Some(Op::Mul), Some(factor)) => bits * u64::from(factor.count_ones()) / 2,
        (Some(Op::Mul | Op::UMulOverflow | Op::SMulOverflow), _) => bits * bits,
        (Some(Op::SmtUDiv | Op::SmtSDiv | Op::SmtURem | Op::SmtSRem | Op::SmtSMod), _) => {
            bits * bits
        }
        (Some(op), _) if op.may_trap() => bits * bits,
        _ => bits,
    }
}

/// The most inputs that are multiplied together, through any operators between.
fn degree(nodes: &[Node]) -> u32 {
    let mut degrees: Vec<u32> = Vec::new();
    for node in nodes {
        let operands = node.operands().iter().map(|operand| degrees[operand.index()]);
        degrees.push(match node.op() {
            None => node.constant().is_none().into(),
            Some(Op::Mul) => operands.fold(0, u32::saturating_add),
            Some(_) => operands.fold(0, u32::max),
        });
    }
    degrees.into_iter().fold(0, u32::max)
}
