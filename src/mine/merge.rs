//! The last stage: finds are minimized, merged by shape, generalized, ranked and written.

use super::error::MiningError;
use super::exhibition;
use super::export::{self, Study};
use super::family::{self, Family};
use super::minimize::{Minimal, minimize};
use super::pair::Pair;
use super::run::{Event, Run};
use super::solve::{self, Find};
use super::state::{self, Corpus, Memo, WorkKey};
use crate::expr::Weight;
use crate::llvm;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

pub fn merge(run: &Run) -> Result<(), MiningError> {
    let (mut corpus, effort) = Corpus::finished(&run.state())?;
    let mut finds: Vec<(WorkKey, Find)> = solve::gather(&run.state(), &corpus, effort)?;
    let mut memo: Memo = Memo::open(&run.state().join("merge.sqlite"))?;
    let rewritten: FxHashSet<WorkKey> = finds.iter().map(|&(cut, _)| cut).collect();
    let (exhibitions, unshown) =
        exhibition::gather(run, &mut memo, (&mut corpus, effort), &rewritten)?;
    let mut scalar: FxHashSet<WorkKey> = FxHashSet::default();
    corpus.visit_sites(|it| {
        scalar.extend((it.is_scalar() && rewritten.contains(&it.cut)).then_some(it.cut))
    })?;
    finds.retain(|(cut, _)| scalar.contains(cut));
    let minimal: FxHashMap<WorkKey, (Minimal, Weight)> = minimize_all(run, &mut memo, &finds)?;
    let families: Vec<Family> = family::group(&corpus, &minimal)?;

    let fillings =
        |family: &Family| family.members.iter().map(|it| it.0.clone()).collect::<Vec<_>>();
    let key = |family: &Family| state::key_of(&(family.key, fillings(family), llvm::version()));
    let keys: Vec<WorkKey> = families.iter().map(key).collect();
    memo.complete(run, "generalizing", &keys, |at| {
        Ok(Study::of(&families[at].shape, &fillings(&families[at])))
    })?;
    let studies: Vec<(&Family, Study)> =
        memo.results(&keys)?.into_iter().map(|(at, study)| (&families[at], study)).collect();

    let shown: usize = exhibitions.iter().map(|it| it.members).sum();
    let headline: String = export::write(run.folder, &studies, exhibitions, &corpus.summary()?)?;
    let unfit: usize = unshown + finds.len() - minimal.len() + families.len() - studies.len();
    (run.tell)(Event::Done(format!(
        "rewrites: {}, {unfit} unfit to be a rule",
        finds.len() + shown + unshown
    )));
    (run.tell)(Event::Done(headline));
    Ok(())
}

/// By cut: its minimal rewrite, and what it saves in the program.
fn minimize_all(
    run: &Run,
    memo: &mut Memo,
    finds: &[(WorkKey, Find)],
) -> Result<FxHashMap<WorkKey, (Minimal, Weight)>, MiningError> {
    let key_of = |find: &Find| state::key_of(&find.pair);
    let pairs: BTreeMap<WorkKey, &Pair> =
        finds.iter().map(|(_, it)| (key_of(it), &it.pair)).collect();
    let keys: Vec<WorkKey> = pairs.keys().copied().collect();
    memo.complete(run, "minimizing", &keys, |at| Ok(minimize(pairs[&keys[at]])))?;
    let minimal: FxHashMap<WorkKey, Minimal> =
        memo.results(&keys)?.into_iter().map(|(at, minimal)| (keys[at], minimal)).collect();
    let of_cut = |(cut, find): &(WorkKey, Find)| {
        Some((*cut, (minimal.get(&key_of(find))?.clone(), find.saving)))
    };
    Ok(finds.iter().filter_map(of_cut).collect())
}
