//! Poison flags for the new instructions of a rewrite, so that later passes lose nothing.

use super::samples::Samples;
use super::{Budget, Cut, Rewrite, check};
use crate::bv::{Op, Signature};
use crate::expr::{Dag, Flags, Id, Node};
use crate::prove::Proof;

/// Each counterexample removes some flags; after this many, the rewrite goes without.
const MOST_ROUNDS: usize = 3;

/// Whether the operands of `id`, among `bits`, keep the promises of `flags`.
pub fn hold(dag: &Dag, id: Id, flags: Flags, bits: &[u128]) -> bool {
    let node: &Node = &dag[id];
    let (signature, operands): (Signature, [u128; 3]) =
        (dag.signature(node), node.operand_bits(bits));
    node.op()
        .is_none_or(|op| !op.is_defined(signature, operands) || flags.hold(op, signature, operands))
}

/// A proved `rewrite` with the flags that hold on all samples, if they are proved too.
pub fn infer(cut: &Cut, rewrite: Rewrite, samples: &mut Samples, budget: &Budget) -> Rewrite {
    let mut refuted: Option<Rewrite> = None;
    for _ in 0..MOST_ROUNDS {
        let flagged: Rewrite = with_likely_flags(cut, &rewrite, samples);
        if flagged == rewrite
            || refuted.as_ref() == Some(&flagged)
            || !check::is_applicable(cut, &flagged)
        {
            break;
        }
        let (dag, target) = check::target(cut, &flagged);
        match check::refines(cut, &dag, target, budget.proof_work) {
            Proof::Proved => return flagged,
            Proof::Refuted(inputs) => samples.add(&inputs),
            Proof::Unknown(_) => break,
        }
        refuted = Some(flagged);
    }
    rewrite
}

fn with_likely_flags(cut: &Cut, rewrite: &Rewrite, samples: &Samples) -> Rewrite {
    let old: usize = cut.roles.len();
    let mut likely: Vec<Flags> = rewrite.dag.nodes()[old..].iter().map(useful_flags).collect();
    for sample in samples.list() {
        let mut bits: Vec<u128> = sample.bits.clone();
        for (id, flags) in rewrite.dag.ids().skip(old).zip(&mut likely) {
            bits.push(rewrite.dag.bits_of(id, &bits));
            let broken = flags.named().filter(|&(flag, _)| !hold(&rewrite.dag, id, flag, &bits));
            *flags = broken.fold(*flags, |kept, (flag, _)| kept.without(flag));
        }
    }
    let mut dag: Dag = cut.dag.clone();
    let root: Id = dag.import_with(&rewrite.dag, rewrite.root, |dag, id, node| {
        id.index().checked_sub(old).map_or(id, |new| dag.intern(node.with_flags(likely[new])))
    });
    Rewrite { dag, root, frozen: rewrite.frozen.clone(), stripped: rewrite.stripped.clone() }
}

/// LLVM learns nothing from `samesign` but on an unsigned order.
fn useful_flags(node: &Node) -> Flags {
    match node.op() {
        None | Some(Op::Eq | Op::Ne | Op::Slt | Op::Sle) => Flags::NONE,
        Some(op) => Flags::allowed_on(op),
    }
}
