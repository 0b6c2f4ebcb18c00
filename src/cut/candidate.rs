//! A replacement for a root: its weight, whether it can be written, and what it then computes.

use super::{Cut, TermId, VectorCandidate, VectorCut, VectorTerms, can_emit, tidy};
use crate::bv::{Op, Width};
use crate::expr::{Dag, Flags, Id, Kind, Node, Weight};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// The comparison of two expressions is exponential in this.
const RESPELLING_DEPTH: usize = 4;

/// A replacement for the root of a cut, which may be wrong.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Candidate {
    /// The cut's nodes under their own ids, then the new ones. A node of the cut that is
    /// [`Role::Alive`] or [`Role::Dying`] means that very instruction; any other is emitted.
    pub dag: Dag,
    pub root: Id,
    /// Inputs to freeze first. The replacement and each instruction that it reuses, at any depth
    /// of the cut, then read the one frozen copy.
    pub frozen: Vec<Id>,
    /// Reused instructions, at any depth of the cut, that lose their poison flags.
    pub stripped: Vec<Id>,
    /// The strategy that proposed it.
    #[serde(default)]
    pub origin: Cow<'static, str>,
    /// For a cut of lanes. Then `dag` has the lanes of these instructions, and `root` is the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vector: Option<Box<VectorCandidate>>,
}

impl Candidate {
    /// `root` just as it stands in `dag`, which extends the cut's.
    pub fn plain(dag: Dag, root: Id) -> Candidate {
        let (frozen, stripped, origin) = Default::default();
        Candidate { dag, root, frozen, stripped, origin, vector: None }
    }

    /// `root` just as it stands in `terms`, which extend the cut's.
    pub fn plain_terms(terms: VectorTerms, root: TermId) -> Candidate {
        let lanes: Candidate = Candidate::plain(terms.dag.clone(), terms.lanes(root)[0]);
        Candidate { vector: Some(Box::new(VectorCandidate { terms, root })), ..lanes }
    }

    /// The candidate `root` of a `scratch` DAG that extends the cut's, without the other nodes
    /// there. What it has to emit is tidied and has no flags.
    pub fn of(cut: &Cut, scratch: &Dag, root: Id) -> Candidate {
        let mut dag: Dag = cut.dag.clone();
        let root: Id = dag.import_with(scratch, root, |dag, id, node| {
            if cut.is_reusable(id) { id } else { tidy::intern(dag, node) }
        });
        Candidate::plain(dag, root)
    }

    /// The same for vector instructions.
    pub fn of_terms(cut: &VectorCut, scratch: &VectorTerms, root: TermId) -> Candidate {
        let mut terms: VectorTerms = cut.terms.clone();
        let root: TermId = terms.import_with(scratch, root, |terms, id, term| {
            if id <= cut.root { id } else { tidy::intern_term(terms, term) }
        });
        Candidate::plain_terms(terms, root)
    }

    /// Each root that the cut needs, with the node here that replaces it.
    pub fn pairs(&self, cut: &Cut) -> Vec<(Id, Id)> {
        let lanes = self.vector.as_ref().map(|vector| vector.terms.lanes(vector.root).as_slice());
        let own: &[Id] = lanes.unwrap_or(std::slice::from_ref(&self.root));
        let pairs = cut.roots().iter().copied().zip(own.iter().copied());
        pairs.filter(|&(root, _)| cut.needs(root)).collect()
    }

    /// The instructions that the replacement adds or keeps from dying: operands first.
    pub fn needed(&self, cut: &Cut) -> Vec<Id> {
        let mut cone: Vec<Id> = self.dag.cone_above([self.root], |id| cut.is_free(id));
        cone.retain(|&id| self.dag[id].op().is_some());
        cone
    }

    pub fn instructions(&self, cut: &Cut) -> u32 {
        match (&cut.vector, &self.vector) {
            (Some(old), Some(new)) => old.needed(&new.terms, new.root).len() as u32,
            _ => self.dag.instructions(&self.needed(cut)),
        }
    }

    /// Whether this is the root again, but for flags and the order of operands.
    pub fn is_respelling(&self, cut: &Cut) -> bool {
        self.is_same(self.root, cut.root, RESPELLING_DEPTH)
    }

    fn is_same(&self, one: Id, other: Id, depth: usize) -> bool {
        let (a, b): (&Node, &Node) = (&self.dag[one], &self.dag[other]);
        let same = |(&x, &y): (&Id, &Id)| self.is_same(x, y, depth - 1);
        let has_same_operands = |op: Op| {
            a.operands().iter().zip(b.operands()).all(same)
                || op.commutes() && a.operands().iter().rev().zip(b.operands()).all(same)
        };
        one == other
            || depth > 0
                && (a.op(), a.width) == (b.op(), b.width)
                && a.op().is_some_and(has_same_operands)
    }

