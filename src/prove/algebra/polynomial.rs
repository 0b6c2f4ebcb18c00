//! Polynomials modulo 2^w.

use crate::bv::{Lane, Width};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::ops::{Add, Neg, Not, Sub};
use std::rc::Rc;

/// A variable of a polynomial: the place of a factor in its ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FactorId(pub(super) u32);

/// A sorted product of factors.
pub type Monomial = SmallVec<[FactorId; 4]>;

pub type ScaledMonomial = (Monomial, u128);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Polynomial {
    pub width: Width,
    /// By rising degree, with distinct monomials and no coefficient zero.
    terms: Rc<Vec<ScaledMonomial>>,
}

#[inline]
fn graded(a: &Monomial, b: &Monomial) -> Ordering {
    match (&a[..], &b[..]) {
        ([a], [b]) => a.cmp(b),
        (a, b) => a.len().cmp(&b.len()).then_with(|| a.cmp(b)),
    }
}

/// Several times as fast as `clone`, which goes item by item.
#[inline]
fn copy(monomial: &Monomial) -> Monomial {
    match monomial[..] {
        [factor] => Monomial::from_buf_and_len([factor; 4], 1),
        [a, b] => Monomial::from_buf_and_len([a, b, b, b], 2),
        _ => Monomial::from_slice(monomial),
    }
}

impl Polynomial {
    pub fn new(width: Width, terms: impl IntoIterator<Item = ScaledMonomial>) -> Polynomial {
        let mut terms: Vec<ScaledMonomial> = terms.into_iter().collect();
        terms.sort_unstable_by(|a, b| graded(&a.0, &b.0));
        terms.dedup_by(|later, kept| {
            let is_alike: bool = later.0 == kept.0;
            if is_alike {
                kept.1 = kept.1.wrapping_add(later.1);
            }
            is_alike
        });
        terms.retain_mut(|(_, coefficient)| {
            *coefficient &= width.mask();
            *coefficient != 0
        });
        Polynomial { width, terms: Rc::new(terms) }
    }

    /// `self + scale * other`
    pub fn plus_scaled(&self, other: &Polynomial, scale: u128) -> Polynomial {
        let mask: u128 = self.width.mask();
        let (mut own, mut terms) = (self.terms(), Vec::new());
        terms.reserve_exact(own.len() + other.terms.len());
        for (monomial, coefficient) in other.terms() {
            let mut sum: u128 = coefficient.wrapping_mul(scale);
            while let [first, rest @ ..] = own {
                match graded(&first.0, monomial) {
                    Ordering::Less => terms.push((copy(&first.0), first.1)),
                    Ordering::Equal => sum = sum.wrapping_add(first.1),
                    Ordering::Greater => break,
                }
                own = rest;
            }
            if sum & mask != 0 {
                terms.push((copy(monomial), sum & mask));
            }
        }
        terms.extend(own.iter().map(|term| (copy(&term.0), term.1)));
        Polynomial { width: self.width, terms: Rc::new(terms) }
    }

    pub fn constant(value: u128, width: Width) -> Polynomial {
        let value: u128 = value & width.mask();
        let terms = if value == 0 { Vec::new() } else { vec![(Monomial::new(), value)] };
        Polynomial { width, terms: Rc::new(terms) }
    }

    pub fn product_of(factors: &[FactorId], width: Width) -> Polynomial {
        Polynomial::new(width, [(factors.into(), 1)])
    }

    pub fn terms(&self) -> &[ScaledMonomial] {
        &self.terms
    }

    /// Every factor, once for each time that it occurs.
    pub fn factors(&self) -> impl Iterator<Item = FactorId> {
        self.terms.iter().flat_map(|(monomial, _)| monomial.iter().copied())
    }

    pub fn linear_terms(&self) -> impl Iterator<Item = (FactorId, u128)> {
        let terms = self.terms.iter().filter(|(monomial, _)| monomial.len() == 1);
        terms.map(|(monomial, coefficient)| (monomial[0], *coefficient))
    }

    pub fn degree(&self) -> usize {
        self.terms.last().map_or(0, |(monomial, _)| monomial.len())
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn coefficient(&self, monomial: &Monomial) -> u128 {
        let place = self.terms.binary_search_by(|(other, _)| graded(other, monomial));
        place.map_or(0, |place| self.terms[place].1)
    }

    pub fn constant_term(&self) -> u128 {
        self.terms.first().filter(|term| term.0.is_empty()).map_or(0, |term| term.1)
    }

    pub fn as_constant(&self) -> Option<u128> {
        (self.degree() == 0).then(|| self.constant_term())
    }

    pub fn filter(&self, keep: impl Fn(&Monomial) -> bool) -> Polynomial {
        Polynomial::new(self.width, self.terms.iter().filter(|term| keep(&term.0)).cloned())
    }

    pub fn map_coefficients(&self, width: Width, map: impl Fn(u128) -> u128) -> Polynomial {
        let mut terms: Vec<ScaledMonomial> =
            self.terms.iter().map(|term| (copy(&term.0), map(term.1) & width.mask())).collect();
        terms.retain(|term| term.1 != 0);
        Polynomial { width, terms: Rc::new(terms) }
    }

    pub fn scaled(&self, scale: u128) -> Polynomial {
        if scale == 1 {
            return self.clone();
        }
        self.map_coefficients(self.width, |coefficient| coefficient.wrapping_mul(scale))
    }

    /// A polynomial that agrees with this one in the bits that both widths have.
    pub fn resized(&self, width: Width) -> Polynomial {
        if width == self.width { self.clone() } else { self.map_coefficients(width, |it| it) }
    }

    pub fn plus(&self, constant: u128) -> Polynomial {
        if constant == 0 {
            self.clone()
        } else {
            self + &Polynomial::constant(constant, self.width)
        }
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        match [self, other].map(Polynomial::as_constant) {
            [_, Some(scale)] => return self.scaled(scale),
            [Some(scale), _] => return other.scaled(scale).resized(self.width),
            _ => {}
        }
        let pairs = self.terms.iter().flat_map(|a| other.terms.iter().map(move |b| (a, b)));
        let products = pairs.map(|(a, b)| {
            let mut monomial: Monomial = copy(&a.0);
            b.0.iter().for_each(|&factor| monomial.push(factor));
            monomial.sort_unstable();
            (monomial, a.1.wrapping_mul(b.1))
        });
        let mut terms: Vec<ScaledMonomial> =
            Vec::with_capacity(self.terms.len() * other.terms.len());
        products.for_each(|term| terms.push(term));
        Polynomial::new(self.width, terms)
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: &Polynomial) -> Polynomial {
        self.plus_scaled(other, 1)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: &Polynomial) -> Polynomial {
        self.plus_scaled(other, u128::MAX)
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        self.scaled(u128::MAX)
    }
}

impl Not for &Polynomial {
    type Output = Polynomial;

    fn not(self) -> Polynomial {
        &Polynomial::constant(u128::MAX, self.width) - self
    }
}

/// A `k` with `k * divisor == dividend`, if there is one: the integer quotient where that is exact.
pub fn divide(dividend: u128, divisor: u128, width: Width) -> Option<u128> {
    let [a, b] = [dividend, divisor].map(|value| width.signed(value));
    if a.checked_rem(b) == Some(0) {
        return Some(width.wrap(a / b));
    }
    let twos: u32 = b.trailing_zeros();
    if b == 0 || a.trailing_zeros() < twos {
        return None;
    }
    Some(((a >> twos) as u128).wrapping_mul(((b >> twos) as u128).odd_inverse()) & width.mask())
}
