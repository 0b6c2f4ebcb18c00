//! A sum of conjunctions over many variables, as one over fewer: two of them become one gate.
//!
//! `a | b` is `a + b - (a & b)`, also under a conjunction with more variables. So wherever the
//! coefficients of `r & a`, `r & b` and `r & a & b` are as `1 : 1 : -1`, the three are one term.

use super::boolean::{Truth, table_of};
use super::sum::Summand;
use crate::bv::{Op, Width};
use crate::expr::{Dag, Id};
use crate::prove::algebra::members;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// A set of variables is a word, with a bit to spare for the gate.
pub const MAX_FUSED: usize = usize::BITS as usize - 2;

/// The coefficients of `a`, `b` and `a & b` in each function of both that is zero where they are.
const GATES: [[i128; 3]; 5] = [[0, 0, 1], [1, 1, -1], [1, 1, -2], [1, 0, -1], [0, 1, -1]];

/// A linear combination of conjunctions, without a constant.
pub struct Conjunctions {
    /// Each with its complement.
    pub variables: Vec<[Id; 2]>,
    /// A set of variables, and its coefficient.
    pub terms: Vec<(usize, u128)>,
    pub width: Width,
}

/// A gate on two variables, and what it does to a sum.
pub struct Fusion {
    pub places: [usize; 2],
    gate: [i128; 3],
    /// Each set of other variables under which it is used, with its coefficient there.
    uses: Vec<(usize, u128)>,
    /// How many of the two are no longer needed.
    eliminated: usize,
    /// The occurrences of variables that it saves.
    saved: isize,
    /// The bits of the coefficients that it leaves.
    remainder: u32,
}

impl Fusion {
    /// Whether the sum depends on one of the two variables only through the gate.
    pub fn hides_a_variable(&self) -> bool {
        self.eliminated > 0
    }

    pub fn table(&self) -> Truth {
        let [a, b, both] = self.gate;
        table_of(2, |set| [0, a, b, a + b + both][set] == 1)
    }
}

impl Conjunctions {
    /// The gate that leaves the fewest variables, and then the shortest sum, if any shortens it.
    pub fn best_fusion(&self) -> Option<Fusion> {
        let coefficients: FxHashMap<usize, u128> = self.terms.iter().copied().collect();
        let count: usize = self.variables.len();
        let occurs = |place: usize| self.terms.iter().filter(|it| it.0 >> place & 1 == 1).count();
        let occurrences: Vec<usize> = (0..count).map(occurs).collect();
        let pairs = (0..count).flat_map(|b| (0..b).map(move |a| [a, b]));
        let fusions = pairs.flat_map(|places| {
            let [a, b] = places.map(|place| 1 << place);
            let of = |set: usize| coefficients.get(&set).copied().unwrap_or(0);
            let shared = self.terms.iter().filter(|(set, _)| set & (a | b) == a | b);
            let rows: Vec<(usize, [u128; 3])> = shared
                .map(|&(set, both)| (set ^ a ^ b, [of(set ^ b), of(set ^ a), both]))
                .collect();
            GATES.map(|gate| self.fusion(places, gate, &rows, places.map(|it| occurrences[it])))
        });
        let useful = fusions.filter(|fusion| fusion.saved > 0);
        useful.min_by_key(|it| (Reverse(it.eliminated), Reverse(it.saved), it.remainder))
    }

    /// `rows` has the coefficients of `a`, `b` and both under each set of other variables, and
    /// `left` says in how many terms each of the two occurs.
    fn fusion(
        &self,
        places: [usize; 2],
        gate: [i128; 3],
        rows: &[(usize, [u128; 3])],
        mut left: [usize; 2],
    ) -> Fusion {
        let width: Width = self.width;
        let bits = |value: i128| u128::BITS - value.unsigned_abs().leading_zeros();
        let (mut uses, mut saved, mut remainder): (Vec<(usize, u128)>, isize, u32) =
            (Vec::new(), 0, 0);
        for &(others, [a, b, both]) in rows {
            let both: i128 = width.signed(both);
            let Some(scale) = both.checked_div(gate[2]).filter(|scale| scale * gate[2] == both)
            else {
                continue;
            };
            let rests: [u128; 2] = [(a, gate[0]), (b, gate[1])]
                .map(|(old, share)| width.wrap((old as i128).wrapping_sub(scale * share)));
            let vanished: [isize; 2] = [(a, rests[0]), (b, rests[1])]
                .map(|(old, new)| isize::from(old != 0) - isize::from(new != 0));
            let gain: isize = 1 + (vanished[0] + vanished[1]) * (others.count_ones() as isize + 1);
            if gain > 0 {
                uses.push((others, width.wrap(scale)));
                saved += gain;
                remainder +=
                    bits(scale) + rests.map(|it| bits(width.signed(it))).iter().sum::<u32>();
                left = [0, 1].map(|side| left[side].wrapping_add_signed(-1 - vanished[side]));
            }
        }
        let eliminated: usize = left.iter().filter(|&&count| count == 0).count();
        Fusion { places, gate, uses, eliminated, saved, remainder }
    }

    /// The same sum with one more variable, the `gate` of `fusion`.
    pub fn fused(mut self, fusion: &Fusion, gate: [Id; 2]) -> Conjunctions {
        let mut terms: FxHashMap<usize, u128> = self.terms.iter().copied().collect();
        let [a, b] = fusion.places.map(|place| 1 << place);
        for &(others, scale) in &fusion.uses {
            terms.insert(others | 1 << self.variables.len(), scale);
            for (set, share) in [a, b, a | b].into_iter().zip(fusion.gate) {
                let rest: &mut u128 = terms.entry(others | set).or_default();
                *rest = rest.wrapping_sub(scale.wrapping_mul(share as u128)) & self.width.mask();
            }
        }
        self.variables.push(gate);
        self.terms = terms.into_iter().filter(|&(_, coefficient)| coefficient != 0).collect();
        self.terms.sort_unstable();
        self
    }

    /// Sums that share no variable, each over those that it has.
    pub fn into_connected(self) -> Vec<Conjunctions> {
        let mut groups: Vec<usize> = Vec::new();
        for &(set, _) in &self.terms {
            let merged: usize = groups.extract_if(.., |it| *it & set != 0).fold(set, |a, b| a | b);
            groups.push(merged);
        }
        let all: Vec<usize> = (0..self.variables.len()).collect();
        let part = |group: usize| {
            let places: Vec<usize> = members(&all, group).collect();
            let packed = |set: usize| places.iter().rfold(0, |high, it| high << 1 | set >> it & 1);
            let terms = self.terms.iter().filter(|(set, _)| set & group != 0);
            Conjunctions {
                variables: members(&self.variables, group).collect(),
                terms: terms.map(|&(set, coefficient)| (packed(set), coefficient)).collect(),
                width: self.width,
            }
        };
        groups.into_iter().map(part).collect()
    }

    /// Each term as it stands.
    pub fn summands(&self, dag: &mut Dag) -> Vec<Summand> {
        let summand = |&(set, coefficient): &(usize, u128)| {
            let values = members(&self.variables, set).map(|[value, _]| value);
            let conjunction: Option<Id> = values.reduce(|a, b| dag.apply(Op::And, &[a, b]));
            Summand::new(coefficient, conjunction.expect("there is no constant term"))
        };
        self.terms.iter().map(summand).collect()
    }
}
