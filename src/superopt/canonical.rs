//! One spelling for cuts that differ only in numbering, operand order or unrelated surroundings.

use super::{Cut, Rewrite, Role};
use crate::expr::{Context, Dag, Fact, Id, Kind, Node};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::hash::BuildHasher;

/// A cut in canonical form, with the way back to the one that it came from.
pub struct Canonical {
    pub cut: Cut,
    /// By node: the same node in the original.
    origins: Vec<Id>,
}

impl Canonical {
    pub fn of(original: &Cut) -> Canonical {
        let shapes: Vec<u64> = shapes(original);
        let (mut facts, mut reusable) = related(original);
        facts.sort_by_key(|fact| shapes[fact.condition().index()]);
        reusable.sort_by_key(|id| shapes[id.index()]);

        let cut: Cut = Cut {
            dag: Dag::default(),
            root: original.root,
            roles: Vec::with_capacity(shapes.len()),
            context: Context { inputs: Vec::new(), facts: Vec::new(), ..original.context },
            goal: original.goal,
        };
        let copy: Canonical = Canonical { cut, origins: Vec::with_capacity(shapes.len()) };
        let mut copier: Copier =
            Copier { original, copies: vec![None; shapes.len()], shapes, copy };
        copier.copy.cut.root = copier.copy(original.root);
        for fact in facts {
            let fact: Fact = fact.with_condition(copier.copy(fact.condition()));
            copier.copy.cut.context.facts.push(fact);
        }
        for id in reusable {
            copier.copy(id);
        }
        copier.copy.cut.context.facts.sort_unstable();
        copier.copy.cut.context.facts.dedup();
        copier.copy
    }

    /// Turns a rewrite of the canonical cut into one of the `original`.
    pub fn restore(&self, original: &Cut, rewrite: &Rewrite) -> Rewrite {
        let mut dag: Dag = original.dag.clone();
        let mut origins: Vec<Id> = self.origins.clone();
        for node in &rewrite.dag.nodes()[self.origins.len()..] {
            origins.push(dag.intern(node.map_operands(|operand| origins[operand.index()])));
        }
        let restore_all = |ids: &[Id]| ids.iter().map(|id| origins[id.index()]).collect();
        Rewrite {
            dag,
            root: origins[rewrite.root.index()],
            frozen: restore_all(&rewrite.frozen),
            stripped: restore_all(&rewrite.stripped),
        }
    }
}

/// By node: a hash of its expression that ignores input numbers and commuted operands.
fn shapes(cut: &Cut) -> Vec<u64> {
    let mut shapes: Vec<u64> = Vec::with_capacity(cut.roles.len());
    for (node, role) in cut.dag.nodes().iter().zip(&cut.roles) {
        shapes.push(match &node.kind {
            Kind::Input(number) => FxBuildHasher.hash_one((role, cut.context.inputs[*number])),
            Kind::Const(value) => FxBuildHasher.hash_one((node.width, value)),
            Kind::Apply(op, flags, operands) => {
                let mut parts: SmallVec<[u64; 3]> =
                    operands.iter().map(|operand| shapes[operand.index()]).collect();
                if op.commutes() {
                    parts.sort_unstable();
                }
                FxBuildHasher.hash_one((role, node.width, op, flags, parts))
            }
        });
    }
    shapes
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

/// Copies nodes in the order of their first use.
struct Copier<'a> {
    original: &'a Cut,
    shapes: Vec<u64>,
    copies: Vec<Option<Id>>,
    copy: Canonical,
}

impl Copier<'_> {
    fn copy(&mut self, id: Id) -> Id {
        if let Some(copy) = self.copies[id.index()] {
            return copy;
        }
        let mut node: Node = self.original.dag[id].clone();
        if self.is_out_of_order(&node) {
            commute(&mut node);
        }
        node = node.map_operands(|operand| self.copy(operand));
        let cut: &mut Cut = &mut self.copy.cut;
        if let Kind::Input(number) = &mut node.kind {
            cut.context.inputs.push(self.original.context.inputs[*number]);
            *number = cut.context.inputs.len() - 1;
        }
        let mut copy: Id = cut.dag.intern(node.clone());
        if copy.index() < cut.roles.len() {
            // `a + b` and `b + a` are two instructions, and stay two nodes.
            commute(&mut node);
            copy = cut.dag.intern(node);
        }
        cut.roles.push(self.original.role(id));
        self.copy.origins.push(id);
        self.copies[id.index()] = Some(copy);
        copy
    }

    fn is_out_of_order(&self, node: &Node) -> bool {
        let rank = |id: &Id| (self.original.dag[*id].constant().is_some(), self.shapes[id.index()]);
        node.op().is_some_and(|op| op.commutes()) && !node.operands().is_sorted_by_key(rank)
    }
}

fn commute(node: &mut Node) {
    if let Kind::Apply(_, _, operands) = &mut node.kind {
        operands.swap(0, 1);
    }
}
