//! What the constraints force on the target's results, by forward and backward analysis.
//!
//! Only what every solution has in common may become an example: an output that is one of several
//! allowed could lead the search to an `infeasible` that is false.

use super::specification::Specification;
use crate::bv::{Signature, Width};
use crate::domain::{Abstract, backward, forward};
use crate::expr::{Id, Kind, Node};
use smallvec::SmallVec;

/// Each round may settle just one more bit of a result.
const MAX_ROUNDS: u32 = Width::MAX.bits() + 2;
/// Node visits for case splits on one assignment: about a millisecond.
const SPLITTING_WORK: usize = 10_000;

/// The values that each node can have.
#[derive(Clone)]
pub struct Forced<'a> {
    specification: &'a Specification,
    pub values: Vec<Abstract>,
}

impl<'a> Forced<'a> {
    /// `None` if no function meets the constraints on `assignment`.
    pub fn new(specification: &'a Specification, assignment: &[u128]) -> Option<Forced<'a>> {
        let Specification { dag, variables, constraints, .. } = specification;
        let initial = |node: &Node| {
            node.constant()
                .map_or(Abstract::top(node.width), |value| Abstract::constant(value, node.width))
        };
        let mut forced: Forced<'a> =
            Forced { specification, values: dag.nodes().iter().map(initial).collect() };
        let truths = constraints.iter().map(|constraint| (constraint, &1));
        for (&id, &value) in variables.iter().zip(assignment).chain(truths) {
            forced.narrow(id, Abstract::constant(value, dag.width(id)))?;
        }
        forced.propagate()?.split_cases()
    }

    /// Whether the value of `id` has become more precise.
    fn narrow(&mut self, id: Id, bound: Abstract) -> Option<bool> {
        let value: &mut Abstract = &mut self.values[id.index()];
        let narrowed: Abstract = value.meet(bound)?;
        Some(std::mem::replace(value, narrowed) != narrowed)
    }

    fn operands(&self, node: &Node) -> SmallVec<[Abstract; 3]> {
        node.operands().iter().map(|operand| self.values[operand.index()]).collect()
    }

    fn propagate(mut self) -> Option<Forced<'a>> {
        let dag = &self.specification.dag;
        for _ in 0..MAX_ROUNDS {
            for (id, node) in dag.ids().zip(dag.nodes()) {
                let Some(op) = node.op() else { continue };
                self.narrow(id, forward(op, dag.signature(node), &self.operands(node))?)?;
            }
            let mut has_changed: bool = false;
            for id in dag.ids().rev() {
                has_changed |= self.narrow_operands(id)?;
            }
            if !has_changed {
                break;
            }
        }
        Some(self)
    }

    fn narrow_operands(&mut self, id: Id) -> Option<bool> {
        let node: &Node = &self.specification.dag[id];
        let Kind::Apply(op, _, operands) = &node.kind else { return Some(false) };
        let signature: Signature = self.specification.dag.signature(node);
        let mut has_changed: bool = false;
        for (position, &operand) in operands.iter().enumerate() {
            if self.values[operand.index()].as_constant().is_none() {
                let bound: Abstract = backward(
                    *op,
                    signature,
                    self.values[id.index()],
                    &self.operands(node),
                    position,
                )?;
                has_changed |= self.narrow(operand, bound)?;
            }
        }
        Some(has_changed)
    }

    /// Tries each open condition both ways, and keeps what both ways have in common.
    fn split_cases(mut self) -> Option<Forced<'a>> {
        let mut splits: usize = SPLITTING_WORK / self.values.len().max(1);
        for id in self.specification.dag.ids() {
            if splits == 0 || self.values[id.index()] != Abstract::top(Width::BOOL) {
                continue;
            }
            splits -= 1;
            let cases = [0, 1].into_iter().filter_map(|truth| {
                let mut case: Forced<'a> = self.clone();
                case.narrow(id, Abstract::constant(truth, Width::BOOL))?;
                case.propagate()
            });
            self = cases.reduce(Forced::join)?;
        }
        Some(self)
    }

    fn join(mut self, other: Forced<'a>) -> Forced<'a> {
        self.values
            .iter_mut()
            .zip(other.values)
            .for_each(|(value, other)| *value = value.join(other));
        self
    }
}
