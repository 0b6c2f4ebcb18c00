//! One spelling for cuts that differ only in numbering, operand order or unrelated surroundings.

use super::{Candidate, Cut, Role};
use crate::expr::{Context, Dag, Fact, Id, Input, Kind, Renumbering};
use rustc_hash::FxHasher;
use std::hash::Hash;

/// A cut in canonical form, with the way back to the one that it came from.
pub struct Canonical {
    pub cut: Cut,
    /// By node: the same node in the original.
    origins: Vec<Id>,
}

impl Canonical {
    pub fn of(original: &Cut) -> Canonical {
        // Terms are read in the order of their first use, and have no surroundings.
        if original.vector.is_some() {
            return Canonical { cut: original.clone(), origins: Vec::new() };
        }
        let mut copier: Renumbering =
            Renumbering::new(&original.dag, |id, hasher| label(original, id, hasher));
        let (mut facts, mut reusable) = related(original);
        facts.sort_by_key(|fact| copier.print(fact.condition()));
        reusable.sort_by_key(|&id| copier.print(id));

        let root: Id = copier.copy(original.root);
        for fact in &mut facts {
            *fact = fact.with_condition(copier.copy(fact.condition()));
        }
        for id in reusable {
            copier.copy(id);
        }
        facts.sort_unstable();
        facts.dedup();

        let Renumbering { dag, origins, inputs, .. } = copier;
        let inputs: Vec<Input> = inputs.iter().map(|&old| original.context.inputs[old]).collect();
        let roles: Vec<Role> = origins.iter().map(|&id| original.role(id)).collect();
        let context: Context = Context { inputs, facts, ..original.context };
        Canonical { cut: Cut::new(dag, root, roles, context, original.goal), origins }
    }

    /// Turns a candidate for the canonical cut into one for the `original`.
    pub fn restore(&self, original: &Cut, candidate: &Candidate) -> Candidate {
        if original.vector.is_some() {
            return candidate.clone();
        }
        let mut dag: Dag = original.dag.clone();
        let mut origins: Vec<Id> = self.origins.clone();
        for node in &candidate.dag.nodes()[self.origins.len()..] {
            origins.push(dag.intern(node.map_operands(|operand| origins[operand.index()])));
        }
        let restore_all = |ids: &[Id]| ids.iter().map(|id| origins[id.index()]).collect();
        Candidate {
            dag,
            root: origins[candidate.root.index()],
            frozen: restore_all(&candidate.frozen),
            stripped: restore_all(&candidate.stripped),
            origin: candidate.origin.clone(),
            vector: None,
        }
    }
}

fn label(cut: &Cut, id: Id, hasher: &mut FxHasher) {
    match &cut.dag[id].kind {
        Kind::Input(number) => (cut.role(id), cut.context.inputs[*number]).hash(hasher),
        Kind::Const(value) => (cut.dag.width(id), value).hash(hasher),
        Kind::Apply(op, flags, _) => (cut.role(id), cut.dag.width(id), op, flags).hash(hasher),
    }
}

/// The facts that bear on the root, and the alive values that need no further input.
fn related(cut: &Cut) -> (Vec<Fact>, Vec<Id>) {
    // Sets of inputs. Past 128 they share bits, which only keeps more.
    let mut supports: Vec<u128> = Vec::with_capacity(cut.roles.len());
    for node in cut.dag.nodes() {
        supports.push(match node.kind {
            Kind::Input(number) => 1 << (number % 128),
            _ => node.operands().iter().fold(0, |all, operand| all | supports[operand.index()]),
        });
    }
    let support = |fact: &Fact| supports[fact.condition().index()];
    let mut inputs: u128 = supports[cut.root.index()];
    while let Some(wider) =
        cut.context.facts.iter().map(support).find(|set| set & inputs != 0 && set & !inputs != 0)
    {
        inputs |= wider;
    }
    let facts = cut.context.facts.iter().copied().filter(|fact| support(fact) & inputs != 0);
    let reusable = cut.dag.ids().filter(|&id| {
        let set: u128 = supports[id.index()];
        cut.role(id) == Role::Alive && set != 0 && set & !inputs == 0
    });
    (facts.collect(), reusable.collect())
}
