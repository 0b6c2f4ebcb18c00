//! Counterexample-guided synthesis: examples for the synthesizer, and the verifier that finds more.

use super::specification::{Candidate, Scratch, Specification, VariableValues};
use super::{forced, samples};
use crate::bv::Width;
use crate::domain::Abstract;
use crate::expr::{Dag, Id};
use crate::prove::Proof;
use crate::synth::{
    Analyzer, Example, Grammar, Program, SearchResult, Settings, Stats, Stop, Verdict, synthesize,
};
use rustc_hash::FxHashMap;

/// How many assignments yield the first examples, where there are too many to take all.
const FIRST_ASSIGNMENTS: usize = 256;
/// How many new assignments a candidate faces before the solver: less time than starting it.
const SAMPLES_BEFORE_PROOF: usize = 2000;
/// The solver's budget for a first proof, a fraction of a second. It doubles each time it runs out.
const FIRST_PROOF_BUDGET: u64 = 1_000_000;

/// What to search for.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub grammar: &'a Grammar,
    pub parameters: &'a [Width],
    pub specification: &'a Specification,
}

impl Query<'_> {
    fn candidate(self, program: &Program) -> Candidate {
        let mut dag: Dag = Dag::default();
        let parameters: Vec<Id> = dag.inputs(self.parameters.iter().copied());
        let root: Id = program.build(self.grammar, &mut dag, &parameters);
        Candidate { dag, root }
    }

    /// No proof, but a second look at a program that was not found by a search.
    pub fn passes_samples(self, program: &Program) -> bool {
        let (candidate, mut run) = (self.candidate(program), Scratch::default());
        let mut assignments = samples::varied(self.specification).take(FIRST_ASSIGNMENTS);
        assignments.all(|assignment| self.specification.is_met(&candidate, &assignment, &mut run))
    }

    /// A program that is proved to meet the constraints, and how many passed every sample but got
    /// no proof. A search whose work is limited also ends at the first proof that is hard.
    pub fn search(self, settings: &Settings) -> (SearchResult, usize) {
        let mut verifier: Verifier<'_> = Verifier::new(self, settings.max_work == u64::MAX);
        let Some(examples) = examples(self.specification, &verifier.assignments) else {
            return (SearchResult { outcome: Err(Stop::Infeasible), stats: Stats::default() }, 0);
        };
        let SearchResult { outcome, stats } =
            synthesize(self.grammar, examples, &mut |program| verifier.judge(program), settings);
        let outcome = outcome.or_else(|stop| verifier.conclude(stop));
        (SearchResult { outcome, stats }, verifier.unproved.len())
    }
}

/// What every solution yields where `assignments` call it, or `None` if there can be no solution.
fn examples(specification: &Specification, assignments: &[VariableValues]) -> Option<Vec<Example>> {
    let mut points: Vec<(Vec<u128>, Abstract)> = Vec::new();
    let mut places: FxHashMap<Vec<u128>, usize> = FxHashMap::default();
    let analyzer: Analyzer = Analyzer::of_dag(&specification.dag);
    for assignment in assignments {
        let values: Vec<Abstract> = forced::values(specification, &analyzer, assignment)?;
        for (result, arguments) in specification.calls() {
            let value = |argument: &Id| values[argument.index()].as_constant();
            let Some(inputs) = arguments.iter().map(value).collect::<Option<Vec<u128>>>() else {
                continue;
            };
            let place: usize = *places.entry(inputs).or_insert_with_key(|inputs| {
                points.push((inputs.clone(), values[result.index()]));
                points.len() - 1
            });
            points[place].1 = points[place].1.meet(values[result.index()])?;
        }
    }
    let example = |(inputs, outputs): (Vec<u128>, Abstract)| {
        let (demanded, output) = outputs.known_bits();
        Example { inputs, output, demanded }
    };
    Some(points.into_iter().map(example).collect())
}

struct Verifier<'a> {
    query: Query<'a>,
    /// Those that gave the first examples, and each counterexample since.
    assignments: Vec<VariableValues>,
    /// Where more come from, unless those are all.
    samples: Option<Box<dyn Iterator<Item = VariableValues> + 'a>>,
    proof_budget: u64,
    unproved: Vec<Program>,
    /// Whether an answer is still needed so badly that hard proofs are worth more time.
    insists: bool,
    is_contradictory: bool,
}

impl<'a> Verifier<'a> {
    fn new(query: Query<'a>, insists: bool) -> Verifier<'a> {
        let mut samples: Option<Box<dyn Iterator<Item = VariableValues>>> = None;
        let assignments: Vec<VariableValues> =
            samples::all(query.specification).unwrap_or_else(|| {
                let varied = samples.insert(Box::new(samples::varied(query.specification)));
                varied.take(FIRST_ASSIGNMENTS).collect()
            });
        Verifier {
            query,
            assignments,
            samples,
            proof_budget: FIRST_PROOF_BUDGET,
            unproved: Vec::new(),
            insists,
            is_contradictory: false,
        }
    }

    fn judge(&mut self, program: &Program) -> Verdict {
        let specification: &Specification = self.query.specification;
        let (candidate, mut run) = (self.query.candidate(program), Scratch::default());
        let mut is_unmet =
            |assignment: &VariableValues| !specification.is_met(&candidate, assignment, &mut run);
        if let Some(place) = self.assignments.iter().position(&mut is_unmet) {
            // What stopped this candidate is likely to stop the next.
            self.assignments[..=place].rotate_right(1);
            return Verdict::Reject;
        }
        if let Some(samples) = &mut self.samples {
            if let Some(assignment) = samples.take(SAMPLES_BEFORE_PROOF).find(is_unmet) {
                return self.learn(assignment, &candidate);
            }
            match specification.prove(&candidate, self.proof_budget) {
                Proof::Proved => {}
                Proof::Refuted(values) => {
                    let assignment = values.iter().filter_map(|value| value.bits());
                    return self.learn(assignment.collect(), &candidate);
                }
                Proof::Unknown(_) if !self.insists => return Verdict::Abandon,
                Proof::Unknown(_) => {
                    self.proof_budget = self.proof_budget.saturating_mul(2);
                    self.unproved.push(program.clone());
                    return Verdict::Reject;
                }
            }
        }
        self.insists = false;
        Verdict::Accept
    }

    /// Keeps an assignment on which `candidate` fails. If it forces an output that the candidate
    /// misses, that is a new example.
    fn learn(&mut self, assignment: VariableValues, candidate: &Candidate) -> Verdict {
        self.assignments.insert(0, assignment);
        let Some(examples) = examples(self.query.specification, &self.assignments[..1]) else {
            self.is_contradictory = true;
            return Verdict::Abandon;
        };
        let is_missed = |example: &Example| !example.is_met_by(candidate.on(&example.inputs));
        examples.into_iter().find(is_missed).map_or(Verdict::Reject, Verdict::Counterexample)
    }

    /// What stands after a search that has ended without an answer.
    fn conclude(&self, stop: Stop) -> Result<Program, Stop> {
        let prove = |program: &Program| {
            self.query.specification.prove(&self.query.candidate(program), u64::MAX)
        };
        match stop {
            _ if self.is_contradictory => Err(Stop::Infeasible),
            Stop::OutOfTime => Err(stop),
            _ => self.unproved.iter().find(|it| prove(it) == Proof::Proved).cloned().ok_or(stop),
        }
    }
}
