//! A rewrite on its own, away from the program that it was found in.

use crate::bv::{Op, Width};
use crate::cut::{Candidate, Cut, Role};
use crate::expr::{Context, Dag, Fact, Flags, Goal, Id, Input, Kind, Node, Weight};
use crate::prove::{self, Fuel, Proof};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A source, and a target that is meant to replace it. Every bit of the source is demanded.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pair {
    pub dag: Dag,
    pub source: Id,
    pub target: Id,
    /// Values outside the source that the program computes anyway, and that the target reuses.
    pub existing: Vec<Id>,
    pub facts: Vec<Fact>,
    pub inputs: Vec<Input>,
}

impl Pair {
    /// Bits that no user reads become a mask on both sides.
    pub fn of(cut: &Cut, rewrite: &Candidate) -> Pair {
        let mut dag: Dag = cut.dag.clone();
        let in_source: Vec<Id> = dag.cone([cut.root]);
        let mut existing: Vec<Id> = Vec::new();
        let target: Id = dag.import_with(&rewrite.dag, rewrite.root, |dag, id, node| {
            let is_kept: bool = cut.is_reusable(id) && !rewrite.stripped.contains(&id);
            let copy: Id = dag.intern(if is_kept { node } else { node.with_flags(Flags::NONE) });
            if cut.role(id) == Role::Alive && dag[id].op().is_some() && !in_source.contains(&id) {
                existing.push(copy);
            }
            if rewrite.frozen.contains(&id) { dag.apply(Op::Freeze, &[copy]) } else { copy }
        });
        let Context { inputs, facts, demanded } = cut.context.clone();
        let width: Width = dag.width(target);
        let [source, target] = [cut.root, target].map(|root| match dag[root].constant() {
            _ if demanded == width.mask() => root,
            Some(value) => dag.constant(value & demanded, width),
            None => dag.with_constant(Op::And, root, demanded),
        });
        Pair { dag, source, target, existing, facts, inputs }.compact()
    }

    /// Those of the facts.
    pub fn conditions(&self) -> impl Iterator<Item = Id> {
        self.facts.iter().map(|fact| fact.condition())
    }

    /// The roots of what has to be matched in a program.
    pub fn pattern(&self) -> impl Iterator<Item = Id> {
        [self.source].into_iter().chain(self.conditions()).chain(self.existing.iter().copied())
    }

    pub fn context(&self) -> Context {
        let plain: Context = Context::plain(self.inputs.clone(), self.dag.width(self.source));
        Context { facts: self.facts.clone(), ..plain }
    }

    pub fn prove(&self, work: u64) -> Proof {
        prove::refines(&self.dag, self.source, self.target, &self.context(), work)
    }

    /// Without Z3's check of the proof, for the many steps towards a rule. The last one gets it.
    pub fn prove_step(&self, work: u64) -> Proof {
        let fuel: &mut Fuel = &mut Fuel::new(work);
        prove::refines_unchecked(&self.dag, self.source, self.target, &self.context(), fuel)
    }

    /// A copy in `dag`. `build` gets each node by its old id, already on its new operands.
    pub fn rebuild(&self, mut dag: Dag, mut build: impl FnMut(&mut Dag, Id, Node) -> Id) -> Pair {
        let mut copies: FxHashMap<Id, Id> = FxHashMap::default();
        for id in self.dag.cone(self.pattern().chain([self.target])) {
            let node: Node = self.dag[id].map_operands(|operand| copies[&operand]);
            copies.insert(id, build(&mut dag, id, node));
        }
        self.moved(dag, |id| copies[&id])
    }

    /// With what `build` makes of the `chosen` node in its place.
    pub fn replacing(&self, chosen: Id, build: impl Fn(&mut Dag, Node) -> Id) -> Pair {
        self.rebuild(
            Dag::default(),
            |dag, id, node| if id == chosen { build(dag, node) } else { dag.intern(node) },
        )
    }

    /// The same roots in `dag`, where `copy` says what became of each.
    pub fn moved(&self, dag: Dag, copy: impl Fn(Id) -> Id) -> Pair {
        Pair {
            source: copy(self.source),
            target: copy(self.target),
            existing: self.existing.iter().map(|&id| copy(id)).collect(),
            facts: self.facts.iter().map(|f| f.with_condition(copy(f.condition()))).collect(),
            inputs: self.inputs.clone(),
            dag,
        }
    }

    /// Without the nodes and inputs that nothing uses.
    pub fn compact(&self) -> Pair {
        let mut pair: Pair = self.clone();
        let in_target: Vec<Id> = self.dag.cone([self.target]);
        pair.existing.retain(|id| in_target.contains(id) && self.dag[*id].op().is_some());
        let mut inputs: Vec<Input> = Vec::new();
        pair = pair.rebuild(Dag::default(), |dag, _, mut node| {
            if let Kind::Input(number) = &mut node.kind {
                inputs.push(self.inputs[*number]);
                *number = inputs.len() - 1;
            }
            dag.intern(node)
        });
        Pair { inputs, ..pair }
    }

    /// What the rewrite saves if the `shared` instructions have other users and no others do.
    pub fn saving(&self, shared: &[Id]) -> Weight {
        // An instruction that only loses its flags or reads a frozen input is still the same one.
        let existing: Vec<Id> = [&self.existing, shared].concat();
        let plain = |dag: &mut Dag, _, node: Node| match node.op() {
            Some(Op::Freeze) => node.operands()[0],
            _ => dag.intern(node.with_flags(Flags::NONE)),
        };
        let bare: Pair = Pair { existing, ..self.clone() }.rebuild(Dag::default(), plain);
        let alive: Vec<Id> = bare.dag.cone(bare.existing.iter().copied());
        let cost = |root: Id| -> Weight {
            let cone: Vec<Id> = bare.dag.cone_above([root], |id| alive.contains(&id));
            cone.into_iter().map(|id| Goal::Speed.weight_of(&bare.dag, id)).sum()
        };
        cost(bare.source) - cost(bare.target)
    }

    /// The instructions that must have no user outside the source, or nothing is saved.
    pub fn one_use(&self) -> Vec<Id> {
        let mut shared: Vec<Id> = Vec::new();
        let mut inner: Vec<Id> = self.dag.cone([self.source]);
        inner.retain(|&id| {
            id != self.source && self.dag[id].op().is_some() && {
                shared.push(id);
                self.saving(&shared) == Weight::FREE && shared.pop().is_some()
            }
        });
        inner
    }
}
