//! How much work proofs may take. Nothing here is a time, so results repeat on any machine.

use crate::bv::{Op, Width};
use crate::cut::{Candidate, Cut};
use crate::expr::{Dag, Id, Kind, Node};

/// The most instructions, on both sides together, of a small claim.
const SMALL_CLAIM: u32 = 9;

/// A claim of more instructions than this, in at most two words, is an idiom too.
const LONG_CLAIM: u32 = 32;

/// On inputs up to this width, Z3 often copes with products and quotients of variables.
const NARROW: Width = Width::of(16);

/// The limits on checking the candidates for one cut.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// How many inputs a candidate is tried on before it goes to the prover.
    pub samples: usize,
    /// The most candidates that the back end prices.
    pub prices: u32,
    /// In Z3's resource units, for one query.
    pub proof_work: u64,
    /// The same for a small claim, which is most often an idiom and within Z3's reach.
    pub small_proof_work: u64,
    /// The same, for other claims about divisions or products of variables, which it settles at
    /// once or hardly ever.
    pub nonlinear_work: u64,
    /// For all queries about one cut together.
    pub total_proof_work: u64,
    /// The most queries to the prover.
    pub proofs: u32,
    /// The most queries that may run out of `proof_work`.
    pub timeouts: u32,
}

impl Budget {
    /// The work for one query about `candidate`. It goes where a proof is likely to repay it.
    pub fn work_to_prove(&self, cut: &Cut, candidate: &Candidate) -> u64 {
        let dag: &Dag = &candidate.dag;
        let (old, new): (Vec<Id>, Vec<Id>) = (cut.dying(), candidate.needed(cut));
        let changed = || {
            old.iter()
                .chain(&new)
                .filter(|id| old.contains(id) != new.contains(id))
                .map(|&id| &dag[id])
        };
        let divides = |node: &Node| node.op().is_some_and(Op::may_trap);
        let is_nonlinear: bool = changed().any(|node| {
            (divides(node) || node.op() == Some(Op::Mul))
                && dag[node.operands()[1]].constant().is_none()
        });
        let conditions = cut.context.facts.iter().map(|fact| fact.condition());
        let cone: Vec<Id> = dag.cone(conditions.chain([cut.root, candidate.root]));
        let is_word = |&&id: &&Id| matches!(dag[id].kind, Kind::Input(_)) && cut.is_reusable(id);
        let size: u32 = dag.instructions(&cone);
        let is_small: bool =
            size <= SMALL_CLAIM || size > LONG_CLAIM && cone.iter().filter(is_word).count() <= 2;
        if is_small
            && (!is_nonlinear || cut.context.inputs.iter().all(|input| input.width <= NARROW))
        {
            self.small_proof_work
        } else if is_nonlinear || changed().any(divides) {
            self.nonlinear_work
        } else {
            self.proof_work
        }
    }
}
