//! Shorter forms of an expression that is text, in which a repeated part counts each time.

use super::Effort;
use crate::check::Outcome;
use crate::cut::{Cut, Role};
use crate::expr::{Context, Dag, Goal, Id, Input, Kind, Node};
use crate::prove::{Quadratic, passes_cross_check};
use crate::search::{Bypass, Descent, Form, FromExamples, Plan, express_quadratic, shorten_text};

/// A search from examples is for what the normal form leaves with this many operators.
const STILL_LARGE: usize = 12;

/// Expressions that are proved equal to `root`, each from the one before. `add` puts their nodes
/// into `dag`. The `inner` nodes lie between `root` and its `leaves`, and none may be partial.
pub fn shorter_forms(
    dag: &mut Dag,
    leaves: &[Id],
    inner: &[Id],
    root: Id,
    effort: Effort,
    add: fn(&mut Dag, Node) -> Id,
) -> Vec<Id> {
    let adopt = |dag: &mut Dag, form: &Form| {
        dag.import_with(&form.dag, form.root, |dag, _, node| match node.kind {
            Kind::Input(number) => leaves[number],
            _ => add(dag, node),
        })
    };
    let quadratic = Quadratic::of(dag, leaves, inner, root).and_then(express_quadratic);
    if let Some(form) = quadratic.map(|it| adopt(dag, &it))
        && passes_cross_check(dag, root, form)
    {
        return vec![form];
    }
    let (part, root): (Dag, Id) = dag.excerpt(root, leaves);
    by_steps(Form { dag: part, root }, effort).iter().map(|form| adopt(dag, form)).collect()
}

fn by_steps(start: Form, effort: Effort) -> Vec<Form> {
    let Descent { mut steps, is_final } = shorten_text(&start);
    if !is_final
        && effort > Effort::Fast
        && let Some(found) = by_search(steps.last().unwrap_or(&start), effort)
    {
        let further: Vec<Form> = shorten_text(&found).steps;
        steps.push(found);
        steps.extend(further);
    }
    steps
}

fn by_search(form: &Form, effort: Effort) -> Option<Form> {
    let cut: Cut = cut_at(&form.dag, form.root);
    let mut plan: Plan = effort.plan();
    if effort < Effort::Deep {
        plan.strategies = vec![Box::new(Bypass)];
        if cut.dying().len() >= STILL_LARGE {
            plan.strategies.push(Box::new(FromExamples { work: 400_000 }));
        }
    }
    if cut.dying().is_empty() {
        return None;
    }
    let Outcome::Rewritten(rewrite) = plan.solve(&cut, None).0.outcome else { return None };
    // Text has no flags, and needs none: without them a value is only defined more often.
    Some(Form::of(&rewrite.dag, rewrite.root))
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
