//! Products of natural numbers as unknowns of linear arithmetic, with the laws that bind them.
//!
//! Z3's own nonlinear arithmetic seldom finishes on these, while linear arithmetic does at once.

use std::collections::BTreeMap;
use z3::ast::{Bool, Int};

/// The laws grow with the square of the number of products.
const MAX_PRODUCTS: usize = 48;
/// The constant divisors that each factor is compared with.
const MAX_DIVISORS: usize = 2;
/// Three substitutions take a remainder of a remainder back to its dividend.
const MAX_SUBSTITUTIONS: usize = 4;

/// A natural number, by its place in [`Naturals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Natural(usize);

type NaturalProduct = Vec<Natural>;

/// `dividend = divisor * quotient + rest`, unless the divisor is zero.
#[derive(Clone, Copy)]
pub struct DivisionLaw {
    dividend: Natural,
    divisor: Natural,
    most: u128,
    pub quotient: Natural,
    pub rest: Natural,
}

#[derive(Default)]
pub struct Naturals {
    terms: Vec<(Int, Option<u128>)>,
    products: BTreeMap<NaturalProduct, Int>,
    divisions: Vec<DivisionLaw>,
    /// Numbers that are the product of two others unless that wraps.
    multiples: Vec<(Natural, [Natural; 2])>,
    laws: Vec<Bool>,
}

pub fn number(value: u128) -> Int {
    Int::from_u128(value)
}

impl Naturals {
    /// `term` must not be negative.
    pub fn add(&mut self, term: Int) -> Natural {
        self.terms.push((term, None));
        Natural(self.terms.len() - 1)
    }

    pub fn add_constant(&mut self, value: u128) -> Natural {
        if let Some(place) = self.terms.iter().position(|(_, known)| *known == Some(value)) {
            return Natural(place);
        }
        self.terms.push((number(value), Some(value)));
        Natural(self.terms.len() - 1)
    }

    pub fn add_unknown(&mut self, most: &Int) -> Natural {
        let unknown: Int = Int::fresh_const("natural");
        self.laws.push(unknown.ge(number(0)) & unknown.le(most));
        self.add(unknown)
    }

    pub fn add_multiple(&mut self, term: Int, factors: [Natural; 2]) -> Natural {
        let multiple: Natural = self.add(term);
        self.multiples.push((multiple, factors));
        multiple
    }

    pub fn assume(&mut self, law: Bool) {
        self.laws.push(law);
    }

    pub fn term(&self, natural: Natural) -> Int {
        self.terms[natural.0].0.clone()
    }

    pub fn constant(&self, natural: Natural) -> Option<u128> {
        self.terms[natural.0].1
    }

    pub fn product(&mut self, factors: &[Natural]) -> Int {
        let (constants, mut unknowns): (NaturalProduct, NaturalProduct) =
            factors.iter().partition(|&&factor| self.constant(factor).is_some());
        unknowns.sort_unstable();
        let core: Int = match unknowns[..] {
            [] => number(1),
            [only] => self.term(only),
            _ => {
                self.products.entry(unknowns).or_insert_with(|| Int::fresh_const("product")).clone()
            }
        };
        constants.into_iter().fold(core, |product, constant| product * self.term(constant))
    }

    /// By zero, the quotient and the rest are any numbers up to `most`.
    pub fn divide(&mut self, dividend: Natural, divisor: Natural, most: u128) -> DivisionLaw {
        let is_same = |known: &&DivisionLaw| {
            (known.dividend, known.divisor, known.most) == (dividend, divisor, most)
        };
        if let Some(&known) = self.divisions.iter().find(is_same) {
            return known;
        }
        let [quotient, rest] = [0; 2].map(|_| self.add_unknown(&number(most)));
        let whole: Int = self.product(&[divisor, quotient]) + self.term(rest);
        let is_exact: Bool = self.term(dividend).eq(whole) & self.term(rest).lt(self.term(divisor));
        self.laws.push(self.term(divisor).eq(number(0)) | is_exact);
        self.divisions.push(DivisionLaw { dividend, divisor, most, quotient, rest });
        self.divisions[self.divisions.len() - 1]
    }

    pub fn laws(&mut self) -> Vec<Bool> {
        for place in 0..self.divisions.len() {
            self.add_uniqueness(place);
        }
        self.add_order();
        self.add_congruence();
        std::mem::take(&mut self.laws)
    }

