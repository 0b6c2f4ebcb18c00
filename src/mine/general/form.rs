//! A general rule: a term for each constant of a shape, and a precondition.

use super::terms::{Case, Leaf, Terms};
use crate::bv::{Op, Width};
use crate::expr::{Dag, Fact, Id, Input, Kind, Node};
use crate::mine::pair::Pair;
use crate::mine::scale::Scale;
use crate::mine::shape::RuleShape;
use crate::prove::{self, Proof, Witness};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GeneralForm {
    pub terms: Terms,
    /// By slot.
    pub slots: Vec<Id>,
    /// All of these are defined and true.
    pub precondition: Vec<Id>,
}

#[derive(PartialEq)]
pub enum Status {
    Proved,
    Refuted(Case),
    Unknown,
    /// An operator or a literal does not exist at this scale, or no constants meet the precondition.
    Meaningless,
}

impl GeneralForm {
    /// The rule at `scale`, and its precondition. `leaf` gives the node for a leaf of the terms.
    pub fn build(
        &self,
        shape: &RuleShape,
        scale: &Scale,
        mut leaf: impl FnMut(&mut Dag, Leaf, Width) -> Id,
    ) -> (Pair, Vec<Id>) {
        let mut dag: Dag = Dag::default();
        let mut import = |&term: &Id| {
            dag.import_with(&self.terms.dag, term, |dag, _, node| {
                let width: Width = scale.real(node.width);
                match node.kind {
                    Kind::Input(number) => leaf(dag, self.terms.leaves[number].0, node.width),
                    Kind::Const(value) => dag.constant(node.width.signed(value) as u128, width),
                    Kind::Apply(..) => dag.intern(Node { width, ..node }),
                }
            })
        };
        let slots: Vec<Id> = self.slots.iter().map(&mut import).collect();
        let precondition: Vec<Id> = self.precondition.iter().map(import).collect();
        (shape.fill_with(scale, dag, &slots), precondition)
    }

    /// Decides the rule at one scale, for all values of its symbols.
    pub fn prove(&self, shape: &RuleShape, scale: &Scale, work: u64) -> Status {
        if !scale.admits(&shape.pair.dag) || !self.literals_fit(scale) {
            return Status::Meaningless;
        }
        let (pair, precondition) = self.claim(shape, scale);
        match pair.prove_step(work) {
            Proof::Proved if is_impossible(pair, &precondition, work) => Status::Meaningless,
            Proof::Proved => Status::Proved,
            Proof::Unknown(_) => Status::Unknown,
            Proof::Refuted(values) => {
                let symbols = values[shape.variables..].iter().map(|it| it.bits().unwrap_or(0));
                Status::Refuted(Case { scale: scale.clone(), symbols: symbols.collect() })
            }
        }
    }

    /// Whether Z3 finds no fault with the proof at `scale`.
    pub fn passes_cross_check(&self, shape: &RuleShape, scale: &Scale) -> bool {
        let (pair, _) = self.claim(shape, scale);
        prove::withstands_check(&pair.dag, pair.source, pair.target, &pair.context())
    }

    /// The rule at `scale` with its symbols as inputs, and those of its facts that are its precondition.
    fn claim(&self, shape: &RuleShape, scale: &Scale) -> (Pair, Vec<Id>) {
        let widths: Case = Case { scale: scale.clone(), symbols: Vec::new() };
        let (mut pair, precondition) = self.build(shape, scale, |dag, leaf, width| match leaf {
            Leaf::Symbol(number) => dag.input(shape.variables + number, scale.real(width)),
            _ => dag.constant(leaf.value(width, &widths), scale.real(width)),
        });
        pair.inputs.extend(self.terms.symbol_widths(scale).into_iter().map(Input::well_defined));
        pair.facts.extend(precondition.iter().copied().map(Fact::True));
        (pair, precondition)
    }

    /// With `new` in place of `old`, which it does not contain. If that is a symbol, the later ones
    /// move up.
    pub fn replacing(&self, old: Id, new: Id) -> GeneralForm {
        let mut terms: Terms = Terms::default();
        let mut copies: FxHashMap<Id, Id> = FxHashMap::default();
        for &(leaf, id) in self.terms.leaves.iter().filter(|&&(_, id)| id != old) {
            let copy: Id = match leaf {
                Leaf::Symbol(_) => terms.add_symbol(self.terms.dag.width(id)),
                _ => terms.add_leaf(leaf, self.terms.dag.width(id)),
            };
            terms.units.extend(self.terms.units.get(&id).map(|&unit| (copy, unit)));
            copies.insert(id, copy);
        }
        let mut copy = |root: Id, copies: &FxHashMap<Id, Id>| {
            terms.dag.import_with(&self.terms.dag, root, |dag, id, node| {
                copies.get(&id).copied().unwrap_or_else(|| dag.intern(node))
            })
        };
        copies.insert(old, copy(new, &copies));
        let [slots, precondition] = [&self.slots, &self.precondition]
            .map(|roots| roots.iter().map(|&root| copy(root, &copies)).collect());
        GeneralForm { terms, slots, precondition }
    }

    fn literals_fit(&self, scale: &Scale) -> bool {
        self.terms.dag.cone(self.slots.iter().copied()).into_iter().all(|id| {
            let (node, real) = (&self.terms.dag[id], scale.real(self.terms.dag.width(id)));
            let literal: i128 = node.constant().map_or(0, |value| node.width.signed(value));
            real.signed(real.wrap(literal)) == literal
        })
    }
}

fn is_impossible(mut pair: Pair, conditions: &[Id], work: u64) -> bool {
    let all: Option<Id> =
        conditions.iter().copied().reduce(|a, b| pair.dag.apply(Op::And, &[a, b]));
    all.is_some_and(|all| {
        prove::find_input(&pair.dag, all, &pair.inputs, work) == Witness::Impossible
    })
}
