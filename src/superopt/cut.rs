//! What goes into the superoptimizer, and what comes out.

use super::{check, tidy};
use crate::bv::{Op, Width};
use crate::expr::{Context, Cost, Dag, Goal, Id};
use serde::{Deserialize, Serialize};

/// How a node of a cut relates to the program around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Role {
    /// A value that dominates the root and outlives it: free to use. Constants are such.
    Alive,
    /// An instruction that dominates the root and dies with it, unless the replacement uses it.
    Dying,
    /// An instruction that dies with the root but does not dominate it, as in the arm of a phi,
    /// or a lane of one. To use it, the replacement computes it again.
    DyingElsewhere,
    /// No usable value, and nothing to save: part of a fact, or alive on another path.
    Ghost,
}

/// A loop-free expression from a program, with its surroundings.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cut {
    /// The root's cone, the facts, and other values that the root could reuse.
    pub dag: Dag,
    pub root: Id,
    /// By node.
    pub roles: Vec<Role>,
    pub context: Context,
    pub goal: Goal,
}

/// A proved, cheaper replacement for the root of a cut.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rewrite {
    /// The cut's nodes under their own ids, then the new ones. A node of the cut that is
    /// [`Role::Alive`] or [`Role::Dying`] means that very instruction; any other is emitted.
    pub dag: Dag,
    pub root: Id,
    /// Inputs to freeze first. The replacement and each instruction that it reuses, at any depth
    /// of the cut, then read the one frozen copy.
    pub frozen: Vec<Id>,
    /// Reused instructions, at any depth of the cut, that lose their poison flags.
    pub stripped: Vec<Id>,
}

impl Cut {
    /// The role of a node of this cut or of a rewrite of it. A new node is like a ghost: to use
    /// it, the replacement has to compute it.
    pub fn role(&self, id: Id) -> Role {
        self.roles.get(id.index()).copied().unwrap_or(Role::Ghost)
    }

    /// Whether the node is a value that the program has at the root.
    pub fn is_reusable(&self, id: Id) -> bool {
        matches!(self.role(id), Role::Alive | Role::Dying)
    }

    pub(super) fn is_free(&self, id: Id) -> bool {
        self.role(id) == Role::Alive
    }

    /// Whether a replacement can have the node's value, by reuse or by computing it again.
    pub(super) fn is_obtainable(&self, id: Id) -> bool {
        let emitted = || self.dag.cone_above([id], |id| self.is_reusable(id)).into_iter();
        self.is_reusable(id)
            || self.role(id) == Role::DyingElsewhere
                && emitted().all(|id| check::can_emit(&self.dag[id]))
    }

    /// The instructions that die with the root, and the root: operands first.
    pub fn dying(&self) -> Vec<Id> {
        let mut cone: Vec<Id> = self
            .dag
            .cone_above([self.root], |id| matches!(self.role(id), Role::Alive | Role::Ghost));
        cone.retain(|&id| self.dag[id].op().is_some());
        cone
    }

    /// What a replacement has to stay below.
    pub fn cost(&self) -> Cost {
        self.dying().into_iter().map(|id| self.goal.cost_of(&self.dag, id)).sum()
    }
}

impl Rewrite {
    /// The candidate `root` of a `scratch` DAG that extends the cut's, without the other nodes
    /// there. What it has to emit is tidied and has no flags.
    pub(super) fn of(cut: &Cut, scratch: &Dag, root: Id) -> Rewrite {
        let mut dag: Dag = cut.dag.clone();
        let root: Id = dag.import_with(scratch, root, |dag, id, node| {
            if cut.is_reusable(id) { id } else { tidy::intern(dag, node) }
        });
        Rewrite { dag, root, frozen: Vec::new(), stripped: Vec::new() }
    }

    /// The instructions that the replacement adds or keeps from dying: operands first.
    pub fn needed(&self, cut: &Cut) -> Vec<Id> {
        let mut cone: Vec<Id> = self.dag.cone_above([self.root], |id| cut.is_free(id));
        cone.retain(|&id| self.dag[id].op().is_some());
        cone
    }

    pub(super) fn instructions(&self, cut: &Cut) -> u32 {
        self.dag.instructions(&self.needed(cut))
    }

    pub(super) fn has_new_flags(&self, cut: &Cut) -> bool {
        self.dag.nodes()[cut.roles.len()..].iter().any(|node| !node.flags().is_empty())
    }

    /// The cost to compare with [`Cut::cost`].
    pub fn cost(&self, cut: &Cut) -> Cost {
        let freezes =
            self.frozen.iter().map(|_| cut.goal.cost_of_op(Op::Freeze, Width::BOOL, false));
        self.needed(cut).into_iter().map(|id| cut.goal.cost_of(&self.dag, id)).chain(freezes).sum()
    }
}
