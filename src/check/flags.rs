//! Poison flags for the new instructions of a rewrite, so that later passes lose nothing.

use super::Sample;
use crate::bv::{Op, Signature};
use crate::cut::{Candidate, Cut};
use crate::expr::{Dag, Flags, Id, Node};

/// Whether the operands of `id`, among `bits`, keep the promises of `flags`.
pub fn hold(dag: &Dag, id: Id, flags: Flags, bits: &[u128]) -> bool {
    let node: &Node = &dag[id];
    let (signature, operands): (Signature, [u128; 3]) =
        (dag.signature(node), node.operand_bits(bits));
    node.op()
        .is_none_or(|op| !op.is_defined(signature, operands) || flags.hold(op, signature, operands))
}

/// `candidate` with the flags that hold on all `samples`, which is still to be proved.
pub fn guess(cut: &Cut, candidate: &Candidate, samples: &[Sample]) -> Candidate {
    let old: usize = cut.roles.len();
    let mut likely: Vec<Flags> = candidate.dag.nodes()[old..].iter().map(useful_flags).collect();
    let mut bits: Vec<u128> = Vec::new();
    for sample in samples {
        bits.clone_from(&sample.bits);
        for (id, flags) in candidate.dag.ids().skip(old).zip(&mut likely) {
            bits.push(candidate.dag.bits_of(id, &bits));
            let broken = flags.named().filter(|&(flag, _)| !hold(&candidate.dag, id, flag, &bits));
            *flags = broken.fold(*flags, |kept, (flag, _)| kept.without(flag));
        }
    }
    let mut dag: Dag = cut.dag.clone();
    let root: Id = dag.import_with(&candidate.dag, candidate.root, |dag, id, node| {
        id.index().checked_sub(old).map_or(id, |new| dag.intern(node.with_flags(likely[new])))
    });
    Candidate { dag, root, ..candidate.clone() }
}

/// LLVM learns nothing from `samesign` but on an unsigned order.
fn useful_flags(node: &Node) -> Flags {
    match node.op() {
        None | Some(Op::Eq | Op::Ne | Op::Slt | Op::Sle) => Flags::NONE,
        Some(op) => Flags::allowed_on(op),
    }
}
