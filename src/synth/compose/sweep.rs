//! Filling the last holes of a sketch by evaluation, where there are too few choices for lookups.

use super::composer::Composer;
use crate::bv::Lane;
use crate::expr::Cost;
use crate::synth::analysis::Wanted;
use crate::synth::component::product::{self, Product, Ranges};
use crate::synth::problem::Interruptible;
use crate::synth::sketch::{Part, Sketch};

impl<'a, L: Lane> Composer<'a, '_, L> {
    /// Evaluates the operation at `place` on all components for its holes, which are all the
    /// holes of `sketch`: either every operand, or one.
    pub(super) fn sweep(
        &mut self,
        sketch: &Sketch,
        place: usize,
        goal: Wanted<'_, L>,
    ) -> Interruptible {
        let Some(room) = self.room(sketch) else { return Ok(()) };
        let (pool, rule) = (self.pool, sketch.rule(self.pool.grammar, place));
        let operands: &[Part] = &sketch.parts[place + 1..][..rule.operands.len()];
        let has_one_hole: bool = sketch.holes().count() == 1;
        let dearest: Cost = room.min(operands.iter().map(|_| pool.dearest()).sum());
        let blocks = |cost: u32| -> Vec<Ranges> {
            if has_one_hole {
                let range = |part: &Part| match *part {
                    Part::Component(_, number) => number as usize..number as usize + 1,
                    Part::Hole(hole) => 0..pool[hole].count_up_to(room),
                    Part::GrammarRule(_) | Part::Constant(_) => {
                        unreachable!("the operands are holes and components")
                    }
                };
                vec![operands.iter().map(range).collect()]
            } else {
                product::blocks(rule, &pool.components, Cost(cost))
            }
        };
        // One cost at a time: a pool with many thin levels has far more blocks than the allowance.
        let blocks = (0..=if has_one_hole { 0 } else { dearest.0 }).flat_map(blocks);
        let mut product: Product<'a, L> =
            self.product.take().unwrap_or_else(|| Product::new(pool.grammar, &pool.kernels));
        let price: u64 = product::price(rule);
        for block in blocks.filter(|block| block.iter().all(|range| !range.is_empty())) {
            let goes_on: bool = product.run(rule, &block, &mut &pool.components, |_, batch| {
                self.meter.try_candidates(batch.rows.len() / goal.mask.len(), price)?;
                let matches = pool.kernels.matching(batch.rows, goal.value, goal.mask);
                for row in matches.and(batch.defined) {
                    let mut filled: Sketch = sketch.clone();
                    for (place, number) in (place + 1..).zip(batch.operands(row)) {
                        if let Part::Hole(_) = sketch.parts[place] {
                            filled = pool.fill(&filled, place, number);
                        }
                    }
                    self.offer(&filled)?;
                }
                Ok(self.allowance() > 0)
            })?;
            if !goes_on {
                break;
            }
        }
        self.product = Some(product);
        Ok(())
    }
}
