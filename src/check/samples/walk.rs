//! One input of a cut, and how to change it so that a node takes a chosen value.
//!
//! This is the paper's backward analysis, run on the original. It is only a heuristic here: an
//! input counts once evaluation has shown that it satisfies the facts.

use crate::bv::{Op, Signature, Width};
use crate::cut::Cut;
use crate::domain::{self, Abstract, Sampler};
use crate::expr::{Evaluated, Evaluation, Id, Kind, Node};
use smallvec::SmallVec;

/// The most nodes that one steering visits, since it may backtrack.
const STEERING_STEPS: u32 = 24;

/// Mending one broken fact may break another; after this many, a fresh input is the better bet.
const MOST_REPAIRS: usize = 6;

type Sets = SmallVec<[Abstract; 3]>;

pub struct Walk<'a> {
    cut: &'a Cut,
    pub sampler: Sampler,
    /// By node: the values that it can have under the facts.
    pub ranges: Vec<Abstract>,
    pub inputs: Vec<Evaluated>,
    /// By node, as if nothing were poison.
    pub bits: Vec<u128>,
    values: Evaluation,
    steps_left: u32,
}

impl<'a> Walk<'a> {
    pub fn new(cut: &'a Cut) -> Walk<'a> {
        Walk {
            cut,
            sampler: Sampler::new(&cut.dag),
            ranges: ranges(cut),
            inputs: vec![Evaluated::Bits(0); cut.context.inputs.len()],
            bits: vec![0; cut.roles.len()],
            values: Evaluation::default(),
            steps_left: 0,
        }
    }

    pub fn evaluate(&mut self) {
        self.values.run(&self.cut.dag, &self.inputs);
        for id in self.cut.dag.ids() {
            let bits: Option<u128> = self.values[id].bits();
            self.bits[id.index()] = bits.unwrap_or_else(|| self.cut.dag.bits_of(id, &self.bits));
        }
    }

    /// Whether the input, as last evaluated, can occur and gives each root a value.
    pub fn is_valid(&self) -> bool {
        self.undefined_roots().next().is_none() && self.cut.context.admits(&self.values)
    }

    fn undefined_roots(&self) -> impl Iterator<Item = Id> {
        let roots = self.cut.roots().iter().copied();
        roots.filter(|&root| self.values[root].bits().is_none() && self.cut.needs(root))
    }

    /// Tries to make the input valid.
    pub fn repair(&mut self) -> bool {
        for _ in 0..MOST_REPAIRS {
            self.evaluate();
            let broken = self.cut.context.facts.iter().find(|fact| !fact.holds(&self.values));
            match broken.map(|fact| fact.condition()) {
                Some(id) if self.values[id].bits().is_some() => self.steer(id, 1),
                Some(id) => self.define(self.culprit(id)),
                None if self.undefined_roots().next().is_none() => return true,
                None if self.cut.vector.is_none() => self.define(self.culprit(self.cut.root)),
                // Lanes seldom depend on each other, and are too many to mend in turn.
                None => self.culprits().into_iter().for_each(|id| self.define(id)),
            }
        }
        false
    }

    /// Tries to change the input so that `id` yields `value`. It is then to be evaluated again.
    pub fn steer(&mut self, id: Id, value: u128) {
        self.steps_left = STEERING_STEPS;
        self.reach(id, value);
    }

    fn reach(&mut self, id: Id, value: u128) -> bool {
        if self.bits[id.index()] == value {
            return true;
        }
        if self.steps_left == 0 || !self.ranges[id.index()].contains(value) {
            return false;
        }
        self.steps_left -= 1;
        let node: &Node = &self.cut.dag[id];
        if let Kind::Input(number) = node.kind {
            (self.inputs[number], self.bits[id.index()]) = (Evaluated::Bits(value), value);
            return true;
        }
        // Change one operand if that can do it, and otherwise all.
        let mut places: SmallVec<[usize; 3]> = self.variable_places(node);
        self.sampler.rng.shuffle(&mut places);
        places.chunks(1).chain([places.as_slice()]).any(|free| {
            self.invert(id, value, free).is_some_and(|operands| {
                free.iter().all(|&place| self.reach(node.operands()[place], operands[place]))
            })
        })
    }

    /// Operands on which `id` yields `value`, and that differ from the present ones only at `free`.
    fn invert(&mut self, id: Id, value: u128, free: &[usize]) -> Option<[u128; 3]> {
        let node: &Node = &self.cut.dag[id];
        let (op, signature): (Op, Signature) = (node.op()?, self.cut.dag.signature(node));
        let mut operands: [u128; 3] = node.operand_bits(&self.bits);
        let mut sets: Sets = Sets::new();
        for (place, operand) in node.operands().iter().enumerate() {
            let range: Abstract = self.ranges[operand.index()];
            let is_free: bool = free.contains(&place);
            sets.push(if is_free {
                range
            } else {
                Abstract::constant(operands[place], range.width())
            });
        }
        let result: Abstract = Abstract::constant(value, node.width);
        for &place in free {
            let set: Abstract = domain::backward(op, signature, result, &sets, place)?;
            operands[place] = self.sampler.member(set, operands[place]);
            sets[place] = Abstract::constant(operands[place], set.width());
        }
        // The domain has no congruences, but a remainder moves with its dividend.
        if matches!(op, Op::URem | Op::SRem) && free.contains(&0) {
            let error: u128 = value.wrapping_sub(op.apply(signature, operands));
            operands[0] = operands[0].wrapping_add(error) & node.width.mask();
        }
        (op.apply(signature, operands) == value).then_some(operands)
    }

    /// The node at which the poison or the trap of `id` arises.
    fn culprit(&self, mut id: Id) -> Id {
        while let Some(&operand) =
            self.read_operands(id).iter().find(|&&at| self.values[at].bits().is_none())
        {
            id = operand;
        }
        id
    }

    /// All nodes at which the poison of the roots arises.
    fn culprits(&self) -> Vec<Id> {
        let is_defined = |id: Id| self.values[id].bits().is_some() || !self.cut.needs(id);
        let mut poisoned: Vec<Id> = self.cut.dag.cone_above(self.undefined_roots(), is_defined);
        poisoned.retain(|&id| self.read_operands(id).into_iter().all(is_defined));
        poisoned
    }

    /// The operands of `id` but the arm that a `select` ignores.
    fn read_operands(&self, id: Id) -> SmallVec<[Id; 3]> {
        let mut operands: SmallVec<[Id; 3]> = self.cut.dag[id].operands().into();
        if self.cut.dag[id].op() == Some(Op::Select) && self.values[id] != Evaluated::Trap {
            operands.remove(1 + self.bits[operands[0].index()] as usize);
        }
        operands
    }

    /// Tries to move an operand of `id` to where it keeps its flags and has a result.
    fn define(&mut self, id: Id) {
        let node: &Node = &self.cut.dag[id];
        // It has chosen a lane that is always poison, as for an index past the end.
        if let (Some(Op::Select), &[test, ..]) = (node.op(), node.operands()) {
            return self.steer(test, self.bits[test.index()] ^ 1);
        }
        let places: SmallVec<[usize; 3]> = self.variable_places(node);
        let (Some(op), Some(first)) = (node.op(), self.sampler.rng.choice(0..places.len())) else {
            return;
        };
        let signature: Signature = self.cut.dag.signature(node);
        for &place in places.iter().cycle().skip(first).take(2 * places.len()) {
            let operand: Id = node.operands()[place];
            let mut operands: [u128; 3] = node.operand_bits(&self.bits);
            for guess in
                self.tamer_values(operands[place], operands[1 - place.min(1)], signature.operand)
            {
                operands[place] = self.sampler.fit(guess, self.ranges[operand.index()]);
                let values: &[Evaluated] = &operands.map(Evaluated::Bits)[..op.arity()];
                if Evaluated::apply(op, node.flags(), signature, values).bits().is_some() {
                    return self.steer(operand, operands[place]);
                }
            }
        }
    }

    /// Values that are likely to keep one flag or another, beside an operand `other`.
    fn tamer_values(&mut self, own: u128, other: u128, width: Width) -> [u128; 6] {
        let mut values: [u128; 6] = [
            own & !other,
            own - own.checked_rem(other).unwrap_or(0),
            own & width.mask() << (other % 128),
            own ^ width.sign_bit(),
            self.sampler.scaled(width),
            self.sampler.rng.u128(..u128::from(width.bits())),
        ];
        values.rotate_left(self.sampler.rng.usize(..6));
        values
    }

    fn variable_places(&self, node: &Node) -> SmallVec<[usize; 3]> {
        let is_variable =
            |place: &usize| self.cut.dag[node.operands()[*place]].constant().is_none();
        (0..node.operands().len()).filter(is_variable).collect()
    }
}

/// One pass backward from the facts, between two passes forward.
fn ranges(cut: &Cut) -> Vec<Abstract> {
    let start = |node: &Node| match node.constant() {
        Some(value) => Abstract::constant(value, node.width),
        None => Abstract::top(node.width),
    };
    let mut ranges: Vec<Abstract> = cut.dag.nodes().iter().map(start).collect();
    let sets = |ranges: &[Abstract], node: &Node| -> Sets {
        node.operands().iter().map(|operand| ranges[operand.index()]).collect()
    };
    let narrow = |range: &mut Abstract, set: Option<Abstract>| {
        *range = set.and_then(|set| set.meet(*range)).unwrap_or(*range);
    };
    let forward = |ranges: &mut [Abstract]| {
        for (place, node) in cut.dag.nodes().iter().enumerate() {
            let Some(op) = node.op() else { continue };
            let set = domain::forward(op, cut.dag.signature(node), &sets(ranges, node));
            narrow(&mut ranges[place], set);
        }
    };
    forward(&mut ranges);
    if cut.context.facts.is_empty() {
        return ranges;
    }
    let conditions = || cut.context.facts.iter().map(|fact| fact.condition());
    conditions().for_each(|id| ranges[id.index()] = Abstract::constant(1, Width::BOOL));
    for id in cut.dag.cone(conditions()).into_iter().rev() {
        let node: &Node = &cut.dag[id];
        let Some(op) = node.op() else { continue };
        for (place, operand) in node.operands().iter().enumerate() {
            let operands: Sets = sets(&ranges, node);
            let set =
                domain::backward(op, cut.dag.signature(node), ranges[id.index()], &operands, place);
            narrow(&mut ranges[operand.index()], set);
        }
    }
    forward(&mut ranges);
    ranges
}
