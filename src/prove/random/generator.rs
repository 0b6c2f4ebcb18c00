//! Random claims that are true or almost true: an expression, a disguise of it, and often one slip.

use crate::bv::{Op, Shape, Signature, Width};
use crate::domain::Sampler;
use crate::expr::{Context, Dag, Evaluated, Fact, Flags, Id, Input, Kind, Node};
use crate::prove::{Claim, testing};
use Op::*;

/// The low bits of their results depend only on the low bits of their operands.
const RING: [Op; 9] = [Add, Sub, Mul, And, Or, Xor, Xor, Not, Neg];

/// Most are narrow, so that all provers finish.
const WIDEST: [u32; 14] = [3, 4, 4, 5, 6, 6, 8, 8, 12, 16, 16, 32, 64, 128];

pub struct Generator {
    dag: Dag,
    sampler: Sampler,
    widths: Vec<Width>,
    inputs: Vec<Input>,
    most_inputs: usize,
    /// Where a slip that is hard to find shows.
    needle: Vec<Evaluated>,
}

impl Generator {
    /// A claim, and inputs to evaluate it on.
    pub fn claim(seed: u64) -> (Claim, Vec<Vec<Evaluated>>) {
        let mut sampler = Sampler::default();
        sampler.rng.seed(seed);
        let random = &mut sampler.rng;
        let is_large = random.u8(..12) == 0;
        let choices = if is_large { &[16, 16, 24, 32][..] } else { &WIDEST };
        let widest: u32 = *random.choice(choices).unwrap();
        let widths = [widest, widest.div_ceil(2), random.u32(1..=widest)].map(Width::of).to_vec();
        let most_inputs = if is_large { 6 } else { random.usize(1..=4) };
        let (dag, inputs, needle) = Default::default();
        Generator { dag, sampler, widths, inputs, most_inputs, needle }.finish(is_large)
    }

    fn finish(mut self, is_large: bool) -> (Claim, Vec<Vec<Evaluated>>) {
        let width = if is_large { self.widths[0] } else { self.width() };
        let size = self.sampler.rng.usize(1..=5);
        let plain = if is_large { self.past_a_limit(width) } else { self.expression(width, size) };
        let mut sides =
            [plain, if is_large && self.sampler.one_in(2) { plain } else { self.disguise(plain) }];
        if sides[0] == sides[1] || self.sampler.one_in(2) {
            let side = self.sampler.rng.usize(..2);
            sides[side] = self.slip(sides[side]);
        }
        self.sampler.rng.shuffle(&mut sides);
        let fact = self.sampler.one_in(8).then(|| self.expression(Width::BOOL, 1));
        let kind = self.pick(&[Fact::True, Fact::TrueOrPoison]);
        let demanded =
            if self.sampler.one_in(8) { self.sampler.value(width) } else { width.mask() };
        let facts = fact.map(kind).into_iter().collect();
        let context = Context { inputs: self.inputs.clone(), facts, demanded };
        let mut trials: Vec<_> = (0..12).map(|turn| self.trial(turn)).collect();
        trials.push(self.needle);
        (Claim::new(&self.dag, &sides[..1], sides[1], &context), trials)
    }

