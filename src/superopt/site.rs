//! A dying instruction as the place of a change, and what the root then asks of it.

use super::Cut;
use super::samples::Sample;
use crate::expr::{Dag, Flags, Id};

/// The root, or an instruction that dies with it.
pub struct Site<'a> {
    cut: &'a Cut,
    pub id: Id,
    /// The dying instructions that depend on this one, operands first.
    users: Vec<Id>,
}

impl<'a> Site<'a> {
    pub fn new(cut: &'a Cut, dying: &[Id], id: Id) -> Site<'a> {
        let mut users: Vec<Id> = Vec::new();
        for &user in dying {
            if cut.dag[user].operands().iter().any(|at| *at == id || users.contains(at)) {
                users.push(user);
            }
        }
        Site { cut, id, users }
    }

    pub fn is_root(&self) -> bool {
        self.id == self.cut.root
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
