//! The atoms and factors that polynomials are written in, and the one way to write each value.

use super::bitwise::{Atom, Bitwise, Literal, fold_subsets, members, partition, place_in, shifted};
use super::limit::{DEGREE, TERMS};
use super::null::without_null_terms;
use super::polynomial::{FactorId, Monomial, Polynomial, ScaledMonomial};
use crate::bv::Width;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// What it takes to go through the bits of one term.
const TERM_WORK: u64 = 12;

/// Sorted literals whose least offset is zero.
pub type Pattern = SmallVec<[Literal; 4]>;

/// The integer `(mask & literal & ...) >> mask.trailing_zeros()`, whatever the width around it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Factor {
    pub pattern: Pattern,
    pub mask: u128,
}

/// The bits in which a conjunction of `literals` can be set.
pub fn range(literals: &[Literal]) -> u128 {
    literals.iter().fold(u128::MAX, |range, literal| range & literal.range())
}

/// The pattern of `literals`, and how far right of it they lie.
pub fn anchor(literals: impl Iterator<Item = Literal> + Clone) -> (Pattern, i32) {
    let least: i32 = literals.clone().map(|literal| literal.offset).min().unwrap_or(0);
    let mut pattern: Pattern = literals.map(|literal| literal.shifted(-least)).collect();
    pattern.sort_unstable();
    (pattern, least)
}

impl Factor {
    pub fn has(&self, atom: Atom) -> bool {
        self.pattern.iter().any(|literal| literal.atom == atom)
    }

    pub fn is_masked(&self) -> bool {
        self.mask != range(&self.pattern)
    }

    /// Whether it is a conjunction of whole atoms.
    pub fn is_plain(&self) -> bool {
        !self.is_masked() && self.pattern.iter().all(|literal| literal.offset == 0)
    }
}

/// A linear polynomial, bit by bit: for each pattern, the weight of each of its bits.
pub type Weights = Vec<(Pattern, Vec<u128>)>;

#[derive(Debug, Default)]
pub struct Ring {
    /// By atom: the polynomial that it stands for, if any. That has only older atoms.
    definitions: Vec<(Atom, Option<Polynomial>)>,
    factors: Vec<Factor>,
    ids: FxHashMap<Factor, FactorId>,
    /// The plain factors of the first atoms, by their set.
    conjunctions: FxHashMap<u64, FactorId>,
    /// Whether any of the factors is masked.
    has_masks: bool,
    /// The number of terms handled so far.
    pub work: u64,
}

impl Ring {
    pub fn new_atom(&mut self, width: Width, definition: Option<Polynomial>) -> Atom {
        let atom: Atom = Atom { number: self.definitions.len() as u32, width };
        self.definitions.push((atom, definition));
        atom
    }

    pub fn definition(&self, atom: Atom) -> Option<&Polynomial> {
        self.definitions[atom.number as usize].1.as_ref()
    }

    pub fn definitions(&self) -> impl Iterator<Item = (Atom, &Polynomial)> {
        self.definitions.iter().filter_map(|(atom, definition)| Some((*atom, definition.as_ref()?)))
    }

    pub fn factor(&self, id: FactorId) -> &Factor {
        &self.factors[id.0 as usize]
    }

    /// Whether no mask or shift has come up.
    pub fn is_plain(&self) -> bool {
        self.factors.iter().all(Factor::is_plain)
    }

    /// How often a factor of `value` is masked.
    pub(super) fn masked(&self, value: &Polynomial) -> usize {
        let masked = || value.factors().filter(|&id| self.factor(id).is_masked()).count();
        if self.has_masks { masked() } else { 0 }
    }

    fn intern(&mut self, pattern: Pattern, mask: u128) -> FactorId {
        *self.ids.entry(Factor { pattern, mask }).or_insert_with_key(|factor| {
            self.has_masks |= factor.is_masked();
            self.factors.push(factor.clone());
            FactorId(self.factors.len() as u32 - 1)
        })
    }

    /// The term `weight * (mask & pattern) >> shift`, for a `mask` that is zero below `shift`.
    fn term(&mut self, weight: u128, pattern: Pattern, mask: u128, shift: i32) -> ScaledMonomial {
        if mask == 0 {
            return (Monomial::new(), 0);
        }
        let lowest: u128 = shifted(mask & mask.wrapping_neg(), shift);
        (Monomial::from_slice(&[self.intern(pattern, mask)]), weight.wrapping_mul(lowest))
    }

    /// `atom` as a variable of its own, even if it has a definition.
    pub fn variable(&mut self, atom: Atom, width: Width) -> Polynomial {
        let pattern: Pattern = Pattern::from_slice(&[Literal { atom, offset: 0 }]);
        Polynomial::product_of(&[self.intern(pattern, atom.width.mask())], width)
    }

