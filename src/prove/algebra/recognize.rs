//! A polynomial as an operand of `&`: a bitwise function of atoms in disguise, or a new atom.

use super::Grain;
use super::bitwise::{Atom, Bitwise, Literal, fold_subsets, members, place_in};
use super::limit::{GUESSES, LITERALS};
use super::polynomial::{Polynomial, divide};
use super::ring::{Factor, Ring, Weights, anchor};
use crate::bv::Width;

/// A guess counts again for this many masked terms, which are regrouped bit by bit, and for this
/// many slopes.
const MASKED_TERMS_PER_GUESS: usize = 4;
const SLOPES_PER_GUESS: usize = 16;

impl Ring {
    pub fn as_bitwise(&mut self, value: &Polynomial, grain: Grain) -> Bitwise {
        // value = (odd << twos) | low
        let variable = value.terms().iter().filter(|(monomial, _)| !monomial.is_empty());
        let twos: u32 = match grain {
            Grain::Bits => variable.map(|(_, weight)| weight.trailing_zeros()).min().unwrap_or(0),
            Grain::Words => 0,
        };
        let width: Width = value.width;
        let low: u128 = value.constant_term() & ((1 << twos) - 1);
        let atom: Bitwise = match self.known_atom(&value.plus(low.wrapping_neg()), twos) {
            Some(atom) => atom,
            None => {
                if let Some(function) = self.recognize(value, grain) {
                    return function;
                }
                let odd = value.map_coefficients(width, |c| width.wrap(width.signed(c) >> twos));
                Bitwise::of_atom(self.new_atom(width, Some(odd)))
            }
        };
        atom.moved(-(twos as i32), width).map(|word| word | low)
    }

    /// `value` as an atom or the complement of one, whatever else it is.
    pub fn as_atom(&mut self, value: &Polynomial) -> Bitwise {
        let known: Option<Bitwise> = self.known_atom(value, 0);
        known.unwrap_or_else(|| Bitwise::of_atom(self.new_atom(value.width, Some(value.clone()))))
    }

    /// An atom, or the complement of one, that is `value` when shifted left by `twos`. The atom may
    /// be wider than `value`, and is then cut to its width.
    fn known_atom(&mut self, value: &Polynomial, twos: u32) -> Option<Bitwise> {
        let width: Width = value.width;
        let mut likely: Vec<(Atom, u128, Polynomial)> = Vec::new();
        for (atom, definition) in self.definitions().filter(|(atom, _)| atom.width >= width) {
            for flip in [0, u128::MAX] {
                if (definition.constant_term() ^ flip) << twos & width.mask()
                    == value.constant_term()
                {
                    let whole: Polynomial =
                        if flip == 0 { definition.clone() } else { !definition };
                    likely.push((atom, flip, whole.resized(width).scaled(1 << twos)));
                }
            }
        }
        let (atom, flip, _) = likely.iter().find(|(.., shifted)| self.are_equal(shifted, value))?;
        Some(Bitwise::of_atom(*atom).moved(0, width).map(|word| word ^ flip))
    }

    /// `value` as a bitwise function of the atoms that exist.
    pub fn recognize(&mut self, value: &Polynomial, grain: Grain) -> Option<Bitwise> {
        self.refold(value, None, grain, &mut 0)
    }

    /// The newest defined atom in the linear terms of `value` that is older than `newer`.
    pub fn next_defined_atom(&self, value: &Polynomial, newer: Option<Atom>) -> Option<Atom> {
        let literals = value.linear_terms().flat_map(|(id, _)| &self.factor(id).pattern);
        let atoms = literals.map(|literal| literal.atom).filter(|&a| newer.is_none_or(|n| a < n));
        atoms.filter(|&atom| self.definition(atom).is_some() && atom.width >= value.width).max()
    }

    /// Zero, written as `atom` less its definition.
    pub fn folding(&mut self, atom: Atom, width: Width) -> Polynomial {
        let variable: Polynomial = self.variable(atom, width);
        self.definition(atom).map_or(variable.scaled(0), |sum| &variable - &sum.resized(width))
    }

