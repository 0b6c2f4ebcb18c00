//! Random values of the kinds that tell expressions apart.

use super::Abstract;
use crate::bv::Width;
use crate::expr::{Dag, Node};
use fastrand::Rng;

/// A seeded source of values, biased to boundaries and to the constants of one DAG.
pub struct Sampler {
    pub rng: Rng,
    constants: Vec<i128>,
}

/// One that knows no constant but zero.
impl Default for Sampler {
    fn default() -> Sampler {
        Sampler::new(&Dag::default())
    }
}

impl Sampler {
    pub fn new(dag: &Dag) -> Sampler {
        let signed = |node: &Node| Some(node.width.signed(node.constant()?));
        let constants: Vec<i128> = dag.nodes().iter().filter_map(signed).chain([0]).collect();
        Sampler { rng: Rng::with_seed(0x5eed), constants }
    }

    pub fn one_in(&mut self, chances: u8) -> bool {
        self.rng.u8(..chances) == 0
    }

    /// `value`, or a neighbour of it.
    pub fn near(&mut self, value: u128, width: Width) -> u128 {
        value.wrapping_add_signed(self.rng.i8(-1..=1).into()) & width.mask()
    }

    pub fn uniform(&mut self, width: Width) -> u128 {
        self.rng.u128(..) & width.mask()
    }

    /// A value of any magnitude, each about as likely as another.
    pub fn scaled(&mut self, width: Width) -> u128 {
        let magnitude: u128 = self.uniform(width) >> self.rng.u32(..width.bits());
        if self.one_in(3) { magnitude ^ width.mask() } else { magnitude }
    }

    pub fn value(&mut self, width: Width) -> u128 {
        let bit: u128 = 1 << self.rng.u32(..width.bits());
        let constant: i128 = self.constants[self.rng.usize(..self.constants.len())];
        let centre: u128 = match self.rng.u8(..16) {
            0..4 => return self.uniform(width),
            4..7 => return self.scaled(width),
            7 => return self.rng.u128(..=2 * u128::from(width.bits())) & width.mask(),
            8 | 9 => 0,
            10 => width.sign_bit(),
            11 => bit,
            12 => bit.wrapping_neg(),
            13 | 14 => width.wrap(constant),
            _ => width.wrap(constant.wrapping_neg()),
        };
        self.near(centre, width)
    }

    pub fn values(&mut self, widths: &[Width]) -> Vec<u128> {
        widths.iter().map(|&width| self.value(width)).collect()
    }

    /// Like [`Sampler::value`], or now and then much like one of the `others`.
    pub fn beside(&mut self, others: &[u128], width: Width) -> u128 {
        match self.rng.choice(others) {
            Some(&other) if self.one_in(8) => self.near(other, width),
            _ => self.value(width),
        }
    }

    /// `value` with the known bits of `set`, if that makes it a member, or else some member.
    pub fn fit(&mut self, value: u128, set: Abstract) -> u128 {
        let (known, bits) = set.known_bits();
        let forced: u128 = value & !known | bits;
        match self.rng.u8(..3) {
            _ if set.contains(forced) => forced,
            0 => self.end_of(set),
            _ => set.sample(&mut self.rng),
        }
    }

    /// A member of `set`: often one of its ends, or much like `current`.
    pub fn member(&mut self, set: Abstract, current: u128) -> u128 {
        let value: u128 = match self.rng.u8(..3) {
            0 => return self.end_of(set),
            1 => current,
            _ => self.value(set.width()),
        };
        self.fit(value, set)
    }

    fn end_of(&mut self, set: Abstract) -> u128 {
        match self.rng.u8(..4) {
            0 => set.unsigned().0,
            1 => set.unsigned().1,
            2 => set.width().wrap(set.signed().0),
            _ => set.width().wrap(set.signed().1),
        }
    }
}

/// Each choice of values of these `widths`, unless they have more than `most_bits` together.
pub fn every_assignment(
    widths: &[Width],
    most_bits: u32,
) -> Option<impl Iterator<Item = Vec<u128>>> {
    let assignment = |mut rest: u128| {
        let take = |width: &Width| {
            let value: u128 = rest & width.mask();
            rest >>= width.bits();
            value
        };
        widths.iter().map(take).collect()
    };
    let bits: u32 = widths.iter().map(|width| width.bits()).sum();
    (bits <= most_bits).then(|| (0..1 << bits).map(assignment))
}
