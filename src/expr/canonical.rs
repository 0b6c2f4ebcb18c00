//! One spelling for DAGs that differ only in numbering and in the order of commuting operands.

use super::{Dag, Id, Kind, Node};
use rustc_hash::FxHasher;
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

/// Copies the nodes of a DAG, and numbers its inputs, in the order of their first use.
pub struct Renumbering<'a> {
    original: &'a Dag,
    /// By original node: a hash of its label and of its operands' prints.
    prints: Vec<u64>,
    copies: Vec<Option<Id>>,
    pub dag: Dag,
    /// By new node: the original one.
    pub origins: Vec<Id>,
    /// By new input: the original number.
    pub inputs: Vec<usize>,
}

impl<'a> Renumbering<'a> {
    /// `label` hashes all that tells a node from others, except its operands and input number.
    pub fn new(original: &'a Dag, label: impl Fn(Id, &mut FxHasher)) -> Renumbering<'a> {
        let count: usize = original.nodes().len();
        let mut prints: Vec<u64> = Vec::with_capacity(count);
        for id in original.ids() {
            let mut hasher: FxHasher = FxHasher::default();
            label(id, &mut hasher);
            if let Kind::Apply(op, _, operands) = &original[id].kind {
                let mut parts: SmallVec<[u64; 3]> =
                    operands.iter().map(|operand| prints[operand.index()]).collect();
                if op.commutes() {
                    parts.sort_unstable();
                }
                parts.hash(&mut hasher);
            }
            prints.push(hasher.finish());
        }
        Renumbering {
            original,
            prints,
            copies: vec![None; count],
            dag: Dag::default(),
            origins: Vec::with_capacity(count),
            inputs: Vec::new(),
        }
    }

    /// What to sort original nodes by, where their order means nothing.
    pub fn print(&self, id: Id) -> u64 {
        self.prints[id.index()]
    }

    /// The copy of an original node, which is made if it is new.
    pub fn copy(&mut self, id: Id) -> Id {
        if let Some(copy) = self.copies[id.index()] {
            return copy;
        }
        let mut node: Node = self.original[id].clone();
        if self.is_out_of_order(&node) {
            commute(&mut node);
        }
        node = node.map_operands(|operand| self.copy(operand));
        if let Kind::Input(number) = &mut node.kind {
            self.inputs.push(*number);
            *number = self.inputs.len() - 1;
        }
        let mut copy: Id = self.dag.intern(node.clone());
        if copy.index() < self.origins.len() {
            // `a + b` and `b + a` are two instructions, and stay two nodes.
            commute(&mut node);
            copy = self.dag.intern(node);
        }
        self.origins.push(id);
        self.copies[id.index()] = Some(copy);
        copy
    }

    fn is_out_of_order(&self, node: &Node) -> bool {
        let rank = |&id: &Id| (self.original[id].constant().is_some(), self.print(id));
        node.op().is_some_and(|op| op.commutes()) && !node.operands().is_sorted_by_key(rank)
    }
}

fn commute(node: &mut Node) {
    if let Kind::Apply(_, _, operands) = &mut node.kind {
        operands.swap(0, 1);
    }
}