    /// Equal operands give equal results, also where they are different terms.
    fn add_congruence(&mut self) {
        for (place, a) in self.divisions.iter().enumerate().take(MAX_PRODUCTS) {
            for b in &self.divisions[..place] {
                let equal = |x: Natural, y: Natural| self.term(x).eq(self.term(y));
                let given: Bool = equal(a.dividend, b.dividend)
                    & equal(a.divisor, b.divisor)
                    & self.term(a.divisor).ne(number(0));
                let law: Bool =
                    given.implies(equal(a.quotient, b.quotient) & equal(a.rest, b.rest));
                self.laws.push(law);
            }
        }
    }

    /// `u < v` gives `d * u + d <= d * v`, and `u = v` gives `d * u = d * v`.
    fn add_order(&mut self) {
        let mut multiples: BTreeMap<NaturalProduct, Vec<(Int, Int)>> = BTreeMap::new();
        for (monomial, product) in self.products.iter().take(MAX_PRODUCTS) {
            for &factor in monomial {
                let others = without(monomial, &[factor]).expect("it is one of the factors");
                multiples.entry(others).or_default().push((self.term(factor), product.clone()));
            }
        }
        for (common, mut pairs) in multiples {
            let d: Int = self.product(&common);
            self.laws.push(d.ge(number(0)));
            pairs.extend([(number(0), number(0)), (number(1), d.clone())]);
            let divisors = self.divisions.iter().filter_map(|it| self.constant(it.divisor));
            pairs.extend(divisors.take(MAX_DIVISORS).map(|c| (number(c), number(c) * &d)));
            for (place, (u, du)) in pairs.iter().enumerate() {
                for (v, dv) in &pairs[..place] {
                    let unless_less: Bool = u.eq(v).ite(&du.eq(dv), &(dv + &d).le(du));
                    self.laws.push(u.lt(v).ite(&(du + &d).le(dv), &unless_less));
                }
            }
        }
    }

    /// If the dividend can be written `divisor * u + v` with `v < divisor`, then `u` and `v` are
    /// the quotient and the rest. Other divisions and products suggest such a way.
    fn add_uniqueness(&mut self, place: usize) {
        let DivisionLaw { dividend, divisor, quotient, rest, .. } = self.divisions[place];
        let is_divisor = |&&(multiple, _): &&(Natural, [Natural; 2])| multiple == divisor;
        let factors: NaturalProduct =
            self.multiples.iter().find(is_divisor).map_or(vec![divisor], |m| m.1.into());
        let mut definitions: Vec<(Natural, Vec<NaturalProduct>)> = self
            .multiples
            .iter()
            .map(|&(multiple, factors)| (multiple, vec![factors.into()]))
            .collect();
        let others = self.divisions.iter().filter(|other| other.quotient != quotient);
        definitions.extend(
            others.map(|it| (it.dividend, vec![vec![it.divisor, it.quotient], vec![it.rest]])),
        );
        definitions.retain(|(name, _)| !factors.contains(name));

        let mut sum: Vec<NaturalProduct> = vec![vec![dividend]];
        let mut premises: Vec<Bool> = vec![self.term(divisor).eq(self.product(&factors))];
        for _ in 0..MAX_SUBSTITUTIONS {
            let applies =
                |(name, _): &(Natural, _)| sum.iter().any(|monomial| monomial.contains(name));
            let Some(next) = definitions.iter().position(applies) else { break };
            let (name, value) = definitions.remove(next);
            premises.push(self.term(name).eq(self.sum(&value)));
            let substituted = |monomial: NaturalProduct| match without(&monomial, &[name]) {
                Some(others) => value.iter().map(|term| [&others[..], term].concat()).collect(),
                None => vec![monomial],
            };
            sum = sum.into_iter().flat_map(substituted).collect();
            let u: Vec<NaturalProduct> =
                sum.iter().filter_map(|term| without(term, &factors)).collect();
            if !u.is_empty() {
                let v: Vec<NaturalProduct> =
                    sum.iter().filter(|t| without(t, &factors).is_none()).cloned().collect();
                let (u, v) = (self.sum(&u), self.sum(&v));
                let fits: Bool = Bool::and(&premises) & v.lt(self.term(divisor));
                self.laws.push(fits.implies(self.term(quotient).eq(u) & self.term(rest).eq(v)));
            }
        }
    }

    fn sum(&mut self, terms: &[NaturalProduct]) -> Int {
        terms.iter().fold(number(0), |sum, term| sum + self.product(term))
    }
}

/// `monomial` divided by `factors`, if it has them all.
fn without(monomial: &[Natural], factors: &[Natural]) -> Option<NaturalProduct> {
    let mut rest: NaturalProduct = monomial.to_vec();
    for factor in factors {
        rest.remove(rest.iter().position(|other| other == factor)?);
    }
    Some(rest)
}
