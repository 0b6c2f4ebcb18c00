//! Blocks that end alike and lead to the same places, with their ends as one.

use super::class::LIKE_TAILS;
use super::scene::{grouped, scopes};
use super::{Moves, Scene};
use crate::llvm::check::check_merge;
use crate::llvm::edit::{Draft, Step};
use crate::llvm::ir::{Block, Value};
use rustc_hash::FxHashSet;
use std::iter::successors;

const MOST_ROWS: usize = 12;
const MOST_BLOCKS: usize = 32;

/// Blocks are sorted by up to so many of their last effects, so that the likest meet.
const DEPTHS: usize = 3;

pub fn propose(scene: &Scene, moves: &mut Moves) {
    let signature = |it: Value| {
        let callee = it.operands().next_back().filter(|_| it.is_call());
        (it.opcode().map(|it| it as u32), callee, it.access().map(|it| it.bytes))
    };
    let mut seen: FxHashSet<Vec<Block>> = FxHashSet::default();
    for depth in (0..=DEPTHS).rev() {
        let ending = |&block: &Block| {
            let last = effects(block).take(depth).chain([block.terminator()]);
            let successors: Vec<Block> = block.successors().collect();
            ((successors, last.map(signature).collect::<Vec<_>>()), block)
        };
        let is_open =
            |it: &&Block| it.successors().len() <= 2 && effects(**it).take(depth).count() == depth;
        for (_, blocks) in grouped(scene.survey.control.blocks.iter().filter(is_open).map(ending)) {
            let mut sets = scopes(&blocks, |&it| it);
            sets.extend(blocks.windows(2));
            sets.retain(|it| it.len() <= MOST_BLOCKS && seen.insert(it.to_vec()));
            sets.into_iter().for_each(|set| merge(scene, set, moves));
        }
    }
}

/// The tail of these `blocks` that gains the most.
fn merge(scene: &Scene, blocks: &[Block], moves: &mut Moves) {
    let tails = (0..MOST_ROWS).map_while(|effects| rows(scene, blocks, effects));
    let mut rated: Vec<(f32, Vec<Vec<Value>>)> = tails.map(|it| (gain(scene, &it), it)).collect();
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    if let Some((gain, rows)) =
        rated.into_iter().find(|it| it.0 > 0.0 && check_merge(&it.1).is_ok())
    {
        let draft = || Draft::of(blocks[0].terminator(), [Step::Merge(rows)]);
        moves.add_scaled(LIKE_TAILS, gain, blocks.len() as u32, draft);
    }
}

/// The instructions before the terminator that are not pure, the last one first.
fn effects(block: Block) -> impl Iterator<Item = Value> {
    successors(block.terminator().previous(), |it| it.previous())
        .filter(|it| !it.is_pure() && !it.is_phi())
}

/// The terminators, so many effects before them, and the like pure instructions that those read.
fn rows(scene: &Scene, blocks: &[Block], count: usize) -> Option<Vec<Vec<Value>>> {
    let are_alike = |row: &Vec<Value>| row.iter().all(|it| it.is_like(row[0]));
    let mut rows = vec![blocks.iter().map(|it| it.terminator()).collect::<Vec<Value>>()];
    for back in 0..count {
        rows.push(blocks.iter().map(|&it| effects(it).nth(back)).collect::<Option<_>>()?);
    }
    rows.iter().all(are_alike).then_some(())?;
    let operands = |row: &Vec<Value>| -> Vec<Vec<Value>> {
        let column = |index: usize| row.iter().map(|it| it.operand(index)).collect();
        (0..row[0].operands().len()).map(column).collect()
    };
    let arms = |phi: Value| blocks.iter().filter_map(|&from| phi.arm(from)).collect();
    let mut reads: Vec<Vec<Value>> =
        blocks[0].successors().flat_map(Block::phis).map(arms).collect();
    reads.extend(rows.iter().flat_map(operands));
    while let Some(row) = reads.pop().filter(|_| rows.len() < 2 * MOST_ROWS) {
        let is_own = |(it, &block): (&Value, &Block)| {
            it.is_pure() && it.block() == block && it.only_user().is_some()
        };
        if row.iter().zip(blocks).all(is_own) && are_alike(&row) {
            let can_share = |(index, values): (usize, &Vec<Value>)| {
                values.iter().all(|&it| it == values[0])
                    || row
                        .iter()
                        .all(|it| it.takes_any_value(index) && !it.operand(index).is_constant())
            };
            let own = operands(&row);
            if own.iter().enumerate().all(can_share) {
                reads.extend(own);
                rows.push(row);
            }
        }
    }
    rows.sort_by_key(|row| scene.survey.position(row[0]));
    Some(rows)
}

/// The bytes of all copies but one, less a copy for each operand that differs.
fn gain(scene: &Scene, rows: &[Vec<Value>]) -> f32 {
    let of_row = |row: &Vec<Value>| {
        let differs = |&index: &usize| {
            let values: Vec<Value> = row.iter().map(|it| it.operand(index)).collect();
            values.iter().any(|&it| it != values[0]) && !rows.contains(&values)
        };
        let phis = (0..row[0].operands().len()).filter(differs).count();
        let bytes = row.iter().map(|&it| scene.bytes(it)).fold(f32::MAX, f32::min);
        // A jump to the tail takes the place of each terminator.
        let own = if row[0].next().is_none() { (bytes - scene.unit).max(0.0) } else { bytes };
        (row.len() - 1) as f32 * (own - phis as f32 * scene.unit)
    };
    rows.iter().map(of_row).sum()
}
