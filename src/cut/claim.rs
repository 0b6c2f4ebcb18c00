//! Something that an edit rests on, such as that an edge is never taken. It is proved, not searched.

use super::{Cut, Role};
use crate::expr::{Context, Dag, Fact, Goal, Id, Input};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    pub dag: Dag,
    /// By input number.
    pub inputs: Vec<Input>,
    pub facts: Vec<Fact>,
    /// In each, the second node refines the first wherever the facts hold.
    pub pairs: Vec<(Id, Id)>,
}

impl Claim {
    /// Each pair as a cut, and the node in it that is to replace the root.
    pub fn parts(&self) -> impl Iterator<Item = (Cut, Id)> {
        self.pairs.iter().map(|&(old, new)| {
            let Claim { dag, inputs, facts, .. } = self.clone();
            let mut roles = vec![Role::Ghost; dag.nodes().len()];
            dag.cone([new]).into_iter().for_each(|id| roles[id.index()] = Role::Alive);
            roles[old.index()] = Role::Dying;
            let context = Context { facts, ..Context::plain(inputs, dag.width(old)) };
            (Cut::new(dag, old, roles, context, Goal::Speed), new)
        })
    }
}
