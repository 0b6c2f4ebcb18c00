//! What several arms compute alike, computed once before them.

use super::class::SHARED;
use super::scene::{Use, grouped};
use super::{Moves, Scene};
use crate::llvm::edit::{Draft, Instruction, Operand, Operands};
use crate::llvm::ir::Value;

pub fn propose(scene: &Scene, moves: &mut Moves) {
    let is_open = |it: &&Value| {
        it.is_pure() && it.can_be_held() && it.idly_cast().is_none() && scene.bytes(**it) > 0.0
    };
    let key = |&it: &Value| ((it.opcode().map(|it| it as u32), Vec::from_iter(it.operands())), it);
    for (_, mut twins) in grouped(scene.instructions.iter().filter(is_open).map(key)) {
        let model = twins[0];
        twins.retain(|it| it.is_twin_of(model));
        let places: Vec<Use> = twins.iter().map(|&user| Use { user, index: 0 }).collect();
        let draft = || {
            let (mut draft, all) = (
                Draft::new(model, scene.before_all(&places)),
                [model].into_iter().chain(model.operands()),
            );
            let once =
                draft.build(Instruction::Repeat, &Operands::from_iter(all.map(Operand::Old)));
            twins.iter().flat_map(|&it| scene.uses_of(it)).for_each(|it| it.set(&mut draft, once));
            Some(draft)
        };
        if twins.len() > 1 {
            moves.add_if_allowed(scene, SHARED, (twins.len() - 1) as f32, 0, draft);
        }
    }
}
