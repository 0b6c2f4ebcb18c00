//! How hard a claim looks.

use super::Claim;
use crate::bv::Op;
use crate::expr::Node;

/// In a larger circuit, or on products of a higher degree, Z3 works long without counting.
const MOST_Z3_CELLS: u64 = 4 * 64 * 64;
const MOST_DEGREE: u32 = 16;

/// Whether Z3's bit-vectors keep to a budget on it.
pub fn suits_z3(claim: &Claim) -> bool {
    cells(claim) <= MOST_Z3_CELLS && degree(claim.dag.nodes()) <= MOST_DEGREE
}

/// Whether there is a division, or a product of variables.
pub fn is_nonlinear(claim: &Claim) -> bool {
    claim.dag.nodes().iter().any(|node| match node.op() {
        Some(Op::Mul) => node.operands().iter().all(|&id| claim.dag[id].constant().is_none()),
        Some(Op::UMulOverflow | Op::SMulOverflow) => true,
        op => op.is_some_and(Op::may_trap),
    })
}

/// Roughly the number of full adders in the circuit.
pub fn cells(claim: &Claim) -> u64 {
    claim.dag.nodes().iter().map(|node| cells_of(claim, node)).sum()
}

fn cells_of(claim: &Claim, node: &Node) -> u64 {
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
pub fn degree(nodes: &[Node]) -> u32 {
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
