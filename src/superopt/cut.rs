//! What goes into the superoptimizer, and what comes out.

use crate::expr::{Context, Dag, Goal, Id};
use serde::{Deserialize, Serialize};

/// How a node of a cut relates to the program around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Role {
    /// A value that dominates the root and outlives it: free to use. Constants are such.
    Alive,
    /// An instruction that dominates the root and dies with it, unless the replacement uses it.
    Dying,
    /// An instruction that dies with the root but does not dominate it, as in the arm of a phi.
    /// To use it, the replacement computes it again.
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
