//! Values that memory holds anyway, loaded where they are used. The optimizer keeps such a value in
//! a register, with a phi and a load on each way in.

use super::class::{RELOADED, RELOADED_PHI};
use super::scene::{Use, grouped};
use super::{Moves, Scene};
use crate::llvm::check::holds;
use crate::llvm::edit::{Draft, Instruction, Operand};
use crate::llvm::ir::Value;
use crate::llvm::read::address::Address;
use rustc_hash::FxHashSet;

/// The most phis that go together, and the most loads that take their place.
const MOST_PHIS: usize = 12;
const MOST_LOADS: usize = 8;

/// So many bytes from a base.
type Slot = (Value, i64);

pub fn propose(scene: &Scene, moves: &mut Moves) {
    let mut seen: FxHashSet<(Value, Slot)> = FxHashSet::default();
    for &access in scene.instructions.iter().filter(|it| it.is_plain_access()) {
        let Some(slot) = slot_of(scene, access) else { continue };
        let data = access.data();
        let phis = data.users().filter(|it| it.is_phi()).take(MOST_PHIS);
        let is_stored = data != access && !data.is_constant() && data.can_be_held();
        for value in phis.chain(is_stored.then_some(data)) {
            if !seen.contains(&(value, slot)) {
                let web = web(scene, value, slot);
                seen.extend(web.iter().map(|&it| (it, slot)));
                reload(scene, access, &web, slot, moves);
            }
        }
    }
}

fn slot_of(scene: &Scene, access: Value) -> Option<Slot> {
    let address = Address::fixed(scene.survey.function, access.pointer())?;
    Some((address.base, address.signed_offset().try_into().ok()?))
}

/// `first`, and the phis around it that are just what the `slot` holds.
fn web(scene: &Scene, first: Value, (base, offset): Slot) -> Vec<Value> {
    let is_held = |it: Value| {
        let at = scene.after(it).filter(|_| it.is_phi() && scene.survey.position(it).is_some());
        at.is_some_and(|at| holds(scene.survey, base, offset, it, at).is_some())
    };
    let (mut web, mut next) = (vec![first], usize::from(!is_held(first)));
    while let Some(&phi) = web.get(next) {
        for other in phi.users().chain(phi.operands()) {
            if web.len() < MOST_PHIS && !web.contains(&other) && is_held(other) {
                web.push(other);
            }
        }
        next += 1;
    }
    web
}

/// With one load for all uses of each value, or else one in each block.
fn reload(
    scene: &Scene,
    access: Value,
    web: &[Value],
    slot @ (base, offset): Slot,
    moves: &mut Moves,
) {
    let load = |uses: &[Use]| {
        let at = scene.before_all(uses);
        Some((uses.to_vec(), at, holds(scene.survey, base, offset, uses[0].value(), at)?))
    };
    let (mut plans, mut is_whole) = ([Vec::new(), Vec::new()], true);
    for &value in web {
        let fills = |it: &Use| {
            it.user.is_plain_access() && !it.is_address() && slot_of(scene, it.user) == Some(slot)
        };
        let mut uses = scene.uses_of(value).to_vec();
        uses.retain(|it| !web.contains(&it.user) && !fills(it));
        let blocks = grouped(uses.iter().map(|&it| (it.place().block(), it)));
        let each: Vec<_> = blocks.iter().take(MOST_LOADS).filter_map(|it| load(&it.1)).collect();
        let one = (!uses.is_empty()).then(|| load(&uses)).flatten();
        is_whole &= each.len() == blocks.len() || one.is_some();
        plans[0].extend(one.map_or_else(|| each.clone(), |it| vec![it]));
        plans[1].extend(each);
    }
    let arms = web.iter().flat_map(|it| it.incoming()).map(|it| it.1);
    let dying =
        arms.filter(|it| it.is_simple_load() && it.users().all(|it| web.contains(&it))).count();
    let has_second = plans[1].len() > plans[0].len();
    for (plan, number) in plans.into_iter().zip(0..).take(1 + usize::from(has_second)) {
        let class = match () {
            () if plan.is_empty() || plan.len() > MOST_LOADS => continue,
            () if is_whole && dying >= plan.len() => RELOADED_PHI,
            () => RELOADED,
        };
        moves.add(class, number, || {
            let mut draft = Draft::new(access, access);
            for (uses, at, alignment) in plan {
                let operands = [uses[0].value(), base].map(Operand::Old);
                let value =
                    draft.build_before(at, Instruction::Reload { offset, alignment }, &operands);
                uses.iter().for_each(|it| it.set(&mut draft, value));
            }
            draft
        });
    }
}
