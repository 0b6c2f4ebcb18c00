//! Whether one compiled form of a function is better than another, and by how much.

use crate::check::Hazards;
use crate::expr::Goal;
use crate::llvm::ir::{Code, LoopTally, Tally};
use serde::{Deserialize, Serialize};

/// Block frequencies are rounded, so a smaller share of the work is no difference.
const ROUNDING: f64 = 1e-4;

/// The same for the iterations of loops, whose odds are rounded more than once.
const LEAST_CHANGE_OF_RUNS: f64 = 2e-3;

/// A formula may take so many times as long as the short trips of the loop that it replaces.
const SLOWER_THAN_SHORT_TRIPS: f64 = 1.25;

/// What some rewrites together take out of their function's machine code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Saving {
    /// With its constants.
    pub bytes: i32,
    pub instructions: i32,
    /// How many rewrites were measured together.
    pub shared_by: u32,
}

impl Saving {
    pub fn between(old: &Code, new: &Code, shared_by: usize) -> Saving {
        Saving {
            bytes: old.size().wrapping_sub(new.size()).cast_signed(),
            instructions: old.tally.instructions.wrapping_sub(new.tally.instructions).cast_signed(),
            shared_by: shared_by as u32,
        }
    }
}

pub(super) fn hazards(tally: &Tally) -> Hazards {
    let &Tally { branches, divisions, calls, routines, .. } = tally;
    Hazards { branches, divisions, calls, routines }
}

/// Whether `new` has no more branches, divisions, calls or stack than `old`.
pub fn is_harmless(new: &Code, old: &Code) -> bool {
    let (now, was): (&Tally, &Tally) = (&new.tally, &old.tally);
    hazards(now).are_within(&hazards(was)) && now.fits_stack_of(was)
}

pub fn is_better(new: &Code, old: &Code, goal: Goal) -> bool {
    let (now, was): (&Tally, &Tally) = (&new.tally, &old.tally);
    log::debug!("{was:?} => {now:?}");
    is_harmless(new, old)
        && match goal {
            Goal::Size => now.bytes < was.bytes && new.size() <= old.size(),
            Goal::Speed => {
                is_faster(new, old)
                    && !seems_to_skip_a_loop(new, old)
                    && (was.has_profile || !slows_a_loop(new, old))
            }
        }
}

/// The model's cycles leave out that blocks overlap, and instructions that results are waited for.
/// So a loss of time has to be smaller than the gain in instructions.
fn is_faster(new: &Code, old: &Code) -> bool {
    let (now, was): (&Tally, &Tally) = (&new.tally, &old.tally);
    let has_less_work: bool = now.work < was.work * (1.0 - ROUNDING);
    if new.loops.len() < old.loops.len() {
        has_less_work && now.cycles <= was.cycles * SLOWER_THAN_SHORT_TRIPS
    } else if now.branches < was.branches {
        // The model takes every branch to be predicted.
        now.work <= was.work * (1.0 + ROUNDING)
    } else {
        now.work <= was.work * (1.0 + ROUNDING) && now.price() < was.price() * (1.0 - ROUNDING)
    }
}

/// Without a profile, which loop is the hot one is a guess, so none may get worse. That holds of
/// its chain too, which is what limits a wider processor than the model's.
fn slows_a_loop(new: &Code, old: &Code) -> bool {
    let figures: [fn(&LoopTally) -> f64; 3] = [|it| it.work, |it| it.cycles, |it| it.latency];
    new.loops.len() > old.loops.len() || figures.into_iter().any(|it| exceeds(new, old, it))
}

/// The back end guesses anew how often a branch is taken once it has rewritten the condition. A loop
/// that then seems to run less often would pass for a gain.
fn seems_to_skip_a_loop(new: &Code, old: &Code) -> bool {
    let is_same_flow =
        (new.loops.len(), new.tally.branches) == (old.loops.len(), old.tally.branches);
    let runs = |code: &Code| code.loops.iter().map(|it| it.runs).sum::<f64>();
    is_same_flow && runs(new) < runs(old) * (1.0 - LEAST_CHANGE_OF_RUNS)
}

/// The order of loops follows the layout, so the n-th largest `figure` is held against the n-th largest.
fn exceeds(new: &Code, old: &Code, figure: fn(&LoopTally) -> f64) -> bool {
    let sorted = |code: &Code| {
        let mut list: Vec<f64> = code.loops.iter().map(figure).collect();
        list.sort_by(|a, b| b.total_cmp(a));
        list
    };
    sorted(new).into_iter().zip(sorted(old)).any(|(now, was)| now > was * (1.0 + ROUNDING))
}
