//! Values as the synthesizer would compute them: from other live values, or by other operators.

use super::class::FORM;
use super::{Moves, Scene};
use crate::cut::{Candidate, Cut, Role};
use crate::expr::{Context, Goal, Id};
use crate::llvm::edit::{Draft, Operand, Step, emit_with};
use crate::llvm::ir::Value;
use crate::llvm::read::translate::Translator;
use crate::search::equal_forms;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// The forms of each cut so far. Most cuts come again and again.
#[derive(Default)]
pub struct Forms(Mutex<FxHashMap<Cut, Arc<[Candidate]>>>);

impl Forms {
    pub(super) fn propose(&self, scene: &Scene, moves: &mut Moves) {
        let is_open = |it: &&Value| {
            it.is_pure()
                && !it.is_vector()
                && it.operation().is_some()
                && it.overflow_call().is_none()
                && it.is_used()
        };
        for &root in scene.instructions.iter().filter(is_open) {
            let (cut, values) = cut(scene, root);
            for (form, number) in self.of(cut).iter().zip(0..) {
                let mut draft = Draft::new(root, root);
                let Some(value) = emit_with(&mut draft, form, values.clone()) else { continue };
                draft.drop_new_flags();
                draft.push(Step::Replace(value));
                moves.add(FORM, number, || draft);
            }
        }
    }

    pub(super) fn of(&self, cut: Cut) -> Arc<[Candidate]> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let forms = known().get(&cut).cloned();
        forms.unwrap_or_else(|| {
            let forms: Arc<[Candidate]> = equal_forms(&cut).into();
            log::trace!(
                "{}: {:?}",
                cut.dag.show(cut.root),
                Vec::from_iter(forms.iter().map(|it| it.dag.show(it.root)))
            );
            known().insert(cut, forms.clone());
            forms
        })
    }
}

/// The `root` with its operands and what is known there, and the value that a form can use for each node.
fn cut(scene: &Scene, root: Value) -> (Cut, FxHashMap<Id, Operand>) {
    let mut translator = Translator::new(scene.survey, root, root);
    let inner = translator.bind_operations(&[root], 1);
    let own = translator.translate(root, &|it| inner.contains(&it));
    translator.add_conditions();
    translator.add_peers();
    let dies = |value: Value| inner.contains(&value) && value.only_user() == Some(root);
    cut_of(translator, own, |value| if dies(value) { Role::Dying } else { Role::Alive })
}

/// The cut of the node `root`, and the value that a form can use for each node.
pub(super) fn cut_of(
    translator: Translator,
    root: Id,
    role: impl Fn(Value) -> Role,
) -> (Cut, FxHashMap<Id, Operand>) {
    let Translator { survey, at, dag, ids, values, inputs, facts, .. } = translator;
    let mut roles: Vec<Role> =
        dag.ids().map(|id| dag[id].constant().map_or(Role::Ghost, |_| Role::Alive)).collect();
    let mut usable = FxHashMap::default();
    let is_open = |it: &Value| survey.dominates(*it, at) && dag[ids[it]].constant().is_none();
    for value in values.into_iter().filter(is_open) {
        let (id, role) = (ids[&value], role(value));
        if role != Role::Ghost && roles[id.index()] != Role::Alive {
            roles[id.index()] = role;
            usable.extend(
                matches!(role, Role::Alive | Role::Dying).then_some((id, Operand::Old(value))),
            );
        }
    }
    roles[root.index()] = Role::Dying;
    usable.remove(&root);
    let context = Context { facts, ..Context::plain(inputs, dag.width(root)) };
    (Cut::new(dag, root, roles, context, Goal::Size), usable)
}