    pub fn has_new_flags(&self, cut: &Cut) -> bool {
        self.dag.nodes()[cut.roles.len()..].iter().any(|node| !node.flags().is_empty())
    }

    /// To compare with [`Cut::weight`].
    pub fn weight(&self, cut: &Cut) -> Weight {
        if let (Some(old), Some(new)) = (&cut.vector, &self.vector) {
            return new.terms.weight(&old.needed(&new.terms, new.root));
        }
        let freezes =
            self.frozen.iter().map(|_| cut.goal.weight_of_op(Op::Freeze, Width::BOOL, false));
        self.needed(cut)
            .into_iter()
            .map(|id| cut.goal.weight_of(&self.dag, id))
            .chain(freezes)
            .sum()
    }

    /// Whether this, which may be damaged or forged, is a form of `cut` that is written into the
    /// program exactly as [`Candidate::target`] has it.
    pub fn is_applicable(&self, cut: &Cut) -> bool {
        match (&cut.vector, &self.vector) {
            (None, None) => self.is_applicable_to_scalar(cut),
            (Some(old), Some(new)) if old.admits(new) => {
                let lanes: Candidate = Candidate::plain_terms(new.terms.clone(), new.root);
                *self == Candidate { origin: self.origin.clone(), ..lanes }
            }
            _ => false,
        }
    }

    fn is_applicable_to_scalar(&self, cut: &Cut) -> bool {
        let Candidate { dag, root, frozen, stripped, .. } = self;
        let is_input = |node: &Node| matches!(node.kind, Kind::Input(_));
        let is_well_formed: bool = dag.nodes().starts_with(cut.dag.nodes())
            && !dag.nodes()[cut.dag.nodes().len()..].iter().any(is_input)
            && dag
                .nodes()
                .get(root.index())
                .is_some_and(|node| node.width == cut.dag.width(cut.root));
        if !is_well_formed {
            return false;
        }
        let emitted: Vec<Id> = dag.cone_above([*root], |id| cut.is_reusable(id));
        let can_change_reused = || {
            let mut reused: Vec<Id> = dag.cone([*root]);
            reused.retain(|&id| cut.is_reusable(id));
            // The writer acts on each mention, and the proof only on what the root reads, once.
            let changed = reused.iter().filter(|id| frozen.contains(id) || stripped.contains(id));
            changed.count() == frozen.len() + stripped.len()
                && frozen.iter().all(|&id| can_freeze(cut, id))
                && stripped.iter().all(|&id| !dag[id].flags().is_empty())
                // A `freeze` whose operand changes could be mistaken for another one.
                && dag
                    .cone(reused)
                    .into_iter()
                    .all(|id| cut.is_reusable(id) && dag[id].op() != Some(Op::Freeze))
        };
        emitted.iter().all(|&id| can_emit(&dag[id]))
            && (frozen.is_empty() && stripped.is_empty() || can_change_reused())
    }

    /// The cut's nodes, and what the program computes after the rewrite: with its freezes, and
    /// without its stripped flags.
    pub fn target(&self, cut: &Cut) -> (Dag, Id) {
        let mut dag: Dag = cut.dag.clone();
        let root: Id = dag.import_with(&self.dag, self.root, |dag, id, node| {
            let is_stripped: bool = self.stripped.contains(&id);
            let copy: Id =
                dag.intern(if is_stripped { node.with_flags(Flags::NONE) } else { node });
            if self.frozen.contains(&id) { dag.apply(Op::Freeze, &[copy]) } else { copy }
        });
        (dag, root)
    }

    /// The same for each root that the cut needs, after that root. Terms hold their own freezes.
    pub fn targets(&self, cut: &Cut) -> (Dag, Vec<(Id, Id)>) {
        if self.vector.is_some() {
            return (self.dag.clone(), self.pairs(cut));
        }
        let (dag, target): (Dag, Id) = self.target(cut);
        (dag, vec![(cut.root, target)])
    }
}

/// In a proof, a new `freeze` of an input that has one would be that same node.
fn can_freeze(cut: &Cut, id: Id) -> bool {
    let is_its_freeze = |node: &Node| node.op() == Some(Op::Freeze) && node.operands() == [id];
    matches!(cut.dag[id].kind, Kind::Input(_)) && !cut.dag.nodes().iter().any(is_its_freeze)
}
