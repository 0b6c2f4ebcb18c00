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
    /// The most instructions in a synthesized replacement, besides those that it reuses.
    pub instructions: u32,
    /// In the synthesizer's units, about one candidate each.
    pub search_work: u64,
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
                instructions: 1,
                search_work: 2_000,
                samples: 300,
                proof_work: 100_000,
                proofs: 4,
                timeouts: 1,
            },
            Effort::Default => Budget {
                instructions: 2,
                search_work: 20_000,
                samples: 600,
                proof_work: 1_000_000,
                proofs: 8,
                timeouts: 1,
            },
            Effort::Deep => Budget {
                instructions: 4,
                search_work: 1_000_000,
                samples: 1_000,
                proof_work: 10_000_000,
                proofs: 24,
                timeouts: 2,
            },
        }
    }
}
