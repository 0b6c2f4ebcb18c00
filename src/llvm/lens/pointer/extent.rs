//! Which instructions and conditions a cut with pointers holds. All other values are its leaves.

use crate::bv::{Op, Width};
use crate::llvm::ir::Value;
use crate::llvm::ir::pointer::{AddressSpace, Addressing};
use crate::llvm::read::conditions::Condition;
use crate::llvm::read::{Survey, dying_with};
use llvm_sys::LLVMOpcode;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;

/// The most dying instructions. Casts count, so there are more than in a window of integers.
const MOST_DYING: usize = 12;

/// The most instructions that stay alive, and how far below the dying ones they may be.
const MOST_ALIVE: usize = 8;
const ALIVE_DEPTH: usize = 3;

/// How many instructions may lie between a condition and the values of the cut.
const CONDITION_DEPTH: usize = 3;
const MOST_CONDITIONS: usize = 4;

/// A pointer with more users is not searched for a load or a store.
const MOST_USERS: usize = 24;

/// An instruction whose meaning the cut holds.
pub struct Member {
    pub operands: SmallVec<[Value; 3]>,
    /// Nothing for an operation on integers, and for a phi.
    pub addressing: Option<Addressing>,
}

pub struct Extent<'a> {
    pub survey: &'a Survey,
    pub root: Value,
    /// The replacement would be computed just before this instruction.
    pub at: Value,
    /// Whether to look through phis that stay alive, and to search with less sign of redundancy.
    pub is_thorough: bool,
    /// All pointers of one cut have one type, so that any of them can stand for its address.
    space: Option<AddressSpace>,
    /// All its casts to integers have one opcode: a `ptrtoint` exposes an object, and a `ptrtoaddr`
    /// of the same value does not.
    cast: Option<LLVMOpcode>,
    pub members: FxHashMap<Value, Member>,
    /// Users first.
    pub dying: Vec<Value>,
    /// Conditions on pointers that hold at the root.
    pub conditions: Vec<Condition>,
    /// Pointers that are compared with null, although the program loads or stores through them.
    pub accessed: Vec<Value>,
}

