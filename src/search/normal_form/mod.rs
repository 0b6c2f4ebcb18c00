//! Mixed boolean-arithmetic: the cheapest expression with the normal form of a large cut.

mod bitwise;
mod boolean;
mod breadth;
mod counter;
mod examples;
mod fusion;
mod linear;
mod product;
mod quadratic;
mod signature;
mod simplified;
mod simplifier;
mod sum;
#[cfg(test)]
mod tests;
mod text;

use super::task::{Strategy, Task};
use crate::bv::Op;
use crate::cut::{Cut, Role};
use crate::expr::{Dag, Id};
use crate::prove::algebra::{Grain, are_equal};
use counter::Counting;
use simplifier::Simplifier;

pub use examples::FromExamples;
pub use quadratic::express_quadratic;
pub use text::{Descent, Form, shorten_text};

/// Smaller cuts are the ordinary search's.
const MIN_INSTRUCTIONS: usize = 3;
/// From this size on, the ordinary search would see only a corner of the cut.
const LARGE: usize = 12;
/// About a second, whatever the size of the cut.
const MAX_WORK: u64 = 8_000_000;
/// Each round starts from the result of the one before, whose atoms are simpler.
const MAX_ROUNDS: usize = 4;

pub fn is_algebraic(dag: &Dag, id: Id) -> bool {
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
        let mut steps: Vec<Id> = Vec::new();
        descend(self.work * size as u64, Grain::ALL.len(), |grain, work| {
            let root: Id = *steps.last().unwrap_or(&cut.root);
            let mut simplifier =
                Simplifier::new(dag.clone(), Counting::Shared(&is_free), grain, work);
            let best: Id = simplifier.simplify(root);
            let is_cheaper: bool = simplifier.is_cheaper(best, root);
            if is_cheaper {
                steps.push(dag.import_with(&simplifier.dag, best, |dag, _, node| dag.intern(node)));
            }
            (simplifier, is_cheaper)
        });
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

/// Takes a `step` at each grain in turn, until `patience` steps in a row gain nothing. A step gets the
/// work that it may do, and says whether it gained. Returns whether there is nothing more to find.
fn descend<'a>(
    work: u64,
    patience: usize,
    mut step: impl FnMut(Grain, u64) -> (Simplifier<'a>, bool),
) -> bool {
    let (mut left, mut fruitless): (u64, usize) = (work.min(MAX_WORK), 0);
    for round in 0..MAX_ROUNDS {
        for grain in Grain::ALL {
            let (simplifier, gains) = step(grain, left / 2);
            left = left.saturating_sub(simplifier.work());
            fruitless = if gains { 0 } else { fruitless + 1 };
            // Without a mask or a shift, the grains do not differ.
            let is_alike: bool = grain == Grain::Bits && simplifier.forms.ring.is_plain();
            let has_tried_both: bool = round > 0 || grain == Grain::Words;
            if simplifier.is_final || is_alike && !gains || has_tried_both && fruitless >= patience
            {
                return simplifier.is_final;
            } else if is_alike {
                break;
            }
        }
    }
    false
}
