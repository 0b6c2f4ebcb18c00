//! Shorter forms of an expression that is text, in which a repeated part counts each time.

use super::Effort;
use crate::check::{Budget, Outcome};
use crate::cut::{Candidate, Cut, Role};
use crate::expr::{Context, Dag, Goal, Id, Input, Kind};
use crate::prove::{self, Fuel, Proof};
use crate::search::{Bypass, Descent, FromExamples, NormalForm, Plan};

const NORMAL_FORM: NormalForm = NormalForm { work: 40_000, search_work: 0 };

/// A search from examples is for what the normal form leaves with this many operators.
const STILL_LARGE: usize = 12;

/// Expressions that are proved equal to `root`, added to `dag`. Each comes from the one before.
/// No operator under `root` may be partial, and its inputs are numbered from zero without a gap.
pub fn shorter_forms(dag: &mut Dag, root: Id, effort: Effort) -> Vec<Id> {
    let mut forms: Vec<Id> = vec![root];
    if !by_normal_form(dag, &mut forms, effort)
        && effort > Effort::Fast
        && by_search(dag, &mut forms, effort)
    {
        by_normal_form(dag, &mut forms, effort);
    }
    forms
}

/// Returns whether there is nothing more to find.
fn by_normal_form(dag: &mut Dag, forms: &mut Vec<Id>, effort: Effort) -> bool {
    let mut cut: Cut = cut_at(dag, forms[forms.len() - 1]);
    let mut scratch: Dag = cut.dag.clone();
    let Descent { steps, is_final } = NORMAL_FORM.shorten_text(&mut scratch, cut.root);
    let budget: Budget = effort.plan().checks;
    for step in steps {
        let mut extended: Dag = cut.dag.clone();
        let root: Id = extended.import_with(&scratch, step, |dag, _, node| dag.intern(node));
        let candidate: Candidate = Candidate::plain(extended, root);
        let mut fuel: Fuel = Fuel::for_text(budget.work_to_prove(&cut, &candidate));
        let proof = prove::refines_on(&candidate.dag, cut.root, root, &cut.context, &mut fuel);
        if proof != Proof::Proved {
            return false;
        }
        forms.push(adopt(dag, &candidate));
        cut = cut_at(dag, forms[forms.len() - 1]);
    }
    is_final
}

/// Returns whether it found a form.
fn by_search(dag: &mut Dag, forms: &mut Vec<Id>, effort: Effort) -> bool {
    let cut: Cut = cut_at(dag, forms[forms.len() - 1]);
    let mut plan: Plan = effort.plan();
    if effort < Effort::Deep {
        plan.strategies = vec![Box::new(Bypass)];
        if cut.dying().len() >= STILL_LARGE {
            plan.strategies.push(Box::new(FromExamples { work: 400_000 }));
        }
    }
    if cut.dying().is_empty() {
        return false;
    }
    let Outcome::Rewritten(rewrite) = plan.solve(&cut, None).0.outcome else { return false };
    forms.push(adopt(dag, &rewrite));
    true
}

fn cut_at(whole: &Dag, root: Id) -> Cut {
    let mut inputs: Vec<Input> = Vec::new();
    for node in whole.nodes() {
        if let Kind::Input(number) = node.kind {
            inputs.resize(inputs.len().max(number + 1), Input::well_defined(node.width));
            inputs[number] = Input::well_defined(node.width);
        }
    }
    let mut dag: Dag = Dag::default();
    let root: Id = dag.import_with(whole, root, |dag, _, node| dag.intern(node));
    let role = |id: Id| if dag[id].op().is_some() { Role::Dying } else { Role::Alive };
    let context: Context = Context::plain(inputs, dag.width(root));
    let roles: Vec<Role> = dag.ids().map(role).collect();
    Cut::new(dag, root, roles, context, Goal::Size)
}

/// Text has no flags, and needs none: without them a value is only defined more often.
fn adopt(dag: &mut Dag, rewrite: &Candidate) -> Id {
    dag.import_with(&rewrite.dag, rewrite.root, |dag, _, node| {
        dag.intern(node.with_flags(Default::default()))
    })
}