    /// A bitwise function as a sum of conjunctions: `p | q = p + q - (p & q)`, and so on.
    pub fn expand(&mut self, function: &Bitwise) -> Polynomial {
        let is_usual = |it: &Literal| it.atom.width == function.width && it.atom.number < u64::BITS;
        if function.literals.iter().all(is_usual) && function.is_plain() {
            return self.expand_plain(function);
        }
        let mut terms: Vec<ScaledMonomial> = Vec::with_capacity(function.table.len().min(16));
        for class in function.classes() {
            let mut weights: SmallVec<[u128; 8]> = function.column(class).map(u128::from).collect();
            fold_subsets(&mut weights, u128::wrapping_sub);
            self.work += weights.len() as u64;
            terms.push((Monomial::new(), weights[0] * class));
            for (set, &weight) in weights.iter().enumerate().skip(1).filter(|(_, w)| **w != 0) {
                let (pattern, shift) = anchor(members(&function.literals, set));
                let mask: u128 = shifted(class, -shift) & range(&pattern);
                terms.push(self.term(weight, pattern, mask, shift));
            }
        }
        Polynomial::new(function.width, terms)
    }

    /// The same for a function of whole atoms, in a fraction of the time.
    fn expand_plain(&mut self, Bitwise { width, literals, table }: &Bitwise) -> Polynomial {
        let mut weights: SmallVec<[u128; 16]> = SmallVec::from_slice(table);
        // All ones is -1.
        weights.iter_mut().for_each(|word| *word &= 1);
        fold_subsets(&mut weights, u128::wrapping_sub);
        self.work += weights.len() as u64;
        let mut terms: Vec<ScaledMonomial> = Vec::with_capacity(weights.len().min(16));
        terms.push((Monomial::new(), weights[0].wrapping_neg()));
        for (set, &weight) in weights.iter().enumerate().skip(1).filter(|(_, w)| **w != 0) {
            let atoms: u64 = members(literals, set).map(|it| 1 << it.atom.number).sum();
            let id: FactorId = self.conjunctions.get(&atoms).copied().unwrap_or_else(|| {
                let id: FactorId = self.intern(anchor(members(literals, set)).0, width.mask());
                *self.conjunctions.entry(atoms).or_insert(id)
            });
            terms.push((Monomial::from_buf_and_len([id; 4], 1), weight));
        }
        Polynomial::new(*width, terms)
    }

    pub fn multiply(&mut self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        let size: usize = a.terms().len() * b.terms().len();
        if !TERMS.admits(size) || !DEGREE.admits(a.degree() + b.degree()) {
            return None;
        }
        self.work += (size * (1 + (a.degree() + b.degree()) / 8)) as u64;
        Some(a.times(b))
    }

    /// The normal form of `value`, unless that is too large.
    pub fn normalize(&mut self, mut value: Polynomial) -> Option<Polynomial> {
        while let Some((id, replacement)) = self.next_definition(&value) {
            value = self.substitute(&value, id, &replacement)?;
        }
        let value: Polynomial = self.regroup(value)?;
        Some(without_null_terms(value, TERMS.most, &mut self.work))
    }

    /// `value & mask`, if that is low bits of a product which never change: `x * (x + 1)` is even.
    pub fn fixed_bits(&mut self, value: &Polynomial, mask: u128) -> Option<u128> {
        let low: Width = Width::new(u128::BITS - mask.leading_zeros())?;
        let narrow = (value.degree() > 1 && low < value.width).then(|| value.resized(low))?;
        Some(self.normalize(narrow)?.as_constant()? & mask)
    }

    pub fn are_equal(&mut self, a: &Polynomial, b: &Polynomial) -> bool {
        a == b || self.normalize(a - b).is_some_and(|difference| difference.is_zero())
    }

    /// A factor that holds the lowest bit of a defined atom, and what the normal form has in its
    /// place: the definition, less the bits outside the mask.
    fn next_definition(&mut self, value: &Polynomial) -> Option<(FactorId, Polynomial)> {
        let (id, definition) = value.factors().find_map(|id| match self.factor(id) {
            Factor { pattern, mask } if pattern.len() == 1 && mask & 1 == 1 => {
                let definition: &Polynomial = self.definition(pattern[0].atom)?;
                (definition.width >= value.width).then(|| (id, definition.resized(value.width)))
            }
            _ => None,
        })?;
        let Factor { pattern, mask } = self.factor(id).clone();
        let mask: u128 = range(&pattern) & !mask;
        let outside: ScaledMonomial = self.term(1, pattern, mask, 0);
        Some((id, &definition - &Polynomial::new(value.width, [outside])))
    }

