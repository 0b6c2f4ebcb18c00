//! A replacement of several values at once, such as the lanes of a vector: samples, then a proof
//! for each. Whoever proposes it answers for its price.

use super::{Budget, Rewrite};
use crate::bv::{Op, Width};
use crate::cut::{Candidate, Cut, Role};
use crate::expr::{Context, Dag, Evaluated, Evaluation, Goal, Id, Input, Kind, Node, Renumbering};
use crate::prove::{self, Doubt, Fuel, Proof};
use crate::superopt::Effort;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::hash::Hash;

/// A lane may hold a whole reduction, so its proof gets this many times the usual work.
const WORK_FACTOR: u64 = 4;

/// In each lane, the second node refines the first.
pub struct LaneClaim {
    pub dag: Dag,
    /// By input number.
    pub inputs: Vec<Input>,
    pub lanes: Vec<(Id, Id)>,
}

impl LaneClaim {
    /// Whether some lane has two different values on `inputs`, neither of them poison.
    pub fn has_wrong_bits(&self, inputs: &[Evaluated]) -> bool {
        let values: Evaluation = self.dag.evaluate(inputs);
        let bits = |&(old, new): &(Id, Id)| values[old].bits().zip(values[new].bits());
        self.lanes.iter().filter_map(bits).any(|(old, new)| old != new)
    }

    fn context(&self) -> Context {
        Context::plain(self.inputs.clone(), self.dag.width(self.lanes[0].0))
    }

    /// The claim as one cut, whose root is any lane that further inputs choose.
    fn as_cut(&self) -> (Cut, Candidate) {
        let (mut dag, mut context): (Dag, Context) = (self.dag.clone(), self.context());
        let choose = |rest: (Id, Id), lane: (Id, Id)| {
            let choice: Id = dag.input(context.inputs.len(), Width::BOOL);
            context.inputs.push(Input::well_defined(Width::BOOL));
            let old: Id = dag.apply(Op::Select, &[choice, lane.0, rest.0]);
            (old, dag.apply(Op::Select, &[choice, lane.1, rest.1]))
        };
        let (root, new) = self.lanes.iter().copied().reduce(choose).expect("there is a lane");
        let candidate = Candidate { origin: "vector".into(), ..Candidate::plain(dag.clone(), new) };
        let roles: Vec<Role> = vec![Role::Ghost; dag.nodes().len()];
        (Cut::new(dag, root, roles, context, Goal::Size), candidate)
    }
}

/// One budget for all the claims about one root.
pub struct LaneChecker {
    budget: Budget,
    work: u64,
    failures: u32,
    timeouts: u32,
    /// Most lanes differ only in the numbers of their inputs.
    proved: FxHashSet<(Vec<Node>, [Id; 2], Context)>,
}

impl LaneChecker {
    pub fn new(effort: Effort) -> LaneChecker {
        let budget: Budget = effort.plan().checks;
        LaneChecker { budget, work: 0, failures: 0, timeouts: 0, proved: FxHashSet::default() }
    }

    /// The error is a counterexample, if there is one.
    pub fn check(
        &mut self,
        claim: &LaneClaim,
        mut samples: impl Iterator<Item = Vec<Evaluated>>,
    ) -> Result<(Cut, Rewrite), Option<Vec<Evaluated>>> {
        let (context, mut values): (Context, Evaluation) = (claim.context(), Evaluation::default());
        let failure: Option<Vec<Evaluated>> = samples.find(|inputs| {
            values.run(&claim.dag, inputs);
            claim.lanes.iter().any(|&(old, new)| !context.is_refined(values[old], values[new]))
        });
        if failure.is_some() {
            return Err(failure);
        }
        for &(old, new) in claim.lanes.iter().filter(|(old, new)| old != new) {
            let proof: Proof = self.prove(claim, old, new);
            if proof != Proof::Proved {
                self.failures += 1;
                return Err(if let Proof::Refuted(inputs) = proof { Some(inputs) } else { None });
            }
        }
        let (cut, candidate): (Cut, Candidate) = claim.as_cut();
        Ok((cut, Rewrite(candidate)))
    }

    fn prove(&mut self, claim: &LaneClaim, old: Id, new: Id) -> Proof {
        let mut lane: Renumbering = Renumbering::new(&claim.dag, |id, hasher| {
            if let Kind::Apply(op, ..) = claim.dag[id].kind {
                op.hash(hasher);
            }
        });
        let [old, new]: [Id; 2] = [old, new].map(|id| lane.copy(id));
        let inputs: Vec<Input> = lane.inputs.iter().map(|&number| claim.inputs[number]).collect();
        let context: Context = Context::plain(inputs, lane.dag.width(old));
        let key = (lane.dag.nodes().to_vec(), [old, new], context);
        if self.proved.contains(&key) {
            return Proof::Proved;
        }
        let left: u64 = self.budget.total_proof_work.saturating_sub(self.work);
        if left == 0 || self.failures >= self.budget.proofs || self.timeouts >= self.budget.timeouts
        {
            return Proof::Unknown(Doubt::OutOfBudget);
        }
        let mut fuel: Fuel = Fuel::new(left.min(WORK_FACTOR * self.budget.proof_work));
        // A chain keeps its value and its poison in any order, but it may lose a read of undef.
        let [old, new]: [Id; 2] = match key.2.inputs.iter().any(|input| input.may_be_undef) {
            true => [old, new],
            false => [old, new].map(|id| with_sorted_extrema(&mut lane.dag, id)),
        };
        let mut proof: Proof = prove::refines_on(&lane.dag, old, new, &key.2, &mut fuel);
        self.work += fuel.spent;
        self.timeouts += u32::from(proof == Proof::Unknown(Doubt::OutOfBudget));
        log::debug!("lane {} => {}: {proof:?}", lane.dag.show(old), lane.dag.show(new));
        match &mut proof {
            Proof::Proved => _ = self.proved.insert(key),
            Proof::Refuted(values) => {
                let mut all: Vec<Evaluated> = vec![Evaluated::Bits(0); claim.inputs.len()];
                lane.inputs.iter().zip(&*values).for_each(|(&number, &value)| all[number] = value);
                *values = all;
            }
            Proof::Unknown(_) => {}
        }
        proof
    }
}

/// `root` with each chain of minima or maxima in one order. Z3 gives up on reordering four values.
fn with_sorted_extrema(dag: &mut Dag, root: Id) -> Id {
    dag.import_with(&dag.clone(), root, |dag, _, node| {
        let is_extremum = |op: &Op| matches!(op, Op::UMin | Op::UMax | Op::SMin | Op::SMax);
        let Some(op) = node.op().filter(is_extremum) else { return dag.intern(node) };
        let is_part = |id: Id| dag[id].op() != Some(op);
        let links: Vec<Id> = dag.cone_above(node.operands().iter().copied(), is_part);
        let operands = links.iter().flat_map(|&id| dag[id].operands()).chain(node.operands());
        let parts: BTreeSet<Id> = operands.copied().filter(|&id| is_part(id)).collect();
        parts.into_iter().reduce(|a, b| dag.apply(op, &[a, b])).expect("a chain has a part")
    })
}
