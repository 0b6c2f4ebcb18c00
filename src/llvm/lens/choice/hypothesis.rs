//! Guesses from samples, and the claims that would make them certain.

use super::paths::Paths;
use crate::bv::Width;
use crate::check::Samples;
use crate::cut::{Claim, Cut, Role};
use crate::expr::Id;
use crate::llvm::ir::Value;
use crate::llvm::lens::{Claimed, Find, Plan};

/// Nearly all guesses are wrong, and fail on the first few samples. That is far cheaper than a proof.
pub const ATTEMPTS: usize = 64;

/// A claim that holds on some samples.
pub struct Hypothesis {
    claim: Claim,
    relied_on: Vec<(Value, Id)>,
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
    pub fn never(&mut self, condition: Id) -> Option<Hypothesis> {
        let no = self.dag().constant(0, Width::BOOL);
        self.refining(vec![(condition, no)])
    }

    /// That in each pair the second node refines the first.
    pub fn refining(&self, pairs: Vec<(Id, Id)>) -> Option<Hypothesis> {
        let nodes = &self.nodes;
        let cone = nodes.dag.cone(pairs.iter().map(|&(_, new)| new));
        let (dag, inputs, facts) = (nodes.dag.clone(), nodes.inputs.clone(), nodes.facts.clone());
        let claim = Claim { dag, inputs, facts, pairs };
        let is_likely = claim.parts().all(|(cut, new)| {
            let (old, new) = (cut.root.index(), new.index());
            Samples::new(&cut).first_failure(ATTEMPTS, |it| it.bits[old] == it.bits[new]).is_none()
        });
        let inner = nodes.values.iter().filter(|value| !nodes.leaves.contains(value));
        let all = inner.map(|&value| (value, nodes.ids[&value]));
        let relied_on = all.filter(|(_, id)| cone.binary_search(id).is_ok());
        is_likely.then(|| Hypothesis { claim, relied_on: relied_on.collect() })
    }
}

impl Hypothesis {
    /// Whether the proof covers what `instruction` does, such as a trap.
    pub fn covers(&self, instruction: Value) -> bool {
        self.relied_on.iter().any(|&(value, _)| value == instruction)
    }

    pub fn allowing(self, caption: impl Into<String>, plan: Plan) -> Find {
        let Hypothesis { claim, relied_on } = self;
        Find::Claim(Box::new(Claimed { claim, relied_on, caption: caption.into(), plan }))
    }
}
