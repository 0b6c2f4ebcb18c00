//! How often an expression reads each lane, which matters where that may be undef.
//!
//! Each use of a value reads it anew, but one use reads it once: the lanes of a splat agree. The
//! scalar DAG cannot say that. It lets each path to an input have a read of its own.

use super::term::{Action, Term, TermId, Terms};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Unfolding is exponential, and past this many new terms a `freeze` is the better answer.
const MOST_UNFOLDED: usize = 128;

impl Terms {
    /// The lanes of the operand at `place` that this `lane` of `term` is computed from.
    fn wires(&self, term: &Term, lane: usize, place: usize) -> Range<usize> {
        let count: usize = self[term.operands[place]].layout.count();
        let only = |lane: usize| if lane < count { lane..lane + 1 } else { 0..0 };
        match (&term.action, self.fixed_index(term), place) {
            (Action::Apply(..), ..) => only(lane % count),
            (Action::Shuffle(mask), ..) => {
                let choice = mask[lane].and_then(|it| (it as usize).checked_sub(place * count));
                choice.map_or(0..0, only)
            }
            (Action::Extract, Some(index), 0) => only(index),
            (Action::Insert, Some(index), 0 | 1) if (lane == index) == (place == 0) => 0..0,
            (Action::Insert, _, 0) => only(lane),
            (Action::Bitcast, ..) => {
                let own: usize = term.layout.count();
                lane * count / own..((lane + 1) * count).div_ceil(own)
            }
            _ => 0..count,
        }
    }

    /// The index of an `Extract` or `Insert`, if it is a constant.
    fn fixed_index(&self, term: &Term) -> Option<usize> {
        let index: TermId = *term.operands.last()?;
        self.dag[self.lanes(index)[0]].constant()?.try_into().ok()
    }

    /// The leaves that may be undef, and of which `root` reads some lane more than once.
    pub fn repeated_leaves(&self, root: TermId) -> Vec<TermId> {
        // By term: the paths to it, and by lane those of them that read the lane, at most.
        let mut reads: FxHashMap<TermId, (u32, Vec<u32>)> = FxHashMap::default();
        reads.insert(root, (1, vec![1; self[root].layout.count()]));
        let mut repeated: Vec<TermId> = Vec::new();
        for id in self.cone(root).into_iter().rev() {
            let (term, (mut paths, by_lane)) = (&self[id], reads[&id].clone());
            if self.input(id).is_some_and(|it| it.may_be_undef) && by_lane.iter().any(|&n| n > 1) {
                repeated.push(id);
            }
            if term.is_freeze() {
                paths = 1;
            }
            for (place, &operand) in term.operands.iter().enumerate() {
                let mut sums: Vec<u32> = vec![0; self[operand].layout.count()];
                for (lane, &times) in by_lane.iter().enumerate() {
                    self.wires(term, lane, place).for_each(|wire| sums[wire] += times.min(2));
                }
                let total = reads.entry(operand).or_insert_with(|| (0, vec![0; sums.len()]));
                total.0 += paths.min(2);
                total.1.iter_mut().zip(sums).for_each(|(all, sum)| *all += sum.min(paths));
            }
        }
        repeated
    }

    /// `root` with a new leaf for each path to one of the `leaves`. `origins` gets, for each new input,
    /// the number of the one that it is a read of. `None` if that is large, or passes a `freeze`.
    pub fn unfold(
        &mut self,
        root: TermId,
        leaves: &[TermId],
        origins: &mut Vec<usize>,
    ) -> Option<TermId> {
        self.unfold_within(root, leaves, origins, self.all().len() + MOST_UNFOLDED)
    }

    fn unfold_within(
        &mut self,
        id: TermId,
        leaves: &[TermId],
        origins: &mut Vec<usize>,
        limit: usize,
    ) -> Option<TermId> {
        if !self.cone(id).iter().any(|id| leaves.contains(id)) {
            return Some(id);
        }
        let mut term: Term = self[id].clone();
        if term.is_freeze() || self.all().len() > limit {
            return None;
        }
        if let Some(lane) = self.input(id) {
            origins.extend(self.input_numbers(id));
            return Some(self.leaf(lane, term.layout.lanes));
        }
        for operand in &mut term.operands {
            *operand = self.unfold_within(*operand, leaves, origins, limit)?;
        }
        Some(self.intern(term))
    }

    /// Whether one read in `root`, of a value that depends on a leaf that `matters`, is several
    /// paths in the DAG.
    pub fn shares_a_read(&self, root: TermId, matters: impl Fn(TermId) -> bool) -> bool {
        self.cone(root).into_iter().map(|id| &self[id]).any(|term| {
            term.operands.iter().enumerate().any(|(place, &operand)| {
                self.fans_out(term, place) && self.cone(operand).into_iter().any(&matters)
            })
        })
    }

    fn fans_out(&self, term: &Term, place: usize) -> bool {
        let is_index: bool = matches!(term.action, Action::Extract | Action::Insert)
            && place + 1 == term.operands.len();
        let mut is_read: Vec<bool> = vec![false; self[term.operands[place]].layout.count()];
        let mut wires = (0..term.layout.count()).flat_map(|lane| self.wires(term, lane, place));
        is_index || wires.any(|wire| std::mem::replace(&mut is_read[wire], true))
    }
}
