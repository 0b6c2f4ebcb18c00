//! The work on one function: its cuts, their answers, and the edits that it keeps.

use super::edit::{Edit, Editor, Moment};
use super::heat::Heat;
use super::recipe::{Recipe, Wave};
use super::trial::{LEAST_SHARE, Sorting, Trials};
use crate::cut::{Candidate, Cut};
use crate::expr::Goal;
use crate::llvm::ir::{Analyses, Function, Value};
use crate::llvm::lens::View;
use crate::llvm::measure::{Consumer, Probe, Saving};
use crate::llvm::read::Survey;
use crate::llvm::remark::{Caption, Fate, Remark};
use crate::llvm::write::Declined;
use crate::superopt::{Answer, Effort, Outcome, Price, Pricing, Request, Rewrite, watch};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

/// An instruction, as one lens sees it.
#[derive(Clone, Copy)]
pub struct Root {
    lens: usize,
    value: Value,
    effort: Effort,
    /// Its place in the order in which edits are applied.
    rank: usize,
}

pub struct Job<'a> {
    pub analyses: Analyses,
    pub function: Function,
    editor: Editor<'a>,
    /// None where IR weights decide.
    pub trials: Option<Trials>,
    /// None after a change.
    survey: Option<Survey>,
    heat: Option<Heat>,
    /// Hashes of the cuts that have led to nothing, so that a later round does not try them again.
    settled: FxHashSet<u64>,
    proposals: Vec<(Root, Edit)>,
    pub recipe: Recipe,
    pub remarks: Vec<Remark>,
    /// Whether there are to be remarks on what is not applied.
    pub shows_misses: bool,
    pub needs_round: bool,
    /// After a panic, the function is left as it is.
    pub has_failed: bool,
}

