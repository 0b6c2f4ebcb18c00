//! The nonlinear terms of a normal form, as few products.

use super::Simplifier;
use super::sum::Summand;
use crate::bv::{Op, Width};
use crate::expr::{Id, Weight};
use crate::prove::algebra::{Factor, FactorId, Literal, Monomial, Polynomial, divide, place_in};

/// How many divisors are followed for the first product of the result.
const BRANCHES: usize = 3;
/// A sum of more products is no simplification.
const MAX_PRODUCTS: usize = 12;
/// How many of the values that the cut multiplies are tried as divisors.
const MAX_MULTIPLIED: usize = 24;

/// `divisor * quotient + rest`
struct Factoring {
    divisor: Polynomial,
    quotient: Polynomial,
    rest: Polynomial,
}

impl Simplifier<'_> {
    /// The sum of `parts` and `form`.
    pub(super) fn sum_of_products(&mut self, parts: &[Summand], form: &Polynomial) -> Option<Id> {
        if form.degree() <= 1 {
            return self.linear_sum(parts, form);
        }
        if parts.len() == MAX_PRODUCTS || self.is_spent() {
            return None;
        }
        let mut divisions: Vec<Factoring> = Vec::new();
        for divisor in self.divisors(form) {
            self.spend(4 * (form.terms().len() + divisor.terms().len()));
            let completions: Vec<u128> = self.completions(form, &divisor);
            divisions.extend(divide_by(form, divisor, &completions));
        }
        divisions.sort_by_cached_key(|Factoring { divisor, quotient, rest }| {
            self.complexity(divisor) + self.complexity(quotient) + self.complexity(rest)
        });
        divisions.dedup_by(|a, b| a.divisor == b.quotient && a.quotient == b.divisor);
        let mut best: Option<Id> = None;
        let most: usize = if self.is_thorough { BRANCHES } else { self.breadth.divisors };
        for division in divisions.iter().take(most.saturating_sub(parts.len()).max(1)) {
            if let Some((a_scale, a)) = self.scaled_expression(&division.divisor)
                && let Some((b_scale, b)) = self.scaled_expression(&division.quotient)
            {
                let product: Id = self.dag.apply(Op::Mul, &[a.min(b), a.max(b)]);
                let part: Summand =
                    Summand::new(a_scale.wrapping_mul(b_scale) & form.width.mask(), product);
                if let Some(sum) = self.sum_of_products(&[parts, &[part]].concat(), &division.rest)
                {
                    self.keep_cheaper(&mut best, sum);
                }
            }
        }
        best
    }

    /// The multiples of a lone variable that would complete an or or an xor in the linear terms.
    fn completions(&self, form: &Polynomial, divisor: &Polynomial) -> Vec<u128> {
        let lone: Option<Literal> = match divisor.terms() {
            [(monomial, 1)] if monomial.len() == 1 && self.is_thorough => {
                self.forms.ring.factor(monomial[0]).pattern[..]
                    .try_into()
                    .ok()
                    .map(|[it]: [Literal; 1]| it)
            }
            _ => None,
        };
        let pairs = form.linear_terms().filter(|&(id, _)| {
            let factor: &Factor = self.forms.ring.factor(id);
            factor.pattern.len() == 2 && lone.is_some_and(|it| factor.has(it.atom))
        });
        let counts = pairs.take(1).flat_map(|(_, coefficient)| {
            [Some(coefficient), divide(coefficient, 2, form.width)].into_iter().flatten()
        });
        counts.map(|count| count.wrapping_neg() & form.width.mask()).collect()
    }

    /// The factors of the highest term, what multiplies each, and what the cut multiplies.
    fn divisors(&self, form: &Polynomial) -> Vec<Polynomial> {
        let mut divisors: Vec<Polynomial> = Vec::new();
        let highest = form.terms().iter().filter(|(monomial, _)| monomial.len() == form.degree());
        let mut factors: Vec<FactorId> = highest.flat_map(|term| term.0.clone()).collect();
        factors.sort_unstable();
        factors.dedup();
        for factor in factors.into_iter().take(MAX_MULTIPLIED) {
            let terms = form.terms().iter().filter_map(|(m, c)| Some((without(m, &[factor])?, *c)));
            let cofactor: Polynomial = Polynomial::new(form.width, terms);
            divisors.push(Polynomial::product_of(&[factor], form.width));
            divisors.push(primitive(&cofactor.filter(|monomial| !monomial.is_empty())).1);
            divisors.push(primitive(&cofactor).1);
            divisors.extend(root_in(form, factor));
        }
        let fits = |d: &&Polynomial| d.width == form.width && d.terms().len() <= form.terms().len();
        divisors.extend(self.multiplied.iter().rev().filter(fits).take(MAX_MULTIPLIED).cloned());
        divisors.retain(|divisor| (1..form.degree()).contains(&divisor.degree()));
        divisors.sort_unstable();
        divisors.dedup();
        divisors
    }

    /// `form` as a constant times an expression, since one constant can serve a whole product.
    fn scaled_expression(&mut self, form: &Polynomial) -> Option<(u128, Id)> {
        if let Some(id) = self.best.get(form).copied().filter(|&id| self.cost(id) == Weight::FREE) {
            return Some((1, id));
        }
        let (scale, reduced) = primitive(form);
        let ways = [(1, form.clone()), (scale.wrapping_neg(), -&reduced), (scale, reduced)];
        let built: Vec<(u128, Id)> = ways
            .into_iter()
            .filter_map(|(scale, form)| Some((scale, self.express(form)?)))
            .collect();
        built.into_iter().min_by_key(|&(_, id)| self.cost(id))
    }
}

