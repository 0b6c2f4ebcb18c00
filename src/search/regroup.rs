//! Chains of `and` or of `or`: one condition is set aside, and the others are solved together.
//!
//! Two conditions that merge need not be neighbours, and then no instruction is their root.

use super::task::{Plan, Strategy, Task};
use crate::bv::{Op, Width};
use crate::cut::{Cut, Role};
use crate::expr::{Dag, Fact, Id, Weight};

/// With fewer conditions there is nothing to regroup, and with more there are too many ways.
const CONDITIONS: std::ops::RangeInclusive<usize> = 3..=4;

/// Tries each condition in turn, unless there is a rewrite already.
#[derive(Debug)]
pub struct Regroup {
    /// For the conditions that are left.
    pub rest: Plan,
}

impl Strategy for Regroup {
    fn name(&self) -> &'static str {
        "regroup"
    }

    fn propose(&self, task: &mut Task) {
        let cut: &Cut = task.cut;
        for is_and in [true, false] {
            let conditions: Vec<Id> = conditions(cut, cut.root, is_and);
            for &aside in conditions.iter().filter(|&&id| cut.is_reusable(id)) {
                if CONDITIONS.contains(&conditions.len())
                    && task.best().is_none()
                    && !task.is_done()
                {
                    set_aside(task, &self.rest, aside, is_and);
                }
            }
        }
    }
}

/// The ends of the dying chain of `and`, or else of `or`, at `id`. A `select` may spell either.
fn conditions(cut: &Cut, id: Id, is_and: bool) -> Vec<Id> {
    let is_decisive = |arm: Id| cut.dag[arm].constant() == Some(u128::from(!is_and));
    let sides: [Id; 2] = match (cut.dag[id].op(), cut.dag[id].operands(), is_and) {
        _ if cut.is_free(id) || cut.dag.width(id) != Width::BOOL => return vec![id],
        (Some(Op::And), &[a, b], true) | (Some(Op::Or), &[a, b], false) => [a, b],
        (Some(Op::Select), &[a, b, arm], true) | (Some(Op::Select), &[a, arm, b], false)
            if is_decisive(arm) =>
        {
            [a, b]
        }
        _ => return vec![id],
    };
    sides
        .into_iter()
        .flat_map(|side| conditions(cut, side, is_and))
        .take(CONDITIONS.end() + 1)
        .collect()
}

/// Solves the root where `aside` does not decide it, and puts `aside` back in front.
fn set_aside(task: &mut Task, plan: &Plan, aside: Id, is_and: bool) {
    let mut rest: Cut = task.cut.clone();
    let is_open: Id = if is_and { aside } else { rest.dag.apply(Op::Not, &[aside]) };
    rest.roles.resize(rest.dag.nodes().len(), Role::Ghost);
    rest.context.facts.push(Fact::True(is_open));
    for id in rest.dag.cone_above([aside], |id| task.cut.role(id) != Role::Dying) {
        rest.roles[id.index()] = Role::Alive;
    }
    let select: Weight = rest.goal.weight_of_op(Op::Select, Width::BOOL, true);
    let Some(candidate) = task.solve_part(&rest, plan, select) else { return };
    let mut dag: Dag = candidate.dag.clone();
    let decided: Id = dag.constant(u128::from(!is_and), Width::BOOL);
    let [then, otherwise] =
        if is_and { [candidate.root, decided] } else { [decided, candidate.root] };
    let root: Id = dag.apply(Op::Select, &[aside, then, otherwise]);
    task.offer(&dag, root);
}
