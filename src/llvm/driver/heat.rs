//! Where a function spends its time, and so where a search can pay.

use crate::llvm::ir::Block;
use crate::llvm::read::Survey;
use crate::superopt::Effort;
use rustc_hash::FxHashMap;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(format!("KNOB_{name}")).ok().and_then(|it| it.parse().ok()).unwrap_or(default)
}

/// For each block, the share of the function's work that one instruction there has.
pub struct Heat(FxHashMap<Block, f64>, f64, f64);

impl Heat {
    pub fn new(survey: &Survey) -> Heat {
        let frequency = |&block: &Block| match survey.analyses.profile_count(block) {
            Some(0) => (block, 0.0),
            _ => (block, survey.analyses.frequency(block)),
        };
        let blocks: Vec<(Block, f64)> = survey.control.blocks.iter().map(frequency).collect();
        let work: f64 =
            blocks.iter().map(|(it, runs)| runs * it.instructions().count() as f64).sum();
        let share = |(block, runs): (Block, f64)| (block, runs / work.max(f64::MIN_POSITIVE));
        Heat(blocks.into_iter().map(share).collect(), knob("HOT", 0.01), knob("WARM", 0.002))
    }

    pub fn share(&self, block: Block) -> f64 {
        self.0.get(&block).copied().unwrap_or(0.0)
    }

    /// How much of the user's `effort` it is worth to save `stake` instructions in `block`, if any.
    pub fn effort(&self, block: Block, stake: f64, effort: Effort) -> Option<Effort> {
        match stake * self.share(block) {
            share if share >= self.1 => Some(effort),
            share if effort == Effort::Deep && share > 0.0 => Some(effort),
            share if share >= self.2 => Some(Effort::Fast),
            _ => None,
        }
    }
}
