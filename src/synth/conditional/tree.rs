//! Learning a decision tree over the branches and conditions.

use super::DivideAndConquer;
use super::branches::{cover, exclusive, unfitted};
use super::table::{Piece, Subset};
use crate::bv::Lane;
use crate::expr::Cost;
use crate::synth::{Program, Stop};

/// Among more branches than this, no search is made for a condition that sets one apart.
const MOST_SOUGHT: usize = 4;
/// A split is judged by how it separates this many branches.
const MOST_WEIGHED: usize = 8;
/// The information that one more unit of a condition's cost has to bring.
const BITS_PER_COST: f32 = 0.7;
/// Below a split that cuts through a branch there are more nodes, each with this much less work.
const UNCLEAN_DISCOUNT: u64 = 4;
/// There is no tree unless two examples can be told apart, so that search gets at least this.
const LEAST_PAIR_WORK: u64 = 100_000;
/// Trees are built and run by recursion.
const MAX_DEPTH: usize = 200;

/// The examples that need a branch, and those that it does not fit.
type Sides = [Subset; 2];

/// `n log n`, in bits, and the same on every machine.
fn weight(count: usize) -> f32 {
    let bits: u32 = (count.max(1) as f32).to_bits();
    let fraction: f32 = (bits & 0x7f_ffff) as f32 / 8_388_608.0;
    count as f32 * ((bits >> 23) as f32 - 127.0 + fraction * (1.3466 - 0.3466 * fraction))
}

/// The bits that it takes to name the class of each member.
fn entropy(counts: impl Iterator<Item = usize> + Clone) -> f32 {
    weight(counts.clone().sum()) - counts.map(weight).sum::<f32>()
}

impl<L: Lane> DivideAndConquer<'_, '_, L> {
    /// A tree for `examples`, each of which some branch fits, if one costs less than `limit`.
    /// A search for a condition gets `work`.
    pub(super) fn learn_tree(
        &mut self,
        examples: &Subset,
        work: u64,
        limit: Cost,
        depth: usize,
    ) -> Result<Option<(Program, Cost)>, Stop> {
        let leaves = self.branches.iter().filter(|branch| branch.set.is_superset(examples));
        if let Some(leaf) = leaves.min_by_key(|leaf| leaf.cost) {
            return Ok((leaf.cost < limit).then(|| (leaf.program.clone(), leaf.cost)));
        }
        let cover: Vec<&Piece> = cover(&self.branches, examples);
        if depth == MAX_DEPTH || cover.iter().map(|branch| branch.cost).sum::<Cost>() >= limit {
            return Ok(None);
        }
        let sides_of =
            |place: usize| [exclusive(&cover, place, examples), unfitted(examples, [cover[place]])];
        let classes: Vec<Sides> = (0..cover.len().min(MOST_WEIGHED)).map(sides_of).collect();
        let Some((condition, is_clean)) = self.split(&classes, work)? else { return Ok(None) };
        let work: u64 = if is_clean { work } else { work / UNCLEAN_DISCOUNT };
        let mut spent: Cost = condition.cost + self.choice.cost;
        let mut subtree = |examples: Subset| {
            let tree = self.learn_tree(&examples, work, limit - spent, depth + 1)?;
            Ok(tree.map(|(program, cost)| {
                spent = spent + cost;
                program
            }))
        };
        let Some(then) = subtree(examples & &condition.set)? else { return Ok(None) };
        let Some(otherwise) = subtree(unfitted(examples, [&condition]))? else { return Ok(None) };
        Ok(Some((self.choice.between(condition.program, [then, otherwise]), spent)))
    }

    /// The condition for a node, and whether it splits no branch's examples.
    fn split(&mut self, classes: &[Sides], work: u64) -> Result<Option<(Piece, bool)>, Stop> {
        let price: usize = classes.len() * (4 + self.table.examples.len() / 256);
        self.searches.charge((self.conditions.found.len() * price) as u64)?;
        // Of two branches, to set one apart is to set the other apart.
        let distinct: &[Sides] = if classes.len() == 2 { &classes[..1] } else { classes };
        let mut clean: Option<Piece> = self.cheapest_clean(distinct);
        if clean.is_none() && classes.len() <= MOST_SOUGHT {
            for sides in distinct {
                if self.seek_condition(sides.each_ref(), work / distinct.len() as u64)? {
                    clean = self.cheapest_clean(distinct);
                    break;
                }
            }
        }
        if let Some(condition) = clean {
            return Ok(Some((condition, true)));
        }
        if self.most_informative(classes).is_none() {
            let pair = [0, 1].map(|class| self.table.subset(classes[class][0].minimum()));
            self.seek_condition(pair.each_ref(), work.max(LEAST_PAIR_WORK))?;
        }
        Ok(self.most_informative(classes).map(|condition| (condition.clone(), false)))
    }

    fn cheapest_clean(&self, classes: &[Sides]) -> Option<Piece> {
        let is_clean = |condition: &&Piece| {
            let splits = |inside: &Subset, outside: &Subset| {
                condition.set.is_superset(inside) && condition.set.is_disjoint(outside)
            };
            classes.iter().any(|[own, others]| splits(own, others) || splits(others, own))
        };
        let clean = self.conditions.found.iter().filter(is_clean);
        clean.min_by_key(|condition| condition.cost).cloned()
    }

    /// The condition that leaves the least doubt about the branch, for its cost.
    fn most_informative(&self, classes: &[Sides]) -> Option<&Piece> {
        let totals: Vec<usize> = classes.iter().map(|[own, _]| own.count_ones(..)).collect();
        let mut inside: Vec<usize> = Vec::new();
        let scored = self.conditions.found.iter().filter_map(|condition| {
            inside.clear();
            inside.extend(classes.iter().map(|[own, _]| own.intersection_count(&condition.set)));
            if inside == totals || inside.iter().all(|&count| count == 0) {
                return None;
            }
            let outside = totals.iter().zip(&inside).map(|(total, inside)| total - inside);
            let doubt: f32 = entropy(inside.iter().copied()) + entropy(outside);
            Some((condition, doubt + BITS_PER_COST * condition.cost.0 as f32))
        });
        scored.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(condition, _)| condition)
    }
}
