//! The values that a leaf can take. Each estimate holds wherever the leaf has been computed, for
//! every read of it, unless it is poison.

use super::conditions::Condition;
use super::control::Test;
use super::survey::Survey;
use crate::bv::{Op, Signature, Width};
use crate::domain::{self, Abstract};
use crate::llvm::ir::{Block, Knowledge, Operation, Value};
use smallvec::SmallVec;

/// How many operations deep an estimate goes where LLVM's cannot be used. A phi counts double.
const DEPTH: usize = 4;

/// A phi with more edges keeps LLVM's estimate.
const MOST_EDGES: usize = 8;

/// How many of the nearest conditions on an edge are tried on its value.
const MOST_CONDITIONS: usize = 5;

/// How many operations may lie between such a condition and the value.
const CONDITION_DEPTH: usize = 3;

impl Survey {
    /// Its set always has a member, also in dead code, where the analyses contradict each other.
    ///
    /// That ties it to the paths that compute the leaf: on any other the root does not read the
    /// leaf, so the member stands in for it, and no input is excluded.
    pub fn knowledge(&self, leaf: Value) -> Knowledge {
        let set: Abstract = self.estimate(leaf, DEPTH);
        let has_member: bool = set.first_from(0).is_some_and(|member| set.contains(member));
        let set: Abstract = if has_member { set } else { Abstract::top(set.width()) };
        Knowledge { set, ..self.analyzed(leaf) }
    }

    fn estimate(&self, value: Value, depth: usize) -> Abstract {
        let Knowledge { set, is_withheld, .. } = self.analyzed(value);
        let own: Option<Abstract> = match depth {
            2.. if value.is_phi() => self.estimate_phi(value, depth - 2),
            1.. if is_withheld => self.estimate_operation(value, depth - 1),
            _ => None,
        };
        own.and_then(|own| own.meet(set)).unwrap_or(set)
    }

    /// Each operand is estimated on its own, so two reads of undef need not agree.
    fn estimate_operation(&self, value: Value, depth: usize) -> Option<Abstract> {
        let operation: Operation = value.operation().filter(|it| it.op != Op::Freeze)?;
        let sets: SmallVec<[Abstract; 3]> = self.operand_sets(&operation, depth);
        domain::forward(operation.op, signature(&sets, value.width()?), &sets)
    }

    fn operand_sets(&self, operation: &Operation, depth: usize) -> SmallVec<[Abstract; 3]> {
        operation.operands.iter().map(|&operand| self.estimate(operand, depth)).collect()
    }

    /// A branch on undef is undefined behaviour, so every read of a value passes its edge's tests.
    fn estimate_phi(&self, phi: Value, depth: usize) -> Option<Abstract> {
        let on_edge = |(from, value): (Block, Value)| {
            let conditions = self.conditions_on(from, phi.block()).take(MOST_CONDITIONS);
            conditions
                .take_while(|_| !value.is_constant())
                .filter_map(|condition| self.passing(value, condition))
                .fold(self.estimate(value, depth), |set, passing| passing.meet(set).unwrap_or(set))
        };
        let edges = phi.incoming();
        (edges.len() <= MOST_EDGES && !phi.is_vector())
            .then(|| edges.map(on_edge).reduce(Abstract::join))?
    }

    /// What follows for `value` from a condition.
    fn passing(&self, value: Value, Condition { subject, test }: Condition) -> Option<Abstract> {
        let width: Width = subject.width()?;
        let results: Abstract = match test {
            Test::Is(outcome) => Abstract::constant(outcome.into(), width),
            Test::Among(cases) => {
                cases.iter().map(|&case| Abstract::constant(case, width)).reduce(Abstract::join)?
            }
            Test::Outside(_) => return None,
        };
        self.yielding(value, subject, results, CONDITION_DEPTH)
    }

    /// What follows for `value` if `user` is one of `results`, and so is not poison.
    fn yielding(
        &self,
        value: Value,
        user: Value,
        results: Abstract,
        depth: usize,
    ) -> Option<Abstract> {
        if user == value {
            return Some(results);
        }
        let spreads_poison = |it: &Operation| !matches!(it.op, Op::Select | Op::Freeze);
        let operation: Operation = user.operation().filter(|it| depth > 0 && spreads_poison(it))?;
        let leads_to_value = |&operand: &Value| {
            operand == value || operand.operation().is_some_and(|it| it.operands.contains(&value))
        };
        let place: usize = operation.operands.iter().position(leads_to_value)?;
        let sets: SmallVec<[Abstract; 3]> = self.operand_sets(&operation, 0);
        let signature: Signature = signature(&sets, results.width());
        let needed: Abstract = domain::backward(operation.op, signature, results, &sets, place)?;
        self.yielding(value, operation.operands[place], needed, depth - 1)
    }
}

fn signature(operands: &[Abstract], result: Width) -> Signature {
    Signature { operand: operands[operands.len() - 1].width(), result }
}
