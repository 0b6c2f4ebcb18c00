//! What an expression costs while it is being simplified.

use crate::expr::{Dag, Goal, Id, Weight};

/// In text, what can be computed once only decides between forms of about one length.
const WRITTEN_SHARE: u32 = 4;

/// How the operators of an expression are counted.
#[derive(Clone, Copy)]
pub enum Counting<'a> {
    /// Each once, as in a program. By node, as far as it goes: whether it costs nothing to use.
    Shared(&'a [bool]),
    /// At each use, as in text.
    Written,
}

#[derive(Clone, Copy)]
struct NodeCount {
    own: Weight,
    /// With its operands, at each use.
    written: Weight,
    /// The number of operators in it, at each use.
    operators: u32,
    /// The answer for the node, once it has been asked for.
    total: Option<Weight>,
    /// The last root that it was counted for.
    visitor: Option<Id>,
}

/// The costs in one DAG, which may grow.
pub struct OperatorCounter<'a> {
    counting: Counting<'a>,
    nodes: Vec<NodeCount>,
    pending: Vec<Id>,
}

impl<'a> OperatorCounter<'a> {
    pub fn new(counting: Counting<'a>) -> OperatorCounter<'a> {
        OperatorCounter { counting, nodes: Vec::new(), pending: Vec::new() }
    }

    pub fn is_text(&self) -> bool {
        matches!(self.counting, Counting::Written)
    }

    /// The operators that `root` has as text, and none where it is not text.
    pub fn operators(&mut self, dag: &Dag, root: Id) -> u32 {
        if !self.is_text() {
            return 0;
        } else if root.index() >= self.nodes.len() {
            self.catch_up(dag);
        }
        self.nodes[root.index()].operators
    }

    /// The operators that `root` needs. The nodes that it visits add to `work`.
    pub fn cost(&mut self, dag: &Dag, root: Id, work: &mut u64) -> Weight {
        if root.index() >= self.nodes.len() {
            self.catch_up(dag);
        }
        if let Some(total) = self.nodes[root.index()].total {
            return total;
        }
        let (is_free, mut total): (&[bool], Weight) = match self.counting {
            Counting::Shared(is_free) => (is_free, Weight::FREE),
            Counting::Written => {
                (&[], Weight(self.nodes[root.index()].written.0.saturating_mul(WRITTEN_SHARE)))
            }
        };
        let mut count: usize = 0;
        self.pending.push(root);
        while let Some(id) = self.pending.pop() {
            let node: &mut NodeCount = &mut self.nodes[id.index()];
            if node.visitor.replace(root) != Some(root) && is_free.get(id.index()) != Some(&true) {
                (total, count) = (total + node.own, count + 1);
                self.pending.extend_from_slice(dag[id].operands());
            }
        }
        // A large DAG no longer fits the processor's caches.
        *work += (count / 4 + dag.nodes().len() / 2048) as u64;
        *self.nodes[root.index()].total.insert(total)
    }

    fn catch_up(&mut self, dag: &Dag) {
        self.pending.extend(dag.ids().rev().take(dag.nodes().len() - self.nodes.len()));
        while let Some(id) = self.pending.pop() {
            let own: Weight = Goal::Size.weight_of(dag, id);
            let operands = dag[id].operands().iter().map(|it| self.nodes[it.index()].written);
            let written: Weight = own + operands.sum();
            let operands = dag[id].operands().iter().map(|it| self.nodes[it.index()].operators);
            let operators: u32 = operands.fold(dag[id].op().is_some().into(), u32::saturating_add);
            self.nodes.push(NodeCount { own, written, operators, total: None, visitor: None });
        }
    }
}
