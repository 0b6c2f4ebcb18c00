//! The constraints, and how a candidate fares under them.

use super::term::Unknown;
use crate::bv::{Op, Width};
use crate::expr::{Context, Dag, Id, Input, Kind, Node};
use crate::prove::{self, Fuel, Proof};

/// Each one multiplies the components of a search.
const MAX_LIKELY_CONSTANTS: usize = 10;

/// Conditions that hold for all values of the variables. Each call of the target is an input.
#[derive(Clone, Debug)]
pub struct Specification {
    pub dag: Dag,
    /// By input number.
    pub unknowns: Vec<Unknown>,
    /// None of them is a conjunction.
    pub constraints: Vec<Id>,
    /// The variables, in the order of their nodes.
    pub variables: Vec<Id>,
}

/// A value for each variable, in the order of [`Specification::variables`].
pub type VariableValues = Vec<u128>;

/// A body for the target. Its inputs are the parameters.
pub struct Candidate {
    pub dag: Dag,
    pub root: Id,
}

impl Candidate {
    /// Its result on `arguments`.
    pub fn on(&self, arguments: &[u128]) -> u128 {
        let mut values: Vec<u128> = Vec::new();
        evaluate(&self.dag, &mut values, |place, _| arguments[place]);
        values[self.root.index()]
    }
}

/// Computes each node of `dag` into `values`. `input` sees the values before its own.
fn evaluate(dag: &Dag, values: &mut Vec<u128>, mut input: impl FnMut(usize, &[u128]) -> u128) {
    values.clear();
    for node in dag.nodes() {
        let value: u128 = match &node.kind {
            Kind::Input(number) => input(*number, values),
            Kind::Const(value) => *value,
            Kind::Apply(op, ..) => op.apply(dag.signature(node), node.operand_bits(values)),
        };
        values.push(value);
    }
}

/// The values of all nodes on one assignment, with a candidate in place of the target.
#[derive(Default)]
pub struct Scratch {
    values: Vec<u128>,
    inside_call: Vec<u128>,
}

impl Specification {
    pub fn new(dag: Dag, unknowns: Vec<Unknown>, mut pending: Vec<Id>) -> Specification {
        let mut is_listed: Vec<bool> = vec![false; dag.nodes().len()];
        let mut constraints: Vec<Id> = Vec::new();
        while let Some(id) = pending.pop() {
            match dag[id].op() {
                _ if std::mem::replace(&mut is_listed[id.index()], true) => {}
                Some(Op::And) => pending.extend(dag[id].operands()),
                _ => constraints.push(id),
            }
        }
        constraints.reverse();
        let unknown = |id: Id| dag[id].input().map(|number| &unknowns[number]);
        let is_variable = |&id: &Id| matches!(unknown(id), Some(Unknown::Variable));
        let variables: Vec<Id> = dag.ids().filter(is_variable).collect();
        Specification { dag, unknowns, constraints, variables }
    }

    /// That the target equals `root`, where the inputs of `dag` are its parameters.
    pub fn equal_to(mut dag: Dag, root: Id) -> Specification {
        let parameters: Vec<Id> = dag.ids().filter(|&id| dag[id].input().is_some()).collect();
        let call: Id = dag.input(parameters.len(), dag.width(root));
        let equation: Id = dag.apply(Op::Eq, &[root, call]);
        let mut unknowns: Vec<Unknown> = vec![Unknown::Variable; parameters.len()];
        unknowns.push(Unknown::Call(parameters));
        Specification::new(dag, unknowns, vec![equation])
    }

    /// If all that is asked is `f(variables) = reference`: that reference, and the variables.
    pub fn reference(&self) -> Option<(Id, &[Id])> {
        let (&[(call, arguments)], &[equation]) =
            (&self.calls().collect::<Vec<_>>()[..], &self.constraints[..])
        else {
            return None;
        };
        let sides: &[Id] = self.dag[equation].operands();
        let is_equation: bool = self.dag[equation].op() == Some(Op::Eq) && sides.contains(&call);
        let reference: Id = *sides.iter().find(|&&side| is_equation && side != call)?;
        let mut sorted: Vec<Id> = arguments.to_vec();
        sorted.sort_unstable();
        (sorted == self.variables && !self.dag.cone([reference]).contains(&call))
            .then_some((reference, arguments))
    }

