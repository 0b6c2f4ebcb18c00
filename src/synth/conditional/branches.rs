//! Programs without a conditional that each fit some of the examples.

use super::DivideAndConquer;
use super::table::{Piece, Subset};
use crate::bv::Lane;
use crate::expr::Cost;
use crate::synth::{Example, Program, Stop, Verdict};

/// About what a condition costs, and so what each further branch adds to a tree beyond itself.
pub const SPLIT_COST: Cost = Cost(6);
/// How many programs that fit nothing else a search for a few examples may find.
const MOST_CHANCE_FITS: usize = 8;
/// A branch is trusted if it fits one in this many of the examples that are left.
const TRUSTED_PART: usize = 10;
/// The groups of a round. A small one is likelier to lie in one branch, and a large one says more.
const GROUP_SIZES: [usize; 6] = [1, 2, 1, 3, 2, 4];
/// A group may span two branches, so its search gets this much less work.
const GROUP_DISCOUNT: u64 = 3;
/// The branches of a cover that stay, by place, while one is sought for all the others.
const MERGES: [&[usize]; 7] = [&[0], &[1], &[2], &[0, 1], &[0, 2], &[1, 2], &[0, 1, 2]];
/// Most merges are impossible, so each gets this much less work.
const MERGE_DISCOUNT: u64 = 4;
/// A group grows around the most telling of at most this many examples.
const SEEDS_DRAWN: usize = 8;
/// An example with less information is fitted by too many programs to guide a search.
const LEAST_INFORMATION: u32 = 8;

/// Few cheap `branches` that fit as much of `wanted` as can be, the most useful first.
pub fn cover<'a>(branches: &'a [Piece], wanted: &Subset) -> Vec<&'a Piece> {
    let (mut left, mut chosen): (Subset, Vec<&Piece>) = (wanted.clone(), Vec::new());
    let mut useful: Vec<(&Piece, u64)> = branches.iter().map(|branch| (branch, 0)).collect();
    loop {
        useful.retain_mut(|(branch, worth)| {
            *worth = ((branch.set.intersection_count(&left) as u64) << 16)
                / u64::from((branch.cost + SPLIT_COST).0);
            *worth > 0
        });
        let Some(&(best, _)) = useful.iter().max_by_key(|&&(_, worth)| worth) else { break };
        left.difference_with(&best.set);
        chosen.push(best);
    }
    // A later choice may have made an earlier one needless.
    for place in (0..chosen.len()).rev() {
        if exclusive(&chosen, place, wanted).is_clear() {
            chosen.remove(place);
        }
    }
    chosen
}

/// The examples of `wanted` that none of `branches` fits.
pub fn unfitted<'a>(wanted: &Subset, branches: impl IntoIterator<Item = &'a Piece>) -> Subset {
    let mut left: Subset = wanted.clone();
    branches.into_iter().for_each(|branch| left.difference_with(&branch.set));
    left
}

/// The examples of `wanted` that only `cover[place]` fits.
pub fn exclusive(cover: &[&Piece], place: usize, wanted: &Subset) -> Subset {
    let mut own: Subset =
        unfitted(wanted, cover[..place].iter().chain(&cover[place + 1..]).copied());
    own.intersect_with(&cover[place].set);
    own
}

/// Numbers that tend to be close for the examples of one branch.
fn profile(example: &Example) -> Vec<u32> {
    let outputs = std::iter::once(example.output)
        .chain(example.inputs.iter().map(|input| input ^ example.output));
    outputs.flat_map(|word| [word.count_ones(), word.leading_zeros()]).collect()
}

/// Roughly how unlikely it is that a wrong program fits.
fn information(example: &Example) -> u32 {
    ((example.output ^ example.output >> 1) & example.demanded).count_ones()
}

