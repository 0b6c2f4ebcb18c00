//! The values that cross the middle: a cut of a program, and a candidate to replace its roots.

mod candidate;
mod canonical;
mod claim;
#[cfg(test)]
mod testing;
mod tidy;
mod vector;

pub use candidate::Candidate;
pub use canonical::Canonical;
pub use claim::Claim;
pub use vector::{Action, Lanes, Layout, REDUCTIONS, Term, TermId};
pub use vector::{Feature, Features, Intrinsic, Meaning};
pub use vector::{VectorCandidate, VectorCut, VectorTerms};

use crate::bv::Op;
use crate::expr::{Context, Dag, Goal, Id, Kind, Node, Weight};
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
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cut {
    /// The root's cone, the facts, and other values that the root could reuse.
    pub dag: Dag,
    /// The first of [`Cut::roots`], and most often the only one.
    pub root: Id,
    /// By node.
    pub roles: Vec<Role>,
    pub context: Context,
    pub goal: Goal,
    /// Where the roots are lanes: the instructions that the nodes are the lanes of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vector: Option<Box<VectorCut>>,
}

impl Cut {
    pub fn new(dag: Dag, root: Id, roles: Vec<Role>, context: Context, goal: Goal) -> Cut {
        Cut { dag, root, roles, context, goal, vector: None }
    }

    /// The values that are replaced together.
    pub fn roots(&self) -> &[Id] {
        self.vector.as_ref().map_or(std::slice::from_ref(&self.root), |it| it.terms.lanes(it.root))
    }

    /// Whether a replacement has to keep the value of `root`: a lane that is poison may be anything.
    pub fn needs(&self, root: Id) -> bool {
        self.vector.as_ref().is_none_or(|vector| !vector.terms.is_poison(root))
    }

    /// The role of a node of this cut or of a rewrite of it. A new node is like a ghost: to use
    /// it, the replacement has to compute it.
    pub fn role(&self, id: Id) -> Role {
        self.roles.get(id.index()).copied().unwrap_or(Role::Ghost)
    }

    /// Whether the node is a value that the program has at the root.
    pub fn is_reusable(&self, id: Id) -> bool {
        matches!(self.role(id), Role::Alive | Role::Dying)
    }

    pub fn is_free(&self, id: Id) -> bool {
        self.role(id) == Role::Alive
    }

    /// Whether a replacement can have the node's value, by reuse or by computing it again.
    pub fn is_obtainable(&self, id: Id) -> bool {
        let emitted = || self.dag.cone_above([id], |id| self.is_reusable(id)).into_iter();
        self.is_reusable(id)
            || self.role(id) == Role::DyingElsewhere && emitted().all(|id| can_emit(&self.dag[id]))
    }

    /// The nodes that die with the first root, and that root: operands first.
    pub fn dying(&self) -> Vec<Id> {
        let mut cone: Vec<Id> = self
            .dag
            .cone_above([self.root], |id| matches!(self.role(id), Role::Alive | Role::Ghost));
        cone.retain(|&id| self.dag[id].op().is_some());
        cone
    }

    /// How many die with the roots.
    pub fn instructions(&self) -> u32 {
        match &self.vector {
            Some(vector) => vector.at_stake().len() as u32,
            None => self.dag.instructions(&self.dying()),
        }
    }

    /// What a replacement has to stay below.
    pub fn weight(&self) -> Weight {
        match &self.vector {
            Some(vector) => vector.terms.weight(&vector.at_stake()),
            None => self.dying().into_iter().map(|id| self.goal.weight_of(&self.dag, id)).sum(),
        }
    }
}

/// The others are SMT-LIB's.
fn is_llvm(op: Op) -> bool {
    !op.name().starts_with("bv")
}

/// A second `freeze` would pick another value than the one that the proof speaks of.
fn can_emit(node: &Node) -> bool {
    match node.kind {
        Kind::Input(_) => false,
        Kind::Const(_) => true,
        Kind::Apply(op, ..) => op != Op::Freeze && is_llvm(op),
    }
}
