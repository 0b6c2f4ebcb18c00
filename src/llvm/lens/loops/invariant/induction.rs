//! From guesses to a proof. A guess that some edge can break is dropped, until none can be.

use super::system::{Header, Point, System};
use crate::bv::{Op, Width};
use crate::check::Samples;
use crate::cut::Claim;
use crate::expr::{Context, Dag, Evaluated, Evaluation, Fact, Id, Input};
use crate::llvm::lens::loops::header::any_of;
use crate::prove::{self, Fuel, Proof};

/// Attempts at samples before each proof. A prover takes far longer to find a counterexample.
const ATTEMPTS: usize = 48;

/// Each round drops at least one guess.
const MOST_ROUNDS: usize = 24;

/// Conditions that are true or poison wherever their header dominates.
pub struct Induction<'a> {
    system: &'a System<'a>,
    /// By header.
    guesses: Vec<Vec<Id>>,
    /// That the comparison has its outcome.
    goal: Id,
}

/// What has to be shown at one point.
struct Obligation {
    premises: Vec<Id>,
    hypotheses: Vec<Id>,
    conclusions: Vec<Id>,
}

impl<'a> Induction<'a> {
    pub fn new(system: &'a mut System, guesses: Vec<Vec<Id>>, outcome: bool) -> Induction<'a> {
        let comparison: Id = system.comparison;
        let goal =
            if outcome { comparison } else { system.nodes.dag.apply(Op::Not, &[comparison]) };
        Induction { system, guesses, goal }
    }

    /// A claim that holds exactly if the induction is sound and shows the goal.
    pub fn settle(mut self, fuel: &mut Fuel) -> Option<Claim> {
        for _ in 0..MOST_ROUNDS {
            let mut dag: Dag = self.system.nodes.dag.clone();
            let last: Obligation = self.at_goal();
            self.counterexample(&mut dag, &last, fuel)?.is_none().then_some(())?;
            if !self.drop_broken(&mut dag, fuel)? {
                self.drop_implied();
                return Some(self.into_claim());
            }
        }
        None
    }

    /// Whether some guess was broken. `None` if the prover cannot tell.
    fn drop_broken(&mut self, dag: &mut Dag, fuel: &mut Fuel) -> Option<bool> {
        let mut was_broken: bool = false;
        for header in 0..self.guesses.len() {
            for step in self.steps(header, dag) {
                if let Some(values) = self.counterexample(dag, &step, fuel)? {
                    let mut kept =
                        step.conclusions.iter().map(|&id| values[id] != Evaluated::Bits(0));
                    self.guesses[header].retain(|_| kept.next().unwrap_or(true));
                    was_broken = true;
                    break;
                }
            }
        }
        Some(was_broken)
    }

    /// `a < b` makes `a <= b` needless.
    fn drop_implied(&mut self) {
        let dag: &Dag = &self.system.nodes.dag;
        let implies = |strong: Id, weak: Id| {
            let ops = (dag[strong].op(), dag[weak].op());
            matches!(ops, (Some(Op::Ult), Some(Op::Ule)) | (Some(Op::Slt), Some(Op::Sle)))
                && dag[strong].operands() == dag[weak].operands()
        };
        for guesses in &mut self.guesses {
            let all: Vec<Id> = guesses.clone();
            guesses.retain(|&weak| !all.iter().any(|&strong| implies(strong, weak)));
        }
    }

    fn obligation(&self, point: &Point, conclusions: Vec<Id>) -> Obligation {
        let analyses = self.system.nodes.survey.analyses;
        let holds =
            |(header, _): &(&Header, _)| analyses.block_dominates(header.block, point.block);
        let known = self.system.headers.iter().zip(&self.guesses).filter(holds);
        let hypotheses: Vec<Id> = known.flat_map(|(_, guesses)| guesses).copied().collect();
        Obligation { premises: point.premises.clone(), hypotheses, conclusions }
    }

    fn at_goal(&self) -> Obligation {
        self.obligation(&self.system.place, vec![self.goal])
    }

    /// For each edge into the header with this number, that its guesses hold of the new state.
    fn steps(&self, number: usize, dag: &mut Dag) -> Vec<Obligation> {
        let Header { phis, edges, .. } = &self.system.headers[number];
        let steps = edges.iter().map(|edge| {
            let after = |&guess: &Id| {
                dag.import_with(&self.system.nodes.dag, guess, |dag, id, node| {
                    let place: Option<usize> = phis.iter().position(|&phi| phi == id);
                    place.map_or_else(|| dag.intern(node), |place| edge.arms[place])
                })
            };
            self.obligation(&edge.from, self.guesses[number].iter().map(after).collect())
        });
        steps.collect()
    }

    /// The outcome is a constant, so the original may as well read each undef as one value.
    fn context(&self) -> Context {
        let nodes = &self.system.nodes;
        let inputs = nodes.inputs.iter().map(|&input| Input { may_be_undef: false, ..input });
        Context { inputs: inputs.collect(), facts: nodes.facts.clone(), demanded: 1 }
    }

    /// Values on which a conclusion is false, if there are any. `None` if the prover cannot tell.
    fn counterexample(
        &self,
        dag: &mut Dag,
        obligation: &Obligation,
        fuel: &mut Fuel,
    ) -> Option<Option<Evaluation>> {
        if obligation.conclusions.is_empty() {
            return Some(None);
        }
        let mut context: Context = self.context();
        context.facts.extend(obligation.hypotheses.iter().copied().map(Fact::TrueOrPoison));
        context.facts.extend(obligation.premises.iter().copied().map(Fact::True));
        let truth: Id = dag.constant(1, Width::BOOL);
        let all =
            obligation.conclusions.iter().fold(truth, |all, &it| dag.apply(Op::And, &[all, it]));
        let Context { inputs, facts, .. } = context;
        let (cut, _) =
            Claim { dag: dag.clone(), inputs, facts, pairs: vec![(all, truth)] }.parts().next()?;
        let mut samples: Samples = Samples::new(&cut);
        if let Some(place) = samples.first_failure(ATTEMPTS, |it| it.bits[all.index()] == 1) {
            return Some(Some(dag.evaluate(&samples.list()[place].inputs)));
        }
        let proof: Proof = prove::refines_unchecked(dag, all, truth, &cut.context, fuel);
        let [given, shown] = [&obligation.hypotheses, &obligation.conclusions].map(Vec::len);
        log::debug!("{shown} from {given} guesses: {proof:?} with {fuel:?}");
        match proof {
            Proof::Proved => Some(None),
            Proof::Refuted(inputs) => Some(Some(dag.evaluate(&inputs))),
            Proof::Unknown(_) => None,
        }
    }

    fn into_claim(self) -> Claim {
        let (mut dag, mut context): (Dag, Context) =
            (self.system.nodes.dag.clone(), self.context());
        let steps = (0..self.guesses.len()).flat_map(|number| self.steps(number, &mut dag));
        let mut obligations: Vec<Obligation> = steps.chain([self.at_goal()]).collect();
        obligations.retain(|obligation| !obligation.conclusions.is_empty());
        let truth: Id = dag.constant(1, Width::BOOL);
        let mut cases: Vec<[Id; 1]> = vec![[truth]];
        for Obligation { premises, hypotheses, conclusions } in obligations {
            // The `freeze` of a hypothesis that is poison may be true, so it then excuses nothing.
            let frozen: Vec<Id> =
                hypotheses.iter().map(|&it| dag.apply(Op::Freeze, &[it])).collect();
            let conclusions: Vec<[Id; 1]> = conclusions.into_iter().map(|it| [it]).collect();
            let [any] = any_of(&mut dag, &mut context.inputs, &conclusions);
            let both = |all: Id, &it: &Id| dag.apply(Op::And, &[all, it]);
            let given: Id = premises.iter().chain(&frozen).fold(truth, both);
            cases.push([dag.apply(Op::Select, &[given, any, truth])]);
        }
        let [root] = any_of(&mut dag, &mut context.inputs, &cases);
        Claim { dag, inputs: context.inputs, facts: context.facts, pairs: vec![(root, truth)] }
    }
}
