//! How much work one cut may take. Nothing here is a time, so results repeat on any machine.

use std::fmt;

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
    /// The most values that a grammar offers for reuse.
    pub variables: usize,
    /// The most constants that a grammar offers for each use, such as masks.
    pub literals: usize,
    /// The most constants of the original that are solved for anew at once.
    pub unknowns: u32,
    /// For one grammar, in the synthesizer's units of about one candidate.
    pub search_work: u64,
    /// For the search by normal forms, in their terms, for each instruction of the cut.
    pub algebra_work: u64,
    /// How many inputs a candidate is tried on before it goes to the prover.
    pub samples: usize,
    /// In Z3's resource units, for one query.
    pub proof_work: u64,
    /// The most queries to the prover.
    pub proofs: u32,
    /// The most queries that may run out of `proof_work`.
    pub timeouts: u32,
}

impl Effort {
    pub const fn budget(self) -> Budget {
        match self {
            Effort::Fast => Budget {
                stages: 2,
                variables: 8,
                literals: 0,
                unknowns: 0,
                search_work: 50_000,
                algebra_work: 0,
                samples: 300,
                proof_work: 100_000,
                proofs: 4,
                timeouts: 1,
            },
            Effort::Default => Budget {
                stages: 4,
                variables: 10,
                literals: 5,
                unknowns: 1,
                search_work: 200_000,
                algebra_work: 20_000,
                samples: 600,
                proof_work: 1_000_000,
                proofs: 8,
                timeouts: 1,
            },
            Effort::Deep => Budget {
                stages: 9,
                variables: 14,
                literals: 8,
                unknowns: 2,
                search_work: 2_000_000,
                algebra_work: 100_000,
                samples: 1_000,
                proof_work: 10_000_000,
                proofs: 24,
                timeouts: 2,
            },
        }
    }
}
