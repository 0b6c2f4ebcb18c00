//! What finds have in common that differ only in names, operand order, widths and constants.

use super::pair::Pair;
use super::scale::Scale;
use crate::bv::Width;
use crate::expr::{Dag, Id, Input, Kind, Node, Renumbering};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Serialize;
use std::hash::{BuildHasher, Hash};

/// A rewrite at nominal widths, in canonical order, with a *slot* for each use of a constant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct RuleShape {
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

impl RuleShape {
    /// Takes apart a compact `pair`.
    pub fn of(pair: &Pair) -> Option<(RuleShape, Filling)> {
        let scale: Scale = Scale::of(&pair.dag)?;
        let pair: Pair = canonical(pair, &scale);
        let nominal = |input: &Input| Input { width: scale.nominal_of(input.width), ..*input };
        let mut builder: SlotBuilder = SlotBuilder {
            original: &pair.dag,
            dag: Dag::default(),
            copies: FxHashMap::default(),
            inputs: pair.inputs.iter().map(nominal).collect(),
            filling: Filling { scale, constants: Vec::new() },
        };
        pair.pattern().for_each(|root| _ = builder.copy(root));
        let matched: usize = builder.filling.constants.len();
        builder.copy(pair.target);

        let SlotBuilder { dag, copies, inputs, filling, .. } = builder;
        let shaped: Pair = Pair { inputs, ..pair.moved(dag, |id| copies[&id]) };
        Some((RuleShape { pair: shaped, variables: pair.inputs.len(), matched }, filling))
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

/// In an order that depends on no name, constant or real width.
fn canonical(pair: &Pair, scale: &Scale) -> Pair {
    let uses: Vec<u64> = uses(pair);
    let mut copier: Renumbering = Renumbering::new(&pair.dag, |id, hasher| {
        let node: &Node = &pair.dag[id];
        if node.constant().is_none() {
            (node.op(), node.flags(), scale.nominal_of(node.width), uses[id.index()]).hash(hasher);
        }
    });
    let mut sorted: Pair = pair.clone();
    sorted.facts.sort_by_key(|fact| copier.print(fact.condition()));
    sorted.existing.sort_by_key(|&id| copier.print(id));
    let roots = sorted.pattern().chain([pair.target]);
    let copies: FxHashMap<Id, Id> = roots.map(|root| (root, copier.copy(root))).collect();
    let inputs: Vec<Input> = copier.inputs.iter().map(|&old| pair.inputs[old]).collect();
    Pair { inputs, ..sorted.moved(copier.dag, |id| copies[&id]) }
}

/// By node: a hash of how it is used, which tells `x` from `y` in `(x + y) - x`.
fn uses(pair: &Pair) -> Vec<u64> {
    let mut uses: Vec<u64> = vec![0; pair.dag.nodes().len()];
    uses[pair.source.index()] += 1;
    uses[pair.target.index()] += 2;
    for id in pair.dag.ids().rev() {
        let Kind::Apply(op, flags, operands) = &pair.dag[id].kind else { continue };
        for (place, operand) in operands.iter().enumerate() {
            let place: usize = if op.commutes() { 0 } else { place };
            let user: u64 = FxBuildHasher.hash_one((uses[id.index()], op, flags, place));
            uses[operand.index()] = uses[operand.index()].wrapping_add(user);
        }
    }
    uses
}

/// Copies nodes at nominal widths, with a new slot for each use of a constant.
struct SlotBuilder<'a> {
    original: &'a Dag,
    dag: Dag,
    copies: FxHashMap<Id, Id>,
    inputs: Vec<Input>,
    filling: Filling,
}

impl SlotBuilder<'_> {
    fn copy(&mut self, id: Id) -> Id {
        let node: &Node = &self.original[id];
        let width: Width = self.filling.scale.nominal_of(node.width);
        let copy: Id = match (node.constant(), self.copies.get(&id)) {
            (Some(value), _) if width > Width::BOOL => {
                self.filling.constants.push(value);
                self.inputs.push(Input::well_defined(width));
                self.dag.input(self.inputs.len() - 1, width)
            }
            (_, Some(&copy)) => copy,
            _ => {
                let node: Node = node.map_operands(|operand| self.copy(operand));
                self.dag.intern(Node { width, ..node })
            }
        };
        self.copies.insert(id, copy);
        copy
    }
}
