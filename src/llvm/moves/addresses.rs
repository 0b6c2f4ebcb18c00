//! Addresses from another address, so that their offsets fit a short encoding.

use super::class::{FEW_FAR_ADDRESSES, Family, MANY_FAR_ADDRESSES, NEW_BASE};
use super::scene::{Use, grouped, scopes};
use super::{Moves, Scene};
use crate::bv::Op;
use crate::expr::Flags;
use crate::llvm::edit::{Draft, Instruction, Operand};
use crate::llvm::ir::pointer::StepFlags;
use crate::llvm::ir::{Block, Value};
use crate::llvm::read::address::Address;
use std::ops::Range;

/// How many offsets are weighed as the anchor of one scope.
const MOST_ANCHORS: usize = 24;

const ANCHORS_IN_SCOPE: u32 = 2;

/// An anchor for so many accesses mostly pays.
const MANY: i32 = 4;

/// A use of a pointer that is a fixed number of bytes from a base.
#[derive(Clone)]
struct Member {
    at: Use,
    address: Address,
    /// The offsets that its instruction likely has room for.
    reach: Range<i128>,
}

impl Member {
    fn is_near(&self, anchor: i128) -> bool {
        self.reach.contains(&(self.address.signed_offset() - anchor))
    }
}

pub fn propose(scene: &Scene, moves: &mut Moves) {
    let function = scene.survey.function;
    let member = |&at: &Use| {
        let address = Address::fixed(function, at.value()).filter(|it| it.base.can_be_held())?;
        // A step by a constant is seen through its own users.
        let is_inner = Address::fixed(function, at.user).is_some_and(|it| it.base != at.user);
        let bytes = at.user.access().filter(|_| at.is_address()).map(|it| it.bytes.into());
        (!is_inner)
            .then(|| (address.base, Member { at, address, reach: reach(scene.family, bytes) }))
    };
    for (base, members) in grouped(scene.uses.iter().filter_map(member)) {
        // A global's address is built anew for each offset.
        let is_far = |it: &&Member| !it.is_near(0) || base.is_constant();
        let far: Vec<Member> = members.iter().filter(is_far).cloned().collect();
        for (scope, number) in scopes(&far, |it| it.at.place().block()).into_iter().zip(1..) {
            let mut rest = scope.to_vec();
            for turn in 0..ANCHORS_IN_SCOPE {
                let Some((anchor, gain)) = best_anchor(&rest, false).filter(|it| it.1 > 1) else {
                    break;
                };
                let near: Vec<Member> = rest.extract_if(.., |it| it.is_near(anchor)).collect();
                let uses: Vec<Use> = near.iter().map(|it| it.at).collect();
                let is_sure = gain >= MANY && (!base.is_constant() || scene.family == Family::X86);
                let class = if is_sure { MANY_FAR_ADDRESSES } else { FEW_FAR_ADDRESSES };
                let draft = || rebase(scene, base, anchor, &near, scene.before_all(&uses));
                moves.add_scaled(class, (gain - 1) as f32, number * ANCHORS_IN_SCOPE + turn, draft);
            }
        }
        // The anchor may take the place of the base, and then needs no register of its own.
        if !far.is_empty()
            && !base.is_constant()
            && let Some(((anchor, gain), at)) = best_anchor(&members, true).zip(scene.after(base))
        {
            let class = if gain >= MANY { NEW_BASE } else { FEW_FAR_ADDRESSES };
            moves.add_scaled(class, (gain - 1) as f32, 0, || {
                rebase(scene, base, anchor, &members, at)
            });
        }
    }
}

/// A guess, which only aims the search: for an access of so many `bytes`, or else for a sum.
fn reach(family: Family, bytes: Option<i128>) -> Range<i128> {
    match (family, bytes) {
        (Family::X86, _) => -128..128,
        (Family::Arm64, Some(bytes)) => -256..4096 * bytes,
        (Family::Arm64, None) => -4095..4096,
        (Family::RiscV, Some(bytes @ 4..)) => 0..32 * bytes,
        (Family::RiscV, _) => -2048..2048,
        (Family::Thumb, Some(bytes)) => 0..32 * bytes.min(4),
        (Family::Thumb, None) => -255..256,
    }
}

/// The offset from which the most `members` are in reach, and how many more than now that is.
fn best_anchor(members: &[Member], counts_losses: bool) -> Option<(i128, i32)> {
    let gain = |anchor: i128| {
        let change = |it: &Member| match (it.is_near(anchor), it.is_near(0) && counts_losses) {
            // A pointer that is only passed on now takes a sum.
            (true, true) if it.address.offset == 0 && it.at.user.access().is_none() => -1,
            (after, before) => 3 * (i32::from(after) - i32::from(before)),
        };
        members.iter().map(change).sum::<i32>() / 3
    };
    let mut anchors: Vec<i128> =
        members.iter().map(|it| it.address.signed_offset() - it.reach.start.max(-128)).collect();
    anchors.extend(members.iter().map(|it| it.address.signed_offset()));
    // The base itself is then still near.
    anchors.extend(counts_losses.then_some(120));
    anchors.sort_unstable();
    anchors.dedup();
    let some = anchors.iter().step_by(anchors.len().div_ceil(MOST_ANCHORS).max(1));
    let is_member = |anchor: i128| members.iter().any(|it| it.address.signed_offset() == anchor);
    some.map(|&it| (it, gain(it))).max_by_key(|&(it, gain)| (gain, is_member(it), -it.abs()))
}

fn rebase(scene: &Scene, base: Value, anchor: i128, members: &[Member], mut at: Value) -> Draft {
    let width = members[0].address.width;
    let constant = |bytes: i128| Operand::Constant(width.wrap(bytes), width);
    let offset = || Instruction::Offset { stride: 1, bounds: StepFlags::default() };
    // Within one block the back end sees through a `freeze`, and adds the offsets up again.
    let beside = members.iter().filter(|it| it.at.place().block() == at.block()).count();
    let above = scene.survey.analyses.dominator(at.block()).map(Block::terminator);
    let above = above.filter(|&it| beside > 1 && !it.is_pad() && scene.survey.dominates(base, it));
    let is_seen = beside > 1 && !base.is_constant();
    at = above.filter(|_| scene.family == Family::X86).unwrap_or(at);
    let mut draft = Draft::new(members[0].at.place(), at);
    let distance = match scene.family {
        // Its addresses take in any sum, but no difference.
        Family::X86 if is_seen && above.is_none() && beside > MANY as usize => {
            let held = draft.build(Instruction::Hold, &[constant(-anchor)]);
            draft.build(Instruction::Apply(Op::Sub, Flags::NONE, width), &[constant(0), held])
        }
        Family::Thumb if is_seen && anchor != 0 => {
            draft.build(Instruction::Hold, &[constant(anchor)])
        }
        _ => constant(anchor),
    };
    let moved = if anchor == 0 {
        Operand::Old(base)
    } else {
        draft.build(offset(), &[Operand::Old(base), distance])
    };
    let held = draft.build(Instruction::Hold, &[moved]);
    for Member { at, address, .. } in members {
        let value = match address.signed_offset() - anchor {
            0 => held,
            bytes => draft.build_before(at.place(), offset(), &[held, constant(bytes)]),
        };
        at.set(&mut draft, value);
    }
    draft
}
