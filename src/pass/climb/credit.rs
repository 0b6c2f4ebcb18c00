//! Which of the moves in one trial won or lost the bytes: the nearest one.

use crate::llvm::edit::{Edit, Instruction, Operand, Step};
use crate::llvm::ir::{Block, Function, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;

/// A move answers for the instructions that are so few steps from those that it touches.
pub const NEAR: usize = 3;

/// The share of all other gains and losses, such as that of one more saved register, that the moves
/// of a trial divide among them.
const COMMON: f32 = 0.85;

/// A function's instructions by number, each with those that run just before or after it.
pub struct Map {
    numbers: FxHashMap<Value, u32>,
    neighbours: Vec<SmallVec<[u32; 4]>>,
}

impl Map {
    pub fn of(function: Function) -> Map {
        let numbers: FxHashMap<Value, u32> = function.instructions().zip(0..).collect();
        let mut neighbours = vec![SmallVec::new(); numbers.len()];
        for (value, own) in function.instructions().zip(0..) {
            let starts = value.block().successors().filter_map(|to| to.instructions().next());
            for next in value.next().map_or_else(|| starts.collect(), |it| vec![it]) {
                neighbours[own as usize].push(numbers[&next]);
                neighbours[numbers[&next] as usize].push(own);
            }
        }
        Map { numbers, neighbours }
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn number(&self, instruction: Value) -> usize {
        self.numbers[&instruction] as usize
    }

    /// The instructions whose code an edit is sure to change.
    pub fn footprint(&self, edit: &Edit) -> Vec<u32> {
        let mut touched: Vec<Value> = Vec::new();
        let ends = |block: Block| block.successors().chain([block]).map(Block::terminator);
        for step in &edit.steps {
            match *step {
                Step::Build { ref instruction, ref operands, before } => {
                    let model = operands[0].old().filter(|_| *instruction == Instruction::Repeat);
                    touched.extend(model.into_iter().chain([before]));
                }
                Step::Move { instruction, before } => touched.extend([instruction, before]),
                Step::Weaken { instruction, .. } | Step::Commute(instruction) => {
                    touched.push(instruction)
                }
                Step::Replace(_) => touched.extend(edit.root.users().chain([edit.root])),
                Step::SetOperand { user, index, value } => {
                    let old = user.operand(index);
                    touched.extend([user.place_of_use(index)]);
                    touched.extend(
                        old.only_user().filter(|_| matches!(value, Operand::New(_))).map(|_| old),
                    );
                }
                Step::Arrange { block, after } => {
                    touched.extend([block, after].map(Block::terminator))
                }
                Step::Odds { block, .. } => touched.extend(ends(block)),
                Step::Merge(ref rows) => touched.extend(rows.iter().flatten()),
                Step::Store { ref stores, .. } | Step::Copy(ref stores) => touched.extend(stores),
                Step::Reroute { block, .. } | Step::Flatten(block) => touched.extend(ends(block)),
                Step::Bypass { join, .. } => {
                    touched.extend(join.predecessors().chain([join]).map(Block::terminator))
                }
                Step::Hide(_) | Step::Tidy | Step::Tune(_) => {}
            }
        }
        let mut numbers: Vec<u32> =
            touched.iter().filter_map(|it| self.numbers.get(it).copied()).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    /// Marks all that is at most `radius` from a `footprint`.
    pub fn mark_around(&self, footprint: &[u32], radius: usize, is_marked: &mut [bool]) {
        let mut level = footprint.to_vec();
        for _ in 0..radius {
            level.iter().for_each(|&it| is_marked[it as usize] = true);
            level = level.iter().flat_map(|&it| &self.neighbours[it as usize]).copied().collect();
            level.sort_unstable();
            level.dedup();
        }
        level.iter().for_each(|&it| is_marked[it as usize] = true);
    }

    /// What the move with each of the `footprints` has of the bytes that were `saved`, by the costs
    /// of each instruction before and after. Also the mean change of a cost.
    pub fn share(
        &self,
        footprints: &[&[u32]],
        [before, after]: [&[f32]; 2],
        saved: f32,
    ) -> (Vec<f32>, f32) {
        if footprints.len() == 1 {
            return (vec![saved], 0.0);
        }
        let (mut gains, mut is_seen) = (vec![0.0; footprints.len()], vec![false; self.len()]);
        let starts = |(owner, all): (usize, &&[u32])| {
            all.iter().map(|&it| (it as usize, owner, 0)).collect::<Vec<_>>()
        };
        let mut pending: VecDeque<(usize, usize, usize)> =
            footprints.iter().enumerate().flat_map(starts).collect();
        while let Some((at, owner, distance)) = pending.pop_front() {
            if distance <= NEAR && !std::mem::replace(&mut is_seen[at], true) {
                gains[owner] += before[at] - after[at];
                pending.extend(
                    self.neighbours[at].iter().map(|&it| (it as usize, owner, distance + 1)),
                );
            }
        }
        let common = COMMON * (saved - gains.iter().sum::<f32>()) / gains.len() as f32;
        gains.iter_mut().for_each(|it| *it += common);
        let change: f32 = before.iter().zip(after).map(|(old, new)| (old - new).abs()).sum();
        (gains, change / self.len() as f32)
    }
}
