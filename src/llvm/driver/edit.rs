//! Rewrites by their place in a function, so that they apply to a copy as to the original.

use crate::cut::Cut;
use crate::expr::Goal;
use crate::llvm::ir::{Analyses, FlowNotes, Function, Tidiness, Value};
use crate::llvm::lens::{Change, Flow, Lens, View};
use crate::llvm::measure::Saving;
use crate::llvm::read::Survey;
use crate::llvm::write::Declined;
use crate::superopt::Rewrite;
use serde::{Deserialize, Serialize};

/// Each change of the edges costs a new survey. One wave may spend this many instructions on
/// those, and leaves further edits to the next round.
const RESURVEYED: usize = 400_000;

/// One proved rewrite, and where it goes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Edit<R = Rewrite> {
    /// An index into the lenses of the run.
    pub lens: usize,
    /// The place of the root among the function's instructions, before the first edit of its wave.
    pub root: usize,
    /// The proof is about this cut alone, so it stands exactly if the IR still yields that.
    pub cut: Cut,
    /// None for one that the view knows by itself.
    pub rewrite: Option<R>,
    /// What it is likely to save, in units of a price, for each call if the goal is speed.
    #[serde(skip)]
    pub promise: f64,
    /// As measured, if machine code decides.
    pub saving: Option<Saving>,
}

/// An edit at the moment before it is written.
pub struct Moment<'a> {
    pub root: Value,
    pub view: &'a dyn View,
    pub rewrite: &'a Rewrite,
}

/// Applies edits to one function, or to a copy of it.
#[derive(Clone, Copy)]
pub struct Editor<'a> {
    pub lenses: &'a [Box<dyn Lens>],
    pub goal: Goal,
    pub is_priced: bool,
}

impl Editor<'_> {
    pub fn survey(&self, analyses: Analyses, function: Function) -> Survey {
        analyses.forget(function);
        let mut survey: Survey = Survey::new(analyses, function, Some(self.goal));
        survey.is_priced = self.is_priced;
        survey
    }

    /// Applies those `edits` whose cuts still stand, in order, and then tidies up. For each of
    /// those it returns its index, what `look` made of it beforehand, and how the writing ended.
    pub fn apply<T>(
        &self,
        mut survey: Survey,
        edits: &[&Edit],
        look: impl Fn(Moment) -> T,
    ) -> Vec<(usize, T, Result<Change, Declined>)> {
        let (analyses, function) = (survey.analyses, survey.function);
        let instructions: Vec<Value> = function.instructions().collect();
        let tidiness: Tidiness = match (self.is_priced, self.goal) {
            (true, Goal::Speed) => Tidiness::KeepsOdds,
            (true, Goal::Size) => Tidiness::KeepsShape,
            (false, _) => Tidiness::Simplest,
        };
        let notes: FlowNotes = FlowNotes::new(analyses, function, tidiness);
        let mut surveys_left: usize = RESURVEYED / instructions.len() + 1;
        let mut results: Vec<(usize, T, Result<Change, Declined>)> = Vec::new();
        for (index, edit) in edits.iter().enumerate() {
            let Some(&root) = instructions.get(edit.root) else { continue };
            let Some(view) = self.view(&survey, root, edit) else { continue };
            let Some(rewrite) = edit.rewrite.clone().or_else(|| view.obvious()) else { continue };
            let seen: T = look(Moment { root, view: view.as_ref(), rewrite: &rewrite });
            let result: Result<Change, Declined> = view.write(&mut survey, &rewrite);
            results.push((index, seen, result));
            if result.is_ok_and(|change| change.flow == Flow::Rewired) {
                surveys_left -= 1;
                if surveys_left == 0 {
                    break;
                }
                survey = self.survey(analyses, function);
            }
        }
        let flows = results.iter().filter_map(|(.., result)| Some(result.ok()?.flow));
        if let Some(flow) = flows.max() {
            notes.tidy(flow > Flow::Kept);
        }
        results
    }

    /// An earlier edit may have erased the root, or changed the cut, its facts or its users.
    fn view(&self, survey: &Survey, root: Value, edit: &Edit) -> Option<Box<dyn View>> {
        survey.position(root)?;
        self.lenses.get(edit.lens)?.view(survey, root).filter(|view| *view.cut() == edit.cut)
    }
}
