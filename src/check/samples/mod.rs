//! Inputs that satisfy a cut's facts and reach its corners, so that the prover rarely has to say no.

mod walk;

use crate::bv::{Op, Shape, Width};
use crate::cut::Cut;
use crate::domain::Abstract;
use crate::expr::{Evaluated, Id, Kind, Node};
use walk::Walk;

/// The first attempts are uniform, which tells the most expressions apart.
const UNIFORM_ATTEMPTS: usize = 3;

/// A dependence that goes unnoticed only costs a longer search.
const DEPENDENCE_ATTEMPTS: usize = 24;

/// How many samples are also tried with each input poison in turn.
const POISONED_SAMPLES: usize = 12;

/// With more lanes than this among the inputs, fewer samples take the same work.
const FEW_LANES: usize = 8;

/// An input that can occur, and on which the root has a value.
#[derive(Clone, Debug)]
pub struct Sample {
    pub inputs: Vec<Evaluated>,
    /// By node, as if nothing were poison.
    pub bits: Vec<u128>,
}

/// The samples of one cut. More are drawn only when a candidate has survived those so far.
pub struct Samples<'a> {
    cut: &'a Cut,
    walk: Walk<'a>,
    list: Vec<Sample>,
    attempts: usize,
    input_nodes: Vec<(Id, usize)>,
    /// The instructions to aim at. Those of the root's cone are there twice.
    targets: Vec<Id>,
}