    fn trial(&mut self, turn: usize) -> Vec<Evaluated> {
        let value = |input: &Input| match turn % 3 {
            0 => Evaluated::Bits(self.sampler.uniform(input.width)),
            1 if input.may_be_poison && self.sampler.one_in(3) => Evaluated::Poison,
            _ => Evaluated::Bits(self.sampler.value(input.width)),
        };
        self.inputs.iter().map(value).collect()
    }

    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.sampler.rng.usize(..all.len())]
    }

    fn width(&mut self) -> Width {
        self.widths[self.sampler.rng.usize(..self.widths.len())]
    }

    fn constant(&mut self, width: Width) -> Id {
        self.dag.constant(self.sampler.value(width), width)
    }

    /// `value` at another width, widened by `extension`.
    fn cast(&mut self, extension: Op, value: Id, width: Width) -> Id {
        match self.dag.width(value) {
            old if old == width => value,
            old if old < width => self.dag.apply_with(extension, Flags::NONE, &[value], width),
            _ => self.dag.apply_with(Trunc, Flags::NONE, &[value], width),
        }
    }

    fn shift(&mut self, op: Op, value: Id, places: u32) -> Id {
        let amount = self.dag.constant(places.into(), self.dag.width(value));
        self.dag.apply(op, &[value, amount])
    }

    fn variable(&mut self, width: Width) -> Id {
        let number = self.sampler.rng.usize(..self.most_inputs).min(self.inputs.len());
        if number == self.inputs.len() {
            let may_be_poison = self.sampler.one_in(4);
            self.inputs.push(Input { may_be_poison, ..Input::well_defined(width) });
            self.needle.push(Evaluated::Bits(self.sampler.uniform(width)));
        }
        let input = self.dag.input(number, self.inputs[number].width);
        self.cast(ZExt, input, width)
    }

    fn leaf(&mut self, width: Width) -> Id {
        let earlier: Vec<Id> = self.dag.ids().filter(|&id| self.dag.width(id) == width).collect();
        match self.sampler.rng.u8(..8) {
            0 => self.constant(width),
            1 | 2 if !earlier.is_empty() => self.pick(&earlier),
            _ => self.variable(width),
        }
    }

    fn expression(&mut self, width: Width, size: usize) -> Id {
        let Some(rest) = size.checked_sub(1) else { return self.leaf(width) };
        match self.sampler.rng.u8(..40) {
            0..16 => {
                let op = self.pick(&RING);
                self.application(op, width, rest)
            }
            16..25 => {
                let op = self.pick(Op::ALL);
                self.application(op, width, rest)
            }
            25..29 => {
                let (op, value) = (self.pick(&[Shl, LShr, AShr]), self.expression(width, rest));
                let places = self.sampler.rng.u32(..width.bits());
                self.shift(op, value, places)
            }
            29..34 => {
                let (extension, other) = (self.pick(&[ZExt, ZExt, SExt]), self.width());
                let value = self.expression(other, rest);
                self.cast(extension, value, width)
            }
            34..39 => {
                let (narrow, high) = (self.width(), self.leaf(width));
                let low = self.expression(narrow, rest);
                self.below(high, low)
            }
            _ => self.past_a_limit(width),
        }
    }

    /// `op` on new operands, at any widths that it takes, and cast to `width`.
    fn application(&mut self, op: Op, width: Width, size: usize) -> Id {
        let other = self.width();
        let pairs = [(width, width), (other, width), (other, Width::BOOL), (width, other)];
        let signatures = pairs.map(|(operand, result)| Signature { operand, result });
        let Some(signature) = signatures.into_iter().find(|&it| op.accepts(it)) else {
            return self.expression(width, size);
        };
        let first = self.sampler.rng.usize(..=size);
        let sizes = [first, size - first, 0];
        let operands: Vec<Id> = (0..op.arity())
            .map(|place| self.expression(op.operand_width(signature, place), sizes[place]))
            .collect();
        let flags = if self.sampler.one_in(6) { self.flag(op) } else { Flags::NONE };
        let value = self.dag.apply_with(op, flags, &operands, signature.result);
        self.cast(ZExt, value, width)
    }

    fn flag(&mut self, op: Op) -> Flags {
        let allowed: Vec<Flags> = Flags::allowed_on(op).named().map(|it| it.0).collect();
        self.sampler.rng.choice(allowed).unwrap_or(Flags::NONE)
    }

    /// A value as wide as `high`, with the bits of `low` and above them those of `high`.
    fn below(&mut self, high: Id, low: Id) -> Id {
        let (width, bits) = (self.dag.width(high), self.dag.width(low).bits());
        let low = self.cast(ZExt, low, width);
        if bits >= width.bits() {
            return low;
        }
        let (op, high) = (self.pick(&[Or, Add, Xor]), self.shift(Shl, high, bits));
        self.dag.apply(op, &[low, high])
    }

    /// An expression that is too much for the normal form, or nearly so.
    fn past_a_limit(&mut self, width: Width) -> Id {
        let (start, steps) = (self.variable(width), 0..self.sampler.rng.u32(7..=10));
        match self.sampler.rng.u8(..100) {
            // The degree, which only the widest words leave so high.
            0..3 => {
                let base = self.cast(ZExt, start, Width::MAX);
                let power = steps.fold(base, |value, _| self.dag.apply(Mul, &[value, value]));
                self.cast(ZExt, power, width)
            }
            // Terms.
            3..9 => {
                let [a, b] = [0; 2].map(|_| self.literals(start));
                let sum = self.dag.apply(Add, &[a, b]);
                self.dag.apply(Mul, &[sum, sum])
            }
            9..13 => {
                let counted = self.literals(start);
                self.dag.apply(CtPop, &[counted])
            }
            // Many atoms side by side.
            17..19 => {
                let sum = steps.fold(start, |sum, _| {
                    let other = self.constant(width);
                    let atom = self.dag.apply(Add, &[start, other]);
                    let term = self.shift(LShr, atom, 1);
                    self.dag.apply(Add, &[sum, term])
                });
                self.dag.apply(And, &[sum, start])
            }
            // Atoms within atoms.
            13..17 => steps.fold(start, |value, _| {
                let (op, other) = (self.pick(&[And, Or, Xor]), self.variable(width));
                let sum = self.dag.apply(Add, &[value, other]);
                self.dag.apply(op, &[sum, start])
            }),
            _ => {
                let (op, other) = (self.pick(&[And, Or, Xor]), self.expression(width, 1));
                let halves = [start, other].map(|it| self.literals(it));
                self.dag.apply(op, &halves)
            }
        }
    }

    /// A bitwise function of `start` and of a few shifted variables.
    fn literals(&mut self, start: Id) -> Id {
        let width = self.dag.width(start);
        (0..self.sampler.rng.u32(4..=6)).fold(start, |value, _| {
            let [op, shift] = [self.pick(&[Xor, Xor, Xor, And, Or]), self.pick(&[LShr, LShr, Shl])];
            let (other, places) = (self.variable(width), self.sampler.rng.u32(..width.bits()));
            let literal = self.shift(shift, other, places / 2);
            self.dag.apply(op, &[value, literal])
        })
    }

    /// Copies `root` with `change` at each node.
    fn copy(&mut self, root: Id, mut change: impl FnMut(&mut Self, Id, Node) -> Id) -> Id {
        let mut copies: Vec<Id> = self.dag.ids().collect();
        for id in self.dag.cone([root]) {
            let node = self.dag[id].map_operands(|operand| copies[operand.index()]);
            copies[id.index()] = change(self, id, node);
        }
        copies[root.index()]
    }

    /// The same bits, though perhaps poison elsewhere.
    fn disguise(&mut self, root: Id) -> Id {
        let chances = self.dag.cone([root]).len().min(60) as u8;
        self.copy(root, |this, id, node| {
            let Some(op) = node.op().filter(|op| RING.contains(op)) else {
                return this.dag.intern(node);
            };
            match this.sampler.rng.u8(..chances + 2) {
                0..3 => {
                    let other = this.variable(node.width);
                    testing::disguised(&mut this.dag, node, other, &mut this.sampler.rng)
                }
                // In the low bits of a wider word.
                3 | 4 => {
                    let high = this.leaf(this.widths[0]);
                    let wide: Vec<Id> =
                        node.operands().iter().map(|&it| this.below(high, it)).collect();
                    let value = this.dag.apply(op, &wide);
                    this.cast(ZExt, value, this.dag.width(id))
                }
                _ => this.dag.intern(node),
            }
        })
    }

    /// `root` with one small change.
    fn slip(&mut self, root: Id) -> Id {
        let mut cone = self.dag.cone([root]);
        cone.retain(|&id| id == root || self.dag[id].op().is_some());
        let victim = if self.sampler.one_in(2) { root } else { self.pick(&cone) };
        self.copy(root, |this, id, node| {
            let copy = this.dag.intern(node);
            if id == victim { this.slipped(copy) } else { copy }
        })
    }

    fn slipped(&mut self, id: Id) -> Id {
        let node = self.dag[id].clone();
        match (self.sampler.rng.u8(..8), node.op()) {
            (0, Some(op)) => {
                let flag = self.flag(op);
                self.dag.intern(node.with_flags(flag))
            }
            (1, Some(op)) => {
                let is_like = |other: &&Op| other.shape() == op.shape() && **other != BSwap;
                let like: Vec<Op> = Op::ALL.iter().filter(is_like).copied().collect();
                let other = self.pick(&like);
                self.dag.apply_with(other, Flags::NONE, node.operands(), node.width)
            }
            (2, Some(op)) if op.shape() != Shape::Choice => {
                let swapped = node.operands().iter().rev().copied().collect();
                self.dag.intern(Node { kind: Kind::Apply(op, node.flags(), swapped), ..node })
            }
            (3..6, _) => {
                let (extension, narrow) = (self.pick(&[ZExt, ZExt, SExt]), self.width());
                let low = self.narrowed(id, narrow.min(node.width));
                self.cast(extension, low, node.width)
            }
            // One bit is wrong where some value is what it is at the needle.
            _ => {
                let watched = self.pick(&self.dag.cone([id]));
                let value = self.dag.evaluate(&self.needle)[watched].bits().unwrap_or(0);
                let value = self.dag.constant(value, self.dag.width(watched));
                let is_there = self.dag.apply(Eq, &[watched, value]);
                let bit = self.cast(ZExt, is_there, node.width);
                let places = self.sampler.rng.u32(..node.width.bits());
                let bit = self.shift(Shl, bit, places);
                self.dag.apply(Xor, &[id, bit])
            }
        }
    }

    /// The low bits of `root`, computed at that `width` as far as they can be.
    fn narrowed(&mut self, root: Id, width: Width) -> Id {
        let mut copies: Vec<Id> = self.dag.ids().collect();
        let is_leaf = |id: Id| self.dag[id].op().is_none_or(|op| !RING.contains(&op));
        let inner = self.dag.cone_above([root], is_leaf);
        let low = |this: &mut Self, id: Id| match (this.dag[id].op(), this.dag[id].operands()) {
            (Some(op @ (ZExt | SExt)), &[operand]) => this.cast(op, operand, width),
            _ => this.cast(ZExt, id, width),
        };
        for id in inner {
            let node = self.dag[id].clone();
            let operands: Vec<Id> =
                node.operands().iter().map(|it| low(self, copies[it.index()])).collect();
            copies[id.index()] = self.dag.apply(node.op().unwrap(), &operands);
        }
        low(self, copies[root.index()])
    }
}
