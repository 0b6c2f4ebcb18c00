//! What a climb makes smaller. Time is told in the bytes of so much code in the hottest block, so
//! that the same guesses and thresholds serve both goals.

use crate::expr::Goal;
use crate::llvm::ir::{Code, Function, OwnAnalyses, Share};
use crate::llvm::measure::is_better;

/// The bytes of a mean machine instruction.
const BYTES_EACH: f32 = 3.0;

/// For one form of a function.
pub struct Gauge {
    pub goal: Goal,
    /// By instruction, how much its code counts: from 0 to 1.
    pub weights: Vec<f32>,
    /// How often the hottest block runs in one call.
    hottest: f64,
}

impl Gauge {
    pub fn of(function: Function, goal: Goal) -> Gauge {
        if goal == Goal::Size {
            return Gauge { goal, weights: vec![1.0; function.size()], hottest: 1.0 };
        }
        let analyses = OwnAnalyses::default();
        let runs =
            Vec::from_iter(function.instructions().map(|it| analyses.0.frequency(it.block())));
        let hottest = runs.iter().copied().fold(1.0, f64::max);
        Gauge { goal, weights: runs.iter().map(|it| (it / hottest) as f32).collect(), hottest }
    }

    pub fn saved(&self, old: &Code, new: &Code) -> f32 {
        let (was, now) = (&old.tally, &new.tally);
        let left = || now.price() / was.price().max(f64::MIN_POSITIVE);
        match self.goal {
            Goal::Size => old.size() as f32 - new.size() as f32,
            Goal::Speed => BYTES_EACH * ((1.0 - left()) * was.work / self.hottest) as f32,
        }
    }

    /// That of the machine code which comes from the instruction with this `number`. A copy, a spill
    /// and the length of an instruction count for less, since any move stirs the allocation of
    /// registers all over its function.
    pub fn cost(&self, number: usize, share: Share) -> f32 {
        let Share { bytes, plain, constants, copies, spills, jumps, hazards } = share;
        let (each_byte, each): (f32, [f32; 6]) = match self.goal {
            Goal::Size => (0.4, [1.8, 1.8, 0.3, 0.0, 0.8, 2.0]),
            Goal::Speed => (0.0, [1.0, 1.0, 0.6, 0.6, 1.0, 1.0].map(|it| it * BYTES_EACH)),
        };
        let counts = [plain, constants, copies, spills, jumps, hazards].map(f32::from);
        let sum: f32 = counts.iter().zip(each).map(|(count, each)| count * each).sum();
        self.weights[number] * (each_byte * f32::from(bytes) + sum)
    }
}

/// For size, this leaves out whether the `new` form is harmless.
pub fn is_gain(new: &Code, old: &Code, goal: Goal) -> bool {
    match goal {
        Goal::Size => new.is_smaller_than(old),
        Goal::Speed => is_better(new, old, goal),
    }
}