impl<'a> Job<'a> {
    pub fn new(analyses: Analyses, function: Function, editor: Editor<'a>) -> Job<'a> {
        Job {
            analyses,
            function,
            editor,
            trials: None,
            survey: None,
            heat: None,
            settled: FxHashSet::default(),
            proposals: Vec::new(),
            recipe: Recipe::empty(),
            remarks: Vec::new(),
            shows_misses: false,
            needs_round: true,
            has_failed: false,
        }
    }

    fn take_survey(&mut self) -> Survey {
        self.survey.take().unwrap_or_else(|| self.editor.survey(self.analyses, self.function))
    }

    /// The roots that are worth a cut through some `lenses`.
    pub fn roots(&mut self, lenses: Range<usize>, effort: Effort) -> Vec<Root> {
        if self.trials.as_ref().is_some_and(|trials| !trials.can_afford(self.function.size())) {
            return Vec::new();
        }
        let survey: Survey = self.take_survey();
        let of_lens = |lens: usize| {
            self.editor.lenses[lens].roots(&survey).into_iter().map(move |it| (lens, it))
        };
        let all: Vec<(usize, Value)> = lenses.flat_map(of_lens).collect();
        let is_for_speed: bool = self.editor.is_priced && self.editor.goal == Goal::Speed;
        self.heat = (is_for_speed && !all.is_empty()).then(|| Heat::new(&survey));
        self.survey = Some(survey);
        let root = |(rank, (lens, value)): (usize, (usize, Value))| {
            let own = self.heat.as_ref().map_or(Some(effort), |it| {
                it.effort(value.block(), self.editor.lenses[lens].stake(), effort)
            });
            let effort: Effort =
                own.filter(|&own| own == effort || self.editor.lenses[lens].is_cheap())?;
            Some(Root { lens, value, effort, rank })
        };
        all.into_iter().enumerate().filter_map(root).collect()
    }

    fn view(&self, root: Root) -> Option<Box<dyn View>> {
        let (lens, survey) = (&self.editor.lenses[root.lens], self.survey.as_ref()?);
        let about = || format!("the lens {} in @{}", lens.name(), self.function.name());
        watch(|| lens.view(survey, root.value), about)
    }

    /// The cut at `root`, if it needs the superoptimizer.
    pub fn open(&mut self, root: Root) -> Option<(Cut, Request)> {
        let view: Box<dyn View> = self.view(root)?;
        let is_obvious: bool = view.obvious().is_some();
        if !self.settled.is_empty()
            && self.settled.contains(&hash(root.lens, view.cut(), is_obvious))
        {
            return None;
        }
        if is_obvious {
            self.propose(root, view.cut().clone(), None, Price::ONE);
            return None;
        }
        let pricing: Pricing = match &self.trials {
            None => Pricing::Weights,
            Some(Trials { processor, .. }) if view.is_plain() => Pricing::By(Arc::new(Probe {
                processor: processor.clone(),
                consumer: Consumer::of(root.value),
            })),
            Some(_) => Pricing::Afterwards,
        };
        Some((view.cut().clone(), Request { effort: root.effort, pricing }))
    }

    pub fn close(&mut self, root: Root, cut: Cut, answer: Answer) {
        self.recipe.cuts.count(&answer);
        match (answer.outcome, answer.dearer) {
            (Outcome::Rewritten(rewrite), _) => {
                let shorter = || cut.instructions().saturating_sub(rewrite.instructions(&cut));
                let gain: u32 =
                    if answer.gain > 0 { answer.gain } else { Price::ONE * shorter().max(1) };
                return self.propose(root, cut, Some(rewrite), gain);
            }
            (Outcome::Unproved(candidate), _) => self.miss(root, Some(&candidate), Fate::Unproved),
            (_, Some(candidate)) => self.miss(root, Some(&candidate), Fate::NoGainOnTarget),
            _ => {}
        }
        self.settled.insert(hash(root.lens, &cut, false));
    }

    fn propose(&mut self, root: Root, cut: Cut, rewrite: Option<Rewrite>, gain: u32) {
        let share: f64 = self.heat.as_ref().map_or(1.0, |heat| heat.share(root.value.block()));
        let promise: f64 = share * f64::from(gain) / f64::from(Price::ONE);
        let edit: Edit = Edit { lens: root.lens, root: 0, cut, rewrite, promise, saving: None };
        self.proposals.push((root, edit));
    }

    /// Without a `candidate`, it is the one that the view knows by itself.
    fn miss(&mut self, root: Root, candidate: Option<&Candidate>, fate: Fate) {
        self.recipe.misses.no_gain += u32::from(fate == Fate::NoGainOnTarget);
        let Some(view) = self.shows_misses.then(|| self.view(root)).flatten() else { return };
        let obvious: Option<Rewrite> = view.obvious();
        if let Some(candidate) = candidate.or(obvious.as_deref()) {
            let caption: Caption = Caption::new(root.value, view.as_ref(), candidate);
            self.remarks.push(caption.emit(self.analyses, self.function, fate));
        }
    }

    /// Applies the proposals that are a gain, but no more than `most`.
    pub fn decide(&mut self, most: usize) {
        let mut proposals: Vec<(Root, Edit)> = std::mem::take(&mut self.proposals);
        if proposals.is_empty() {
            return;
        }
        let places: FxHashMap<Value, usize> = self.function.instructions().zip(0..).collect();
        proposals.sort_by_key(|(root, _)| root.rank);
        let mut roots: FxHashMap<(usize, usize), Root> = FxHashMap::default();
        let placed = |(root, edit): (Root, Edit)| {
            roots.insert((root.lens, places[&root.value]), root);
            Edit { root: places[&root.value], ..edit }
        };
        let Sorting { mut kept, refused, saving } =
            self.select(proposals.into_iter().map(placed).collect());
        for edit in refused {
            self.miss(
                roots[&(edit.lens, edit.root)],
                edit.rewrite.as_deref(),
                Fate::NoGainOnTarget,
            );
            self.settled.insert(hash(edit.lens, &edit.cut, edit.rewrite.is_none()));
        }
        kept.truncate(most);
        self.commit(Wave { edits: kept, saving });
    }

    fn select(&mut self, edits: Vec<Edit>) -> Sorting {
        let Some(trials) = &mut self.trials else {
            return Sorting { kept: edits, refused: Vec::new(), saving: Saving::default() };
        };
        if self.heat.is_some() && edits.iter().map(|edit| edit.promise).sum::<f64>() < LEAST_SHARE {
            return Sorting { refused: edits, ..Sorting::default() };
        }
        trials.select(self.function, self.editor, edits).unwrap_or_else(|| {
            self.recipe.misses.unmeasured = 1;
            Sorting::default()
        })
    }

    /// Applies `wave` to the function itself. Returns whether all of it was written.
    pub fn commit(&mut self, Wave { edits, saving }: Wave) -> bool {
        if edits.is_empty() {
            return true;
        }
        let survey: Survey = self.take_survey();
        let caption = |it: Moment| Caption::new(it.root, it.view, it.rewrite);
        let mut written: Vec<Edit> = Vec::new();
        for (index, caption, result) in self.editor.apply(survey, &Vec::from_iter(&edits), caption)
        {
            let edit: &Edit = &edits[index];
            let fate: Option<Fate> = match result {
                Ok(change) => {
                    written.push(edit.clone());
                    Some(Fate::Rewritten { saved: change.instructions_saved, saving: edit.saving })
                }
                Err(why) => {
                    self.settled.insert(hash(edit.lens, &edit.cut, edit.rewrite.is_none()));
                    let is_no_gain: bool = why == Declined::NoGainOnTarget;
                    let misses = &mut self.recipe.misses;
                    *if is_no_gain { &mut misses.no_gain } else { &mut misses.out_of_place } += 1;
                    (is_no_gain && self.shows_misses).then_some(Fate::NoGainOnTarget)
                }
            };
            self.remarks.extend(fate.map(|fate| caption.emit(self.analyses, self.function, fate)));
        }
        let is_whole: bool = written.len() == edits.len();
        if !written.is_empty() {
            self.needs_round = true;
            self.recipe.waves.push(Wave { edits: written, saving });
        }
        is_whole
    }

    /// Removes the assumes that the rewrites made pointless. The back end would ignore them.
    pub fn finish(&mut self) {
        let is_due: bool = !self.recipe.waves.is_empty() && !self.editor.is_priced;
        if is_due && !cfg!(feature = "llvm19") && self.function.has_assume() {
            self.analyses.run_passes(self.function, c"drop-unnecessary-assumes");
        }
        self.survey = None;
        self.analyses.forget(self.function);
    }
}

/// A duplicate has the very cut of its original, but is obvious.
fn hash(lens: usize, cut: &Cut, is_obvious: bool) -> u64 {
    FxBuildHasher.hash_one((lens, is_obvious, cut))
}
