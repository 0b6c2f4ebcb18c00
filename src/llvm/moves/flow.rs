//! Branches as selects, and loops that are tested at their end.

use super::class::{FLATTENED, FLATTENED_PICK, ROTATED};
use super::{Moves, Scene};
use crate::llvm::edit::{Draft, Step};
use crate::llvm::ir::Block;
use crate::llvm::read::diamond::Diamond;

/// No more instructions than this come to run on both ways.
const MOST_SPECULATED: usize = 6;

/// Each takes about the bytes of the branch.
const MOST_SELECTS: usize = 2;

pub fn propose(scene: &Scene, moves: &mut Moves) {
    for &block in &scene.survey.control.blocks {
        Diamond::at(block).into_iter().for_each(|it| flatten(scene, it, moves));
        if block.successors().len() == 2 && scene.survey.heads_loop(block) {
            rotate(scene, block, moves);
        }
    }
}

fn flatten(scene: &Scene, diamond @ Diamond { fork, ways, join }: Diamond, moves: &mut Moves) {
    let speculated = diamond.arms().flat_map(Block::body).count();
    let selects = join.phis().filter(|phi| phi.arm(ways[0]) != phi.arm(ways[1])).count();
    if speculated <= MOST_SPECULATED && selects <= MOST_SELECTS {
        let class =
            if selects < 2 && diamond.arms().count() == 2 { FLATTENED_PICK } else { FLATTENED };
        let draft = || Some(Draft::of(fork.terminator(), [Step::Flatten(fork)]));
        moves.add_if_allowed(scene, class, 1.0, 0, draft);
    }
}

fn rotate(scene: &Scene, header: Block, moves: &mut Moves) {
    let (control, dominates) =
        (&scene.survey.control, |a, b| scene.survey.analyses.block_dominates(a, b));
    let (latches, entrances): (Vec<Block>, Vec<Block>) =
        control.predecessors(header).iter().partition(|&&it| dominates(header, it));
    let body = header.successors().find(|&it| it != header && dominates(it, latches[0]));
    moves.add_if_allowed(scene, ROTATED, 1.0, 0, || {
        let step = Step::Bypass { join: header, from: *entrances.first()?, to: body? };
        Some(Draft::of(header.terminator(), [step]))
    });
}