/// What `form` is a power of, if it is one with a pure power of `factor`: its last derivative.
fn root_in(form: &Polynomial, factor: FactorId) -> Option<Polynomial> {
    let power: Monomial = Monomial::from_elem(factor, form.degree());
    let derived = form.terms().iter().filter_map(|(monomial, coefficient)| {
        let times: u128 = if *monomial == power { power.len() as u128 } else { 1 };
        Some((without(monomial, &power[1..])?, coefficient.wrapping_mul(times)))
    });
    (form.coefficient(&power) != 0).then(|| primitive(&Polynomial::new(form.width, derived)).1)
}

/// `monomial` divided by `factors`, if it has them all.
fn without(monomial: &Monomial, factors: &[FactorId]) -> Option<Monomial> {
    let mut rest: Monomial = monomial.clone();
    for factor in factors {
        rest.remove(rest.iter().position(|other| other == factor)?);
    }
    Some(rest)
}

/// `form` as a constant times a polynomial whose coefficients are as small as can be.
fn primitive(form: &Polynomial) -> (u128, Polynomial) {
    let width: Width = form.width;
    let divided = |scale: u128| {
        let terms = form.terms().iter().map(|(m, c)| Some((m.clone(), divide(*c, scale, width)?)));
        Some((scale, Polynomial::new(width, terms.collect::<Option<Vec<_>>>()?)))
    };
    let magnitude = |c: u128| width.signed(c).unsigned_abs();
    let gcd = |mut a: u128, mut b: u128| {
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    let common: u128 = form.terms().iter().map(|term| magnitude(term.1)).fold(0, gcd);
    let scales = [common].into_iter().chain(form.terms().iter().rev().take(2).map(|term| term.1));
    let size =
        |form: &Polynomial| form.terms().iter().map(|t| magnitude(t.1).max(1).ilog2()).sum::<u32>();
    scales.filter_map(divided).min_by_key(|(_, form)| size(form)).unwrap_or((1, form.clone()))
}

/// Long division. The rest has no multiple of the divisor, or all, or one of `multiples`.
fn divide_by(form: &Polynomial, divisor: Polynomial, multiples: &[u128]) -> Vec<Factoring> {
    let width: Width = form.width;
    let Some((leading, scale)) = divisor.terms().last() else { return Vec::new() };
    let (mut quotient, mut rest) = (Polynomial::constant(0, width), form.clone());
    for _ in 0..form.terms().len() {
        let divided =
            |(m, c): &(Monomial, u128)| Some((without(m, leading)?, divide(*c, *scale, width)?));
        let Some(term) = rest.terms().iter().rev().find_map(divided) else { break };
        let step: Polynomial = Polynomial::new(width, [term]);
        (quotient, rest) = (&quotient + &step, &rest - &step.times(&divisor));
    }
    let products = |form: &Polynomial| form.terms().iter().filter(|term| term.0.len() > 1).count();
    if products(&rest) >= products(form) {
        return Vec::new();
    }
    let mut constants: Vec<u128> = vec![0, quotient.constant_term()];
    constants.dedup();
    multiples.iter().for_each(|&multiple| _ = place_in(&mut constants, multiple));
    let moving = |constant: u128| Factoring {
        divisor: divisor.clone(),
        quotient: quotient.plus(constant.wrapping_neg()),
        rest: &rest + &divisor.scaled(constant),
    };
    constants.into_iter().map(moving).collect()
}
