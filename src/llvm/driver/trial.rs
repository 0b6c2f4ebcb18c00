//! Which edits a function keeps: each group is applied to a copy, and the copy is compiled.

use super::edit::{Edit, Editor};
use crate::expr::Goal;
use crate::llvm::ir::{Code, Function, Sandbox};
use crate::llvm::measure::{Processor, Saving, is_better};
use crate::superopt::Effort;
use std::collections::VecDeque;
use std::sync::Arc;

/// Any change stirs the allocation of registers, so a smaller share of a function's work is no
/// sure gain.
pub const LEAST_SHARE: f64 = 0.003;

/// Compiling takes about as long to set up as for this many instructions.
const OVERHEAD: usize = 30;

/// The measuring of one function.
pub struct Trials {
    pub processor: Arc<Processor>,
    /// How many more IR instructions may be compiled.
    allowance: usize,
    /// That of the function as it stands, once it is known.
    code: Option<Code>,
    pub compiled: u64,
}

/// What becomes of the edits of one wave. Those in neither list were not tried.
#[derive(Default)]
pub struct Sorting {
    /// In order, each with its saving.
    pub kept: Vec<Edit>,
    pub refused: Vec<Edit>,
    pub saving: Saving,
}

impl Trials {
    /// A small function can afford a trial for each edit, and a large one only a few in all.
    pub fn new(processor: Arc<Processor>, effort: Effort, goal: Goal, size: usize) -> Trials {
        let (trials, extra): (usize, usize) = match (effort, goal) {
            (Effort::Fast, _) | (Effort::Default, Goal::Speed) => (1, 100),
            (Effort::Default, Goal::Size) => (1, 600),
            (Effort::Deep, _) => (6, 12_000),
        };
        Trials { processor, allowance: trials * (size + OVERHEAD) + extra, code: None, compiled: 0 }
    }

    /// Whether a function of this `size` can be compiled again.
    pub fn can_afford(&self, size: usize) -> bool {
        self.allowance >= size + OVERHEAD
    }

    /// None if the back end cannot compile the function by itself.
    pub fn select(
        &mut self,
        function: Function,
        editor: Editor,
        edits: Vec<Edit>,
    ) -> Option<Sorting> {
        let (bitcode, size): (Vec<u8>, usize) = (function.extract()?, function.size());
        let old: Code = self.code.take().or_else(|| self.compile(Sandbox::parse(&bitcode)?))?;
        let mut best: Code = old.clone();
        let mut savings: Vec<Option<Saving>> = vec![None; edits.len()];
        let mut is_tried: Vec<bool> = vec![false; edits.len()];
        let mut groups: VecDeque<Vec<usize>> =
            groups(&edits, editor.goal, self.allowance / (size + OVERHEAD));
        while let Some(mut group) = groups.pop_front().filter(|_| self.can_afford(size)) {
            let is_kept = |index: &usize| savings[*index].is_some();
            let mut chosen: Vec<usize> =
                (0..edits.len()).filter(is_kept).chain(group.clone()).collect();
            chosen.sort_unstable();
            let copy: Sandbox = Sandbox::parse(&bitcode)?;
            let applied: Vec<usize> = apply(&copy, editor, &edits, &chosen);
            let new: Vec<usize> = applied.iter().copied().filter(|index| !is_kept(index)).collect();
            let cost: usize = copy.function().size().min(size) + OVERHEAD;
            // The copy alone takes about a fifth of a trial.
            self.allowance -= if new.is_empty() { cost / 5 } else { cost };
            if new.is_empty() {
                continue;
            }
            new.iter().for_each(|&index| is_tried[index] = true);
            match self.compile(copy).filter(|code| is_better(code, &best, editor.goal)) {
                Some(code) => {
                    let saving: Saving = Saving::between(&best, &code, new.len());
                    let mut next: Vec<Option<Saving>> = vec![None; edits.len()];
                    applied.iter().for_each(|&index| next[index] = savings[index].or(Some(saving)));
                    (savings, best) = (next, code);
                }
                None if group.len() > 1 => {
                    let rest: Vec<usize> = group.split_off(group.len().div_ceil(2));
                    groups.extend([group, rest]);
                }
                None => {}
            }
        }
        if editor.goal == Goal::Speed && best.tally.work > old.tally.work * (1.0 - LEAST_SHARE) {
            (savings, best) = (vec![None; edits.len()], old.clone());
        }
        let mut sorting = Sorting { saving: Saving::between(&old, &best, 1), ..Sorting::default() };
        for ((edit, saving), is_tried) in edits.into_iter().zip(savings).zip(is_tried) {
            match saving {
                Some(_) => sorting.kept.push(Edit { saving, ..edit }),
                None => sorting.refused.extend(is_tried.then_some(edit)),
            }
        }
        self.code = Some(best);
        Some(sorting)
    }

    fn compile(&mut self, module: Sandbox) -> Option<Code> {
        self.compiled += 1;
        self.processor.backend().session::<()>(module.function().extract()?).code()
    }
}

/// The indexes of the `edits`, the most promising first, in groups for some of the `trials`. The
/// others are for the halves of groups that fail.
fn groups(edits: &[Edit], goal: Goal, trials: usize) -> VecDeque<Vec<usize>> {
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

/// Returns those of the `chosen` edits that were written.
fn apply(copy: &Sandbox, editor: Editor, edits: &[Edit], chosen: &[usize]) -> Vec<usize> {
    let list: Vec<&Edit> = chosen.iter().map(|&index| &edits[index]).collect();
    let results =
        copy.with_analyses(|it| editor.apply(editor.survey(it, copy.function()), &list, |_| ()));
    results.into_iter().filter(|(.., result)| result.is_ok()).map(|(at, ..)| chosen[at]).collect()
}
