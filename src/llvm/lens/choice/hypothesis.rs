//! An edit that is right if one node refines another, as a cut that has no other rewrite.

use super::paths::Paths;
use crate::bv::{Op, Width};
use crate::cut::{Candidate, Cut, Role};
use crate::expr::{Fact, Flags, Id, Input, Kind};
use crate::llvm::ir::Value;
use crate::llvm::lens::{Change, View};
use crate::llvm::read::Survey;
use crate::llvm::write::Declined;
use crate::superopt::{Rewrite, Samples};

/// Nearly all guesses are wrong, and fail on the first few samples. That is far cheaper than a cut.
pub const ATTEMPTS: usize = 64;

type Alteration = Box<dyn Fn(&mut Survey) -> Change>;

pub struct Hypothesis {
    cut: Cut,
    /// The rewrite that confirms it.
    target: Id,
    leaves: Vec<Value>,
    /// The instructions that the target stands for.
    reused: Vec<(Value, Id)>,
}

struct Proposal {
    hypothesis: Hypothesis,
    caption: String,
    edit: Alteration,
}

impl Paths<'_> {
    /// For each of the `groups` values of the node `group`, those that samples give to `id`. It
    /// stops once each has `enough`.
    pub fn observe(&self, group: Id, groups: usize, id: Id, enough: usize) -> Vec<Vec<usize>> {
        let mut seen: Vec<Vec<usize>> = vec![Vec::new(); groups];
        let cut: Cut = self.cut(id, |_| Role::Ghost);
        Samples::new(&cut).first_failure(ATTEMPTS, |sample| {
            let [group, value] = [group, id].map(|id| sample.bits[id.index()] as usize);
            if !seen[group].contains(&value) {
                seen[group].push(value);
            }
            seen.iter().any(|values| values.len() < enough)
        });
        seen
    }

    /// The values that samples give to `id`, which has at most `count`.
    pub fn values_of(&mut self, id: Id, count: usize) -> Vec<usize> {
        let all: Id = self.dag().constant(0, Width::BOOL);
        self.observe(all, 1, id, count).remove(0)
    }

    /// That the `i1` is false, or poison.
    pub fn never(&mut self, condition: Id) -> Hypothesis {
        let target: Id = self.dag().constant(0, Width::BOOL);
        let root: Id = self.dag().apply(Op::Ne, &[condition, target]);
        let cut: Cut = self.cut(root, |_| Role::Ghost);
        Hypothesis { cut, target, leaves: self.nodes.leaves.clone(), reused: Vec::new() }
    }

    /// That `new` refines `old`, and that the condition `also` is true and not poison. No leaf can
    /// be added afterwards.
    pub fn refining(&mut self, old: Id, new: Id, also: Option<Id>) -> Hypothesis {
        // With an unknown taken from both sides, no constant and no other value can match. At one
        // bit the unknown itself could.
        let (number, narrow): (usize, Width) = (self.nodes.leaves.len(), self.dag().width(old));
        let width: Width = narrow.max(Width::of(2));
        self.nodes.inputs.push(Input::well_defined(width));
        let dag = self.dag();
        let unknown: Id = dag.input(number, width);
        let [root, mut target]: [Id; 2] = [old, new].map(|side| {
            let wide: Option<Id> =
                (narrow < width).then(|| dag.apply_with(Op::ZExt, Flags::NONE, &[side], width));
            dag.apply(Op::Sub, &[wide.unwrap_or(side), unknown])
        });
        if let Some(condition) = also {
            // A trap refines nothing, not even poison.
            let (one, zero): (Id, Id) = (dag.constant(1, Width::BOOL), dag.constant(0, width));
            let fails: Id = dag.apply(Op::URem, &[one, condition]);
            target = dag.apply(Op::Select, &[fails, zero, target]);
        }
        let cone: Vec<Id> = dag.cone([target]);
        self.relate(&cone);
        let is_reused = |id: Id| cone.binary_search(&id).is_ok();
        let cut: Cut = self.cut(root, |id| if is_reused(id) { Role::Alive } else { Role::Ghost });
        let inner = self.nodes.values.iter().filter(|value| !self.nodes.leaves.contains(value));
        let reused =
            inner.map(|&value| (value, self.nodes.ids[&value])).filter(|it| is_reused(it.1));
        Hypothesis { cut, target, leaves: self.nodes.leaves.clone(), reused: reused.collect() }
    }

    /// Adds a fact that always holds and names each input among the `nodes`. The canonical form of
    /// a cut drops what has no such link to the root.
    fn relate(&mut self, nodes: &[Id]) {
        let dag = self.dag();
        let mut all: Id = dag.constant(1, Width::BOOL);
        for &id in nodes {
            if let Kind::Input(_) = dag[id].kind {
                let zero: Id = dag.constant(0, dag.width(id));
                let holds: Id = dag.apply(Op::Ule, &[zero, id]);
                all = dag.apply(Op::And, &[all, holds]);
            }
        }
        self.nodes.facts.push(Fact::TrueOrPoison(all));
    }
}

impl Hypothesis {
    /// Whether it holds on some samples.
    pub fn is_likely(&self) -> bool {
        let (root, target): (usize, usize) = (self.cut.root.index(), self.target.index());
        let mut samples: Samples = Samples::new(&self.cut);
        samples.first_failure(ATTEMPTS, |it| it.bits[root] == it.bits[target]).is_none()
    }

    /// Whether the proof covers what `instruction` does, such as a trap.
    pub fn covers(&self, instruction: Value) -> bool {
        self.reused.iter().any(|&(value, _)| value == instruction)
    }

    /// The view that makes the `edit` once this is proved.
    pub fn allowing(
        self,
        caption: String,
        edit: impl Fn(&mut Survey) -> Change + 'static,
    ) -> Box<dyn View> {
        Box::new(Proposal { hypothesis: self, caption, edit: Box::new(edit) })
    }
}

impl View for Proposal {
    fn cut(&self) -> &Cut {
        &self.hypothesis.cut
    }

    fn leaf(&self, number: usize) -> Option<Value> {
        self.hypothesis.leaves.get(number).copied()
    }

    fn caption(&self, _: &Candidate) -> Option<String> {
        Some(self.caption.clone())
    }

    fn write(&self, survey: &mut Survey, rewrite: &Rewrite) -> Result<Change, Declined> {
        let Proposal { hypothesis, edit, .. } = self;
        if rewrite.root != hypothesis.target || !rewrite.frozen.is_empty() {
            return Err(Declined::OutOfPlace);
        }
        for &(value, id) in &hypothesis.reused {
            value.overflow_call().unwrap_or(value).drop_promises();
            if rewrite.stripped.contains(&id) {
                value.drop_flags();
            }
        }
        survey.note_rewrite(&[]);
        Ok(edit(survey))
    }
}
