//! How much work one cut may take. Nothing here is a time, so results repeat on any machine.

use super::{Cut, Rewrite};
use crate::bv::{Op, Width};
use crate::expr::{Dag, Id, Node};
use std::fmt;

/// The most instructions, on both sides together, of a small claim.
const SMALL_CLAIM: u32 = 9;

/// On inputs up to this width, Z3 often copes with products and quotients of variables.
const NARROW: Width = Width::of(16);

/// How hard to look.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, clap::ValueEnum)]
pub enum Effort {
    /// Constants, values that are already computed, and single instructions.
    Fast,
    /// Most rewrites, at a price that an ordinary build can pay.
    #[default]
    Default,
    /// Longer replacements, more unknown constants and harder proofs.
    Deep,
}

impl fmt::Display for Effort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Effort::Fast => "fast",
            Effort::Default => "default",
            Effort::Deep => "deep",
        })
    }
}

/// The limits on the work for one cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Budget {
    /// How many of the ever larger grammars are searched.
    pub stages: usize,
    /// The most constants of the original that are solved for anew at once.
    pub unknowns: u32,
    /// Whether chains of `and` and `or` are solved with each condition set aside.
    pub regroups: bool,
    /// For one grammar, in the synthesizer's units of about one candidate.
    pub search_work: u64,
    /// For the search by normal forms, in their terms, for each instruction of the cut.
    pub algebra_work: u64,
    /// How many inputs a candidate is tried on before it goes to the prover.
    pub samples: usize,
    /// In Z3's resource units, for one query.
    pub proof_work: u64,
    /// The same for a small claim, which is most often an idiom and within Z3's reach.
    pub small_proof_work: u64,
    /// The same, for other claims about divisions or products of variables, which it settles at
    /// once or hardly ever.
    pub nonlinear_work: u64,
    /// For all queries about one cut together.
    pub total_proof_work: u64,
    /// For all grammars of one cut together.
    pub total_search_work: u64,
    /// The most queries to the prover.
    pub proofs: u32,
    /// The most queries that may run out of `proof_work`.
    pub timeouts: u32,
}

impl Budget {
    /// The work for one query about `rewrite`. It goes where a proof is likely to repay it.
    pub(super) fn work_to_prove(&self, cut: &Cut, rewrite: &Rewrite) -> u64 {
        let dag: &Dag = &rewrite.dag;
        let (old, new): (Vec<Id>, Vec<Id>) = (cut.dying(), rewrite.needed(cut));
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
        let is_small: bool =
            dag.instructions(&dag.cone(conditions.chain([cut.root, rewrite.root]))) <= SMALL_CLAIM;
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

impl Effort {
    pub const fn budget(self) -> Budget {
        match self {
            Effort::Fast => Budget {
                stages: 2,
                unknowns: 0,
                regroups: false,
                search_work: 50_000,
                algebra_work: 0,
                samples: 300,
                proof_work: 50_000,
                small_proof_work: 200_000,
                nonlinear_work: 10_000,
                total_proof_work: 300_000,
                total_search_work: 500_000,
                proofs: 4,
                timeouts: 1,
            },
            Effort::Default => Budget {
                stages: 4,
                unknowns: 1,
                regroups: false,
                search_work: 100_000,
                algebra_work: 20_000,
                samples: 600,
                proof_work: 120_000,
                small_proof_work: 1_000_000,
                nonlinear_work: 30_000,
                total_proof_work: 1_100_000,
                total_search_work: 2_000_000,
                proofs: 8,
                timeouts: 1,
            },
            Effort::Deep => Budget {
                stages: 9,
                unknowns: 2,
                regroups: true,
                search_work: 1_000_000,
                algebra_work: 100_000,
                samples: 1_000,
                proof_work: 500_000,
                small_proof_work: 10_000_000,
                nonlinear_work: 600_000,
                total_proof_work: 14_000_000,
                total_search_work: 30_000_000,
                proofs: 24,
                timeouts: 2,
            },
        }
    }
}
