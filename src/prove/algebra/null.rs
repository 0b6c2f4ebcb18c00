//! The polynomials that are always zero, and the one remainder that they leave of any other.
//!
//! `k!` divides `x (x - 1) ... (x - k + 1)`, so the top bits of the coefficient of a power can move
//! to lower powers.

use super::polynomial::{Monomial, Polynomial, ScaledMonomial};
use crate::bv::Width;
use std::collections::BTreeMap;

/// `value`, reduced from its highest term down. It stops at `max_terms`, which loses only
/// uniqueness, and adds to `work` the terms that it handles.
pub fn without_null_terms(value: Polynomial, max_terms: usize, work: &mut u64) -> Polynomial {
    let width: Width = value.width;
    let mut products = value.terms().iter().rev().take_while(|term| term.0.len() > 1);
    if products.all(|(monomial, c)| excess(monomial, *c, width) == 0) {
        return value;
    }
    let graded = |(monomial, coefficient): &ScaledMonomial| {
        ((monomial.len(), monomial.clone()), *coefficient)
    };
    let mut open: BTreeMap<(usize, Monomial), u128> = value.terms().iter().map(graded).collect();
    let mut reduced: Vec<ScaledMonomial> = Vec::with_capacity(open.len());
    while let Some(((degree, monomial), coefficient)) = open.pop_last() {
        let mut excess: u128 = excess(&monomial, coefficient, width);
        if excess != 0 {
            let room: usize = max_terms.saturating_sub(reduced.len() + open.len());
            let null: Option<Vec<ScaledMonomial>> = falling_product(&monomial, excess, width, room);
            excess = if null.is_some() { excess } else { 0 };
            for (lower, share) in null.into_iter().flatten().filter(|it| it.0.len() < degree) {
                *work += 1 + lower.len() as u64 / 8;
                let rest: &mut u128 = open.entry((lower.len(), lower)).or_default();
                *rest = rest.wrapping_sub(share);
            }
        }
        reduced.push((monomial, coefficient.wrapping_sub(excess)));
    }
    Polynomial::new(width, reduced.into_iter().rev())
}

/// The part of `coefficient` that lower terms can stand for. What stays is a small signed number.
fn excess(monomial: &Monomial, coefficient: u128, width: Width) -> u128 {
    let powers = monomial.chunk_by(|a, b| a == b).map(|run| run.len() as u32);
    let twos: u32 = powers.map(|power| power - power.count_ones()).sum();
    let kept: Option<Width> = Width::new(width.bits().saturating_sub(twos));
    coefficient.wrapping_sub(kept.map_or(0, |kept| kept.signed(coefficient)) as u128) & width.mask()
}

/// `scale * monomial` with `x (x - 1) ... (x - k + 1)` for each `x^k`, if it has `room`.
fn falling_product(
    monomial: &Monomial,
    scale: u128,
    width: Width,
    room: usize,
) -> Option<Vec<ScaledMonomial>> {
    let mut terms: Vec<ScaledMonomial> = vec![(Monomial::new(), scale)];
    for run in monomial.chunk_by(|a, b| a == b) {
        // At place `n`, the coefficient of `x^(n + 1)`.
        let mut row: Vec<u128> = vec![0; run.len()];
        row[0] = 1;
        for step in 1..run.len() {
            for place in (0..=step).rev() {
                let lower: u128 = place.checked_sub(1).map_or(0, |lower| row[lower]);
                row[place] = lower.wrapping_sub(row[place].wrapping_mul(step as u128));
            }
        }
        let products = terms.iter().flat_map(|(start, weight)| {
            let weights = row.iter().map(|it| it.wrapping_mul(*weight) & width.mask()).zip(1..);
            let term = |(weight, power): (u128, usize)| {
                (start.iter().chain(&run[..power]).copied().collect(), weight)
            };
            weights.filter(|&(weight, _)| weight != 0).map(term)
        });
        terms = products.collect();
        if terms.len() > room {
            return None;
        }
    }
    Some(terms)
}
