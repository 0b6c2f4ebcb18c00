//! Where and how often something was found. Inlined and unrolled copies are one place.

use super::state::{self, CutSite, Occurrence, WorkKey};
use crate::expr::Weight;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

#[derive(Clone, Debug, Default)]
pub struct Frequency {
    pub occurrences: u64,
    /// Each occurrence weighs its profile count, or 1 without one.
    pub weight: u128,
    /// The sum of the savings.
    pub saved: u128,
    /// By source line, or by function where there is none.
    places: BTreeMap<WorkKey, Copies>,
    /// The source lines, or the very instructions: what is found at the same has the same cause.
    pub anchors: BTreeSet<WorkKey>,
    /// The distinct ones.
    pub cuts: BTreeSet<WorkKey>,
    pub projects: BTreeSet<String>,
    pub lenses: BTreeSet<String>,
}

/// The occurrences of one place.
#[derive(Clone, Debug)]
struct Copies {
    /// The hottest, and among those the first.
    shown: Occurrence,
    /// The one in the smallest function.
    cheapest: CutSite,
    /// How often all of them ran.
    runs: Option<u128>,
    /// The largest.
    saving: u32,
}

fn heat(occurrence: &Occurrence) -> (Reverse<Option<u64>>, &Occurrence) {
    (Reverse(occurrence.count), occurrence)
}

/// Each file that includes a header has its own way to it.
fn without_detours(file: &str) -> PathBuf {
    let mut plain: PathBuf = PathBuf::new();
    for component in Path::new(file).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = plain.pop(),
            _ => plain.push(component),
        }
    }
    plain
}

impl Frequency {
    pub fn one(site: CutSite, Weight(saving): Weight) -> Frequency {
        let root: WorkKey = site.root();
        let CutSite { occurrence, project, lens, cut, .. } = site.clone();
        // Line 0 is that of an instruction that was merged from several.
        let source = occurrence.source.as_ref().filter(|it| it.line > 0);
        let line: Option<WorkKey> =
            source.map(|it| state::key_of(&(without_detours(&it.file), it.line)));
        let place: WorkKey =
            line.unwrap_or_else(|| state::key_of(&(&project, &occurrence.function)));
        let runs: Option<u128> = occurrence.count.map(u128::from);
        Frequency {
            occurrences: 1,
            weight: runs.unwrap_or(1),
            saved: saving.into(),
            places: [(place, Copies { shown: occurrence, cheapest: site, runs, saving })].into(),
            anchors: [line.unwrap_or(root)].into(),
            cuts: [cut].into(),
            projects: [project].into(),
            lenses: [lens].into(),
        }
    }

    pub fn add(&mut self, other: Frequency) {
        self.occurrences += other.occurrences;
        self.weight += other.weight;
        self.saved += other.saved;
        self.anchors.extend(other.anchors);
        self.cuts.extend(other.cuts);
        self.projects.extend(other.projects);
        self.lenses.extend(other.lenses);
        for (place, mut new) in other.places {
            if let Some(old) = self.places.remove(&place) {
                new.runs = old.runs.into_iter().chain(new.runs).reduce(|a, b| a + b);
                new.cheapest = std::cmp::min_by_key(old.cheapest, new.cheapest, |it| it.size);
                new.saving = new.saving.max(old.saving);
                new.shown = std::cmp::min_by(old.shown, new.shown, |a, b| heat(a).cmp(&heat(b)));
            }
            self.places.insert(place, new);
        }
    }

    /// The places, each as often as it ran if there is a profile.
    pub fn runs(&self) -> u128 {
        self.places.values().map(|it| it.runs.unwrap_or(1)).sum()
    }

    /// One site of each place: the hottest first, and then those that are quickest to compile.
    pub fn sites(&self) -> Vec<CutSite> {
        let mut all: Vec<&Copies> = self.places.values().collect();
        all.sort_by_key(|it| (Reverse(it.runs), it.cheapest.size));
        all.into_iter().map(|it| it.cheapest.clone()).collect()
    }

    /// The sum over the places of the saving in IR, times their runs if there is a profile.
    pub fn score(&self) -> u128 {
        self.places.values().map(|it| it.runs.unwrap_or(1) * u128::from(it.saving)).sum()
    }

    /// One occurrence of each place, the hottest first.
    pub fn places(&self) -> Vec<&Occurrence> {
        let mut shown: Vec<&Occurrence> = self.places.values().map(|it| &it.shown).collect();
        shown.sort_by_key(|occurrence| heat(occurrence));
        shown
    }
}
