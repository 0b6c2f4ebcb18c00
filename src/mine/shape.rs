//! What finds have in common that differ only in names, operand order, widths and constants.

use super::pair::Pair;
use super::scale::Scale;
use crate::bv::Width;
use crate::expr::{Dag, Id, Input, Kind, Node};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Serialize;
use std::hash::BuildHasher;

/// A rewrite at nominal widths, in canonical order, with a *slot* for each use of a constant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Shape {
    /// Its inputs are the variables, then the slots of the pattern, then those of the target.
    pub pair: Pair,
    pub variables: usize,
    /// How many slots are in the pattern.
    pub matched: usize,
}

/// What makes a shape one concrete rewrite.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Filling {
    pub scale: Scale,
    /// By slot.
    pub constants: Vec<u128>,
}

impl Shape {
    /// Takes apart a compact `pair`.
    pub fn of(pair: &Pair) -> Option<(Shape, Filling)> {
        let filling: Filling = Filling { scale: Scale::of(&pair.dag)?, constants: Vec::new() };
        let colors: Vec<u64> = colors(pair, &filling.scale);
        let mut pair: Pair = pair.clone();
        pair.facts.sort_by_key(|fact| colors[fact.condition().index()]);
        pair.existing.sort_by_key(|id| colors[id.index()]);

        let (dag, copies, variables, slots) = Default::default();
        let mut copier = Copier { pair: &pair, colors, dag, copies, variables, slots, filling };
        pair.pattern().for_each(|root| _ = copier.copy(root));
        let matched: usize = copier.slots.len();
        copier.copy(pair.target);

        let Copier { dag, copies, variables, slots, filling, .. } = copier;
        let inputs: Vec<Input> = [variables, slots].concat();
        let shaped: Pair = Pair { inputs, ..pair.moved(dag, |id| copies[&id]) };
        Some((Shape { pair: shaped, variables: pair.inputs.len(), matched }, filling))
    }

    pub fn slots(&self) -> &[Input] {
        &self.pair.inputs[self.variables..]
    }

    /// The rewrite at `scale`, in a `dag` that holds a node for each of the `slots`.
    pub fn fill_with(&self, scale: &Scale, dag: Dag, slots: &[Id]) -> Pair {
        let mut pair: Pair = self.pair.rebuild(dag, |dag, _, node| match node.kind {
            Kind::Input(number) if number >= self.variables => slots[number - self.variables],
            _ => dag.intern(Node { width: scale.real(node.width), ..node }),
        });
        pair.inputs.truncate(self.variables);
        pair.inputs.iter_mut().for_each(|input| input.width = scale.real(input.width));
        pair
    }

    pub fn fill(&self, Filling { scale, constants }: &Filling) -> Pair {
        let mut dag: Dag = Dag::default();
        let constant =
            |(slot, &value): (&Input, &u128)| dag.constant(value, scale.real(slot.width));
        let slots: Vec<Id> = self.slots().iter().zip(constants).map(constant).collect();
        self.fill_with(scale, dag, &slots)
    }
}

/// By node: a hash of what it computes and of how it is used, but not of any name or constant.
/// The uses tell `x` from `y` in `(x + y) - x`.
fn colors(pair: &Pair, scale: &Scale) -> Vec<u64> {
    const ROUNDS: usize = 3;
    let nodes: &[Node] = pair.dag.nodes();
    let places = |node: &Node| {
        let commutes: bool = node.op().is_some_and(|op| op.commutes());
        (0..).map(move |place: usize| if commutes { 0 } else { place })
    };
    let mut colors: Vec<u64> = vec![0; nodes.len()];
    for _ in 0..ROUNDS {
        let mut uses: Vec<u64> = vec![0; nodes.len()];
        uses[pair.source.index()] += 1;
        uses[pair.target.index()] += 2;
        for (id, node) in nodes.iter().enumerate().rev() {
            for (operand, place) in node.operands().iter().zip(places(node)) {
                let user: u64 = FxBuildHasher.hash_one((uses[id], colors[id], place));
                uses[operand.index()] = uses[operand.index()].wrapping_add(user);
            }
        }
        for (id, node) in nodes.iter().enumerate().filter(|(_, node)| node.constant().is_none()) {
            let operand = |(id, place): (&Id, usize)| (place, colors[id.index()]);
            let mut operands: Vec<(usize, u64)> =
                node.operands().iter().zip(places(node)).map(operand).collect();
            operands.sort_unstable();
            let label = (node.op(), node.flags(), scale.nominal_of(node.width));
            colors[id] = FxBuildHasher.hash_one((label, operands, uses[id]));
        }
    }
    colors
}

/// Copies nodes in the order of their first use.
struct Copier<'a> {
    pair: &'a Pair,
    colors: Vec<u64>,
    dag: Dag,
    copies: FxHashMap<Id, Id>,
    variables: Vec<Input>,
    slots: Vec<Input>,
    filling: Filling,
}

impl Copier<'_> {
    fn copy(&mut self, id: Id) -> Id {
        let mut node: Node = self.pair.dag[id].clone();
        node.width = self.filling.scale.nominal_of(node.width);
        if let (Some(&copy), None) = (self.copies.get(&id), node.constant()) {
            return copy;
        }
        match &mut node.kind {
            Kind::Const(value) if node.width > Width::BOOL => {
                self.filling.constants.push(*value);
                node.kind = Kind::Input(self.pair.inputs.len() + self.slots.len());
                self.slots.push(Input::well_defined(node.width));
            }
            Kind::Input(number) => {
                self.variables.push(Input { width: node.width, ..self.pair.inputs[*number] });
                *number = self.variables.len() - 1;
            }
            Kind::Apply(op, _, operands) if op.commutes() => operands.sort_by_key(|&operand| {
                let node: &Node = &self.pair.dag[operand];
                (node.constant().is_some(), node.op().is_none(), self.colors[operand.index()])
            }),
            _ => {}
        }
        node = node.map_operands(|operand| self.copy(operand));
        let copy: Id = self.dag.intern(node);
        self.copies.insert(id, copy);
        copy
    }
}
