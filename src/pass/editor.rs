//! From what has been proved of a function to a patch for it.

use crate::check::Evidence;
use crate::expr::Goal;
use crate::llvm::check::check;
use crate::llvm::edit::Name;
use crate::llvm::ir::{Function, OwnAnalyses, Value};
use crate::llvm::lens::{Declined, Find, Lens};
use crate::llvm::measure::Saving;
use crate::llvm::read::Survey;
use crate::llvm::write::{Patch, Tidiness, Writer};
use crate::superopt::Effort;
use std::sync::Arc;

/// Each change of the edges costs a new survey. One patch may spend this many instructions on
/// those, and leaves further edits to the next round.
const RESURVEYED: usize = 400_000;

/// A proof about what a lens has found at a root.
pub struct Proposal {
    /// An index into the lenses of the run.
    pub lens: usize,
    /// In the function as it is before the patch.
    pub root: Name,
    pub evidence: Evidence,
    /// What it is likely to save, in units of a price, for each call if the goal is speed.
    pub promise: f64,
    /// As measured, if machine code decides.
    pub saving: Option<Saving>,
}

/// What became of the proposal with this index: the instructions that it saved, or why not.
pub type Ending<T> = (usize, T, Result<i64, Declined>);

/// Edits one of the pass's own copies of a function.
#[derive(Clone)]
pub struct Editor {
    pub lenses: Arc<[Box<dyn Lens>]>,
    pub goal: Goal,
    pub effort: Effort,
    pub is_priced: bool,
    /// Whether the user's rules propose too.
    pub has_rules: bool,
}

impl Editor {
    pub fn survey(&self, analyses: &OwnAnalyses, function: Function) -> Survey {
        analyses.0.forget(function);
        let mut survey: Survey = Survey::new(analyses.0, function, Some(self.goal));
        survey.is_priced = self.is_priced;
        survey.expects_quick = self.effort == Effort::Deep;
        survey
    }

    /// Checks and writes the `proposals` in order. An edit may erase the root of a later one, or
    /// change its cut, its facts or its users: that one is then left out. `look` sees the others.
    pub fn patch<T>(
        &self,
        function: Function,
        proposals: &[&Proposal],
        look: impl Fn(&Proposal, Value, &Find) -> T,
    ) -> (Patch, Vec<Ending<T>>) {
        let analyses = OwnAnalyses::default();
        let mut survey = self.survey(&analyses, function);
        let mut writer = Writer::new(function, self.tidiness(&survey));
        let roots: Vec<Option<Value>> =
            proposals.iter().map(|it| writer.numbering.value(it.root)).collect();
        let mut surveys_left = RESURVEYED / function.size() + 1;
        let mut endings = Vec::new();
        for (index, (&proposal, root)) in proposals.iter().zip(roots).enumerate() {
            let Some(root) = root.filter(|&root| survey.position(root).is_some()) else { continue };
            let Some(find) = self.lenses[proposal.lens].find(&survey, root) else { continue };
            let seen = look(proposal, root, &find);
            let Some(ruling) = check(&survey, &writer.numbering, find, &proposal.evidence) else {
                continue;
            };
            endings.push((index, seen, ruling.as_ref().map(|it| it.1).map_err(|why| *why)));
            let Ok((checked, _)) = ruling else { continue };
            let effect = writer.write(checked).expect("the edit was checked in this function");
            surveys_left -= usize::from(effect.is_rewired);
            match effect.is_rewired {
                _ if surveys_left == 0 => break,
                true => survey = self.survey(&analyses, function),
                false => survey.note_edit(&effect.placed, &effect.erased),
            }
        }
        (writer.finish(), endings)
    }

    fn tidiness(&self, survey: &Survey) -> Tidiness {
        match (self.is_priced, self.goal) {
            _ if survey.has_fixed_flow() => Tidiness::KeepsFlow,
            (true, Goal::Speed) => Tidiness::KeepsOdds,
            (true, Goal::Size) => Tidiness::KeepsShape,
            (false, _) => Tidiness::Simplest,
        }
    }
}