    /// The normal form spells out a defined atom that stands alone: `(x + y) | z` has the terms
    /// `x + y`. This guesses, newest atom first, how many times each was spelled out.
    fn refold(
        &mut self,
        value: &Polynomial,
        newer: Option<Atom>,
        grain: Grain,
        guesses: &mut usize,
    ) -> Option<Bitwise> {
        let masked: usize = self.masked(value);
        let taken: usize = *guesses + 1 + masked / MASKED_TERMS_PER_GUESS;
        *guesses = GUESSES.admits(taken).then_some(taken)?;
        let Some(atom) = self.next_defined_atom(value, newer) else {
            let function: Bitwise = (value.degree() <= 1)
                .then(|| self.as_plain(value).or_else(|| self.peel(value)))??;
            return (grain == Grain::Bits || function.is_plain()).then_some(function);
        };
        // Older definitions cannot cancel a product that has this atom.
        let mut products = value.terms().iter().filter(|(monomial, _)| monomial.len() > 1);
        if products.any(|(monomial, _)| monomial.iter().any(|&id| self.factor(id).has(atom))) {
            return None;
        }
        let folding: Polynomial = self.folding(atom, value.width);
        let mut counts: Vec<u128> = vec![0, 1, value.width.mask()];
        if grain == Grain::Bits {
            for weight in self.shifted_weights(value, atom) {
                place_in(&mut counts, weight & value.width.mask());
                place_in(&mut counts, weight.wrapping_neg() & value.width.mask());
            }
        }
        if let Some(slopes) = self.slopes(value, atom) {
            *guesses += slopes.len() / SLOPES_PER_GUESS;
            // To flip one bit of an atom changes one bit of a bitwise function, or none.
            counts.retain(|&count| {
                let size =
                    |slope: &u128| value.width.signed(slope.wrapping_add(count)).unsigned_abs();
                slopes.iter().map(size).fold(0, |all, size| all | size).is_power_of_two()
            });
        }
        counts.into_iter().find_map(|count| {
            let folded: Polynomial = self.regroup(value.plus_scaled(&folding, count))?;
            self.refold(&folded, Some(atom), grain, guesses)
        })
    }

    /// What the conjunctions with `atom` gain from it, for each setting of the other atoms in
    /// them, unless one has a mask or a shift.
    pub fn slopes(&self, value: &Polynomial, atom: Atom) -> Option<Vec<u128>> {
        let mut others: Vec<Literal> = Vec::new();
        let mut slopes: Vec<u128> = Vec::new();
        for (id, coefficient) in value.linear_terms().filter(|&(id, _)| self.factor(id).has(atom)) {
            let factor: &Factor = Some(self.factor(id)).filter(|factor| factor.is_plain())?;
            let mut set: usize = 0;
            for &literal in factor.pattern.iter().filter(|literal| literal.atom != atom) {
                set |= singleton(&mut others, literal)?;
            }
            slopes.resize(1 << others.len(), 0);
            slopes[set] = coefficient;
        }
        slopes.resize(1 << others.len(), 0);
        fold_subsets(&mut slopes, u128::wrapping_add);
        Some(slopes)
    }

    /// The weights that the lowest bit of `atom` may have in `value`, if it was shifted left.
    fn shifted_weights(&self, value: &Polynomial, atom: Atom) -> Vec<u128> {
        let shifts = value.linear_terms().flat_map(|(id, coefficient)| {
            let Factor { pattern, mask } = self.factor(id);
            let place: i32 = coefficient.trailing_zeros() as i32 - mask.trailing_zeros() as i32;
            pattern.iter().filter(|literal| literal.atom == atom).map(move |l| place - l.offset)
        });
        // The coefficient of a conjunction is doubled if it comes from an xor.
        let mut weights: Vec<u128> = match shifts.filter(|&shift| shift >= 0).min() {
            Some(shift) if shift > 0 => vec![1 << (shift - 1), 1 << shift],
            _ => Vec::new(),
        };
        let leading = self.definition(atom).and_then(|definition| definition.terms().last());
        let ratio = leading.and_then(|(m, c)| divide(value.coefficient(m), *c, value.width));
        weights.extend(
            ratio.map(|r| value.width.signed(r).unsigned_abs()).filter(|r| r.is_power_of_two()),
        );
        weights
    }

