//! Mixed boolean-arithmetic: the cheapest expression with the normal form of a large cut.

mod bitwise;
mod boolean;
mod counter;
mod examples;
mod fusion;
mod linear;
mod product;
mod signature;
mod simplified;
mod simplifier;
mod sum;
#[cfg(test)]
mod tests;

use super::task::{Strategy, Task};
use crate::bv::Op;
use crate::cut::{Cut, Role};
use crate::expr::{Dag, Id};
use crate::prove::algebra::{Grain, are_equal};
use counter::Counting;
use simplifier::Simplifier;

pub use examples::FromExamples;

/// Smaller cuts are the ordinary search's.
const MIN_INSTRUCTIONS: usize = 3;
/// From this size on, the ordinary search would see only a corner of the cut.
const LARGE: usize = 12;
/// About a second, whatever the size of the cut.
const MAX_WORK: u64 = 8_000_000;
/// Each round starts from the result of the one before, whose atoms are simpler.
const MAX_ROUNDS: usize = 4;

fn is_algebraic(dag: &Dag, id: Id) -> bool {
    match dag[id].op() {
        Some(Op::Not | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor) => true,
        Some(Op::Shl) => dag[dag[id].operands()[1]].constant().is_some(),
        _ => false,
    }
}

/// Offers the cheapest expression that the normal form leads to, or else one that fits the
/// root's examples.
#[derive(Debug)]
pub struct NormalForm {
    /// In terms of the normal form, for each instruction of the cut.
    pub work: u64,
    /// For the one search from examples.
    pub search_work: u64,
}

impl Strategy for NormalForm {
    fn name(&self) -> &'static str {
        "normal-form"
    }

    fn propose(&self, task: &mut Task) {
        let cut: &Cut = task.cut;
        let size: usize = cut.dying().into_iter().filter(|&id| is_algebraic(&cut.dag, id)).count();
        if size < MIN_INSTRUCTIONS {
            return;
        }
        let mut dag: Dag = cut.dag.clone();
        let is_free: Vec<bool> = cut.roles.iter().map(|&role| role == Role::Alive).collect();
        let Descent { steps, .. } =
            descend(&mut dag, cut.root, Counting::Shared(&is_free), self.work * size as u64);
        // Each step is proved from the one before, so the next cut goes on from the one taken here.
        if let Some(&root) =
            steps.iter().rfind(|&&id| id == steps[0] || are_equal(&dag, cut.root, id))
        {
            task.offer(&dag, root);
        }
        if size >= LARGE && task.best().is_none() {
            examples::synthesize(task, self.search_work);
        }
        task.is_settled = size >= LARGE && task.best().is_some();
    }
}

impl NormalForm {
    /// Like the strategy, for an expression that is text: a repeated part counts each time.
    pub fn shorten_text(&self, dag: &mut Dag, root: Id) -> Descent {
        descend(dag, root, Counting::Written, self.work * dag.nodes().len() as u64)
    }
}

/// Ever cheaper expressions for one value.
pub struct Descent {
    pub steps: Vec<Id>,
    /// Whether the value is linear in its inputs, so that the normal form has seen all of it.
    pub is_final: bool,
}

fn descend(dag: &mut Dag, start: Id, counting: Counting, work: u64) -> Descent {
    let mut steps: Vec<Id> = Vec::new();
    let mut left: u64 = work.min(MAX_WORK);
    for _ in 0..MAX_ROUNDS {
        let count: usize = steps.len();
        for grain in Grain::ALL {
            let root: Id = *steps.last().unwrap_or(&start);
            let mut simplifier = Simplifier::new(dag.clone(), counting, grain, left / 2);
            let best: Id = simplifier.simplify(root);
            if simplifier.cost(best) < simplifier.cost(root) {
                steps.push(dag.import_with(&simplifier.dag, best, |dag, _, node| dag.intern(node)));
            }
            if simplifier.is_final {
                return Descent { steps, is_final: true };
            }
            left = left.saturating_sub(simplifier.work());
            if simplifier.forms.ring.is_plain() {
                break;
            }
        }
        if steps.len() == count {
            break;
        }
    }
    Descent { steps, is_final: false }
}
