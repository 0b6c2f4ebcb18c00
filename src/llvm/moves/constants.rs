//! Constants from a register: one that is kept for them, or one that happens to hold them.

use super::class::{CHEAP_KNOWN_VALUE, CONSTANTS, COSTLY_CONSTANTS, Family, KNOWN_VALUE};
use super::scene::{Use, grouped, scopes};
use super::{Moves, Scene};
use crate::bv::Op;
use crate::expr::Flags;
use crate::llvm::edit::{Draft, Instruction, Operand};
use crate::llvm::ir::Value;
use crate::llvm::read::conditions::Condition;
use crate::llvm::read::control::Test;

/// How many of the nearest tests are looked at for a value that equals a constant.
const CONDITIONS: usize = 4;

/// Large constants that agree but for so many low bits can be made from each other.
const NEAR_BITS: u32 = 7;

/// No target has room for such a constant in an ordinary instruction.
const LARGE: u128 = 1 << 12;

/// The bytes from which a store on x86 is taken to have a long constant.
const LONG_STORE: f32 = 6.0;

/// Which uses of a constant share a register.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sharing {
    All(Value),
    Phis(Value),
    /// Those for which the machine code builds it.
    Built(Value),
    Near(u128, u32),
}

pub fn propose(scene: &Scene, moves: &mut Moves) {
    let is_open = |it: &&Use| {
        let is_amount = it.index == 1 && it.user.operation().is_some_and(|it| it.op.limits_shift());
        let is_truth = it.value().width().is_some_and(|width| width.bits() == 1);
        it.value().is_constant() && it.value().can_be_held() && !is_amount && !is_truth
    };
    let uses: Vec<Use> = scene.uses.iter().filter(is_open).copied().collect();
    let is_long = |it: Use| {
        scene.family == Family::X86
            && it.user.access().is_some()
            && scene.bytes(it.user) >= LONG_STORE
    };
    let is_built = |it: Use| scene.share(it.place()).constants > 0 || is_long(it);
    let sharings = |&it: &Use| {
        let value = it.value();
        let large = value
            .constant()
            .zip(value.width())
            .filter(|(bits, width)| width.signed(*bits).unsigned_abs() >= LARGE);
        let near = large.map(|(bits, width)| Sharing::Near(bits >> NEAR_BITS, width.bits()));
        let phis = it.user.is_phi().then_some(Sharing::Phis(value));
        let all =
            [is_built(it).then_some(Sharing::Built(value)), phis, near, Some(Sharing::All(value))];
        all.into_iter().flatten().map(move |sharing| (sharing, it))
    };
    let mut seen: Vec<Vec<Use>> = Vec::new();
    let groups = grouped(uses.iter().flat_map(sharings));
    for ((_, uses), group) in groups.into_iter().filter(|it| it.1.len() > 1).zip(0..) {
        // The groups of one constant follow each other, and are often the same.
        if seen.iter().rev().take(3).any(|it| *it == uses) {
            continue;
        }
        for (scope, number) in scopes(&uses, |it| it.place().block()).into_iter().zip(0..) {
            let variant = 4 * number + group % 4;
            let is_costly =
                scope.iter().all(|&it| is_built(it)) && (scope.len() > 2 || scope[0].user.is_phi());
            match is_costly {
                true => {
                    moves.add_scaled(COSTLY_CONSTANTS, scope.len().min(6) as f32, variant, || {
                        hold(scene, scope)
                    })
                }
                false => moves.add(CONSTANTS, variant, || hold(scene, scope)),
            }
        }
        seen.push(uses);
    }
    for at in uses {
        let Some(value) = known_value(scene, at) else { continue };
        let class =
            if is_built(at) && moves.wants(KNOWN_VALUE) { KNOWN_VALUE } else { CHEAP_KNOWN_VALUE };
        moves.add(class, at.index as u32, || {
            let mut draft = Draft::new(at.place(), at.place());
            at.set(&mut draft, Operand::Old(value));
            draft
        });
    }
}

/// Keeps the constant of the first use, and adds to it for any other.
fn hold(scene: &Scene, uses: &[Use]) -> Draft {
    let (first, mut draft) = (uses[0].value(), Draft::new(uses[0].place(), scene.before_all(uses)));
    let held = draft.build(Instruction::Hold, &[Operand::Old(first)]);
    for &at in uses {
        let distance =
            at.value().constant().zip(first.constant()).map(|(own, kept)| own.wrapping_sub(kept));
        let value = match distance.zip(first.width()) {
            None | Some((0, _)) => held,
            Some((distance, width)) => {
                let operands = [held, Operand::Constant(distance & width.mask(), width)];
                draft.build_before(
                    at.place(),
                    Instruction::Apply(Op::Add, Flags::NONE, width),
                    &operands,
                )
            }
        };
        at.set(&mut draft, value);
    }
    draft
}

/// A value that a test has shown to equal the constant.
fn known_value(scene: &Scene, at @ Use { user, .. }: Use) -> Option<Value> {
    let (constant, place) = (at.value(), at.place());
    let equal = |Condition { subject, test }: Condition| -> Option<Value> {
        let value = match (test, subject.operation()) {
            (Test::Among(cases), _) => (*cases == [constant.constant()?]).then_some(subject)?,
            (Test::Is(outcome), Some(it)) if it.op == if outcome { Op::Eq } else { Op::Ne } => {
                (it.operands[1] == constant).then_some(it.operands[0])?
            }
            _ => return None,
        };
        (value.has_type_of(constant) && !value.is_constant()).then_some(value)
    };
    match user.is_phi() {
        true => {
            scene.survey.conditions_on(place.block(), user.block()).take(CONDITIONS).find_map(equal)
        }
        false if user.operation().is_some() => None,
        false => scene.survey.conditions_before(place).take(CONDITIONS).find_map(equal),
    }
}
