//! Phis in a wider or a narrower register.

use super::class::{EXTENDED_PHI, PHI_WIDTH};
use super::{Moves, Scene};
use crate::bv::{Op, Width};
use crate::expr::Flags;
use crate::llvm::edit::{Draft, Instruction, Operand, Step};
use crate::llvm::ir::{Block, Value};
use rustc_hash::FxHashMap;

const WORD: Width = Width::of(32);

/// Each edge takes a proof.
const MOST_EDGES: usize = 16;

pub fn propose(scene: &Scene, moves: &mut Moves) {
    let is_open = |it: &&Value| it.is_phi() && !it.is_vector() && it.incoming().len() <= MOST_EDGES;
    for &phi in scene.instructions.iter().filter(is_open) {
        let Some((width, start)) = phi.width().zip(scene.after(phi)) else { continue };
        let extension = |user: Value| {
            let op =
                user.operation().map(|it| it.op).filter(|op| matches!(op, Op::ZExt | Op::SExt));
            op.zip(user.width())
        };
        let mut casts: Vec<(Width, Op, Op)> = Vec::new();
        let wide = phi.users().find_map(extension);
        casts.extend(wide.map(|(op, wider)| (wider, op, Op::Trunc)));
        if width < WORD {
            casts.extend([Op::ZExt, Op::SExt].map(|op| (WORD, op, Op::Trunc)));
        } else if width > WORD && scene.survey.knowledge(phi).set.unsigned().1 <= WORD.mask() {
            casts.push((WORD, Op::Trunc, Op::ZExt));
        }
        casts.dedup();
        for (cast, number) in casts.into_iter().zip(0..) {
            let class = if wide.is_some() && number == 0 { EXTENDED_PHI } else { PHI_WIDTH };
            moves.add(class, number, || recast(phi, start, cast, width));
        }
    }
}

/// Each arm is cast `there`, and the new phi `back` at the `start` of its block.
fn recast(phi: Value, start: Value, (other, there, back): (Width, Op, Op), width: Width) -> Draft {
    let (mut draft, mut made) = (Draft::new(phi, phi), FxHashMap::default());
    let arm = |(from, arm): (Block, Value)| {
        let cast = Instruction::Apply(there, Flags::NONE, other);
        let build = || draft.build_before(from.terminator(), cast, &[Operand::Old(arm)]);
        *made.entry(from).or_insert_with(build)
    };
    let arms: Vec<Operand> = phi.incoming().map(arm).collect();
    let new = draft.build_before(phi, Instruction::Phi, &arms);
    let value = draft.build_before(start, Instruction::Apply(back, Flags::NONE, width), &[new]);
    draft.push(Step::Replace(value));
    draft
}
