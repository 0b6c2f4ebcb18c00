//! Where a function spends its time, and so where a search can pay.

use crate::llvm::ir::Block;
use crate::llvm::read::Survey;
use crate::superopt::Effort;
use rustc_hash::FxHashMap;

/// The share of a function's work from which an instruction gets the user's effort.
const HOT: f64 = 0.01;

/// The share from which it gets `fast`. Below that, only `deep` looks.
const WARM: f64 = 0.002;

/// For each block, the share of the function's work that one instruction there has.
pub struct Heat(FxHashMap<Block, f64>);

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
        Heat(blocks.into_iter().map(share).collect())
    }

    pub fn share(&self, block: Block) -> f64 {
        self.0.get(&block).copied().unwrap_or(0.0)
    }

    /// How much of the user's `effort` it is worth to save `stake` instructions in `block`, if any.
    pub fn effort(&self, block: Block, stake: f64, effort: Effort) -> Option<Effort> {
        match stake * self.share(block) {
            share if share >= HOT => Some(effort),
            share if effort == Effort::Deep && share > 0.0 => Some(effort),
            share if share >= WARM => Some(Effort::Fast),
            _ => None,
        }
    }
}
