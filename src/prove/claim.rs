//! A refinement question in which each input has one value, and the order of its provers.

use super::{Doubt, Fuel, Proof, algebraic, exhaustive, solver};
use crate::bv::Op;
use crate::expr::{Context, Dag, Evaluation, Id, Kind, Value};
use rustc_hash::FxHashMap;

/// This many node evaluations take about as long as starting Z3.
const STEPS_BEFORE_SOLVER: u64 = 400_000;
/// Node evaluations that take about as long as one of Z3's resource units.
const STEPS_PER_UNIT: u64 = 16;

/// On every input that the context admits, the target refines at least one of the sources.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The cones of the sources, the target and the facts, and nothing else.
    pub dag: Dag,
    pub sources: Vec<Id>,
    pub target: Id,
    pub context: Context,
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
        Claim { dag, sources, target: copies[&target], context }
    }

    /// Tries the provers, cheapest first.
    pub fn decide(&self, fuel: &mut Fuel) -> Proof {
        if algebraic::proves(self) {
            return Proof::Proved;
        }
        if let Some(proof) = self.enumerate(STEPS_BEFORE_SOLVER, fuel) {
            return proof;
        }
        let steps: u64 = fuel.left().saturating_mul(STEPS_PER_UNIT);
        match solver::decide(self, fuel) {
            unknown @ Proof::Unknown(_) => self.enumerate(steps, fuel).unwrap_or(unknown),
            proof => proof,
        }
    }

    fn enumerate(&self, most_steps: u64, fuel: &mut Fuel) -> Option<Proof> {
        let (proof, steps): (Proof, u64) = exhaustive::decide(self, most_steps)?;
        fuel.spent += steps / STEPS_PER_UNIT;
        Some(proof)
    }

    /// The numbers of the inputs that are read.
    pub fn used_inputs(&self) -> impl Iterator<Item = usize> {
        self.dag.nodes().iter().filter_map(|node| match node.kind {
            Kind::Input(number) => Some(number),
            _ => None,
        })
    }

    /// A prover's counterexample counts only if evaluation confirms it.
    pub fn refute_by(&self, inputs: Vec<Value>) -> Proof {
        if self.is_broken_by(&inputs, &mut Evaluation::default()) {
            Proof::Refuted(inputs)
        } else if self.dag.nodes().iter().any(|node| node.op() == Some(Op::Freeze)) {
            Proof::Unknown(Doubt::DependsOnFreeze)
        } else {
            Proof::Unknown(Doubt::BadModel)
        }
    }

    pub fn is_broken_by(&self, inputs: &[Value], values: &mut Evaluation) -> bool {
        values.run(&self.dag, inputs);
        let is_refined =
            |&source: &Id| self.context.is_refined(values[source], values[self.target]);
        self.context.admits(values) && !self.sources.iter().any(is_refined)
    }
}
