//! Finds, grouped by shape and counted.

use super::frequency::Frequency;
use super::ir_pair::IrPair;
use super::minimize::Minimal;
use super::shape::{Filling, RuleShape};
use super::solve::Find;
use super::state::{self, CutSite, WorkKey};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The minimal finds of one shape, the most frequent first.
pub struct Family {
    pub key: WorkKey,
    pub shape: RuleShape,
    pub fillings: Vec<Filling>,
    /// By filling.
    pub frequencies: Vec<Frequency>,
}

impl Family {
    /// Whether it is at more than one place, or ran more than once.
    pub fn recurs(&self) -> bool {
        self.frequencies.iter().map(Frequency::runs).sum::<u128>() > 1
    }
}

/// `minimal` has cuts with their finds, and what is left of each when it is minimized.
pub fn group(sites: Vec<CutSite>, minimal: &[(&(WorkKey, Find), Minimal)]) -> Vec<Family> {
    let (mut shapes, mut by_cut) = (FxHashMap::default(), FxHashMap::default());
    for ((cut, find), Minimal { pair, is_inner }) in minimal {
        let Some((shape, filling)) = RuleShape::of(pair) else { continue };
        let key: WorkKey = state::key_of(&shape);
        shapes.insert(key, shape);
        by_cut.insert(cut, (key, *is_inner, filling, find.saving));
    }
    let mut members: BTreeMap<WorkKey, [BTreeMap<Filling, Frequency>; 2]> = BTreeMap::new();
    let mut seen: FxHashSet<(WorkKey, bool, WorkKey)> = FxHashSet::default();
    for site in sites {
        let Some(&(key, is_inner, ref filling, saving)) = by_cut.get(&site.cut) else { continue };
        // Several lenses may see the same thing at one root.
        if seen.insert((key, is_inner, site.root())) {
            let fillings = &mut members.entry(key).or_default()[usize::from(is_inner)];
            fillings.entry(filling.clone()).or_default().add(Frequency::one(site, saving));
        }
    }
    let families = members.into_iter().map(|(key, [own, inner])| {
        // A rewrite that is also found at its own root would count once more from each user.
        let mut members = Vec::from_iter(if own.is_empty() { inner } else { own });
        members.sort_by_key(|(_, it)| Reverse((it.score(), it.weight, it.occurrences)));
        let (fillings, frequencies) = members.into_iter().unzip();
        Family { key, shape: shapes[&key].clone(), fillings, frequencies }
    });
    families.collect()
}

/// For each shape among the `pairs`: the one with the highest score, and the sites of them all.
pub fn group_ir(pairs: Vec<(&&[CutSite], IrPair)>) -> impl Iterator<Item = (IrPair, Frequency)> {
    let mut members: Vec<(IrPair, Frequency)> = Vec::new();
    for (sites, pair) in pairs {
        let mut frequency = Frequency::default();
        sites.iter().for_each(|site| frequency.add(Frequency::one(site.clone(), pair.saving)));
        members.push((pair, frequency));
    }
    members.sort_by_key(|(pair, it)| (pair.verdict.is_known, Reverse(it.score())));
    let mut shapes: BTreeMap<WorkKey, (IrPair, Frequency)> = BTreeMap::new();
    for (pair, frequency) in members {
        shapes.entry(pair.shape).or_insert((pair, Frequency::default())).1.add(frequency);
    }
    shapes.into_values()
}
