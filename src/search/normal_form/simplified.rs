//! The values that are already simplified, as operands of the next one.
//!
//! The synthesizer's pool cannot hold them: no grammar derives them, and a cheaper one displaces
//! its equal.

use crate::bv::{Op, Signature, Width};
use crate::expr::{Dag, Id, Kind};
use crate::prove::algebra::divide;
use rustc_hash::FxHashMap;
use std::array;

/// Samples only suggest a candidate. The normal form decides.
const SAMPLES: usize = 6;
/// Pairs are tried among this many components.
const MAX_COMPONENTS: usize = 400;

pub type Probes = [u128; SAMPLES];

#[derive(Default)]
pub struct Simplified {
    samples: FxHashMap<Id, Probes>,
    places: FxHashMap<(Width, Probes), usize>,
    pub components: Vec<(Id, Probes)>,
}

impl Simplified {
    fn samples(&mut self, dag: &Dag, root: Id) -> Probes {
        for id in dag.cone_above([root], |id| self.samples.contains_key(&id)) {
            let node = &dag[id];
            let samples: Probes = match &node.kind {
                Kind::Const(value) => [*value; SAMPLES],
                Kind::Input(number) => {
                    let mut random: fastrand::Rng = fastrand::Rng::with_seed(*number as u64);
                    array::from_fn(|_| random.u128(..) & node.width.mask())
                }
                Kind::Apply(op, _, operands) => {
                    let lanes: [Probes; 3] =
                        array::from_fn(|place| self.samples[&operands[place % operands.len()]]);
                    array::from_fn(|n| op.apply(dag.signature(node), lanes.map(|lane| lane[n])))
                }
            };
            self.samples.insert(id, samples);
        }
        self.samples[&root]
    }

    /// Makes `id` the component for its value.
    pub fn insert(&mut self, dag: &Dag, id: Id) {
        let samples: Probes = self.samples(dag, id);
        let place: usize =
            *self.places.entry((dag.width(id), samples)).or_insert(self.components.len());
        match self.components.get_mut(place) {
            Some(component) => component.0 = id,
            None => self.components.push((id, samples)),
        }
    }

    fn find(&self, width: Width, samples: Probes) -> Option<Id> {
        self.places.get(&(width, samples)).map(|&place| self.components[place].0)
    }
}

fn apply(op: Op, width: Width, a: &Probes, b: &Probes) -> Probes {
    array::from_fn(|n| op.apply(Signature::uniform(width), [a[n], b[n], 0]))
}

impl Simplified {
    /// Expressions of one operator on the last of the `usable` values that agree with `id` on the
    /// samples, and the work of finding them.
    pub fn combinations(
        &mut self,
        dag: &mut Dag,
        id: Id,
        usable: &[(Id, Probes)],
        is_product: bool,
    ) -> (Vec<Id>, usize) {
        let (width, goal): (Width, Probes) = (dag.width(id), self.samples(dag, id));
        let usable: &[(Id, Probes)] = &usable[usable.len().saturating_sub(MAX_COMPONENTS)..];
        let mut work: usize = usable.len() * 2;
        let mut found: Vec<(Op, Id, Id)> = Vec::new();
        for &(a, ref values) in usable {
            // The other operand follows from the goal and this one.
            for (op, inverse) in [(Op::Add, Op::Sub), (Op::Sub, Op::Add), (Op::Xor, Op::Xor)] {
                let other: Option<Id> = self.find(width, apply(inverse, width, &goal, values));
                found.extend(other.map(|b| (op, b, a)));
            }
        }
        for op in [Op::And, Op::Or].into_iter().chain(is_product.then_some(Op::Mul)) {
            let absorbs = |a: &Probes| op == Op::Mul || apply(op, width, a, &goal) == goal;
            let fitting: Vec<&(Id, Probes)> = usable.iter().filter(|(_, a)| absorbs(a)).collect();
            work += fitting.len().pow(2) / 32;
            for (place, (a, left)) in fitting.iter().enumerate() {
                let gives = |b: &Probes| {
                    (0..SAMPLES)
                        .all(|n| op.apply(Signature::uniform(width), [left[n], b[n], 0]) == goal[n])
                };
                found.extend(
                    fitting[place..].iter().filter(|(_, b)| gives(b)).map(|(b, _)| (op, *a, *b)),
                );
            }
        }
        let mut built: Vec<Id> = Vec::new();
        for (op, a, b) in found.into_iter().take(MAX_COMPONENTS) {
            let operands: [Id; 2] = if op.commutes() { [a.min(b), a.max(b)] } else { [a, b] };
            built.push(build(dag, op, operands));
        }
        for (a, values) in usable {
            let solved = solve_constant(width, values, &goal);
            built.extend(solved.map(|(op, constant)| dag.with_constant(op, *a, constant)));
        }
        (built, work)
    }
}

/// An operator and a constant that turn `values` into `goal`.
fn solve_constant(width: Width, values: &Probes, goal: &Probes) -> Option<(Op, u128)> {
    let odd: usize = (0..SAMPLES).min_by_key(|&n| values[n].trailing_zeros())?;
    let guesses: [(Op, u128); 3] = [
        (Op::Add, goal[0].wrapping_sub(values[0]) & width.mask()),
        (Op::Xor, goal[0] ^ values[0]),
        (
            Op::Mul,
            if goal[0].wrapping_mul(values[1]).wrapping_sub(goal[1].wrapping_mul(values[0]))
                & width.mask()
                == 0
            {
                divide(goal[odd], values[odd], width).unwrap_or(0)
            } else {
                0
            },
        ),
    ];
    guesses
        .into_iter()
        .find(|&(op, constant)| apply(op, width, values, &[constant; SAMPLES]) == *goal)
}

/// `op` on two operands, with a constant on the right where it may be.
pub fn build(dag: &mut Dag, op: Op, [a, b]: [Id; 2]) -> Id {
    let is_swapped: bool = op.commutes() && dag[a].constant().is_some();
    dag.apply(op, &if is_swapped { [b, a] } else { [a, b] })
}
