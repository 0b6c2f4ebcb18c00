//! Which edits a function keeps: each group is applied to a twin, and a worker compiles the result.

use super::editor::{Editor, Proposal};
use crate::cache::Key;
use crate::expr::Goal;
use crate::llvm::ir::{Code, Detail, Function};
use crate::llvm::measure::{Processor, Saving, Session, is_better, is_harmless};
use crate::llvm::moves::grouped;
use crate::llvm::write::Patch;
use crate::superopt::Effort;
use std::collections::VecDeque;
use std::sync::Arc;

/// Any change stirs the allocation of registers, so a smaller share of a function's work is no
/// sure gain.
pub const LEAST_SHARE: f64 = 0.003;

/// It stirs the schedule even more, so the same holds of a smaller share of its cycles.
const LEAST_SHARE_OF_TIME: f64 = 0.05;

/// So many groups of like rewrites get a trial before all do together.
const MOST_GROUPS: usize = 6;

/// Compiling takes about as long to set up as for this many instructions.
pub const OVERHEAD: usize = 30;

/// Whether a climb's gain is more than chance. Without a profile it has picked the best of many
/// guesses, and only a large one shows on the clock.
pub fn is_sure_of_moves(new: &Code, old: &Code, goal: Goal) -> bool {
    let is_large = new.tally.price() <= old.tally.price() * (1.0 - LEAST_SHARE_OF_TIME);
    is_sure(new, old, goal) && (goal == Goal::Size || old.tally.has_profile || is_large)
}

/// The same for rewrites.
fn is_sure(new: &Code, old: &Code, goal: Goal) -> bool {
    goal == Goal::Size
        || new.tally.branches == 0 && old.tally.branches > 0
        || new.tally.work <= old.tally.work * (1.0 - LEAST_SHARE)
        || new.tally.cycles <= old.tally.cycles * (1.0 - LEAST_SHARE_OF_TIME)
}

/// The measuring of one function.
pub struct Trials {
    pub processor: Arc<Processor>,
    /// How many more IR instructions may be compiled.
    allowance: usize,
    session: Session<Patch>,
    /// That of the function as it came, once that has been compiled.
    pub original: Option<Code>,
    pub compiled: u64,
}

/// What becomes of the proposals of one sweep. Those in neither list were not tried.
#[derive(Default)]
pub struct Selection {
    /// In order, each with its saving.
    pub kept: Vec<Proposal>,
    pub refused: Vec<Proposal>,
    /// The patch that the kept ones made, and its code.
    pub best: Option<(Patch, Code)>,
}

impl Trials {
    pub fn new(processor: Arc<Processor>, bitcode: Vec<u8>) -> Trials {
        let session = processor.backend().session(bitcode);
        Trials { processor, allowance: 0, session, original: None, compiled: 0 }
    }

    /// For the rewrites of one `effort`. A small function can afford a trial for each edit, and a
    /// large one only a few in all.
    pub fn allow(&mut self, effort: Effort, goal: Goal, size: usize, budget: usize) {
        let (trials, extra): (usize, usize) = match (effort, goal) {
            (Effort::Fast, _) | (Effort::Default, Goal::Speed) => (1, 100),
            (Effort::Default, Goal::Size) => (1, 600),
            (Effort::Deep, Goal::Speed) => (10, 20_000),
            (Effort::Deep, Goal::Size) => (6, 12_000),
        };
        // Only a climb reads the share of each instruction.
        let may_climb = goal == Goal::Size || effort == Effort::Deep;
        self.session.detail = if may_climb { Detail::Instructions } else { Detail::Blocks };
        // For size, the budget goes to the climb.
        let budget = if goal == Goal::Speed { budget } else { 1 };
        self.allowance = budget * (trials * (size + OVERHEAD) + extra);
    }

    /// That of the best form so far. None if the back end cannot compile the function by itself.
    pub fn code(&mut self) -> Option<Code> {
        self.compiled = self.compiled.max(1);
        let code = self.session.code()?;
        self.original.get_or_insert_with(|| code.clone());
        Some(code)
    }

    /// How much cheaper the best form is than the first: in bytes with its constants, or by its price.
    pub fn saved(&self, goal: Goal) -> f64 {
        let price = |code: &Code| match goal {
            Goal::Size => f64::from(code.size()),
            Goal::Speed => code.tally.price(),
        };
        let both = self.original.iter().zip(self.session.known_code());
        both.map(|(old, new)| price(old) - price(new)).sum()
    }

    /// That of something that depends on `seed`, and on the best form so far.
    pub fn key(&self, seed: Key) -> Key {
        let (bitcode, patches) = self.session.history();
        seed.and(bitcode).and(serde_json::to_vec(patches).expect("a patch is plain data"))
    }

    pub fn try_patch(&mut self, patch: &Patch) -> Option<Code> {
        self.compiled += 1;
        self.session.try_edit(patch)
    }

    /// Makes the form of a trial, which gave this `code`, the best one.
    pub fn advance(&mut self, patch: Patch, code: Code) {
        self.session.keep(patch, code);
    }

    /// Makes the form that some `patches` give the best one, if it is harmless and `is_better`.
    pub fn try_patches(&mut self, patches: &[Patch], is_better: impl Fn(&Code) -> bool) -> bool {
        let Some(original) = &self.original else { return false };
        self.compiled += 1;
        self.session.try_all(patches, |it| is_harmless(it, original) && is_better(it))
    }

