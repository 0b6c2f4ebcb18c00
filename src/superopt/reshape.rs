//! Sketches made from the original: one instruction is left out, and constants make up for it.

use super::Cut;
use super::judge::{Judge, Ruling};
use super::samples::Sample;
use super::site::Site;
use crate::bv::Width;
use crate::expr::{Dag, Id, Input, Kind, Node};
use crate::prove::{self, Search};
use crate::synth::{self, Example, Model, Settings};

/// Attempts at samples before constants are solved for.
const SAMPLES: usize = 32;

/// The constants of a sketch that may become unknown.
const MOST_CONSTANTS: usize = 4;

/// How often the constants of one sketch are solved for again, after a counterexample.
const MOST_RETRIES: usize = 6;

/// About how many sketches a cut has. Together they get the work of one grammar.
const SKETCHES: u64 = 16;

/// In Z3's units. Constants that are harder to find than this are most likely not there.
const SOLVER_WORK: u64 = 50_000;

/// The nodes of a cut that is small enough for that.
const SOLVER_NODES: usize = 10;

/// An instruction, and the position of its constant operand.
type Place = (Id, usize);

/// Tries the root with each of `sites` replaced by one of its operands.
pub fn reshape(judge: &mut Judge, sites: &[Site]) {
    let cut: &Cut = judge.cut;
    let mut dag: Dag = cut.dag.clone();
    let mut examples: Vec<Example> = Vec::new();
    for site in sites {
        for &operand in cut.dag[site.id].operands() {
            if cut.dag[operand].constant().is_some()
                || cut.dag.width(operand) != cut.dag.width(site.id)
            {
                continue;
            }
            let root: Id = site.fill(&mut dag, operand);
            let cone: Vec<Id> = dag.cone_above([root], |id| cut.is_free(id));
            if dag.instructions(&cone) >= judge.instructions() {
                continue;
            }
            let places: Vec<Place> = places(&dag, &cone);
            for unknown in subsets(&places, judge.budget.unknowns) {
                if !judge.is_done() {
                    try_sketch(judge, &mut dag, root, &unknown, &mut examples);
                }
            }
        }
    }
}

/// The constants of the instructions in `cone`, from the root down.
fn places(dag: &Dag, cone: &[Id]) -> Vec<Place> {
    let places = cone
        .iter()
        .rev()
        .flat_map(|&id| (0..dag[id].operands().len()).map(move |position| (id, position)));
    let is_constant = |&(id, position): &Place| {
        let operand: &Node = &dag[dag[id].operands()[position]];
        operand.constant().is_some() && operand.width > Width::BOOL
    };
    places.filter(is_constant).take(MOST_CONSTANTS).collect()
}

/// The subsets of one to `most` places, the smallest first.
fn subsets(places: &[Place], most: u32) -> Vec<Vec<Place>> {
    let mut sets: Vec<u32> =
        (1..1 << places.len()).filter(|set: &u32| set.count_ones() <= most).collect();
    sets.sort_by_key(|set| set.count_ones());
    let members = |set: u32| {
        (0..places.len()).filter(|bit| set >> bit & 1 == 1).map(|bit| places[bit]).collect()
    };
    sets.into_iter().map(members).collect()
}

/// `root` with `values` at `places`.
fn substitute(cut: &Cut, dag: &mut Dag, root: Id, places: &[Place], values: &[Id]) -> Id {
    let mut copies: Vec<(Id, Id)> = Vec::new();
    for id in dag.cone_above([root], |id| cut.is_free(id)) {
        let copy_of =
            |id: Id| copies.iter().find(|&&(old, _)| old == id).map_or(id, |&(_, new)| new);
        let mut node: Node = dag[id].map_operands(copy_of);
        if let Kind::Apply(_, _, operands) = &mut node.kind {
            let here = places.iter().zip(values).filter(|((user, _), _)| *user == id);
            here.for_each(|(&(_, position), &value)| operands[position] = value);
        }
        copies.push((id, dag.intern(node)));
    }
    copies[copies.len() - 1].1
}

fn try_sketch(
    judge: &mut Judge,
    dag: &mut Dag,
    root: Id,
    places: &[Place],
    examples: &mut Vec<Example>,
) {
    let cut: &Cut = judge.cut;
    let widths: Vec<Width> =
        places.iter().map(|&(id, position)| dag.width(dag[id].operands()[position])).collect();
    let holes: Vec<Id> = (cut.context.inputs.len()..)
        .zip(&widths)
        .map(|(number, &width)| dag.input(number, width))
        .collect();
    let sketch: Id = substitute(cut, dag, root, places, &holes);
    let settings: Settings = Settings {
        max_work: judge.budget.search_work / SKETCHES,
        solver: (places.len() > 1 && cut.roles.len() <= SOLVER_NODES).then_some(find_constants),
        ..Settings::default()
    };
    judge.samples.grow(SAMPLES);
    for _ in 0..MOST_RETRIES {
        let example = |sample: &Sample| Example {
            inputs: sample.bits.clone(),
            output: sample.bits[cut.root.index()],
            demanded: cut.context.demanded,
        };
        examples.extend(judge.samples.list()[examples.len()..].iter().map(example));
        // Most of these end at once, so each counts as a part of what it may take.
        judge.search_work += settings.max_work / 4 + settings.solver.map_or(0, |_| SOLVER_WORK);
        let Some(values) = synth::solve_constants(dag, sketch, &holes, examples, &settings) else {
            return;
        };
        let constants: Vec<Id> = values
            .into_iter()
            .zip(&widths)
            .map(|(value, &width)| dag.constant(value, width))
            .collect();
        let candidate: Id = substitute(cut, dag, root, places, &constants);
        if !matches!(judge.rule(dag, candidate), Ruling::Wrong(_)) {
            return;
        }
        judge.samples.grow(judge.budget.samples);
    }
}

fn find_constants(dag: &Dag, condition: Id, widths: &[Width]) -> Model {
    let inputs: Vec<Input> = widths.iter().copied().map(Input::well_defined).collect();
    match prove::find_input(dag, condition, &inputs, SOLVER_WORK) {
        Search::Found(values) => Model::Found(values),
        Search::Impossible => Model::Impossible,
        Search::Unknown => Model::Unknown,
    }
}