    /// The width of each variable.
    pub fn widths(&self) -> impl Iterator<Item = Width> {
        self.variables.iter().map(|&variable| self.dag.width(variable))
    }

    /// Each call of the target: the node of its result, and those of its arguments.
    pub fn calls(&self) -> impl Iterator<Item = (Id, &[Id])> {
        self.dag.ids().filter_map(|id| match &self.unknowns[self.dag[id].input()?] {
            Unknown::Call(arguments) => Some((id, &arguments[..])),
            Unknown::Variable => None,
        })
    }

    /// Constants that an answer may well use. The values in plain examples are not among them.
    pub fn likely_constants(&self, width: Width) -> Vec<u128> {
        let mut constants: Vec<u128> = vec![0, 1, width.mask()];
        let is_likely = |node: &&Node| node.width == width && !self.variables.is_empty();
        for value in self.dag.nodes().iter().filter(is_likely).filter_map(Node::constant) {
            if constants.len() < MAX_LIKELY_CONSTANTS && !constants.contains(&value) {
                constants.push(value);
            }
        }
        constants
    }

    /// Whether `candidate` meets the constraints on `assignment`.
    pub fn is_met(&self, candidate: &Candidate, assignment: &[u128], run: &mut Scratch) -> bool {
        let Scratch { values, inside_call } = run;
        let mut assigned = assignment.iter().copied();
        evaluate(&self.dag, values, |number, values| match &self.unknowns[number] {
            Unknown::Variable => assigned.next().expect("every variable has a value"),
            Unknown::Call(arguments) => {
                evaluate(&candidate.dag, inside_call, |place, _| values[arguments[place].index()]);
                inside_call[candidate.root.index()]
            }
        });
        self.constraints.iter().all(|constraint| values[constraint.index()] == 1)
    }

    /// Decides whether `candidate` meets the constraints on every assignment. A refutation lists
    /// the values of the variables. `budget` is the solver's, for each constraint.
    pub fn prove(&self, candidate: &Candidate, budget: u64) -> Proof {
        let (mut dag, copies) = self.with_body(candidate);
        let inputs: Vec<Input> = self.widths().map(Input::well_defined).collect();
        let truth: Id = dag.constant(1, Width::BOOL);
        let mut verdict: Proof = Proof::Proved;
        for constraint in self.constraints.iter().map(|constraint| copies[constraint.index()]) {
            // The prover has more means for an equation than for a bare condition.
            let (left, right) = match (dag[constraint].op(), dag[constraint].operands()) {
                (Some(Op::Eq), &[left, right]) => (left, right),
                _ => (truth, constraint),
            };
            let context: Context = Context::plain(inputs.clone(), dag.width(left));
            let mut fuel: Fuel = Fuel::for_text(budget);
            match prove::refines_on(&dag, left, right, &context, &mut fuel) {
                Proof::Proved => {}
                unknown @ Proof::Unknown(_) => verdict = unknown,
                refuted @ Proof::Refuted(_) => return refuted,
            }
        }
        verdict
    }

    /// The DAG with `candidate` for each call, and where each node went.
    fn with_body(&self, candidate: &Candidate) -> (Dag, Vec<Id>) {
        let mut dag: Dag = Dag::default();
        let mut copies: Vec<Id> = Vec::new();
        for (old, node) in self.dag.ids().zip(self.dag.nodes()) {
            let copy = |id: Id| copies[id.index()];
            let id: Id = match node.input().map(|number| &self.unknowns[number]) {
                Some(Unknown::Variable) => {
                    dag.input(self.variables.partition_point(|&other| other < old), node.width)
                }
                Some(Unknown::Call(arguments)) => {
                    let arguments: Vec<Id> = arguments.iter().copied().map(copy).collect();
                    dag.substitute(&candidate.dag, candidate.root, &arguments)
                }
                None => dag.intern(node.map_operands(copy)),
            };
            copies.push(id);
        }
        (dag, copies)
    }
}
