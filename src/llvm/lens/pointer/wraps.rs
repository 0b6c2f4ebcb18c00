//! What `inbounds` and `nusw` promise of addresses, which no flag of an addition can say.
//!
//! Where a broken promise would make the root poison, any replacement will do, so it is a fact.

use super::lower::Lowering;
use crate::bv::{Op, Shape};
use crate::expr::{Dag, Fact, Id};
use crate::llvm::ir::Value;
use crate::llvm::ir::pointer::{Addressing, StepFlags};
use rustc_hash::FxHashSet;

/// A value, the condition under which its poison reaches the root, and whether the root depends on
/// its address.
type Encounter = (Value, Option<Id>, bool);

/// Each one makes samples harder to find, and proofs slower.
const MOST_FACTS: usize = 12;

/// Adds the facts. Returns the values that cannot be poison unless the root is.
pub fn add_facts(lowering: &mut Lowering) -> FxHashSet<Value> {
    let extent = lowering.extent;
    let starts = [extent.root].into_iter().chain(extent.conditions.iter().map(|it| it.subject));
    let mut pending: Vec<Encounter> = starts.map(|value| (value, None, false)).collect();
    let nodes: Vec<Id> = pending.iter().map(|&(value, ..)| lowering.node(value)).collect();
    let questions: Questions = Questions::of(&lowering.translator.dag, nodes);
    let mut seen: FxHashSet<Encounter> = FxHashSet::default();
    while let Some(visit @ (value, path, is_observed)) = pending.pop() {
        if !seen.insert(visit) || value.is_phi() {
            continue;
        }
        let is_observed: bool = is_observed || !value.is_pointer();
        match (extent.addressing(value), extent.operands(value)) {
            (Some(Addressing::Step { base, displacements, bounds }), operands) => {
                if is_observed && lowering.translator.facts.len() < MOST_FACTS {
                    let offset: Id = lowering.offset(value, &displacements, bounds);
                    let nodes: [Id; 3] = [lowering.node(base), offset, lowering.node(value)];
                    for promise in questions.promises(lowering, bounds, nodes) {
                        add_fact(lowering, path, promise);
                    }
                }
                pending.extend(operands.iter().map(|&operand| (operand, path, is_observed)));
            }
            (addressing, &[condition, then, otherwise]) if is_select(value, &addressing) => {
                pending.push((condition, path, is_observed));
                // The ways through nested selects are too many.
                if path.is_none() {
                    let taken: Id = lowering.node(condition);
                    let skipped: Id = lowering.translator.dag.apply(Op::Not, &[taken]);
                    pending.push((then, Some(taken), is_observed));
                    pending.push((otherwise, Some(skipped), is_observed));
                }
            }
            (_, operands) => pending.extend(operands.iter().map(|&it| (it, path, is_observed))),
        }
    }
    seen.into_iter().filter(|(_, path, _)| path.is_none()).map(|(value, ..)| value).collect()
}

fn is_select(value: Value, addressing: &Option<Addressing>) -> bool {
    matches!(addressing, Some(Addressing::Select(_)))
        || value.operation().is_some_and(|it| it.op == Op::Select)
}

fn add_fact(lowering: &mut Lowering, path: Option<Id>, promise: Id) {
    let dag: &mut Dag = &mut lowering.translator.dag;
    let fact: Fact = Fact::TrueOrPoison(path.map_or(promise, |path| {
        let is_elsewhere: Id = dag.apply(Op::Not, &[path]);
        dag.apply(Op::Or, &[is_elsewhere, promise])
    }));
    let facts: &mut Vec<Fact> = &mut lowering.translator.facts;
    facts.extend((!facts.contains(&fact)).then_some(fact));
}

/// What the cut asks of its values. A promise that answers nothing is left out.
struct Questions {
    order: bool,
    nullness: bool,
}

impl Questions {
    fn of(dag: &Dag, roots: Vec<Id>) -> Questions {
        let cone: Vec<Id> = dag.cone(roots);
        let is_equality = |id: Id| matches!(dag[id].op(), Some(Op::Eq | Op::Ne));
        let orders = |op: Op| {
            matches!(op.shape(), Shape::Test | Shape::Order)
                || matches!(op, Op::UMin | Op::UMax | Op::USubSat)
        };
        let has_zero = |id: Id| dag[id].operands().iter().any(|&it| dag[it].constant() == Some(0));
        Questions {
            order: cone.iter().any(|&id| !is_equality(id) && dag[id].op().is_some_and(orders)),
            nullness: cone.iter().any(|&id| is_equality(id) && has_zero(id)),
        }
    }

    fn promises(&self, lowering: &mut Lowering, bounds: StepFlags, nodes: [Id; 3]) -> Vec<Id> {
        let [base, offset, result] = nodes;
        let constant: Option<u128> = lowering.translator.dag[offset].constant();
        let mut promises: Vec<Id> = Vec::new();
        // The address falls exactly if the offset is negative.
        if bounds.nusw && self.order && !(bounds.nuw && constant.is_some()) {
            let is_negative: Id = lowering.with_constant(Op::Slt, offset, 0);
            let dag: &mut Dag = &mut lowering.translator.dag;
            let falls: Id = dag.apply(Op::Ult, &[result, base]);
            promises.push(match constant.map(|bytes| bytes > lowering.width.signed_max()) {
                Some(true) => falls,
                Some(false) => dag.apply(Op::Not, &[falls]),
                None => dag.apply(Op::Eq, &[falls, is_negative]),
            });
        }
        // No object lies at null, so no step leads from it or to it.
        if bounds.inbounds && self.nullness && !lowering.extent.space().is_null_valid {
            let stays: Id = lowering.with_constant(Op::Eq, offset, 0);
            let ends: [Id; 2] = [base, result].map(|it| lowering.with_constant(Op::Ne, it, 0));
            let dag: &mut Dag = &mut lowering.translator.dag;
            let are_valid: Id = dag.apply(Op::And, &ends);
            promises.push(dag.apply(Op::Or, &[stays, are_valid]));
        }
        promises
    }
}
