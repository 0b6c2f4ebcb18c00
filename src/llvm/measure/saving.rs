//! Whether one compiled form of a function is better than another, and by how much.

use crate::check::Hazards;
use crate::expr::Goal;
use crate::llvm::ir::{Code, Tally};
use serde::{Deserialize, Serialize};

/// Block frequencies are rounded, so a smaller share of the work is no difference.
const ROUNDING: f64 = 1e-4;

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
            Goal::Speed => is_faster(new, old) && !slows_a_loop(new, old),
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
        has_less_work
    } else {
        now.work <= was.work * (1.0 + ROUNDING)
            && now.work * now.cycles < was.work * was.cycles * (1.0 - ROUNDING)
    }
}

/// Which loop is the hot one is a guess, so none may get worse. Their order follows the layout,
/// so the n-th longest is held against the n-th longest.
fn slows_a_loop(new: &Code, old: &Code) -> bool {
    let sorted = |code: &Code| {
        let works = code.loops.iter().map(|it| it.work);
        let cycles = code.loops.iter().map(|it| it.cycles);
        [works.collect::<Vec<f64>>(), cycles.collect()].map(|mut list| {
            list.sort_by(|a, b| b.total_cmp(a));
            list
        })
    };
    let exceeds = |(now, was): (&Vec<f64>, &Vec<f64>)| {
        now.iter().zip(was).any(|(now, was)| *now > was * (1.0 + ROUNDING))
    };
    new.loops.len() > old.loops.len() || sorted(new).iter().zip(&sorted(old)).any(exceeds)
}
