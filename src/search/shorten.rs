//! Short constants in place of long ones whose high bits do not matter.
//!
//! A search takes the first constant that fits, and a long one may cost the target an instruction.

use super::task::{Strategy, Task};
use crate::bv::Width;
use crate::check::Ruling;
use crate::expr::{Dag, Id};

/// A constant is worth another proof if it gets shorter by this many bits.
const LEAST_GAIN: u32 = 8;

/// Offers the best rewrite again, with one new constant cut to its low bits.
#[derive(Debug)]
pub struct Shorten;

impl Strategy for Shorten {
    fn name(&self) -> &'static str {
        "shorten"
    }

    fn propose(&self, task: &mut Task) {
        let Some(best) = task.best().cloned() else { return };
        let known: usize = task.cut.roles.len();
        let new = best.dag.cone([best.root]).into_iter().filter(|id| id.index() >= known);
        for (id, value) in new.filter_map(|id| Some((id, best.dag[id].constant()?))) {
            let width: Width = best.dag.width(id);
            for shorter in shorter_forms(value, width) {
                let mut dag: Dag = task.cut.dag.clone();
                let root: Id = dag.import_with(&best.dag, best.root, |dag, old, node| {
                    if old == id { dag.constant(shorter, width) } else { dag.intern(node) }
                });
                if task.offer_variant(&dag, root) == Ruling::Accepted {
                    return;
                }
            }
        }
    }
}

/// The sign extensions of ever more low bits of `value`.
fn shorter_forms(value: u128, width: Width) -> Vec<u128> {
    let signed: i128 = width.signed(value);
    let length: u32 = i128::BITS + 1 - signed.leading_zeros().max(signed.leading_ones());
    let lows = (2..=length.saturating_sub(LEAST_GAIN)).map(Width::of);
    let mut forms: Vec<u128> = lows.map(|low| width.wrap(low.signed(value & low.mask()))).collect();
    forms.dedup();
    forms
}
