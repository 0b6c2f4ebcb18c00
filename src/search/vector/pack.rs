//! The steps that do at once what the program does lane by lane.

use super::search::{Home, Search, Subgoal};
use crate::bv::{Op, Shape, Width};
use crate::cut::{Action, Lanes, Layout, REDUCTIONS, TermId};
use crate::expr::{Flags, Id, Node, Operands};
use smallvec::{SmallVec, smallvec};

/// The most operands of a chain of one operator. It may share nodes, and so be exponential.
const LONGEST_CHAIN: usize = 4 * Layout::MOST_LANES;

/// The most operators that are tried for lanes that have different ones.
const MOST_MODELS: usize = 3;

impl Search<'_> {
    /// One operation for all lanes, with the operator of one of them.
    pub fn by_packing(&mut self, goal: &mut Subgoal) {
        let lanes: Lanes = goal.lanes.iter().map(|&id| self.plainest(id)).collect();
        let dag = &self.terms.dag;
        let mut models: Vec<Node> = Vec::new();
        for node in goal.wanted().map(|(lane, _)| &dag[lanes[lane]]) {
            if node.op().is_some() && models.iter().all(|model| model.op() != node.op()) {
                models.push(node.clone());
            }
        }
        for model in models.into_iter().take(MOST_MODELS) {
            self.pack(goal, &lanes, &model);
        }
    }

    fn pack(&mut self, goal: &mut Subgoal, lanes: &[Id], model: &Node) -> Option<()> {
        let op: Op = model.op()?;
        let rows: Vec<Operands> =
            lanes.iter().map(|&lane| self.operands_like(lane, model)).collect::<Option<_>>()?;
        let mut operands: SmallVec<[TermId; 3]> = SmallVec::new();
        for (place, &operand) in model.operands().iter().enumerate() {
            let mut layout: Layout = Layout { width: self.terms.dag.width(operand), ..goal.layout };
            let mut column: Lanes = rows.iter().map(|row| row[place]).collect();
            let mut wanted: Lanes = goal.wanted().map(|(lane, _)| column[lane]).collect();
            wanted.dedup();
            let is_scalar = wanted.len() == 1 && self.home(wanted[0]).is_none();
            if (op, place) == (Op::Select, 0) && is_scalar {
                (layout, column) = (Layout::scalar(Width::BOOL), wanted);
            }
            operands.push(self.operand(goal, layout, column)?);
        }
        if !self.terms.may_trap(op, &operands) {
            self.offer_new(goal, Action::Apply(op, Flags::NONE), &operands);
        }
        Some(())
    }

    /// The operands from which the operator of `model` computes `lane`, alike ones in like places.
    fn operands_like(&mut self, lane: Id, model: &Node) -> Option<Operands> {
        let (terms, op) = (&mut *self.terms, model.op()?);
        let node: Node = terms.dag[lane].clone();
        if terms.is_poison(lane) {
            return Some(
                model.operands().iter().map(|&id| terms.poison(terms.dag.width(id))).collect(),
            );
        }
        if node.op() == Some(op) && terms.dag.signature(&node) == terms.dag.signature(model) {
            let mut operands: Operands = node.operands().into();
            if op.commutes() {
                operands.sort_by_cached_key(|&id| {
                    let node: &Node = &self.terms.dag[id];
                    (node.constant().is_some(), node.op(), self.home(id))
                });
            }
            return Some(operands);
        }
        let shift = node.operands().get(1).and_then(|&id| terms.dag[id].constant());
        let (left, right): (Id, u128) = match (op, node.op(), shift) {
            (Op::Mul, Some(Op::Shl), Some(bits @ ..128)) => (node.operands()[0], 1 << bits),
            (Op::UDiv, Some(Op::LShr), Some(bits @ ..128)) => (node.operands()[0], 1 << bits),
            (Op::Mul | Op::UDiv | Op::SDiv, ..) => (lane, 1),
            (Op::And, ..) => (lane, u128::MAX),
            (Op::Add | Op::Sub | Op::Or | Op::Xor | Op::Shl | Op::LShr | Op::AShr, ..) => (lane, 0),
            _ => return None,
        };
        Some(smallvec![left, terms.dag.constant(right, node.width)])
    }

    /// A chain of one operator, as one reduction and the scalars that are left.
    pub fn by_reduction(&mut self, goal: &mut Subgoal) {
        let root: Id = self.plainest(goal.lanes[0]);
        let Some((op, _)) = self.link(root).filter(|_| goal.layout.lanes.is_none()) else {
            return;
        };
        let Some(chain) = self.chain(op, root) else { return };
        let mut parts: Vec<(Option<Home>, Id)> =
            chain.iter().map(|&id| (self.home(id), id)).collect();
        let dag = &self.terms.dag;
        let kind = |&(home, id): &(Option<Home>, Id)| (home.map(|it| it.0), dag[id].op());
        parts.sort_by_key(|part| (kind(part), part.0));
        let groups = parts.chunk_by(|a, b| kind(a) == kind(b) && a.0.is_some());
        let groups: Vec<Lanes> =
            groups.map(|group| group.iter().map(|it| it.1).collect()).collect();
        let longest: usize = groups.iter().map(Lanes::len).max().unwrap_or(0);
        // The longest groups lane by lane first, or else all lanes side by side.
        let (stacked, rest): (Vec<Lanes>, Vec<Lanes>) =
            groups.into_iter().partition(|it| it.len() == longest);
        let terms = &mut *self.terms;
        let stack = |a: Lanes, b: Lanes| {
            a.into_iter().zip(b).map(|(a, b)| terms.binary(op, a, b)).collect()
        };
        let lanes: Lanes = stacked.into_iter().reduce(stack).unwrap_or_default();
        self.reduce(goal, op, lanes, rest.into_iter().flatten().collect());
        parts.sort_unstable();
        let (scalars, lanes) = parts.split_at(parts.partition_point(|(home, _)| home.is_none()));
        let ids = |parts: &[(Option<Home>, Id)]| parts.iter().map(|&(_, id)| id).collect();
        self.reduce(goal, op, ids(lanes), ids(scalars));
    }

    /// The operator and the operands of `id`, if it could be a step of a reduction.
    fn link(&self, id: Id) -> Option<(Op, [Id; 2])> {
        let dag = &self.terms.dag;
        match (dag[id].op()?, dag[id].operands()) {
            (op, &[a, b]) if REDUCTIONS.contains(&op) => Some((op, [a, b])),
            (op, &[a, b, c]) if op.shape() == Shape::Choice && dag.width(id) == Width::BOOL => {
                match (dag[b].constant(), dag[c].constant()) {
                    (_, Some(0)) => Some((Op::And, [a, b])),
                    (Some(1), _) => Some((Op::Or, [a, c])),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn chain(&mut self, op: Op, root: Id) -> Option<Vec<Id>> {
        let (mut parts, mut pending): (Vec<Id>, Vec<Id>) = (Vec::new(), vec![root]);
        while let Some(id) = pending.pop() {
            let is_link = |it: &(Op, [Id; 2])| it.0 == op;
            let plain: Id =
                if self.link(id).filter(is_link).is_some() { id } else { self.plainest(id) };
            match self.link(plain).filter(is_link) {
                Some((_, operands)) => pending.extend(operands),
                None => parts.push(plain),
            }
            if parts.len() + pending.len() > LONGEST_CHAIN {
                return None;
            }
        }
        if !matches!(op, Op::Add | Op::Mul | Op::Xor) {
            parts.sort_unstable();
            parts.dedup();
        }
        Some(parts)
    }

    fn reduce(&mut self, goal: &mut Subgoal, op: Op, lanes: Lanes, scalars: Lanes) -> Option<()> {
        let is_worthwhile: bool = (2..=Layout::MOST_LANES).contains(&lanes.len());
        (is_worthwhile && scalars.len() < goal.room as usize).then_some(())?;
        let vector: TermId =
            self.operand(goal, Layout::vector(goal.layout.width, lanes.len()), lanes)?;
        let mut result: TermId = self.reduction(op, vector)?;
        for scalar in scalars {
            let scalar: TermId = self.operand(goal, goal.layout, smallvec![scalar])?;
            result = self.terms.apply(op, &[result, scalar]);
        }
        self.offer(goal, result);
        Some(())
    }

    /// LLVM's form of a reduction of truth values is a test of their mask.
    pub fn reduction(&mut self, op: Op, vector: TermId) -> Option<TermId> {
        let terms = &mut *self.terms;
        let layout: Layout = terms[vector].layout;
        if layout.width > Width::BOOL {
            return Some(terms.add(Layout::scalar(layout.width), Action::Reduce(op), &[vector]));
        }
        let whole: Layout =
            Layout::scalar(Width::new(layout.bits()).filter(|&it| it > Width::BOOL)?);
        let mask: TermId = terms.add(whole, Action::Bitcast, &[vector]);
        let (test, against): (Op, u128) = match op {
            Op::And => (Op::Eq, whole.width.mask()),
            Op::Or => (Op::Ne, 0),
            Op::Xor => {
                let count: TermId = terms.apply(Op::CtPop, &[mask]);
                let low_bit: Action = Action::Apply(Op::Trunc, Flags::NONE);
                return Some(terms.add(Layout::scalar(Width::BOOL), low_bit, &[count]));
            }
            _ => return None,
        };
        let against: TermId = terms.splat(whole, Some(against));
        Some(terms.apply(test, &[mask, against]))
    }
}
