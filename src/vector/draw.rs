//! Inputs to try. Tests of a whole vector are almost never true at random, so many have a pattern.

use super::term::{Action, TermId, VectorTerms};
use crate::bv::Width;
use crate::expr::{Dag, Evaluated, Evaluation, Id, Kind};
use fastrand::Rng;

/// How often the inputs of poison lanes are drawn again.
const REPAIRS: u32 = 6;

/// How the lanes of one sample relate.
#[derive(Clone, Copy)]
enum LaneRelation {
    Uniform,
    /// Of any length, and either sign.
    Short,
    /// The ends of the ranges, and the neighbours of each lane's constants.
    Special,
    /// Each lane is one of its constants.
    Matching,
    /// All lanes are equal.
    Flat,
    /// The lanes of each leaf are equal.
    Splats,
    /// The leaves are equal.
    Twins,
}

const PATTERNS: [LaneRelation; 9] = {
    use LaneRelation::*;
    [Uniform, Special, Short, Flat, Twins, Special, Splats, Short, Matching]
};

/// A repeatable source of inputs for one root.
pub struct Drawer {
    random: Rng,
    drawn: usize,
    /// By input number: its width and its lane.
    inputs: Vec<(Width, usize)>,
    constants: Vec<Vec<u128>>,
    /// The cones of the root's lanes.
    dag: Dag,
    /// Each lane that is not always poison, with the numbers of its inputs.
    lanes: Vec<(Id, Vec<usize>)>,
}

impl Drawer {
    pub fn new(terms: &VectorTerms, root: TermId) -> Drawer {
        let mut inputs: Vec<(Width, usize)> = terms.inputs.iter().map(|it| (it.width, 0)).collect();
        let mut constants: Vec<Vec<u128>> = vec![vec![0]];
        for term in terms.cone(root).into_iter().map(|id| &terms[id]) {
            match &term.action {
                Action::Leaf(first) => {
                    (0..term.layout.count()).for_each(|n| inputs[first + n].1 = n)
                }
                Action::Constant(lanes) => {
                    constants.extend(lanes.iter().copied().collect::<Option<_>>())
                }
                _ => {}
            }
        }
        let mut dag: Dag = Dag::default();
        let lane = |&lane: &Id| {
            let mut support: Vec<usize> = Vec::new();
            let copy: Id = dag.import_with(&terms.dag, lane, |dag, _, node| {
                if let Kind::Input(number) = node.kind {
                    support.push(number);
                }
                dag.intern(node)
            });
            (copy, support)
        };
        let lanes =
            terms.lanes(root).iter().filter(|&&id| !terms.is_poison(id)).map(lane).collect();
        Drawer { random: Rng::with_seed(0), drawn: 0, inputs, constants, dag, lanes }
    }

    /// The next inputs, whatever the root makes of them.
    pub fn any(&mut self) -> Vec<Evaluated> {
        let pattern: LaneRelation = PATTERNS[self.drawn % PATTERNS.len()];
        self.drawn += 1;
        let (common, row): (u64, usize) = (self.random.u64(..), self.random.usize(..));
        let mut values: Vec<Evaluated> = Vec::with_capacity(self.inputs.len());
        for (number, &(width, lane)) in self.inputs.iter().enumerate() {
            let shared = |key: usize| Rng::with_seed(common.wrapping_add(key as u64));
            let bits: u128 = match pattern {
                LaneRelation::Uniform => self.random.u128(..),
                LaneRelation::Short => short(&mut self.random, width),
                LaneRelation::Special => special(&mut self.random, width, lane, &self.constants),
                LaneRelation::Matching => constant(&self.constants, row, lane),
                LaneRelation::Flat => special(&mut shared(0), width, 0, &self.constants),
                LaneRelation::Splats => {
                    special(&mut shared(number - lane), width, 0, &self.constants)
                }
                LaneRelation::Twins => short(&mut shared(lane), width),
            };
            values.push(Evaluated::Bits(bits & width.mask()));
        }
        // One lane out of line shows whether each lane counts.
        if !values.is_empty() && self.random.bool() {
            let number: usize = self.random.usize(..values.len());
            let width: Width = self.inputs[number].0;
            values[number] = Evaluated::Bits(short(&mut self.random, width) & width.mask());
        }
        values
    }

    /// The next inputs, if they can be mended so that no lane of the root is poison.
    pub fn defined(&mut self) -> Option<Vec<Evaluated>> {
        let mut inputs: Vec<Evaluated> = self.any();
        let mut values: Evaluation = Evaluation::default();
        for repair in 0..REPAIRS {
            values.run(&self.dag, &inputs);
            let mut poisoned =
                self.lanes.iter().filter(|(id, _)| values[*id].bits().is_none()).peekable();
            if poisoned.peek().is_none() {
                return Some(inputs);
            }
            // Most poison comes from overflow, so each attempt has shorter values.
            for &number in poisoned.flat_map(|(_, support)| support) {
                let width: Width = self.inputs[number].0;
                let length: u32 = self.random.u32(1..=(width.bits() >> repair).max(2));
                let bits: u128 = self.random.u128(..) & Width::of(length).mask() & width.mask();
                let is_kept: bool = repair > 1 && self.random.bool();
                inputs[number] = if is_kept { inputs[number] } else { Evaluated::Bits(bits) };
            }
        }
        None
    }
}

fn constant(constants: &[Vec<u128>], row: usize, lane: usize) -> u128 {
    let lanes: &[u128] = &constants[row % constants.len()];
    lanes[lane % lanes.len()]
}

fn short(random: &mut Rng, width: Width) -> u128 {
    let bits: u128 = random.u128(..) >> (u128::BITS - random.u32(1..=width.bits()));
    if random.u8(..4) == 0 { !bits } else { bits }
}

fn special(random: &mut Rng, width: Width, lane: usize, constants: &[Vec<u128>]) -> u128 {
    let centre: u128 = match random.u8(..5) {
        0 | 1 => 0,
        2 => width.sign_bit(),
        _ => constant(constants, random.usize(..), lane),
    };
    centre.wrapping_add_signed(random.i128(-1..=1))
}
