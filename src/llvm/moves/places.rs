//! Values that are computed later, earlier, more than once, or out of a fold's sight.

use super::class::*;
use super::scene::{Use, grouped};
use super::{Moves, Scene};
use crate::llvm::check::{is_unchanged_until, may_overtake};
use crate::llvm::edit::{Draft, Instruction, Operand, Operands, Step};
use crate::llvm::ir::Value;
use std::iter::successors;

/// A value with more uses than this is not repeated for them.
const MOST_USES: usize = 8;

/// So many operations below a value are repeated with it.
const DEPTH: usize = 2;

/// How far an instruction moves up in its block.
const FARTHEST: usize = 24;

pub fn propose(scene: &Scene, moves: &mut Moves) {
    for &value in scene.instructions.iter().filter(|it| it.can_be_held() || it.access().is_some()) {
        if value.is_pure() || value.is_simple_load() {
            sink(scene, value, moves);
        }
        if value.is_pure() || value.is_simple_access() {
            hoist(scene, value, moves);
        }
        freeze(scene, value, moves);
    }
}

/// Computes `value` again before its uses, in one block or in each.
fn sink(scene: &Scene, value: Value, moves: &mut Moves) {
    let (survey, uses) = (scene.survey, scene.uses_of(value));
    if uses.len() > MOST_USES {
        return;
    }
    let groups = grouped(uses.iter().map(|&it| (it.place().block(), it)));
    let is_open = |uses: &[Use]| {
        let at = scene.before_all(uses);
        Some(at) != value.next() && (value.is_pure() || is_unchanged_until(survey, value, at))
    };
    let open: Vec<&[Use]> =
        groups.iter().map(|it| it.1.as_slice()).filter(|it| is_open(it)).collect();
    let is_local = |uses: &[Use]| uses[0].place().block() == value.block();
    let mut plans: Vec<Vec<&[Use]>> = open.iter().map(|&it| vec![it]).collect();
    plans.retain(|it| groups.len() == 1 || !is_local(it[0]));
    if open.len() > 1 {
        plans.push(open);
    }
    for (plan, number) in plans.into_iter().zip(0..) {
        let is_spilled = plan.iter().any(|it| scene.count_at(it, |it| it.spills) > 0);
        let enters_loop =
            plan.iter().any(|it| !survey.analyses.runs_as_often(value, it[0].place()));
        let is_step = value.is_pointer()
            && value.is_pure()
            && value.operands().skip(1).all(Value::is_constant);
        let class = match () {
            () if is_spilled && value.operands().all(|it| it.only_user().is_none()) => SPILLED,
            () if enters_loop && is_step => ADDRESS_INTO_LOOP,
            () if enters_loop => VALUE_INTO_LOOP,
            () if groups.len() > 1 => REPEATED,
            () if is_local(plan[0]) && !is_spilled && scene.share(value).spills == 0 => {
                SUNK_IN_BLOCK
            }
            () if is_step => REPEATED,
            () => SUNK,
        };
        moves.add(class, number, || {
            let mut draft = Draft::new(value, value);
            for uses in plan {
                let copy = repeat(scene, &mut draft, value, scene.before_all(uses), DEPTH);
                uses.iter().for_each(|it| it.set(&mut draft, copy));
            }
            draft
        });
    }
}

/// With the operands that nothing else reads, down to a `depth`.
fn repeat(scene: &Scene, draft: &mut Draft, value: Value, at: Value, depth: usize) -> Operand {
    let mut operands = Operands::from_iter([Operand::Old(value)]);
    for (index, operand) in value.operands().enumerate() {
        let follows = depth > 0
            && operand.only_user().is_some()
            && value.takes_any_value(index)
            && (operand.is_pure()
                || operand.is_simple_load() && is_unchanged_until(scene.survey, operand, at));
        operands.push(if follows {
            repeat(scene, draft, operand, at, depth - 1)
        } else {
            Operand::Old(operand)
        });
    }
    draft.build_before(at, Instruction::Repeat, &operands)
}

/// Moves `value` as far up as it goes in its block, or to the end of the block that dominates that.
fn hoist(scene: &Scene, value: Value, moves: &mut Moves) {
    let survey = scene.survey;
    let passes = |&other: &Value| {
        !other.is_phi()
            && !other.is_pad()
            && value.operands().all(|it| it != other)
            && (value.is_pure() || may_overtake(survey, value, other))
    };
    let passed: Vec<Value> = successors(value.previous(), |it| it.previous())
        .take(FARTHEST)
        .take_while(passes)
        .collect();
    let is_code = |it: &&Value| scene.bytes(**it) > 0.0;
    let near = passed.iter().find(is_code).copied();
    let far = passed.iter().rfind(is_code).copied().filter(|&it| Some(it) != near);
    let above = survey.analyses.dominator(value.block()).map(|it| it.terminator()).filter(|&end| {
        value.is_pure() && !end.is_pad() && value.operands().all(|it| survey.dominates(it, end))
    });
    let is_last_use =
        scene.bytes(value) > 0.0 && value.operands().any(|it| it.only_user().is_some());
    let is_alone = value.previous().is_none() && value.next().is_some_and(|it| it.next().is_none());
    for (before, number) in [near, far, above].into_iter().zip(0..) {
        let class = match () {
            () if is_last_use => HOISTED_LAST_USE,
            () if is_alone => HOISTED_FROM_ARM,
            () => HOISTED,
        };
        let Some(before) = before else { continue };
        moves.add(class, number, || Draft::of(value, [Step::Move { instruction: value, before }]));
    }
}

fn freeze(scene: &Scene, value: Value, moves: &mut Moves) {
    let uses = scene.uses_of(value);
    let is_branched_on =
        matches!(uses, [only] if only.user.next().is_none() && only.user.block().branches());
    let is_open =
        !uses.is_empty() && !is_branched_on && !value.is_freeze() && value.idly_cast().is_none();
    let Some(at) = scene.after(value).filter(|_| is_open && !uses[0].user.is_freeze()) else {
        return;
    };
    let class = match () {
        () if value.is_phi() && scene.survey.heads_loop(value.block()) => FROZEN_COUNTER,
        () if value.is_phi() || value.is_pure() && scene.count_at(uses, |it| it.constants) > 0 => {
            FROZEN_AT_CONSTANT
        }
        () => FROZEN,
    };
    moves.add(class, 0, || {
        let mut draft = Draft::new(value, at);
        let held = draft.build(Instruction::Hold, &[Operand::Old(value)]);
        uses.iter().for_each(|it| it.set(&mut draft, held));
        draft
    });
}
