//! The work on a copy of one function: its cuts, their answers, and the recipe that comes of them.

use super::editor::{Editor, Proposal};
use super::heat::{self, Heat};
use super::recipe::{Recipe, Stage};
use super::remark::{Caption, Fate, Note};
use super::report::Misses;
use super::trial::{LEAST_SHARE, Selection, Trials};
use crate::check::{Answer, Evidence, Outcome, Price, Pricing, Proved};
use crate::cut::{Candidate, Claim, Cut};
use crate::expr::Goal;
use crate::llvm::edit::{Name, Numbering};
use crate::llvm::ir::{Function, OwnAnalyses, Sandbox, Value};
use crate::llvm::lens::{Declined, Find, Lens};
use crate::llvm::measure::{Consumer, Probe};
use crate::llvm::read::Survey;
use crate::superopt::{Effort, Request, watch};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::cell::OnceCell;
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

/// It reads nothing but its copy, so its recipe depends on that alone.
pub struct Job {
    editor: Editor,
    /// None where IR weights decide.
    pub trials: Option<Trials>,
    /// Both are dropped with each change.
    survey: OnceCell<Survey>,
    numbering: OnceCell<Numbering>,
    heat: Option<Heat>,
    /// Hashes of what has led to nothing, so that a later round does not try it again.
    settled: FxHashSet<u64>,
    /// Those that are yet to be proved.
    pub claims: Vec<(Root, Claim, Request)>,
    /// Each with its rank.
    proposals: Vec<(usize, Proposal)>,
    selection: Selection,
    pub recipe: Recipe,
    /// Whether there are to be remarks on what is not applied.
    pub shows_misses: bool,
    pub needs_round: bool,
    /// About a proof that Z3 has refuted.
    pub warning: Option<String>,
    /// After a panic, the recipe is not used.
    pub has_failed: bool,
    /// These two are dropped last, since all the rest points into them.
    analyses: OwnAnalyses,
    copy: Sandbox,
}

impl Job {
    pub fn new(copy: Sandbox, editor: Editor, trials: Option<Trials>) -> Job {
        Job {
            editor,
            trials,
            survey: OnceCell::new(),
            numbering: OnceCell::new(),
            heat: None,
            settled: FxHashSet::default(),
            claims: Vec::new(),
            proposals: Vec::new(),
            selection: Selection::default(),
            recipe: Recipe::default(),
            shows_misses: false,
            needs_round: false,
            warning: None,
            has_failed: false,
            analyses: OwnAnalyses::default(),
            copy,
        }
    }

    /// Starts the rounds of one `effort`, with its `lenses`.
    pub fn begin(&mut self, effort: Effort, lenses: Arc<[Box<dyn Lens>]>, budget: usize) {
        let (goal, size) = (self.editor.goal, self.copy.function().size());
        self.trials.iter_mut().for_each(|trials| trials.allow(effort, goal, size, budget));
        (self.editor.lenses, self.editor.effort, self.needs_round) = (lenses, effort, true);
        self.survey.take();
        // A higher effort finds all of those again.
        self.recipe.notes.clear();
        self.recipe.stages.iter_mut().for_each(|it| it.notes.retain(|note| note.fate.is_applied()));
        self.recipe.misses = Misses::default();
        self.settled.clear();
    }

    pub fn goal(&self) -> Goal {
        self.editor.goal
    }

    /// How many trials a climb for speed is worth.
    pub fn hot_trials(&self) -> usize {
        heat::trials(self.copy.function())
    }

    /// The parts that moves work on. They may change the function.
    pub fn for_moves(&mut self) -> (Function, Option<&mut Trials>) {
        (self.survey, self.numbering) = (OnceCell::new(), OnceCell::new());
        (self.copy.function(), self.trials.as_mut())
    }

    fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| self.editor.survey(&self.analyses, self.copy.function()))
    }

    fn numbering(&self) -> &Numbering {
        self.numbering.get_or_init(|| Numbering::of(self.copy.function()))
    }

    fn name(&self, root: Root) -> Name {
        self.numbering().name(root.value).expect("a root is an instruction of the function")
    }

    /// The roots that are worth a look through some `lenses`.
    pub fn roots(&mut self, lenses: Range<usize>, effort: Effort) -> Vec<Root> {
        let is_spent = |trials: &Trials| !trials.can_afford(self.copy.function().size());
        if self.trials.as_ref().is_some_and(is_spent) {
            return Vec::new();
        }
        let of_lens = |lens: usize| {
            self.editor.lenses[lens].safe_roots(self.survey()).into_iter().map(move |it| (lens, it))
        };
        let all: Vec<(usize, Value)> = lenses.flat_map(of_lens).collect();
        let is_for_speed = self.editor.is_priced && self.editor.goal == Goal::Speed;
        self.heat = (is_for_speed && !all.is_empty()).then(|| Heat::new(self.survey()));
        let root = |(rank, (lens, value)): (usize, (usize, Value))| {
            let own = self.heat.as_ref().map_or(Some(effort), |it| {
                it.effort(value.block(), self.editor.lenses[lens].stake(), effort)
            });
            let effort = own.filter(|&own| own == effort || self.editor.lenses[lens].is_cheap())?;
            Some(Root { lens, value, effort, rank })
        };
        all.into_iter().enumerate().filter_map(root).collect()
    }

    fn find(&self, lens: usize, root: Value) -> Option<Find> {
        let lens = &self.editor.lenses[lens];
        watch(|| lens.find(self.survey(), root), || format!("the lens {}", lens.name()))
    }

    /// The cut at `root`, if there is one to search.
    pub fn open(&mut self, root: Root) -> Option<(Cut, Request)> {
        let unpriced = if self.editor.is_priced { Pricing::Afterwards } else { Pricing::Weights };
        let mut request =
            Request { effort: root.effort, pricing: unpriced, has_rules: self.editor.has_rules };
        let is_settled =
            |hash: &dyn Fn() -> u64| !self.settled.is_empty() && self.settled.contains(&hash());
        let view = match self.find(root.lens, root.value)? {
            Find::Cut(view) => view,
            Find::Claim(it) => {
                (!is_settled(&|| hash(root.lens, &it.claim))).then_some(())?;
                self.claims.push((root, it.claim, request));
                return None;
            }
        };
        let (cut, obvious) = (view.cut(), view.obvious());
        (!is_settled(&|| hash(root.lens, (cut, obvious.is_some())))).then_some(())?;
        if let Some(rewrite) = obvious {
            self.propose(root, Evidence::Rewrite(cut.clone(), rewrite), Price::ONE);
            return None;
        }
        if let Some(Trials { processor, .. }) = self.trials.as_ref().filter(|_| view.is_plain()) {
            let consumer = Consumer::of(root.value);
            request.pricing =
                Pricing::By(Arc::new(Probe { processor: processor.clone(), consumer }));
        }
        Some((cut.clone(), request))
    }

    pub fn close(&mut self, root: Root, cut: Cut, answer: Answer) {
        self.recipe.cuts.count(&answer);
        match (answer.outcome, answer.dearer) {
            (Outcome::Rewritten(rewrite), _) => {
                let shorter = || cut.instructions().saturating_sub(rewrite.instructions(&cut));
                let gain =
                    if answer.gain > 0 { answer.gain } else { Price::ONE * shorter().max(1) };
                return self.propose(root, Evidence::Rewrite(cut, rewrite), gain);
            }
            (Outcome::Unproved(it), _) => {
                self.miss(root.lens, root.value, Some(&it), Fate::Unproved)
            }
            (_, Some(it)) => self.miss(root.lens, root.value, Some(&it), Fate::NoGainOnTarget),
            _ => {}
        }
        self.settled.insert(hash(root.lens, (&cut, false)));
    }

    pub fn close_claim(&mut self, root: Root, claim: &Claim, answer: Answer<Proved>) {
        self.recipe.cuts.count(&answer);
        match answer.outcome {
            Outcome::Rewritten(proved) => {
                return self.propose(root, Evidence::Claim(proved), Price::ONE);
            }
            Outcome::Unproved(_) => self.miss(root.lens, root.value, None, Fate::Unproved),
            _ => {}
        }
        self.settled.insert(hash(root.lens, claim));
    }

    fn propose(&mut self, root: Root, evidence: Evidence, gain: u32) {
        let share = self.heat.as_ref().map_or(1.0, |heat| heat.share(root.value.block()));
        let promise = share * f64::from(gain) / f64::from(Price::ONE);
        let proposal =
            Proposal { lens: root.lens, root: self.name(root), evidence, promise, saving: None };
        self.proposals.push((root.rank, proposal));
    }

    fn miss(&mut self, lens: usize, root: Value, candidate: Option<&Candidate>, fate: Fate) {
        self.recipe.misses.no_gain += u32::from(fate == Fate::NoGainOnTarget);
        let note = || {
            let caption = Caption::new(root, &self.find(lens, root)?, candidate)?;
            Some(Note { root: self.numbering().name(root)?, caption, fate })
        };
        let note = self.shows_misses.then(note).flatten();
        self.recipe.notes.extend(note);
    }

    fn settle(&mut self, Proposal { lens, evidence, .. }: &Proposal) {
        self.settled.insert(match evidence {
            // A duplicate has the very cut of its original, but is obvious.
            Evidence::Rewrite(cut, rewrite) => hash(*lens, (cut, rewrite.root == cut.root)),
            Evidence::Claim(proved) => hash(*lens, proved.claim()),
        });
    }

    pub fn needs_trials(&self) -> bool {
        self.trials.is_some() && !self.proposals.is_empty()
    }

    /// Finds out which of the proposals are a gain.
    pub fn select(&mut self) {
        self.proposals.sort_by_key(|&(rank, _)| rank);
        let proposals: Vec<Proposal> = self.proposals.drain(..).map(|(_, it)| it).collect();
        let promise: f64 = proposals.iter().map(|it| it.promise).sum();
        self.selection = match &mut self.trials {
            None => Selection { kept: proposals, ..Selection::default() },
            Some(_) if proposals.is_empty() || self.heat.is_some() && promise < LEAST_SHARE => {
                Selection { refused: proposals, ..Selection::default() }
            }
            Some(trials) => {
                trials.select(self.copy.function(), &self.editor, proposals).unwrap_or_else(|| {
                    self.recipe.misses.unmeasured = 1;
                    Selection::default()
                })
            }
        };
        let refuted = |(at, it): (usize, &Proposal)| Some((at, it.evidence.disagreement()?));
        if let Some((at, warning)) = self.selection.kept.iter().enumerate().find_map(refuted) {
            // The others were measured together with it, so they wait for the next round.
            let wrong = std::mem::take(&mut self.selection).kept.swap_remove(at);
            self.settle(&wrong);
            (self.warning, self.needs_round) = (Some(warning), true);
        }
    }

    /// Applies what has been selected, but no more than `most` edits. Returns how many.
    pub fn commit(&mut self, most: usize) -> usize {
        let Selection { mut kept, refused, best } = std::mem::take(&mut self.selection);
        for proposal in refused {
            let root = self.numbering().value(proposal.root).expect("nothing has changed");
            self.miss(proposal.lens, root, proposal.evidence.rewrite(), Fate::NoGainOnTarget);
            self.settle(&proposal);
        }
        let best = best.filter(|_| kept.len() <= most);
        kept.truncate(most);
        if kept.is_empty() {
            return 0;
        }
        let caption = |it: &Proposal, root: Value, find: &Find| {
            Caption::new(root, find, it.evidence.rewrite())
        };
        let (patch, endings) =
            self.editor.patch(self.copy.function(), &Vec::from_iter(&kept), caption);
        for (index, caption, ending) in endings {
            let Proposal { root, saving, .. } = kept[index];
            let fate = match ending {
                Ok(saved) => Some(Fate::Rewritten { saved, saving }),
                Err(why) => {
                    self.settle(&kept[index]);
                    let (misses, is_no_gain) = (&mut self.recipe.misses, why == Declined::NoGain);
                    *if is_no_gain { &mut misses.no_gain } else { &mut misses.out_of_place } += 1;
                    (is_no_gain && self.shows_misses).then_some(Fate::NoGainOnTarget)
                }
            };
            self.recipe.notes.extend(caption.zip(fate).map(|(caption, fate)| Note {
                root,
                caption,
                fate,
            }));
        }
        let count = patch.edits.len();
        if count > 0 {
            assert!(self.copy.function().is_valid(), "an edit leaves valid IR");
            let saving =
                self.trials.as_mut().zip(best).map(|(trials, best)| trials.keep(&patch, best));
            let notes = std::mem::take(&mut self.recipe.notes);
            self.recipe.stages.push(Stage { notes, patch, saving: saving.unwrap_or_default() });
            (self.survey, self.numbering, self.needs_round) =
                (OnceCell::new(), OnceCell::new(), true);
        }
        count
    }
}

fn hash(lens: usize, question: impl std::hash::Hash) -> u64 {
    FxBuildHasher.hash_one((lens, question))
}
