//! Each lane as a cut of its own, for the scalar strategies. They see what the search over vectors
//! cannot, such as arithmetic whose constants differ by lane.

use super::cut::VectorCut;
use super::term::{Action, Lanes, VectorTerms};
use crate::cut::{Cut, Role};
use crate::expr::{Context, Goal, Id, Input};
use crate::superopt::{Outcome, Superoptimizer};

/// A longer lane is a reduction, which has too many inputs for a synthesizer.
const LONGEST_LANE: usize = 10;

/// The root's lanes in shorter forms, if the one that is hardest to shorten has such a form. They
/// have the same bits, and are no more than candidates.
pub fn shortened(cut: &mut VectorCut, scalar: &mut Superoptimizer) -> Option<Lanes> {
    let roles: Vec<Role> = roles(cut);
    let terms: &mut VectorTerms = &mut cut.terms;
    let inputs: Vec<Input> = terms.inputs.iter().map(|it| Input::well_defined(it.width)).collect();
    let lanes: Lanes = terms.lanes(cut.root).clone();
    let cut_at = |root: Id| {
        let context: Context = Context::plain(inputs.clone(), terms.dag.width(root));
        Cut::new(terms.dag.clone(), root, roles.clone(), context, Goal::Size)
    };
    let model: Cut = cut_at(*lanes.iter().max_by_key(|&&lane| hardness(terms, lane))?);
    let dying: Vec<Id> = model.dying();
    let is_plain = |id: Id| model.role(id) != Role::Ghost;
    if !(2..=LONGEST_LANE).contains(&dying.len())
        || !model.dag.cone([model.root]).into_iter().all(is_plain)
    {
        return None;
    }
    let (model, Outcome::Rewritten(rewrite)) = scalar.solve([model]).pop()? else { return None };
    if rewrite.instructions(&model) >= model.dag.instructions(&dying) {
        return None;
    }
    let solved: Vec<(Cut, Outcome)> = scalar.solve(lanes.into_iter().map(cut_at));
    let shortest = |(lane, outcome): (Cut, Outcome)| match outcome {
        Outcome::Rewritten(it) => {
            terms.dag.import_with(&it.dag, it.root, |dag, _, node| dag.intern(node))
        }
        _ => lane.root,
    };
    Some(solved.into_iter().map(shortest).collect())
}

/// By node. What stands for a bitcast, or for a choice of a lane, is no instruction.
fn roles(cut: &VectorCut) -> Vec<Role> {
    let terms: &VectorTerms = &cut.terms;
    let role = |id: Id| if terms.dag[id].op().is_some() { Role::Ghost } else { Role::Alive };
    let mut roles: Vec<Role> = terms.dag.ids().map(role).collect();
    for id in cut.given().chain([cut.root]) {
        let is_alive: bool = cut.is_alive.get(id.index()) == Some(&true);
        if let Action::Apply(..) | Action::Reduce(_) = terms[id].action {
            for lane in terms.lanes(id).iter().filter(|&&lane| !terms.is_poison(lane)) {
                let role: &mut Role = &mut roles[lane.index()];
                *role = if is_alive || *role == Role::Alive { Role::Alive } else { Role::Dying };
            }
        }
    }
    roles
}

/// A lane with special constants often has a short form that the others lack.
fn hardness(terms: &VectorTerms, lane: Id) -> usize {
    let hardness = |id: Id| match terms.dag[id].constant() {
        Some(value) => value.count_ones().min(2) as usize + usize::from(value > 1),
        None => 4,
    };
    terms.dag.cone([lane]).into_iter().map(hardness).sum()
}
