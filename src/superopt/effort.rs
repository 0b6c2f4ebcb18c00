//! Each effort as a list of strategies, from the cheapest to the dearest, with their budgets.

use crate::check::Budget;
use crate::search::{
    AcrossLanes, Bypass, Comparisons, Counts, Fit, Idiom, IfRedundant, Intrinsics, LaneByLane,
    Need, NormalForm, Pieces, Plan, Regroup, Reshape, Shorten, Stage, Synthesis, ThroughBitcasts,
    Undivide, Vary,
};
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

impl Effort {
    pub(crate) fn plan(self) -> Plan {
        let mut plan: Plan = self.searches();
        plan.strategies.push(Box::new(Shorten));
        plan
    }

    /// Where machine code decides. Ordinary builds pay for this, so `default` keeps only what saves
    /// code in real programs. A replacement of equal length may be better too.
    pub(super) fn machine_plan(self) -> Plan {
        let mut plan: Plan = match self {
            Effort::Fast => {
                return Plan { checks: Budget { samples: 64, ..FAST_CHECKS }, ..self.plan() };
            }
            Effort::Default => Plan {
                strategies: vec![
                    Box::new(IfRedundant(Counts { work: 100_000 })),
                    Box::new(IfRedundant(NormalForm { work: 20_000, search_work: 100_000 })),
                    Box::new(Bypass),
                    Box::new(Fit),
                    Box::new(Idiom { instructions: 3, work: 50_000 }),
                    Box::new(Synthesis { stages: 3, work: 30_000 }),
                    Box::new(Shorten),
                ],
                work: 500_000,
                checks: MACHINE_CHECKS,
            },
            Effort::Deep => self.plan(),
        };
        plan.strategies.push(Box::new(Undivide));
        plan.strategies.push(Box::new(Vary { work: 10_000 }));
        plan
    }

    /// For a cut whose roots are lanes. A lane may hold a whole reduction, so proofs get more work.
    pub(super) fn vector_plan(self) -> Plan {
        let (need, lane): (Need, Plan) = match self {
            Effort::Deep => (Need::UnevenLanes, Effort::Default.plan()),
            _ => (Need::UnevenConstant, self.machine_plan()),
        };
        let mut plan: Plan = self.plan_for_lanes(self.plan(), need);
        let retyped: Plan = self.plan_for_lanes(lane, Need::Nothing);
        plan.strategies.insert(0, Box::new(ThroughBitcasts { plan: retyped }));
        plan
    }

    fn plan_for_lanes(self, lane: Plan, need: Need) -> Plan {
        let Plan { work, checks, .. } = self.plan();
        let then: AcrossLanes = AcrossLanes { stages: &VECTOR_STAGES[..1] };
        let stages: &[Stage] = &VECTOR_STAGES[..if self == Effort::Deep { 8 } else { 4 }];
        Plan {
            strategies: vec![
                Box::new(LaneByLane { lane, then, need }),
                Box::new(AcrossLanes { stages }),
            ],
            work,
            checks: Budget { samples: 64, proof_work: 4 * checks.proof_work, ..checks },
        }
    }

    fn searches(self) -> Plan {
        match self {
            Effort::Fast => Plan {
                strategies: vec![Box::new(Bypass), Box::new(Synthesis { stages: 2, work: 50_000 })],
                work: 500_000,
                checks: FAST_CHECKS,
            },
            Effort::Default => Plan {
                strategies: vec![
                    Box::new(Counts { work: 100_000 }),
                    Box::new(NormalForm { work: 20_000, search_work: 400_000 }),
                    Box::new(Bypass),
                    Box::new(Fit),
                    Box::new(Idiom { instructions: 3, work: 100_000 }),
                    Box::new(Synthesis { stages: 4, work: 100_000 }),
                    Box::new(Reshape { unknowns: 1, work: 6_250 }),
                ],
                work: 2_000_000,
                checks: DEFAULT_CHECKS,
            },
            Effort::Deep => Plan {
                strategies: vec![
                    Box::new(Counts { work: 1_000_000 }),
                    Box::new(NormalForm { work: 100_000, search_work: 4_000_000 }),
                    Box::new(Bypass),
                    Box::new(Fit),
                    Box::new(Comparisons),
                    Box::new(Pieces),
                    Box::new(Idiom { instructions: 4, work: 3_000_000 }),
                    Box::new(Synthesis { stages: 9, work: 1_000_000 }),
                    Box::new(Reshape { unknowns: 2, work: 62_500 }),
                    Box::new(Regroup { rest: Effort::Default.searches() }),
                ],
                work: 30_000_000,
                checks: DEEP_CHECKS,
            },
        }
    }
}

const VECTOR_STAGES: [Stage; 8] = [
    Stage { growth: 0, guesses: 1, work: 3_000, intrinsics: Intrinsics::Nowhere },
    Stage { growth: 0, guesses: 0, work: 6_000, intrinsics: Intrinsics::AtRoot },
    Stage { growth: 1, guesses: 1, work: 2_500, intrinsics: Intrinsics::Nowhere },
    Stage { growth: 0, guesses: 0, work: 6_000, intrinsics: Intrinsics::InBank },
    Stage { growth: 1, guesses: 0, work: 40_000, intrinsics: Intrinsics::AtRoot },
    Stage { growth: 0, guesses: 2, work: 40_000, intrinsics: Intrinsics::Anywhere },
    Stage { growth: 1, guesses: 2, work: 40_000, intrinsics: Intrinsics::Nowhere },
    Stage { growth: 2, guesses: 1, work: 80_000, intrinsics: Intrinsics::Nowhere },
];

const FAST_CHECKS: Budget = Budget {
    samples: 300,
    prices: 3,
    proof_work: 50_000,
    small_proof_work: 200_000,
    nonlinear_work: 10_000,
    total_proof_work: 300_000,
    proofs: 4,
    timeouts: 1,
};

const DEFAULT_CHECKS: Budget = Budget {
    samples: 600,
    prices: 6,
    proof_work: 120_000,
    small_proof_work: 1_000_000,
    nonlinear_work: 30_000,
    total_proof_work: 1_100_000,
    proofs: 8,
    timeouts: 1,
};

const MACHINE_CHECKS: Budget = Budget {
    samples: 96,
    prices: 4,
    proof_work: 40_000,
    small_proof_work: 200_000,
    nonlinear_work: 10_000,
    total_proof_work: 300_000,
    ..DEFAULT_CHECKS
};

const DEEP_CHECKS: Budget = Budget {
    samples: 1_000,
    prices: 24,
    proof_work: 500_000,
    small_proof_work: 10_000_000,
    nonlinear_work: 600_000,
    total_proof_work: 14_000_000,
    proofs: 24,
    timeouts: 2,
};

impl fmt::Display for Effort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
