//! The finds of the lenses that see more than scalar integers, grouped by shape and counted.

use super::error::MiningError;
use super::exhibit::Exhibit;
use super::prevalence::Prevalence;
use super::run::Run;
use super::state::{self, Corpus, CutSite, Memo, WorkKey};
use crate::llvm;
use crate::llvm::SCALAR_LENSES;
use crate::pass::{Isolated, Rewriter};
use crate::superopt::Effort;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::sync::Mutex;

/// The exhibits of one shape.
pub struct Exhibition {
    /// The one with the highest score.
    pub best: Exhibit,
    pub members: usize,
    pub prevalence: Prevalence,
}

/// `rewritten` has the cuts for which the search has found something. Also returns how many of
/// the finds are unfit to be a rule.
pub fn gather(
    run: &Run,
    memo: &mut Memo,
    (corpus, effort): (&mut Corpus, Effort),
    rewritten: &FxHashSet<WorkKey>,
) -> Result<(Vec<Exhibition>, usize), MiningError> {
    let mut by_cut: BTreeMap<(String, WorkKey), Vec<CutSite>> = BTreeMap::new();
    corpus.visit_sites(|it| {
        if !it.is_scalar() && (it.is_obvious || rewritten.contains(&it.cut)) {
            by_cut.entry((it.lens.clone(), it.cut)).or_default().push(it);
        }
    })?;
    let finds: Vec<Vec<CutSite>> = by_cut.into_values().collect();
    let key = |it: &CutSite| state::key_of(&(it.file, it.root(), &it.lens, llvm::version()));
    let keys: Vec<WorkKey> = finds.iter().map(|sites| key(&sites[0])).collect();
    let corpus: Mutex<&mut Corpus> = Mutex::new(corpus);
    memo.complete(run, "reducing", &keys, |at| {
        let CutSite { file, occurrence, number, lens, .. } = &finds[at][0];
        let bitcode: Option<Vec<u8>> =
            corpus.lock().expect("reading does not panic").bitcode(*file)?;
        let function: Option<Isolated> =
            bitcode.and_then(|it| Isolated::new(&it, &occurrence.function, *number));
        let rewriters = Rewriter::new(lens, effort).zip(Rewriter::new(SCALAR_LENSES[1], effort));
        let all = function.zip(rewriters);
        Ok(all.and_then(|(it, (mut own, mut scalar))| Exhibit::of(it, &mut own, &mut scalar)))
    })?;

    let mut members: Vec<(Exhibit, Prevalence)> = Vec::new();
    for (at, exhibit) in memo.results::<Exhibit>(&keys)? {
        let mut prevalence: Prevalence = Prevalence::default();
        finds[at].iter().for_each(|it| prevalence.add(Prevalence::one(it.clone(), exhibit.saving)));
        members.push((exhibit, prevalence));
    }
    let unfit: usize = finds.len() - members.len();
    members.sort_by_key(|(exhibit, prevalence)| {
        (exhibit.appraisal.is_known, std::cmp::Reverse(prevalence.score()))
    });
    let mut shapes: BTreeMap<WorkKey, Exhibition> = BTreeMap::new();
    for (best, prevalence) in members {
        let first = shapes.entry(best.shape).or_insert(Exhibition {
            best,
            members: 0,
            prevalence: Prevalence::default(),
        });
        first.members += 1;
        first.prevalence.add(prevalence);
    }
    Ok((shapes.into_values().collect(), unfit))
}