impl<'a> Samples<'a> {
    pub fn new(cut: &'a Cut) -> Samples<'a> {
        let input = |id: Id| {
            if let Kind::Input(number) = cut.dag[id].kind { Some((id, number)) } else { None }
        };
        let targets = cut.dag.ids().chain(cut.dag.cone([cut.root]));
        Samples {
            cut,
            walk: Walk::new(cut),
            list: Vec::new(),
            attempts: 0,
            input_nodes: cut.dag.ids().filter_map(input).collect(),
            targets: targets.filter(|&id| cut.dag[id].op().is_some()).collect(),
        }
    }

    pub fn list(&self) -> &[Sample] {
        &self.list
    }

    /// The inputs of the first `count` samples, and then of a few with each input poison in turn.
    pub fn with_poison(&self, count: usize) -> impl Iterator<Item = Vec<Evaluated>> {
        let plain = self.list.iter().take(count).map(|sample| &sample.inputs);
        let lanes: usize = self.cut.vector.as_ref().map_or(0, |it| it.terms.inputs.len());
        let samples: usize = (POISONED_SAMPLES * FEW_LANES).div_ceil(lanes.max(FEW_LANES));
        let poisoned = plain.clone().take(samples).flat_map(|inputs| {
            let numbers = (0..inputs.len()).filter(|&it| self.cut.context.inputs[it].may_be_poison);
            numbers.map(|it| [&inputs[..it], &[Evaluated::Poison], &inputs[it + 1..]].concat())
        });
        plain.cloned().chain(poisoned)
    }

    /// Draws until `attempts` have been made in all. Not every attempt gives a sample.
    pub fn grow(&mut self, attempts: usize) {
        while self.attempts < attempts {
            self.attempts += 1;
            self.start();
            let is_biased: bool = self.attempts > UNIFORM_ATTEMPTS;
            if is_biased && self.cut.vector.is_some() && self.walk.sampler.one_in(3) {
                self.make_lanes_alike();
            } else if is_biased && !self.walk.sampler.one_in(4) {
                self.walk.evaluate();
                self.aim();
            }
            if self.walk.repair() {
                self.keep();
            }
        }
    }

    /// Draws until there are `count` samples, or `attempts` have been made in all.
    pub fn collect(&mut self, count: usize, attempts: usize) {
        while self.list.len() < count && self.attempts < attempts {
            self.grow(self.attempts + 1);
        }
    }

    /// The place of the first sample that fails `test`, drawing up to `attempts` for it.
    pub fn first_failure(
        &mut self,
        attempts: usize,
        mut test: impl FnMut(&Sample) -> bool,
    ) -> Option<usize> {
        let mut passed: usize = 0;
        loop {
            if let Some(offset) = self.list[passed..].iter().position(|sample| !test(sample)) {
                return Some(passed + offset);
            }
            if self.attempts >= attempts {
                return None;
            }
            passed = self.list.len();
            self.grow(self.attempts + 1);
        }
    }

    /// Keeps a counterexample, with zero for poison, if that is a sample.
    pub fn add(&mut self, inputs: &[Evaluated]) {
        self.walk.inputs =
            inputs.iter().map(|input| Evaluated::Bits(input.bits().unwrap_or(0))).collect();
        self.walk.evaluate();
        if self.walk.is_valid() {
            self.keep();
        }
    }

    /// Whether the facts leave `id` only one value.
    pub fn is_fixed(&self, id: Id) -> bool {
        self.walk.ranges[id.index()].as_constant().is_some()
    }

    /// Whether a change to `input` alone turns up that changes the root, and that `differs` too.
    pub fn depends(&mut self, input: Id, differs: impl Fn(&Sample, &[u128]) -> bool) -> bool {
        let Some(place) = self.input_nodes.iter().position(|&(id, _)| id == input) else {
            return false;
        };
        let root: usize = self.cut.root.index();
        (0..DEPENDENCE_ATTEMPTS).any(|_| {
            let Some(before) = self.walk.sampler.rng.choice(0..self.list.len()) else {
                return false;
            };
            self.walk.inputs.clone_from(&self.list[before].inputs);
            self.redraw(place);
            self.walk.evaluate();
            let (old, new): (&Sample, &[u128]) = (&self.list[before], &self.walk.bits);
            self.walk.is_valid()
                && (old.bits[root] ^ new[root]) & self.cut.context.demanded != 0
                && differs(old, new)
        })
    }

    fn keep(&mut self) {
        self.list.push(Sample { inputs: self.walk.inputs.clone(), bits: self.walk.bits.clone() });
    }

    /// A fresh input, or an earlier sample with one part changed, which keeps most of what it met.
    fn start(&mut self) {
        let is_fresh: bool = self.attempts <= UNIFORM_ATTEMPTS
            || self.list.is_empty()
            || self.walk.sampler.one_in(2);
        // One changed lane is nothing new to the others.
        if is_fresh || self.cut.vector.is_some() && self.walk.sampler.one_in(2) {
            (0..self.input_nodes.len()).for_each(|place| self.redraw(place));
            return;
        }
        // The later of two, since later samples have met more.
        let [first, second] = [(); 2].map(|()| self.walk.sampler.rng.usize(..self.list.len()));
        self.walk.inputs.clone_from(&self.list[first.max(second)].inputs);
        if let Some(place) = self.walk.sampler.rng.choice(0..self.input_nodes.len()) {
            self.redraw(place);
        }
    }

    /// A test of a whole vector is almost never true otherwise. One lane out of line then shows
    /// whether each counts.
    fn make_lanes_alike(&mut self) {
        let Walk { sampler, inputs, .. } = &mut self.walk;
        let Some(place) = sampler.rng.choice(0..self.input_nodes.len()) else { return };
        let width: Width = self.cut.dag.width(self.input_nodes[place].0);
        let value: u128 = if sampler.one_in(2) { 0 } else { sampler.value(width) };
        for (input, leaf) in inputs.iter_mut().zip(&self.cut.context.inputs) {
            *input = Evaluated::Bits(value & leaf.width.mask());
        }
        if !sampler.one_in(3) {
            self.redraw(place);
        }
    }

    fn redraw(&mut self, place: usize) {
        let (id, number) = self.input_nodes[place];
        let Walk { sampler, ranges, inputs, .. } = &mut self.walk;
        let range: Abstract = ranges[id.index()];
        let other: u128 = inputs[sampler.rng.usize(..inputs.len())].bits().unwrap_or(0);
        let value: u128 = match sampler.rng.u8(..12) {
            _ if self.attempts <= UNIFORM_ATTEMPTS => sampler.uniform(range.width()),
            0 => sampler.near(other, range.width()),
            1 => sampler.member(range, other & range.width().mask()),
            _ => match self.cut.vector.as_ref().map(|it| it.narrowest(range.width())) {
                Some(part) if part < range.width() && !sampler.one_in(4) => {
                    let places = (0..range.width().bits()).step_by(part.bits() as usize);
                    places.fold(0, |all, place| all | sampler.value(part) << place)
                }
                _ => sampler.value(range.width()),
            },
        };
        inputs[number] = Evaluated::Bits(sampler.fit(value, range));
    }

    /// Steers one instruction, or all lanes of one, to something that chance would hardly find.
    fn aim(&mut self) {
        if let Some(vector) = self.cut.vector.as_ref().filter(|_| self.walk.sampler.one_in(2)) {
            let term = vector.terms.ids().nth(self.walk.sampler.rng.usize(..=vector.root.index()));
            let lanes: &[Id] = vector.terms.lanes(term.unwrap_or(vector.root));
            let value: u128 = self.walk.sampler.value(self.cut.dag.width(lanes[0]));
            return lanes.iter().for_each(|&lane| self.walk.steer(lane, value));
        }
        let Some(&target) = self.walk.sampler.rng.choice(&self.targets) else { return };
        let is_test: bool = self.cut.dag.width(self.cut.root) == Width::BOOL;
        let id: Id = if is_test && self.walk.sampler.one_in(3) { self.cut.root } else { target };
        let node: &Node = &self.cut.dag[id];
        let Walk { sampler, ranges, bits, .. } = &mut self.walk;
        let (id, value): (Id, u128) = match *node.operands() {
            [a, b] if node.op().is_some_and(compares) && sampler.one_in(2) => {
                let is_swapped: bool = self.cut.dag[a].constant().is_some()
                    || self.cut.dag[b].constant().is_none() && sampler.one_in(2);
                let (moved, fixed) = if is_swapped { (b, a) } else { (a, b) };
                (moved, sampler.near(bits[fixed.index()], self.cut.dag.width(a)))
            }
            _ if node.width == Width::BOOL => (id, bits[id.index()] ^ 1),
            _ => (id, sampler.member(ranges[id.index()], 0)),
        };
        self.walk.steer(id, value);
    }
}

/// Whether the operator's behaviour turns where its operands are equal.
fn compares(op: Op) -> bool {
    matches!(op.shape(), Shape::Test | Shape::Order)
        || matches!(op, Op::UMin | Op::UMax | Op::SMin | Op::SMax | Op::USubSat | Op::Sub)
        || op.may_trap()
}
