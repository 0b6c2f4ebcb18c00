//! Sketches made from the original: one instruction is left out, and constants make up for it.

use super::task::{Strategy, Task};
use crate::bv::Width;
use crate::check::{CONSTANTS_WORK, Ruling, Sample, find_constants};
use crate::cut::Cut;
use crate::expr::{Dag, Id, Kind, Node};
use crate::synth::{self, Example, Settings};

/// Attempts at samples before constants are solved for.
const SAMPLES: usize = 32;

/// The constants of a sketch that may become unknown.
const MOST_CONSTANTS: usize = 4;

/// How often the constants of one sketch are solved for again, after a counterexample.
const MOST_RETRIES: usize = 6;

/// The nodes of a cut that is small enough for that.
const SOLVER_NODES: usize = 10;

/// An instruction, and the position of its constant operand.
type Place = (Id, usize);

/// Tries the root with each spot replaced by one of its operands.
#[derive(Debug)]
pub struct Reshape {
    /// The most constants that are solved for anew at once.
    pub unknowns: u32,
    /// For one sketch. A cut has about 16.
    pub work: u64,
}

impl Strategy for Reshape {
    fn name(&self) -> &'static str {
        "reshape"
    }

    fn propose(&self, task: &mut Task) {
        if task.spots.len() <= 2 || task.is_done() {
            return;
        }
        let cut: &Cut = task.cut;
        let mut dag: Dag = cut.dag.clone();
        let mut examples: Vec<Example> = Vec::new();
        for spot in task.spots {
            for &operand in cut.dag[spot.id].operands() {
                if cut.dag[operand].constant().is_some()
                    || cut.dag.width(operand) != cut.dag.width(spot.id)
                {
                    continue;
                }
                let root: Id = spot.fill(&mut dag, operand);
                let cone: Vec<Id> = dag.cone_above([root], |id| cut.is_free(id));
                if dag.instructions(&cone) >= task.instructions() {
                    continue;
                }
                let places: Vec<Place> = places(&dag, &cone);
                for unknown in subsets(&places, self.unknowns) {
                    if !task.is_done() {
                        try_sketch(task, self.work, &mut dag, root, &unknown, &mut examples);
                    }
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
    task: &mut Task,
    max_work: u64,
    dag: &mut Dag,
    root: Id,
    places: &[Place],
    examples: &mut Vec<Example>,
) {
    let cut: &Cut = task.cut;
    let widths: Vec<Width> =
        places.iter().map(|&(id, position)| dag.width(dag[id].operands()[position])).collect();
    let holes: Vec<Id> = (cut.context.inputs.len()..)
        .zip(&widths)
        .map(|(number, &width)| dag.input(number, width))
        .collect();
    let sketch: Id = substitute(cut, dag, root, places, &holes);
    let settings: Settings = Settings {
        max_work,
        solver: (places.len() > 1 && cut.roles.len() <= SOLVER_NODES).then_some(find_constants),
        ..Settings::default()
    };
    task.samples().grow(SAMPLES);
    for _ in 0..MOST_RETRIES {
        let example = |sample: &Sample| Example {
            inputs: sample.bits.clone(),
            output: sample.bits[cut.root.index()],
            demanded: cut.context.demanded,
        };
        examples.extend(task.drawn()[examples.len()..].iter().map(example));
        // Most of these end at once, so each counts as a part of what it may take.
        task.spend(max_work / 4 + settings.solver.map_or(0, |_| CONSTANTS_WORK));
        let Some(values) = synth::solve_constants(dag, sketch, &holes, examples, &settings) else {
            return;
        };
        let constants: Vec<Id> = values
            .into_iter()
            .zip(&widths)
            .map(|(value, &width)| dag.constant(value, width))
            .collect();
        let candidate: Id = substitute(cut, dag, root, places, &constants);
        if !matches!(task.offer(dag, candidate), Ruling::Wrong(_)) {
            return;
        }
        let attempts: usize = task.attempts();
        task.samples().grow(attempts);
    }
}