    /// Whether a function of this `size` can be compiled again.
    pub fn can_afford(&self, size: usize) -> bool {
        self.allowance >= size + OVERHEAD
    }

    /// None if the back end cannot compile the function by itself.
    pub fn select(
        &mut self,
        function: Function,
        editor: &Editor,
        proposals: Vec<Proposal>,
    ) -> Option<Selection> {
        let size = function.size();
        // The padding, and so the size, depends on where the function lands among the others.
        (editor.goal == Goal::Speed || !function.has_aligned_assembly()).then_some(())?;
        let old: Code = self.code()?;
        let mut best: Option<(Patch, Code)> = None;
        let mut savings: Vec<Option<Saving>> = vec![None; proposals.len()];
        let mut is_tried = vec![false; proposals.len()];
        let mut groups = match (editor.goal, editor.effort) {
            (Goal::Speed, Effort::Deep) => alike_then_all(&proposals),
            _ => groups(&proposals, editor.goal, self.allowance / (size + OVERHEAD)),
        };
        while let Some(mut group) = groups.pop_front().filter(|_| self.can_afford(size)) {
            let is_kept = |index: &usize| savings[*index].is_some();
            let mut chosen: Vec<usize> =
                (0..proposals.len()).filter(is_kept).chain(group.clone()).collect();
            chosen.sort_unstable();
            let twin = function.twin();
            let list: Vec<&Proposal> = chosen.iter().map(|&index| &proposals[index]).collect();
            let (patch, endings) = editor.patch(twin.0, &list, |_, _, _| ());
            let written = endings.into_iter().filter(|(.., ending)| ending.is_ok());
            let applied: Vec<usize> = written.map(|(at, ..)| chosen[at]).collect();
            let new: Vec<usize> = applied.iter().copied().filter(|index| !is_kept(index)).collect();
            let cost = twin.0.size().min(size) + OVERHEAD;
            // A patch that brings nothing new counts as a fifth of a trial.
            self.allowance -= if new.is_empty() { cost / 5 } else { cost };
            if new.is_empty() {
                continue;
            }
            new.iter().for_each(|&index| is_tried[index] = true);
            let rival: &Code = best.as_ref().map_or(&old, |(_, code)| code);
            match self.try_patch(&patch).filter(|code| is_better(code, rival, editor.goal)) {
                Some(code) => {
                    let saving = Saving::between(rival, &code, new.len());
                    let mut next = vec![None; proposals.len()];
                    applied.iter().for_each(|&index| next[index] = savings[index].or(Some(saving)));
                    (savings, best) = (next, Some((patch, code)));
                }
                None if group.len() > 1 => {
                    let rest = group.split_off(group.len().div_ceil(2));
                    groups.extend([group, rest]);
                }
                None => {}
            }
        }
        best = best.filter(|(_, code)| is_sure(code, &old, editor.goal));
        let mut selection = Selection { best, ..Selection::default() };
        for ((proposal, saving), is_tried) in proposals.into_iter().zip(savings).zip(is_tried) {
            match saving.filter(|_| selection.best.is_some()) {
                Some(_) => selection.kept.push(Proposal { saving, ..proposal }),
                None => selection.refused.extend(is_tried.then_some(proposal)),
            }
        }
        Some(selection)
    }

    /// Takes note that the `written` patch, which is the one that was measured, stays.
    pub fn keep(&mut self, written: &Patch, (measured, code): (Patch, Code)) -> Saving {
        assert!(*written == measured, "what is written is what was measured");
        let old = self.session.code().expect("it was known before the trials");
        let saving = Saving::between(&old, &code, 1);
        self.session.keep(measured, code);
        saving
    }
}

/// The indexes of the `edits`, the most promising first, in groups for some of the `trials`. The
/// others are for the halves of groups that fail.
fn groups(edits: &[Proposal], goal: Goal, trials: usize) -> VecDeque<Vec<usize>> {
    let mut order: Vec<usize> = (0..edits.len()).collect();
    order.sort_by(|&a, &b| edits[b].promise.total_cmp(&edits[a].promise));
    let count: usize = match goal {
        // A register is often freed only by several edits together.
        Goal::Speed => 1,
        Goal::Size if trials >= edits.len() => edits.len(),
        Goal::Size => (2 * trials / 3).max(1),
    };
    order.chunks(edits.len().div_ceil(count)).map(<[usize]>::to_vec).collect()
}

/// An unrolled loop has each rewrite several times, and those stand or fall together.
fn alike_then_all(edits: &[Proposal]) -> VecDeque<Vec<usize>> {
    let key = |(index, edit): (usize, &Proposal)| {
        let origin = edit.evidence.rewrite().map(|it| it.origin.clone());
        ((edit.lens, origin, edit.promise.to_bits()), index)
    };
    let alike = grouped(edits.iter().enumerate().map(key));
    let mut groups: Vec<Vec<usize>> = alike.into_iter().map(|it| it.1).collect();
    let promise = |group: &[usize]| edits[group[0]].promise * group.len() as f64;
    groups.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
    groups.truncate(MOST_GROUPS);
    groups.into_iter().chain([(0..edits.len()).collect()]).collect()
}
