//! Finds, grouped by shape and counted.

use super::error::Error;
use super::minimize::Minimal;
use super::shape::{Filling, Shape};
use super::state::{self, Corpus, Key, Occurrence};
use crate::expr::Weight;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The locations that a rule lists, so that memory does not grow with its occurrences.
const MOST_LOCATIONS: usize = 20;

/// The minimal finds of one shape.
pub struct Family {
    pub key: Key,
    pub shape: Shape,
    /// The most frequent first.
    pub members: Vec<(Filling, Tally)>,
}

/// Where and how often something was found.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub occurrences: u64,
    /// Each occurrence weighs its profile count, or 1 without one.
    pub weight: u128,
    /// The sum of the savings, and that of weight times saving.
    pub saved: [u128; 2],
    /// The hottest, and among those the first.
    pub places: Vec<Occurrence>,
}

impl Tally {
    pub fn one(place: Occurrence, Weight(saving): Weight) -> Tally {
        let (weight, saving): (u128, u128) = (place.count.unwrap_or(1).into(), saving.into());
        Tally { occurrences: 1, weight, saved: [saving, weight * saving], places: vec![place] }
    }

    pub fn add(&mut self, other: Tally) {
        self.occurrences += other.occurrences;
        self.weight += other.weight;
        self.saved = [0, 1].map(|sum| self.saved[sum] + other.saved[sum]);
        self.places.extend(other.places);
        self.places.sort_by(|a, b| (Reverse(a.count), a).cmp(&(Reverse(b.count), b)));
        self.places.dedup();
        self.places.truncate(MOST_LOCATIONS);
    }
}

/// `minimal` has, by cut, its minimal rewrite and what that saves in the program.
pub fn group(
    corpus: &Corpus,
    minimal: &FxHashMap<Key, (Minimal, Weight)>,
) -> Result<Vec<Family>, Error> {
    let mut tallies: FxHashMap<Key, Tally> = FxHashMap::default();
    corpus.visit_sites(|cut, place| {
        if let Some(&(_, saving)) = minimal.get(&cut) {
            tallies.entry(cut).or_default().add(Tally::one(place, saving));
        }
    })?;
    let mut shapes: BTreeMap<Key, (Shape, [BTreeMap<Filling, Tally>; 2])> = BTreeMap::new();
    for (cut, tally) in tallies {
        let Minimal { pair, is_inner } = &minimal[&cut].0;
        let Some((shape, filling)) = Shape::of(pair) else { continue };
        let entry = shapes.entry(state::key_of(&shape)).or_insert((shape, Default::default()));
        entry.1[usize::from(*is_inner)].entry(filling).or_default().add(tally);
    }
    let family = |(key, (shape, [own, inner])): (Key, (Shape, [BTreeMap<Filling, Tally>; 2]))| {
        // A rewrite that is also found at its own root would count once more from each user.
        let mut members: Vec<(Filling, Tally)> =
            Vec::from_iter(if own.is_empty() { inner } else { own });
        members.sort_by_key(|(_, tally)| Reverse((tally.weight, tally.occurrences)));
        Family { key, shape, members }
    };
    Ok(shapes.into_iter().map(family).collect())
}