impl<L: Lane> DivideAndConquer<'_, '_, L> {
    /// Keeps `branch` unless another does as much for as little.
    pub(super) fn add_branch(&mut self, branch: Piece) -> Result<(), Stop> {
        self.searches.charge(self.table.price(branch.cost))?;
        let outdoes = |a: &Piece, b: &Piece| a.cost <= b.cost && a.set.is_superset(&b.set);
        if !self.branches.iter().any(|known| outdoes(known, &branch)) {
            self.branches.retain(|known| !outdoes(&branch, known));
            self.branches.push(branch);
        }
        Ok(())
    }

    /// The examples that no trusted branch fits. One is trusted if it fits too many for chance.
    pub(super) fn unexplained(&self) -> Subset {
        let mut left: Subset = self.table.all();
        for branch in cover(&self.branches, &left) {
            let gain: usize = branch.set.intersection_count(&left);
            if gain >= 2 && gain * TRUSTED_PART >= left.count_ones(..) {
                left.difference_with(&branch.set);
            }
        }
        left
    }

    /// Looks for branches that make the cover complete or smaller, with about `work` a search.
    pub(super) fn improve_branches(&mut self, work: u64) -> Result<(), Stop> {
        let mut sizes = GROUP_SIZES.into_iter();
        loop {
            // What the trusted branches leave is often a single branch.
            let left: Subset = self.unexplained();
            if left.is_clear() {
                return Ok(());
            } else if left.is_full() || !self.seek_branch(&left, work)? {
                let Some(size) = sizes.next() else { return Ok(()) };
                let open: Subset = unfitted(&left, &self.branches);
                let group: Subset = self.group(if open.is_clear() { &left } else { &open }, size);
                self.seek_branch(&group, work / GROUP_DISCOUNT)?;
            }
        }
    }

    /// Looks for one branch in the place of several.
    pub(super) fn merge_branches(&mut self, work: u64) -> Result<(), Stop> {
        let all: Subset = self.table.all();
        for kept in MERGES {
            let cover: Vec<&Piece> = cover(&self.branches, &all);
            if cover.len() >= kept.len() + 2 {
                let left: Subset = unfitted(&all, kept.iter().map(|&place| cover[place]));
                self.seek_branch(&left, work / MERGE_DISCOUNT)?;
            }
        }
        Ok(())
    }

    /// A telling example of `among`, with those that are most like it.
    fn group(&mut self, among: &Subset, size: usize) -> Subset {
        let examples: &[Example] = &self.table.examples;
        let mut members: Vec<usize> = among.ones().collect();
        self.rng.shuffle(&mut members);
        let seeds = members.iter().take(members.len().div_ceil(3).min(SEEDS_DRAWN));
        let seed: Option<&usize> = seeds.max_by_key(|&&member| information(&examples[member]));
        let own: Vec<u32> = seed.map_or_else(Vec::new, |&seed| profile(&examples[seed]));
        members.sort_by_cached_key(|&member| {
            profile(&examples[member]).iter().zip(&own).map(|(a, &b)| a.abs_diff(b)).sum::<u32>()
        });
        self.table.subset(members.into_iter().take(size))
    }

    /// Looks for a branch that fits `group`, unless it has had about as much work. Says if it did.
    fn seek_branch(&mut self, group: &Subset, work: u64) -> Result<bool, Stop> {
        if !self.searches.is_new(group, work) {
            return Ok(false);
        }
        let mut examples: Vec<Example> =
            group.ones().map(|number| self.table.examples[number].clone()).collect();
        examples.sort_by_key(|example| information(example) < LEAST_INFORMATION);
        let (size, mut offered): (usize, Vec<Piece>) = (examples.len(), Vec::new());
        let mut oracle = |program: &Program| {
            offered.push(self.table.branch(program.clone()));
            match offered[offered.len() - 1].set.count_ones(..) {
                fitted if fitted > size || size > 2 => Verdict::Accept,
                _ if offered.len() < MOST_CHANCE_FITS => Verdict::Reject,
                _ => Verdict::Abandon,
            }
        };
        self.searches.search::<L>(
            &self.branch_grammar,
            examples,
            &mut oracle,
            work,
            Cost::INFINITE,
        )?;
        offered.into_iter().try_for_each(|branch| self.add_branch(branch))?;
        Ok(true)
    }
}
