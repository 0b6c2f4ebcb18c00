//! A weighted sum of expressions, in few instructions.

use super::Simplifier;
use crate::bv::{Op, Width};
use crate::expr::{Dag, Id};

/// Every choice between a part and its complement is tried for this many parts.
const MAX_FLIPPED: usize = 4;

/// One summand.
#[derive(Clone, Copy)]
pub struct Summand {
    pub coefficient: u128,
    pub value: Id,
    /// `~value`, where that has a form of its own.
    pub complement: Option<Id>,
}

impl Summand {
    pub fn new(coefficient: u128, value: Id) -> Summand {
        Summand { coefficient, value, complement: None }
    }
}

impl Simplifier<'_> {
    pub(super) fn sum(&mut self, parts: &[Summand], constant: u128, width: Width) -> Id {
        let mut best: Option<Id> = None;
        self.improve_sum(&mut best, parts, constant, width);
        best.expect("there is at least one choice")
    }

    /// Puts the sum in `best` if it is cheaper, and says so.
    pub(super) fn improve_sum(
        &mut self,
        best: &mut Option<Id>,
        parts: &[Summand],
        constant: u128,
        width: Width,
    ) -> bool {
        let mut is_improved: bool = false;
        let mut terms: Vec<(u128, Id)> = Vec::with_capacity(parts.len());
        let flippable: usize = parts.iter().filter(|part| part.complement.is_some()).count();
        for choice in 0..1usize << flippable.min(MAX_FLIPPED) {
            let (mut constant, mut choice) = (constant, choice);
            terms.clear();
            for &Summand { coefficient, value, complement } in parts {
                let flipped: Option<Id> = complement.filter(|&complement| {
                    let is_flipped: bool = choice & 1 == 1;
                    choice >>= 1;
                    is_flipped != (self.cost(complement) < self.cost(value))
                });
                // c * v = -c * ~v - c
                terms.push(
                    flipped.map_or((coefficient, value), |not| (coefficient.wrapping_neg(), not)),
                );
                constant = constant.wrapping_sub(flipped.map_or(0, |_| coefficient));
            }
            constant &= width.mask();
            self.spend(terms.len() * 4);
            let is_in_vain: bool = self.counter.is_text()
                && best.is_some_and(|it| self.operators(it) < self.least(&terms, constant, width));
            if !is_in_vain {
                let sum: Id = add_up(&mut self.dag, &terms, constant, width);
                is_improved |= self.keep_cheaper(best, sum);
            }
        }
        is_improved
    }

    /// The fewest operators that the sum can have as text.
    fn least(&mut self, terms: &[(u128, Id)], constant: u128, width: Width) -> u32 {
        let magnitude = |term: &(u128, Id)| width.signed(term.0).unsigned_abs();
        let mut count: u32 = (constant != 0).into();
        for (place, term) in terms.iter().enumerate() {
            let multiplies: bool = magnitude(term) != 1
                && terms[..place].iter().all(|earlier| magnitude(earlier) != magnitude(term));
            count = count
                .saturating_add(self.operators(term.1).saturating_add(1 + u32::from(multiplies)));
        }
        count.saturating_sub(1)
    }
}

/// Terms of one magnitude share their multiplication.
fn add_up(dag: &mut Dag, terms: &[(u128, Id)], constant: u128, width: Width) -> Id {
    let mut terms: Vec<(i128, Id)> = terms.iter().map(|&(c, id)| (width.signed(c), id)).collect();
    terms.sort_unstable_by_key(|&(c, id)| (std::cmp::Reverse(c.unsigned_abs()), c < 0, id));
    let mut groups: Vec<(i128, Id)> = Vec::new();
    for group in terms.chunk_by(|a, b| a.0.unsigned_abs() == b.0.unsigned_abs()) {
        let (lead, first) = group[0];
        let join = |sum: Id, &(c, id): &(i128, Id)| {
            dag.apply(if c == lead { Op::Add } else { Op::Sub }, &[sum, id])
        };
        groups.push((lead, group[1..].iter().fold(first, join)));
    }
    groups.sort_by_key(|&(coefficient, _)| coefficient < 0);
    let (mut sum, rest, constant): (Id, &[(i128, Id)], u128) = match groups[..] {
        [(coefficient, id), ref rest @ ..] if coefficient > 0 || constant == 0 => {
            (scale(dag, id, width.wrap(coefficient)), rest, constant)
        }
        _ => (dag.constant(constant, width), &groups, 0),
    };
    for &(coefficient, id) in rest {
        let term: Id = scale(dag, id, coefficient.unsigned_abs());
        sum = match (coefficient < 0, dag[sum].constant()) {
            (true, Some(ones)) if ones == width.mask() => dag.apply(Op::Not, &[term]),
            (true, _) => dag.apply(Op::Sub, &[sum, term]),
            (false, _) => dag.apply(Op::Add, &[sum, term]),
        };
    }
    if constant == 0 { sum } else { dag.with_constant(Op::Add, sum, constant) }
}

fn scale(dag: &mut Dag, id: Id, factor: u128) -> Id {
    match factor {
        1 => id,
        _ if factor == dag.width(id).mask() => dag.apply(Op::Neg, &[id]),
        _ if factor.is_power_of_two() => dag.with_constant(Op::Shl, id, factor.ilog2().into()),
        _ => dag.with_constant(Op::Mul, id, factor),
    }
}
