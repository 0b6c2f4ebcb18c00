//! The fewest instructions that compute a node as an integer or as a pointer.
//!
//! A pointer is only ever made from another, by a step, a mask or a select. So it keeps that one's
//! provenance, and there is never an `inttoptr`.

use super::lowered::{AtHand, Guise, Lowered};
use super::provenance::Measure;
use crate::bv::Op;
use crate::expr::{Dag, Id, Kind};
use crate::llvm::ir::Value;
use crate::llvm::ir::pointer::stride;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// One way to compute a node.
#[derive(Clone, Copy, Debug)]
pub enum Way {
    Reuse(Value),
    Constant(u128),
    Cast {
        pointer: Value,
        model: Value,
    },
    /// The node's own operator, on operands of this guise. A condition is an integer.
    Apply(Guise),
    /// `base` plus `offset`, which may be a product by a stride of which `index` is the rest.
    Step {
        base: Id,
        offset: Id,
        index: Id,
        stride: u64,
    },
    /// `base` minus `offset`.
    StepBack {
        base: Id,
        offset: Id,
    },
    Mask {
        base: Id,
        mask: Id,
    },
}

pub struct Ways<'a> {
    lowered: &'a Lowered,
    dag: &'a Dag,
    /// Whether a product by a constant may become the stride of a step, at no cost.
    has_strides: bool,
    /// With its instructions, counted as in a tree.
    best: FxHashMap<(Id, Guise), Option<(Way, usize)>>,
}

impl<'a> Ways<'a> {
    pub fn new(lowered: &'a Lowered, dag: &'a Dag, has_strides: bool) -> Ways<'a> {
        Ways { lowered, dag, has_strides, best: FxHashMap::default() }
    }

    /// Nothing if the node cannot be had in this guise.
    pub fn cheapest(&mut self, id: Id, guise: Guise) -> Option<(Way, usize)> {
        if let Some(&known) = self.best.get(&(id, guise)) {
            return known;
        }
        let ways: Vec<(Way, usize)> = self.ways(id, guise);
        let priced = ways.into_iter().filter_map(|(way, own)| {
            let needs: SmallVec<[(Id, Guise); 3]> = self.needs(id, guise, way);
            let add =
                |sum: usize, (id, guise)| Some(sum.saturating_add(self.cheapest(id, guise)?.1));
            Some((way, needs.into_iter().try_fold(own, add)?))
        });
        let best: Option<(Way, usize)> = priced.min_by_key(|&(_, cost)| cost);
        self.best.insert((id, guise), best);
        best
    }

    /// The operands of the instruction that computes a node in this `way`.
    pub fn needs(&self, id: Id, guise: Guise, way: Way) -> SmallVec<[(Id, Guise); 3]> {
        match way {
            Way::Reuse(_) | Way::Constant(_) | Way::Cast { .. } => SmallVec::new(),
            Way::Apply(guise) => {
                let mut needs: SmallVec<[(Id, Guise); 3]> =
                    self.dag[id].operands().iter().map(|&operand| (operand, guise)).collect();
                if self.dag[id].op() == Some(Op::Select) {
                    needs[0].1 = Guise::Integer;
                }
                needs
            }
            Way::Step { base, index: other, .. }
            | Way::StepBack { base, offset: other }
            | Way::Mask { base, mask: other } => smallvec![(base, guise), (other, Guise::Integer)],
        }
    }

    /// Each with what it costs besides its needs. Among equals, the first is taken.
    fn ways(&self, id: Id, guise: Guise) -> Vec<(Way, usize)> {
        let at_hand = |guise: Guise| self.lowered.at_hand.get(&(id, guise)).copied();
        let mut ways: Vec<(Way, usize)> =
            Vec::from_iter(at_hand(guise).map(|it| (Way::Reuse(it.value), it.kept)));
        match (guise, &self.dag[id].kind) {
            (Guise::Integer, &Kind::Const(value)) => return vec![(Way::Constant(value), 0)],
            (Guise::Integer, kind) => {
                if let Some(AtHand { value, kept, cast: Some(model) }) = at_hand(Guise::Address) {
                    ways.push((Way::Cast { pointer: value, model }, kept + 1));
                }
                if let Kind::Apply(op, ..) = kind {
                    use Op::{Eq, Ne, Sle, Slt, Ule, Ult};
                    let compares: bool = matches!(op, Eq | Ne | Ult | Ule | Slt | Sle);
                    ways.extend((*op != Op::Freeze).then_some((Way::Apply(Guise::Integer), 1)));
                    ways.extend(compares.then_some((Way::Apply(Guise::Address), 1)));
                }
            }
            _ if self.dag.width(id) != self.lowered.space.width => {}
            (Guise::Address, _) if !self.lowered.space.is_plain => ways.clear(),
            (Guise::Address, Kind::Const(0)) => {
                ways.push((Way::Reuse(self.lowered.space.null()), 0))
            }
            _ => ways.extend(self.pointer_ways(id, guise)),
        }
        ways
    }

    fn pointer_ways(&self, id: Id, guise: Guise) -> Vec<(Way, usize)> {
        let mut ways: Vec<(Way, usize)> = Vec::new();
        let is_address: bool = guise == Guise::Address || self.lowered.measure == Measure::Address;
        if let (false, Some((origin, _))) = (is_address, self.lowered.origin)
            && id != origin
        {
            ways.extend(self.steps(origin, id));
        }
        match (self.dag[id].op(), self.dag[id].operands()) {
            (Some(Op::Add), &[a, b]) => ways.extend(self.steps(a, b).chain(self.steps(b, a))),
            (Some(Op::Sub), &[base, offset]) => ways.push((Way::StepBack { base, offset }, 2)),
            (Some(Op::And), &[a, b]) if is_address && self.lowered.space.is_plain => {
                ways.extend([(a, b), (b, a)].map(|(base, mask)| (Way::Mask { base, mask }, 1)));
            }
            (Some(Op::Select), _) => ways.push((Way::Apply(guise), 1)),
            _ => {}
        }
        ways
    }

    fn steps(&self, base: Id, offset: Id) -> impl Iterator<Item = (Way, usize)> {
        let strided = self.stride_of(offset).filter(|_| self.has_strides);
        let units = [(offset, 1)].into_iter().chain(strided);
        units.map(move |(index, stride)| (Way::Step { base, offset, index, stride }, 1))
    }

    /// `offset` as an index times a constant.
    fn stride_of(&self, offset: Id) -> Option<(Id, u64)> {
        let &[index, by] = self.dag[offset].operands() else { return None };
        let (op, by): (Op, u128) = (self.dag[offset].op()?, self.dag[by].constant()?);
        Some((index, stride(op, by, self.lowered.space.width)?))
    }
}