    fn substitute(
        &mut self,
        value: &Polynomial,
        id: FactorId,
        by: &Polynomial,
    ) -> Option<Polynomial> {
        let mut terms: Vec<ScaledMonomial> = Vec::with_capacity(2 * value.terms().len());
        for (monomial, coefficient) in value.terms() {
            if !monomial.contains(&id) {
                terms.push((Monomial::from_slice(monomial), *coefficient));
                continue;
            }
            let others: Monomial = monomial.iter().copied().filter(|&other| other != id).collect();
            let power: usize = monomial.len() - others.len();
            let start: Polynomial = Polynomial::new(value.width, [(others, *coefficient)]);
            let product: Polynomial = (0..power).try_fold(start, |p, _| self.multiply(&p, by))?;
            terms.extend_from_slice(product.terms());
            if !TERMS.admits(terms.len()) {
                return None;
            }
        }
        self.work += terms.len() as u64;
        TERMS.admits(terms.len()).then(|| Polynomial::new(value.width, terms))
    }

    /// Cuts the word where masks differ, so that like terms meet.
    pub fn regroup(&mut self, value: Polynomial) -> Option<Polynomial> {
        self.work += value.terms().len() as u64;
        if self.masked(&value) == 0 {
            return TERMS.admits(value.terms().len()).then_some(value);
        }
        let mut terms: Vec<ScaledMonomial> = vec![(Monomial::new(), value.constant_term())];
        for (pattern, weights) in self.weights(&value) {
            self.gather(&pattern, weights, value.width, &mut terms);
        }
        terms.extend_from_slice(self.split(value.filter(|monomial| monomial.len() > 1))?.terms());
        TERMS.admits(terms.len()).then(|| Polynomial::new(value.width, terms))
    }

    /// The linear terms of `value`, bit by bit.
    pub fn weights(&mut self, value: &Polynomial) -> Weights {
        let mut all: Weights = Vec::new();
        let mut places: FxHashMap<&Pattern, usize> = FxHashMap::default();
        for (id, coefficient) in value.linear_terms() {
            let Factor { pattern, mask } = &self.factors[id.0 as usize];
            let place: usize = *places.entry(pattern).or_insert_with(|| {
                all.push((pattern.clone(), vec![0; range(pattern).count_ones() as usize]));
                all.len() - 1
            });
            let low: usize = mask.trailing_zeros() as usize;
            for (bit, weight) in all[place].1.iter_mut().enumerate() {
                if mask >> bit & 1 == 1 {
                    *weight = weight.wrapping_add(coefficient << (bit - low)) & value.width.mask();
                }
            }
            self.work += TERM_WORK;
        }
        all
    }

    /// One term for each group of bits whose weights double from bit to bit. A bit that the
    /// coefficient shifts out of the word counts as in the group, so `x << 3` is `8 * x`.
    fn gather(
        &mut self,
        pattern: &Pattern,
        mut weights: Vec<u128>,
        width: Width,
        terms: &mut Vec<ScaledMonomial>,
    ) {
        while let Some(low) = weights.iter().position(|&weight| weight != 0) {
            let coefficient: u128 = weights[low];
            let mut mask: u128 = 0;
            for (bit, weight) in weights.iter_mut().enumerate().skip(low) {
                let share: u128 = coefficient << (bit - low) & width.mask();
                if share == *weight || share == 0 {
                    *weight -= share;
                    mask |= 1 << bit;
                }
            }
            self.work += TERM_WORK;
            terms.push(self.term(coefficient, pattern.clone(), mask, low as i32));
        }
    }

    /// Splits the factors of `products` until any two of one pattern are equal or disjoint.
    fn split(&mut self, mut products: Polynomial) -> Option<Polynomial> {
        let mut ids: Vec<FactorId> = Vec::new();
        products.factors().for_each(|id| _ = place_in(&mut ids, id));
        for &id in &ids {
            let Factor { pattern, mask } = self.factor(id).clone();
            let alike = ids.iter().map(|&id| self.factor(id)).filter(|f| f.pattern == pattern);
            let parts: Vec<u128> = partition(mask, alike.map(|factor| factor.mask));
            if parts.len() > 1 {
                let low: i32 = mask.trailing_zeros() as i32;
                let pieces = parts.into_iter().map(|part| self.term(1, pattern.clone(), part, low));
                let sum: Polynomial = Polynomial::new(products.width, pieces);
                products = self.substitute(&products, id, &sum)?;
            }
        }
        Some(products)
    }
}
