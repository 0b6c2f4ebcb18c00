//! Minima, maxima and what is made of them, each as a sum with the lesser of two values.

use super::{Polynomial, Ring};
use crate::bv::{Op, Width};
use rustc_hash::FxHashMap;

/// The form of `umin` or `smin` for each pair that has come up.
#[derive(Debug, Default)]
pub struct Minima(FxHashMap<(Op, [Polynomial; 2]), Polynomial>);

impl Minima {
    /// The form of `op`, if it is of this family. The first node on each pair becomes an atom.
    pub fn form(
        &mut self,
        ring: &mut Ring,
        op: Op,
        a: &Polynomial,
        b: &Polynomial,
    ) -> Option<Polynomial> {
        const PLUS: u128 = 1;
        const MINUS: u128 = u128::MAX;
        let width: Width = a.width;
        let zero = || Polynomial::constant(0, width);
        // op(a, b) = base + sign * least(a, other)
        let (mut base, sign, least, other): (Polynomial, u128, Op, Polynomial) = match op {
            Op::UMin | Op::SMin => (zero(), PLUS, op, b.clone()),
            Op::UMax => (a + b, MINUS, Op::UMin, b.clone()),
            Op::SMax => (a + b, MINUS, Op::SMin, b.clone()),
            Op::USubSat => (a.clone(), MINUS, Op::UMin, b.clone()),
            Op::UAddSat => (b.clone(), PLUS, Op::UMin, ring.normalize(!b)?),
            Op::Abs => (zero(), MINUS, Op::SMin, ring.normalize(-a)?),
            _ => return None,
        };
        let mut mirrored: [Polynomial; 2] = [ring.normalize(!a)?, ring.normalize(!&other)?];
        let mut pair: [Polynomial; 2] = [a.clone(), other];
        pair.sort_unstable();
        mirrored.sort_unstable();
        if mirrored < pair {
            // min(p, q) = min(~p, ~q) + p + q + 1
            base = &base + &(&pair[0] + &pair[1]).plus(1).scaled(sign);
            pair = mirrored;
        }
        let minimum: &Polynomial = self.0.entry((least, pair)).or_insert_with(|| {
            let atom = ring.new_atom(width, None);
            (&ring.variable(atom, width) - &base).scaled(sign)
        });
        Some(&base + &minimum.scaled(sign))
    }
}
