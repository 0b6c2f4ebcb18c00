//! Each lane as a cut of its own, for the scalar strategies. They see what the search over vectors
//! cannot, such as arithmetic whose constants differ by lane.

use super::AcrossLanes;
use crate::check::Rewrite;
use crate::cut::{Action, Candidate, Canonical, Cut, Lanes, Role, TermId, VectorTerms};
use crate::expr::{Context, Dag, Goal, Id, Input};
use crate::search::task::{Plan, Strategy, Task};
use rustc_hash::FxHashMap;

/// A longer lane is a reduction, which has too many inputs for a synthesizer.
const LONGEST_LANE: usize = 10;

/// Shortens each lane, if the hardest one can be, and looks for vector instructions that have those.
#[derive(Debug)]
pub struct LaneByLane {
    pub lane: Plan,
    pub then: AcrossLanes,
    pub need: Need,
}

/// Which cuts are worth that.
#[derive(Clone, Copy, Debug)]
pub enum Need {
    /// Those with an operation whose constant differs by lane.
    UnevenConstant,
    /// Those that the scalar strategies have not seen.
    UnevenLanes,
    Nothing,
}

impl Strategy for LaneByLane {
    fn name(&self) -> &'static str {
        "lanes"
    }

    fn propose(&self, task: &mut Task) {
        let Some(cut) = &task.cut.vector else { return };
        let lanes: &Lanes = cut.terms.lanes(cut.root);
        let is_worthwhile: bool = match self.need {
            Need::UnevenConstant => has_uneven_constant(&cut.terms),
            Need::UnevenLanes => has_uneven_constant(&cut.terms) || moves_results(&cut.terms),
            Need::Nothing => true,
        };
        if task.is_done() || !is_worthwhile {
            return;
        }
        let Some(&hardest) = lanes.iter().max_by_key(|&&it| hardness(&task.cut.dag, it)) else {
            return;
        };
        let model: Cut = lane_as_cut(task.cut, hardest);
        let is_plain = |id: Id| model.role(id) != Role::Ghost;
        if !(2..=LONGEST_LANE).contains(&model.dying().len())
            || !model.dag.cone([hardest]).into_iter().all(is_plain)
        {
            return;
        }
        // Most lanes differ only in the numbers of their inputs.
        let mut solved: FxHashMap<Cut, Option<Rewrite>> = FxHashMap::default();
        let mut solve = |task: &mut Task, lane: &Cut| -> Option<Candidate> {
            let form: Canonical = Canonical::of(lane);
            let entry = solved.entry(form.cut.clone());
            let rewrite = entry.or_insert_with(|| task.solve_apart(&form.cut, &self.lane));
            Some(form.restore(lane, rewrite.as_ref()?))
        };
        if solve(task, &model).is_some_and(|it| it.instructions(&model) < model.instructions()) {
            let mut terms: VectorTerms = cut.terms.clone();
            let shortest = |&lane: &Id| match solve(task, &lane_as_cut(task.cut, lane)) {
                Some(it) => terms.dag.import_with(&it.dag, it.root, |dag, _, it| dag.intern(it)),
                None => lane,
            };
            let lanes: Lanes = lanes.iter().map(shortest).collect();
            self.then.search(task, cut, terms, &lanes);
        }
    }
}

/// Only its bits matter, since the checker will see to poison.
fn lane_as_cut(whole: &Cut, lane: Id) -> Cut {
    let inputs = whole.context.inputs.iter().map(|input| Input::well_defined(input.width));
    let context: Context = Context::plain(inputs.collect(), whole.dag.width(lane));
    Cut::new(whole.dag.clone(), lane, whole.roles.clone(), context, Goal::Size)
}

fn has_uneven_constant(terms: &VectorTerms) -> bool {
    let is_uneven = |&id: &TermId| match &terms[id].action {
        Action::Constant(lanes) => lanes.iter().any(|lane| *lane != lanes[0]),
        _ => false,
    };
    terms.all().iter().any(|term| term.computes() && term.operands.iter().any(is_uneven))
}

/// Whether lanes move after they have been computed, or come from scalars.
fn moves_results(terms: &VectorTerms) -> bool {
    terms.all().iter().any(|term| match term.action {
        Action::Shuffle(_) => term.operands.iter().any(|&id| terms[id].is_instruction()),
        _ => term.is_instruction() && !matches!(term.action, Action::Apply(..)),
    })
}

/// A lane with special constants often has a short form that the others lack.
fn hardness(dag: &Dag, lane: Id) -> usize {
    let hardness = |id: Id| match dag[id].constant() {
        Some(value) => value.count_ones().min(2) as usize + usize::from(value > 1),
        None => 4,
    };
    dag.cone([lane]).into_iter().map(hardness).sum()
}
