//! Where a function spends its time, and so where a search can pay.

use super::trial::OVERHEAD;
use crate::llvm::ir::{Analyses, Block, Function, OwnAnalyses};
use crate::llvm::read::Survey;
use crate::superopt::Effort;
use rustc_hash::FxHashMap;

/// The share of a function's work from which an instruction gets the user's effort.
const HOT: f64 = 0.01;

/// The share from which it gets `fast`. Below that, only `deep` looks.
const WARM: f64 = 0.002;

/// A function with less than this share of the mean heat gets no more than `default`.
const IDLE: f64 = 0.05;

/// With a profile, all climbs together compile about so many times the program.
const PROGRAMS_CLIMBED: f64 = 70.0;

/// Without one, each compiles so many instructions.
const INSTRUCTIONS_CLIMBED: f64 = 12_000.0;

/// Fewer trials than the first seldom find anything, and more than the second little more.
const FEWEST_TRIALS: usize = 10;
const MOST_TRIALS: usize = 600;

/// For each block, the share of the function's work that one instruction there has.
pub struct Heat {
    shares: FxHashMap<Block, f64>,
    /// Whether a profile shows that the program spends hardly any time in the function.
    is_idle: bool,
}

/// The instructions that a profile has seen run in `function`, by the mean count of the program.
/// So a function of mean heat has its size.
fn load(analyses: Analyses, function: Function) -> Option<f64> {
    let of_block =
        |it: Block| Some(analyses.profile_count(it)? as f64 * it.instructions().count() as f64);
    let mean = function.mean_profile_count()?;
    Some(function.blocks().map(of_block).sum::<Option<f64>>()? / mean)
}

/// How many trials a climb for speed is worth. Without a profile, only a loop or a lone block is hot.
pub fn trials(function: Function) -> usize {
    let analyses = OwnAnalyses::default();
    let may_be_hot = || {
        function.blocks().count() == 1 || function.blocks().any(|it| analyses.0.frequency(it) > 2.0)
    };
    let allowance = match load(analyses.0, function) {
        Some(load) => PROGRAMS_CLIMBED * load,
        None if may_be_hot() => INSTRUCTIONS_CLIMBED,
        None => 0.0,
    };
    let trials = allowance as usize / (function.size() + OVERHEAD);
    if trials < FEWEST_TRIALS { 0 } else { trials.min(MOST_TRIALS) }
}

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
        let load = load(survey.analyses, survey.function);
        let is_idle = load.is_some_and(|it| it < IDLE * survey.function.size() as f64);
        Heat { shares: blocks.into_iter().map(share).collect(), is_idle }
    }

    pub fn share(&self, block: Block) -> f64 {
        self.shares.get(&block).copied().unwrap_or(0.0)
    }

    /// How much of the user's `effort` it is worth to save `stake` instructions in `block`, if any.
    pub fn effort(&self, block: Block, stake: f64, effort: Effort) -> Option<Effort> {
        let effort = if self.is_idle && effort == Effort::Deep { Effort::Default } else { effort };
        match stake * self.share(block) {
            share if share >= HOT => Some(effort),
            share if effort == Effort::Deep && share > 0.0 => Some(effort),
            share if share >= WARM => Some(Effort::Fast),
            _ => None,
        }
    }
}
