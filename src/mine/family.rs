//! Finds, grouped by shape and counted.

use super::error::MiningError;
use super::minimize::Minimal;
use super::prevalence::Prevalence;
use super::shape::{Filling, RuleShape};
use super::state::{self, Corpus, WorkKey};
use crate::expr::Weight;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The minimal finds of one shape.
pub struct Family {
    pub key: WorkKey,
    pub shape: RuleShape,
    /// The most frequent first.
    pub members: Vec<(Filling, Prevalence)>,
}

/// `minimal` has, by cut, its minimal rewrite and what that saves in the program.
pub fn group(
    corpus: &Corpus,
    minimal: &FxHashMap<WorkKey, (Minimal, Weight)>,
) -> Result<Vec<Family>, MiningError> {
    let take_apart = |(cut, (minimal, _)): (&WorkKey, &(Minimal, Weight))| {
        let (shape, filling) = RuleShape::of(&minimal.pair)?;
        Some((*cut, (state::key_of(&shape), shape, filling)))
    };
    let parts: FxHashMap<WorkKey, (WorkKey, RuleShape, Filling)> =
        minimal.iter().filter_map(take_apart).collect();
    let mut shapes: BTreeMap<WorkKey, (RuleShape, [BTreeMap<Filling, Prevalence>; 2])> =
        BTreeMap::new();
    let mut seen: FxHashSet<(WorkKey, bool, WorkKey)> = FxHashSet::default();
    corpus.visit_sites(|site| {
        let Some((key, shape, filling)) = parts.get(&site.cut).filter(|_| site.is_scalar()) else {
            return;
        };
        let (Minimal { is_inner, .. }, saving) = minimal[&site.cut];
        // Several lenses may see the same thing at one root.
        if seen.insert((*key, is_inner, site.root())) {
            let (_, kinds) =
                shapes.entry(*key).or_insert_with(|| (shape.clone(), Default::default()));
            let prevalence: &mut Prevalence =
                kinds[usize::from(is_inner)].entry(filling.clone()).or_default();
            prevalence.add(Prevalence::one(site, saving));
        }
    })?;
    let family = |(key, (shape, [own, inner])): (
        WorkKey,
        (RuleShape, [BTreeMap<Filling, Prevalence>; 2]),
    )| {
        // A rewrite that is also found at its own root would count once more from each user.
        let mut members: Vec<(Filling, Prevalence)> =
            Vec::from_iter(if own.is_empty() { inner } else { own });
        members.sort_by_key(|(_, prevalence)| {
            Reverse((prevalence.score(), prevalence.weight, prevalence.occurrences))
        });
        Family { key, shape, members }
    };
    Ok(shapes.into_iter().map(family).collect())
}
