//! The last stage: finds are minimized, merged by shape, generalized, ranked and written.

use super::export::{self, Opinion, Rule, Tally};
use super::general::{self, General};
use super::minimize::{Minimal, minimize};
use super::pair::Pair;
use super::shape::{Filling, Shape};
use super::solve::{self, Find};
use super::state::{self, Corpus, Key, Memo};
use super::{Error, Run};
use crate::expr::Weight;
use crate::llvm;
use crate::prove::Proof;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Z3's resource units for the proof of an exported instance, which has been proved before.
const INSTANCE_WORK: u64 = 20_000_000;

/// The minimal finds of one shape.
pub struct Family {
    pub key: Key,
    pub shape: Shape,
    /// The most frequent first.
    pub members: Vec<(Filling, Tally)>,
}

/// What is worked out for a family.
#[derive(Serialize, Deserialize)]
pub struct Study {
    pub general: Option<General>,
    /// Of the first member.
    pub opinion: Opinion,
}

pub fn merge(run: &mut Run) -> Result<(), Error> {
    let (corpus, effort) = Corpus::finished(&run.state())?;
    let finds: Vec<(Key, Find)> = solve::gather(&run.state(), &corpus, effort)?;
    let mut memo: Memo = Memo::open(&run.state().join("merge.sqlite"))?;
    let minimal: FxHashMap<Key, (Minimal, Weight)> = minimize_all(run, &mut memo, &finds)?;
    let families: Vec<Family> = group(&corpus, &minimal)?;

    let fillings =
        |family: &Family| family.members.iter().map(|it| it.0.clone()).collect::<Vec<_>>();
    let key = |family: &Family| state::key_of(&(family.key, fillings(family), llvm::version()));
    let keys: Vec<Key> = families.iter().map(key).collect();
    memo.complete(run, "generalizing", &keys, |at| {
        Ok(study(&families[at].shape, &fillings(&families[at])))
    })?;
    let studies: Vec<(usize, Study)> = memo.results(&keys)?;
    let rules: Vec<Rule> =
        studies.iter().map(|(at, study)| Rule::new(&families[*at], study)).collect();

    let headline: String = export::write(run.folder, rules, &corpus.census()?)?;
    let unfit: usize = finds.len() - minimal.len() + families.len() - studies.len();
    run.summary.0.push(format!("rewrites: {}, {unfit} unfit to be a rule", finds.len()));
    run.summary.0.push(headline);
    Ok(())
}

/// By cut: its minimal rewrite, and what it saves in the program.
fn minimize_all(
    run: &mut Run,
    memo: &mut Memo,
    finds: &[(Key, Find)],
) -> Result<FxHashMap<Key, (Minimal, Weight)>, Error> {
    let key_of = |find: &Find| state::key_of(&find.pair);
    let pairs: BTreeMap<Key, &Pair> = finds.iter().map(|(_, it)| (key_of(it), &it.pair)).collect();
    let keys: Vec<Key> = pairs.keys().copied().collect();
    memo.complete(run, "minimizing", &keys, |at| Ok(minimize(pairs[&keys[at]])))?;
    let minimal: FxHashMap<Key, Minimal> =
        memo.results(&keys)?.into_iter().map(|(at, minimal)| (keys[at], minimal)).collect();
    let of_cut = |(cut, find): &(Key, Find)| {
        Some((*cut, (minimal.get(&key_of(find))?.clone(), find.saving)))
    };
    Ok(finds.iter().filter_map(of_cut).collect())
}

fn group(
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
        members.sort_by_key(|(_, tally)| std::cmp::Reverse((tally.weight, tally.occurrences)));
        Family { key, shape, members }
    };
    Ok(shapes.into_iter().map(family).collect())
}

/// Nothing if the first find is not proved alone, or if LLVM sees that its facts never hold.
fn study(shape: &Shape, fillings: &[Filling]) -> Option<Study> {
    let instance: Pair = shape.fill(&fillings[0]);
    (instance.prove(INSTANCE_WORK) == Proof::Proved).then_some(())?;
    let opinion: Opinion =
        Opinion::of(&instance).inspect_err(|error| log::debug!("{error}")).ok()?;
    Some(Study { general: general::generalize(shape, fillings), opinion })
}