impl<'a> Extent<'a> {
    pub fn around(survey: &'a Survey, root: Value, is_thorough: bool) -> Option<Extent<'a>> {
        // To simplify an assumption is to forget it.
        if !root.is_used() || root.only_user().is_some_and(|user| user.assumed().is_some()) {
            return None;
        }
        let at: Value = match root.is_phi() {
            true => survey.start_of(root.block()).filter(|_| root.incoming().len() > 1)?,
            false => root,
        };
        let space: Option<AddressSpace> = survey.function.address_space(root);
        let (cast, members, dying, conditions, accessed) = Default::default();
        let mut extent = Extent {
            survey,
            root,
            at,
            is_thorough,
            space,
            cast,
            members,
            dying,
            conditions,
            accessed,
        };
        extent.take(root).then_some(())?;
        extent.dying = dying_with(root, |value| {
            extent.members.len() < MOST_DYING
                && survey.analyses.runs_as_often(value, root)
                && extent.take(value)
        });
        extent.take_alive();
        extent.space?;
        if root.width() == Some(Width::BOOL) || extent.dying_comparisons().next().is_some() {
            extent.find_conditions();
            extent.find_accesses();
        }
        Some(extent)
    }

    pub fn space(&self) -> AddressSpace {
        self.space.expect("an extent holds a pointer")
    }

    pub fn is_dying(&self, value: Value) -> bool {
        self.dying.contains(&value)
    }

    /// Those of a member. A leaf has none.
    pub fn operands(&self, value: Value) -> &[Value] {
        self.members.get(&value).map_or(&[], |member| &member.operands)
    }

    /// That of a member, or of a constant that is a pointer.
    pub fn addressing(&self, value: Value) -> Option<Addressing> {
        match value.is_constant() && value.is_pointer() {
            true => self.survey.function.addressing(value).map(|(_, addressing)| addressing),
            false => self.members.get(&value)?.addressing.clone(),
        }
    }

    /// Whether `value` is a member that makes a pointer, or looks at one.
    pub fn handles_pointers(&self, value: Value) -> bool {
        self.members.get(&value).is_some_and(|it| it.addressing.is_some() || value.is_pointer())
    }

    /// The operator and the operands of each.
    pub fn dying_comparisons(&self) -> impl Iterator<Item = (Op, &[Value])> {
        self.dying.iter().filter_map(|value| match &self.members[value].addressing {
            Some(Addressing::Compare(it)) => Some((it.op, it.operands.as_slice())),
            _ => None,
        })
    }

    /// Makes `value` a member, if it can be one.
    fn take(&mut self, value: Value) -> bool {
        let member: Option<Member> = self.read(value);
        member.map(|member| self.members.insert(value, member)).is_some()
    }

    fn read(&mut self, value: Value) -> Option<Member> {
        // A freeze would hide the poison on which the facts about wrapping rest.
        if !value.is_instruction() || value.is_freeze() || value.is_vector() {
            return None;
        }
        if let Some((space, addressing)) = self.survey.function.addressing(value) {
            if let Addressing::ToInteger(_) = addressing {
                value.opcode().filter(|&own| *self.cast.get_or_insert(own) == own)?;
            }
            let member = Member { operands: addressing.operands(), addressing: Some(addressing) };
            return (*self.space.get_or_insert(space) == space).then_some(member);
        }
        let operands: SmallVec<[Value; 3]> = match value.is_pointer() {
            true => self.space.and(self.survey.choice(value))?.operands,
            false => self.survey.operands(value, self.at)?,
        };
        Some(Member { operands, addressing: None })
    }

    fn take_alive(&mut self) {
        let below = self.dying.iter().flat_map(|&value| self.operands(value));
        let mut pending: VecDeque<(Value, usize)> = below.map(|&value| (value, 1)).collect();
        while let Some((value, depth)) = pending.pop_front() {
            let has_room: bool = self.members.len() < self.dying.len() + MOST_ALIVE;
            let is_wanted: bool =
                !self.members.contains_key(&value) && (self.is_thorough || !value.is_phi());
            if has_room && is_wanted && self.take(value) {
                let operands = self.operands(value).iter().filter(|_| depth < ALIVE_DEPTH);
                pending.extend(operands.map(|&operand| (operand, depth + 1)));
            }
        }
    }

    fn find_conditions(&mut self) {
        let survey: &Survey = self.survey;
        let known: Vec<Value> = self.members.values().flat_map(|it| it.operands.clone()).collect();
        for condition in survey.conditions_before(self.at) {
            let mut new: Vec<(Value, Member)> = Vec::new();
            if self.conditions.len() < MOST_CONDITIONS
                && self.derive(condition.subject, &known, CONDITION_DEPTH, &mut new)
                && new.iter().any(|(_, member)| member.addressing.is_some())
            {
                self.members.extend(new);
                self.conditions.push(condition);
            }
        }
    }

    /// Whether at most `depth` instructions, which go to `new`, compute `value` from `known` ones.
    fn derive(
        &mut self,
        value: Value,
        known: &[Value],
        depth: usize,
        new: &mut Vec<(Value, Member)>,
    ) -> bool {
        if known.contains(&value) || value.constant().is_some() || value.is_null() {
            return true;
        }
        let Some(member) = (depth > 0 && !value.is_phi()).then(|| self.read(value)).flatten()
        else {
            return false;
        };
        let is_derived: bool =
            member.operands.iter().all(|&operand| self.derive(operand, known, depth - 1, new));
        new.push((value, member));
        is_derived
    }

    fn find_accesses(&mut self) {
        let tested = self.dying_comparisons().filter_map(|comparison| match comparison {
            (Op::Eq | Op::Ne, &[pointer, null]) if null.is_null() => Some(pointer),
            _ => None,
        });
        let is_accessed =
            |&pointer: &Value| !self.space().is_null_valid && self.is_read(pointer, 2);
        self.accessed = tested.filter(is_accessed).collect();
    }

    /// Whether the root only runs with an access to `pointer`, or to a place in the same object.
    fn is_read(&self, pointer: Value, depth: usize) -> bool {
        let has_run =
            |user: Value| self.survey.dominates(user, self.at) || self.at.always_reaches(user);
        let stays_inside = |user: Value| match self.survey.function.addressing(user) {
            Some((_, Addressing::Step { bounds, .. })) => bounds.inbounds,
            _ => false,
        };
        depth > 0
            && pointer.users().nth(MOST_USERS).is_none()
            && pointer.users().any(|user| match user.accesses(pointer) {
                true => self.survey.position(user).is_some() && has_run(user),
                false => stays_inside(user) && self.is_read(user, depth - 1),
            })
    }
}