    /// A linear `value` that is one function of whole atoms in every bit. Its lowest bit shows that.
    fn as_plain(&mut self, value: &Polynomial) -> Option<Bitwise> {
        let width: Width = value.width;
        let mut literals: Vec<Literal> = Vec::new();
        let zero: u128 = value.constant_term().wrapping_neg() & width.mask();
        let mut table: Vec<u128> = (zero <= 1).then(|| Vec::with_capacity(8))?;
        table.push(zero);
        for (id, coefficient) in value.linear_terms() {
            let factor: &Factor = Some(self.factor(id)).filter(|factor| factor.is_plain())?;
            let mut set: usize = 0;
            for &literal in &factor.pattern {
                set |= singleton(&mut literals, literal).filter(|_| literal.atom.width == width)?;
            }
            table.resize(1 << literals.len(), 0);
            table[set] = coefficient;
        }
        self.work += table.len() as u64;
        fold_subsets(&mut table, u128::wrapping_add);
        let word = |sum: u128| (sum & width.mask() <= 1).then(|| sum.wrapping_neg() & width.mask());
        Some(Bitwise {
            width,
            literals,
            table: table.into_iter().map(word).collect::<Option<_>>()?,
        })
    }

    /// A quick answer for most sums. Where no factor is shifted or masked, and no coefficient is
    /// large enough to wrap, a bitwise function can only be a plain one shifted left.
    fn surely_carries(&mut self, value: &Polynomial) -> bool {
        let width: Width = value.width;
        let is_small = |c: u128| width.signed(c).unsigned_abs() >> (width.bits() / 4) == 0;
        let is_whole = |factor: &Factor| {
            factor.is_plain() && factor.pattern.iter().all(|it| it.atom.width == width)
        };
        let twos = value.linear_terms().map(|(_, weight)| weight.trailing_zeros()).min();
        value.terms().iter().all(|term| is_small(term.1))
            && value.factors().all(|id| is_whole(self.factor(id)))
            && twos.is_some_and(|twos| {
                let lowered =
                    || value.map_coefficients(width, |c| width.wrap(width.signed(c) >> twos));
                twos == 0 || self.as_plain(&lowered()).is_none()
            })
    }

    /// Takes a linear `value` apart from its lowest bit up. Bit `i` is the xor of the conjunctions
    /// whose weight has that bit set. If subtracting it needs a conjunction that is not there,
    /// there is a carry, and `value` is not bitwise.
    fn peel(&mut self, value: &Polynomial) -> Option<Bitwise> {
        let width: Width = value.width;
        if self.surely_carries(value) {
            return None;
        }
        let mut weights: Weights = self.weights(value);
        let mut constant: u128 = value.constant_term();
        let mut function: Bitwise = Bitwise::constant(0, width);
        for bit in 0..width.bits() as i32 {
            self.work += (weights.len() + function.table.len()) as u64;
            let mut column: Vec<u128> = odd_conjunctions(&weights, bit, &mut function)?;
            column[0] = constant >> bit & 1;
            fold_subsets(&mut column, |a, b| a ^ b);
            function.table.iter_mut().zip(&column).for_each(|(word, set)| *word |= set << bit);
            fold_subsets(&mut column, u128::wrapping_sub);
            constant -= column[0] << bit;
            for (set, coefficient) in column.iter().enumerate().skip(1) {
                let share: u128 = coefficient << bit & width.mask();
                if share != 0 {
                    let (pattern, shift) = anchor(members(&function.literals, set));
                    let (_, bits) = weights.iter_mut().find(|(other, _)| *other == pattern)?;
                    let weight: &mut u128 =
                        bits.get_mut((bit + shift) as usize).filter(|w| **w != 0)?;
                    *weight = weight.wrapping_sub(share) & width.mask();
                }
            }
        }
        Some(function)
    }
}

/// By set of literals, whether its conjunction has `bit` set in its weight. `function` gains the
/// literals that it lacks.
fn odd_conjunctions(weights: &Weights, bit: i32, function: &mut Bitwise) -> Option<Vec<u128>> {
    let mut sets: Vec<usize> = Vec::new();
    for (pattern, bits) in weights {
        for (place, _) in (0..).zip(bits).filter(|(_, weight)| *weight & 1 << bit != 0) {
            let mut set: usize = 0;
            for literal in pattern {
                set |= singleton(&mut function.literals, literal.shifted(place - bit))?;
            }
            sets.push(set);
        }
    }
    while function.table.len() < 1 << function.literals.len() {
        function.table.extend_from_within(..);
    }
    let mut column: Vec<u128> = vec![0; function.table.len()];
    sets.into_iter().for_each(|set| column[set] = 1);
    Some(column)
}

/// The set of `literal` alone, among `literals`, which gain it if there is room.
fn singleton(literals: &mut Vec<Literal>, literal: Literal) -> Option<usize> {
    let place: usize = place_in(literals, literal);
    LITERALS.admits(place + 1).then(|| 1 << place)
}
