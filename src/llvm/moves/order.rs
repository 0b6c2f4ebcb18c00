//! Operands, phis and blocks in another order, and fewer flags. These break the back end's ties.

use super::class::{NO_FLAGS, ORDER};
use super::{Moves, Scene};
use crate::llvm::edit::{Draft, Step};
use crate::llvm::ir::Value;

pub fn propose(scene: &Scene, moves: &mut Moves) {
    for &value in scene.instructions.iter().filter(|it| !it.is_vector()) {
        if value.commutes() && !value.operands().any(Value::is_constant) {
            moves.add(ORDER, 0, || Draft::of(value, [Step::Commute(value)]));
        }
        if value.flag_bits() != 0 && value.width().is_some() && value.is_pure() {
            let step = Step::Weaken { instruction: value, drops_flags: true };
            moves.add(NO_FLAGS, 1, || Draft::of(value, [step]));
        }
        if let Some(before) = value.previous().filter(|_| value.is_phi()) {
            moves.add(ORDER, 2, || Draft::of(value, [Step::Move { instruction: value, before }]));
        }
    }
    for &block in &scene.survey.control.blocks[1..] {
        let after = scene.survey.control.predecessors(block)[0];
        if after != block && after.next() != Some(block) {
            moves.add(ORDER, 3, || Draft::of(block.terminator(), [Step::Arrange { block, after }]));
        }
    }
}
