//! A dying instruction as the place of a change, and what the root then asks of it.

use crate::bv::{Op, Width};
use crate::check::Sample;
use crate::cut::Cut;
use crate::expr::{Dag, Flags, Id, Weight};

/// How many samples of each kind show which bits of a value matter.
const PROBES: usize = 6;

/// The root, or an instruction that dies with it.
pub struct Spot<'a> {
    cut: &'a Cut,
    pub id: Id,
    /// The dying instructions that depend on this one, operands first.
    users: Vec<Id>,
    /// This instruction and those that only it keeps alive, operands first.
    own: Vec<Id>,
    /// The dying instructions that stay when this one is replaced.
    others: Vec<Id>,
}

impl<'a> Spot<'a> {
    pub fn new(cut: &'a Cut, dying: &[Id], id: Id) -> Spot<'a> {
        let mut users: Vec<Id> = Vec::new();
        for &user in dying {
            if cut.dag[user].operands().iter().any(|at| *at == id || users.contains(at)) {
                users.push(user);
            }
        }
        let others: Vec<Id> =
            cut.dag.cone_above([cut.root], |at| at == id || dying.binary_search(&at).is_err());
        let own: Vec<Id> =
            dying.iter().copied().filter(|at| others.binary_search(at).is_err()).collect();
        Spot { cut, id, users, own, others }
    }

    /// This instruction and those that only it keeps alive, operands first.
    pub fn own(&self) -> &[Id] {
        &self.own
    }

    /// The most instructions here, in a candidate that has to beat this `weight` and these
    /// `instructions` in all.
    pub fn room(&self, weight: Weight, instructions: u32) -> u32 {
        let Cut { dag, goal, .. } = self.cut;
        let kept: Weight = self.others.iter().map(|&id| goal.weight_of(dag, id)).sum();
        let instructions: u32 = instructions.saturating_sub(dag.instructions(&self.others));
        goal.instructions_worth_trying(instructions, weight - kept)
    }

    /// How many of [`Spot::own`] stay if a replacement reads `id`.
    pub fn instructions_kept_by(&self, id: Id) -> u32 {
        let is_kept_anyway = |at: Id| self.own.binary_search(&at).is_err();
        if is_kept_anyway(id) {
            0
        } else {
            self.cut.dag.instructions(&self.cut.dag.cone_above([id], is_kept_anyway))
        }
    }

    /// The bits of `id` that change this instruction's value on some of `samples`.
    pub fn bits_read_of(&self, id: Id, samples: &[Sample]) -> u128 {
        let dag: &Dag = &self.cut.dag;
        let cone: Vec<Id> = dag.cone_above([self.id], |at| at <= id);
        let mut bits: Vec<u128> = Vec::new();
        let mut changes = |sample: &Sample, bit: u128| {
            bits.clone_from(&sample.bits);
            bits[id.index()] ^= bit;
            for &at in &cone {
                bits[at.index()] = dag.bits_of(at, &bits);
            }
            bits[self.id.index()] != sample.bits[self.id.index()]
        };
        // Changes show best where the value is a rare one, so both kinds take turns.
        let first: Option<u128> = samples.first().map(|sample| sample.bits[self.id.index()]);
        let (like, unlike): (Vec<&Sample>, Vec<&Sample>) =
            samples.iter().partition(|sample| Some(sample.bits[self.id.index()]) == first);
        let probes = || unlike.iter().take(PROBES).chain(like.iter().take(PROBES));
        let all = (0..dag.width(id).bits()).map(|place| 1 << place);
        all.filter(|&bit| probes().any(|sample| changes(sample, bit))).sum()
    }

    pub fn is_root(&self) -> bool {
        self.id == self.cut.root
    }

    /// Whether this is an arm of a `select`, or a side of a logical `and` or `or`.
    pub fn is_guard_operand(&self) -> bool {
        self.users.iter().map(|&user| &self.cut.dag[user]).any(|user| {
            let is_logical: bool =
                user.width == Width::BOOL && matches!(user.op(), Some(Op::And | Op::Or));
            (is_logical || user.op() == Some(Op::Select)) && user.operands().contains(&self.id)
        })
    }

    /// The values that a replacement here may read, nearest to the root first.
    pub fn available(&self) -> Vec<Id> {
        let dag: &Dag = &self.cut.dag;
        let mut order: Vec<Id> = vec![self.cut.root];
        let mut seen: Vec<bool> = vec![false; dag.nodes().len()];
        let mut next: usize = 0;
        while let Some(&id) = order.get(next) {
            let operands = dag[id].operands().iter();
            order.extend(operands.filter(|at| !std::mem::replace(&mut seen[at.index()], true)));
            next += 1;
        }
        order.extend(dag.ids().filter(|&id| !seen[id.index()] && id != self.cut.root));
        order.retain(|id| {
            *id != self.id
                && !self.users.contains(id)
                && dag[*id].constant().is_none()
                && self.cut.is_obtainable(*id)
        });
        order
    }

    /// Whether the root keeps its value on `sample` if this instruction yields `value`.
    pub fn tolerates(&self, sample: &Sample, value: u128) -> bool {
        let Cut { dag, root, context, .. } = self.cut;
        let is_kept = |new: u128| (new ^ sample.bits[root.index()]) & context.demanded == 0;
        if self.is_root() {
            return is_kept(value);
        }
        value == sample.bits[self.id.index()] || {
            let mut bits: Vec<u128> = sample.bits.clone();
            bits[self.id.index()] = value;
            for &user in &self.users {
                bits[user.index()] = dag.bits_of(user, &bits);
            }
            is_kept(bits[root.index()])
        }
    }

    /// Whether the root seems not to read this instruction on `sample`, as under a `select`.
    pub fn is_ignored(&self, sample: &Sample) -> bool {
        let (value, width) = (sample.bits[self.id.index()], self.cut.dag.width(self.id));
        let others: [u128; 6] =
            [!value, value ^ 1, value ^ width.sign_bit(), 0, width.mask(), width.signed_max()];
        !self.is_root()
            && others.into_iter().all(|other| self.tolerates(sample, other & width.mask()))
    }

    /// The root with `replacement` here, in a `dag` that extends the cut's.
    pub fn fill(&self, dag: &mut Dag, replacement: Id) -> Id {
        let mut copies: Vec<(Id, Id)> = vec![(self.id, replacement)];
        for &user in &self.users {
            let copy_of =
                |id: Id| copies.iter().find(|&&(old, _)| old == id).map_or(id, |&(_, new)| new);
            let node = self.cut.dag[user].map_operands(copy_of).with_flags(Flags::NONE);
            copies.push((user, dag.intern(node)));
        }
        copies[copies.len() - 1].1
    }
}
