//! A refinement question in which each input has one value.

use super::{Doubt, Proof, algebraic};
use crate::bv::Op;
use crate::expr::{Context, Dag, Evaluated, Evaluation, Id, Kind, Node};
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

/// On every input that the context admits, the target refines at least one of the sources.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The cones of the sources, the target and the facts, and nothing else.
    pub dag: Dag,
    pub sources: Vec<Id>,
    pub target: Id,
    pub context: Context,
    twins: OnceLock<Vec<Id>>,
}

impl Claim {
    pub fn new(whole: &Dag, sources: &[Id], target: Id, context: &Context) -> Claim {
        let conditions = context.facts.iter().map(|fact| fact.condition());
        let mut dag: Dag = Dag::default();
        let mut copies: FxHashMap<Id, Id> = FxHashMap::default();
        // The target comes first, so that of two equal nodes Z3 gets the simpler.
        let others: Vec<Id> = whole.cone(conditions.chain(sources.iter().copied()));
        for id in whole.cone([target]).into_iter().chain(others) {
            copies.insert(id, dag.intern(whole[id].map_operands(|operand| copies[&operand])));
        }
        let mut context: Context = context.clone();
        for fact in &mut context.facts {
            *fact = fact.with_condition(copies[&fact.condition()]);
        }
        let sources: Vec<Id> = sources.iter().map(|source| copies[source]).collect();
        Claim { dag, sources, target: copies[&target], context, twins: OnceLock::new() }
    }

    /// By node, the first node whose bits are always the same.
    pub fn twins(&self) -> &[Id] {
        self.twins.get_or_init(|| algebraic::twins(self))
    }

    /// The same claim, whose encodings owe nothing to the normal form.
    pub fn without_twins(&self) -> Claim {
        self.with_twins(self.dag.ids().collect())
    }

    pub fn with_twins(&self, twins: Vec<Id>) -> Claim {
        Claim { twins: twins.into(), ..self.clone() }
    }

    /// Nothing else can see the bits of an input that is poison, so they may as well be the
    /// choice of its one `freeze`, which then has the same bits in every case.
    pub fn is_frozen_input(&self, node: &Node) -> bool {
        node.op() == Some(Op::Freeze) && matches!(self.dag[node.operands()[0]].kind, Kind::Input(_))
    }

    /// The numbers of the inputs that are read.
    pub fn used_inputs(&self) -> impl Iterator<Item = usize> {
        self.dag.nodes().iter().filter_map(|node| match node.kind {
            Kind::Input(number) => Some(number),
            _ => None,
        })
    }

    /// A prover's counterexample counts only if evaluation confirms it.
    pub fn refute_by(&self, inputs: Vec<Evaluated>) -> Proof {
        if self.is_broken_by(&inputs, &mut Evaluation::default()) {
            Proof::Refuted(inputs)
        } else if self.dag.nodes().iter().any(|node| node.op() == Some(Op::Freeze)) {
            Proof::Unknown(Doubt::DependsOnFreeze)
        } else {
            Proof::Unknown(Doubt::BadModel)
        }
    }

    pub fn is_broken_by(&self, inputs: &[Evaluated], values: &mut Evaluation) -> bool {
        values.run(&self.dag, inputs);
        let is_refined =
            |&source: &Id| self.context.is_refined(values[source], values[self.target]);
        self.context.admits(values) && !self.sources.iter().any(is_refined)
    }
}
