//! The normal form of the commonest expressions, in flat tables and a tenth of the general one's
//! time: polynomials of degree two or less in the conjunctions of a few variables.
//!
//! A linear value is a sum over the sets `s` of its variables: a weight, times the word of the bits
//! where just the variables in `s` are set. Those words add up to -1. So a constant `c` has the
//! weight `-c` throughout, and a value is a bitwise function if each weight is 0 or 1.

#[cfg(test)]
mod tests;

use super::algebra::fold_subsets;
use crate::bv::{Op, Width};
use crate::expr::{ByNode, Dag, Id, Kind};
use smallvec::{SmallVec, smallvec};

/// Inputs and atoms together. A truth table then fills a word.
const MAX_VARIABLES: usize = 6;

/// The truth table of each variable.
const VARIABLES: [u64; MAX_VARIABLES] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// Equal ones have equal values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Quadratic {
    pub width: Width,
    /// Each product of two conjunctions, with its coefficient, in order. A conjunction is a set of
    /// inputs, and the empty one is -1.
    pub terms: Vec<([u8; 2], u64)>,
}

/// By set of variables. A table does not depend on the variables that it is too short for.
type Weights = SmallVec<[u64; 8]>;

#[derive(Clone)]
enum Value {
    Bitwise(u64),
    Linear(Weights),
    /// A sum that has a product. Only the root's is worked out.
    Product,
}

struct Reader<'a> {
    dag: &'a Dag,
    mask: u64,
    inputs: usize,
    /// What each further variable stands for: a linear value that a bitwise operator reads.
    atoms: Vec<Weights>,
    values: ByNode<Value>,
}

impl Quadratic {
    /// The form of `root` in `inputs`. `inner` has the nodes between them, operands first.
    pub fn of(dag: &Dag, inputs: &[Id], inner: &[Id], root: Id) -> Option<Quadratic> {
        let width: Width = dag.width(root);
        let mask: u64 = width.mask().try_into().ok()?;
        let values: ByNode<Value> = ByNode::with_capacity(dag.nodes().len());
        let mut reader = Reader { dag, mask, inputs: inputs.len(), atoms: Vec::new(), values };
        for (place, &id) in inputs.iter().enumerate() {
            let table: &u64 = VARIABLES.get(place).filter(|_| dag.width(id) == width)?;
            reader.values.insert(id, Value::Bitwise(*table));
        }
        for &id in inner {
            let value: Value = reader.derive(id).filter(|_| dag.width(id) == width)?;
            reader.values.insert(id, value);
        }
        Some(Quadratic { width, terms: reader.terms(inner, root)? })
    }
}

impl Reader<'_> {
    fn sets(&self) -> usize {
        1 << (self.inputs + self.atoms.len())
    }

    fn weights(&self, id: Id) -> Option<Weights> {
        match &self.values[id] {
            Value::Bitwise(table) => Some(self.table_of(|set| table >> set & 1)),
            Value::Linear(weights) => Some(self.table_of(|set| at(weights, set))),
            Value::Product => None,
        }
    }

    #[inline]
    fn table_of(&self, weight: impl Fn(usize) -> u64) -> Weights {
        let mut weights: Weights = smallvec![0; self.sets()];
        weights.iter_mut().enumerate().for_each(|(set, slot)| *slot = weight(set) & self.mask);
        weights
    }

    /// `id` as multiples of other nodes and a constant, if its operator is linear.
    fn summands(&self, id: Id) -> Option<([(Id, u64); 2], u64)> {
        let operands: &[Id] = self.dag[id].operands();
        let (a, b): (Id, Id) = (*operands.first()?, *operands.last()?);
        let constant = |id: Id| self.dag[id].constant().map(|it| it as u64);
        let ([a, b], p, q, constant): ([Id; 2], u64, u64, u64) = match self.dag[id].op()? {
            Op::Add => ([a, b], 1, 1, 0),
            Op::Sub => ([a, b], 1, u64::MAX, 0),
            Op::Neg => ([a, a], u64::MAX, 0, 0),
            Op::Not => ([a, a], u64::MAX, 0, u64::MAX),
            Op::Shl => {
                ([a, a], 1 << constant(b).filter(|&it| it < self.mask.count_ones().into())?, 0, 0)
            }
            Op::Mul if constant(a).is_some() => ([b, b], constant(a)?, 0, 0),
            Op::Mul => ([a, a], constant(b)?, 0, 0),
            _ => return None,
        };
        Some(([(a, p), (b, q)], constant))
    }

    fn derive(&mut self, id: Id) -> Option<Value> {
        let (op, operands): (Op, &[Id]) = match &self.dag[id].kind {
            Kind::Const(value) => {
                return Some(Value::Linear(smallvec![(*value as u64).wrapping_neg() & self.mask]));
            }
            Kind::Input(_) => return None,
            Kind::Apply(op, _, operands) => (*op, operands),
        };
        if let (Op::Not, Value::Bitwise(table)) = (op, &self.values[operands[0]]) {
            return Some(Value::Bitwise(!table));
        } else if let Op::And | Op::Or | Op::Xor = op {
            let (a, b): (u64, u64) = (self.truth(operands[0])?, self.truth(operands[1])?);
            return Some(Value::Bitwise(match op {
                Op::And => a & b,
                Op::Or => a | b,
                _ => a ^ b,
            }));
        }
        let Some((summands, constant)) = self.summands(id) else {
            return (op == Op::Mul).then_some(Value::Product);
        };
        let mut sum: Weights = smallvec![constant.wrapping_neg(); self.sets()];
        for (operand, scale) in summands.into_iter().filter(|it| it.1 != 0) {
            let slots = sum.iter_mut().enumerate();
            let add =
                |slot: &mut u64, weight: u64| *slot = slot.wrapping_add(weight.wrapping_mul(scale));
            match &self.values[operand] {
                Value::Bitwise(table) => slots.for_each(|(set, slot)| add(slot, table >> set & 1)),
                Value::Linear(weights) => {
                    let weights: &[u64] = weights;
                    slots.for_each(|(set, slot)| add(slot, at(weights, set)));
                }
                Value::Product => return Some(Value::Product),
            }
        }
        Some(Value::Linear(sum))
    }

    /// The truth table of `id` as an operand of a bitwise operator. It may become an atom for that.
    fn truth(&mut self, id: Id) -> Option<u64> {
        if let Value::Bitwise(table) = self.values[id] {
            return Some(table);
        }
        let as_table = |weights: &[u64]| {
            let bits =
                weights.iter().rev().try_fold(0, |all, &it| (it <= 1).then_some(all << 1 | it))?;
            // It repeats for the variables that come later.
            Some(bits * (u64::MAX / (u64::MAX >> (64 - weights.len()))))
        };
        let weights: Weights = self.weights(id)?;
        if let Some(table) = as_table(&weights) {
            return Some(table);
        }
        let weights: Weights = self.spelled_out(weights);
        let is_known = |atom: &Weights, flip: fn(u64) -> u64| {
            weights.iter().enumerate().all(|(set, &it)| flip(at(atom, set)) & self.mask == it)
        };
        let known = self.atoms.iter().zip(&VARIABLES[self.inputs..]).find_map(|(atom, &table)| {
            let complement = || is_known(atom, |it| 1u64.wrapping_sub(it)).then_some(!table);
            is_known(atom, |it| it).then_some(table).or_else(complement)
        });
        as_table(&weights).or(known).or_else(|| {
            let table: u64 = *VARIABLES.get(self.inputs + self.atoms.len())?;
            self.atoms.push(weights);
            Some(table)
        })
    }

    /// The same value, with its definition for each atom that is a term by itself.
    fn spelled_out(&self, mut weights: Weights) -> Weights {
        for (place, atom) in self.atoms.iter().enumerate().rev() {
            let alone: usize = 1 << (self.inputs + place);
            let count: u64 = weights[alone].wrapping_sub(weights[0]);
            for (set, weight) in weights.iter_mut().enumerate() {
                let zero: u64 = at(atom, set).wrapping_sub((set & alone != 0).into());
                *weight = weight.wrapping_add(count.wrapping_mul(zero)) & self.mask;
            }
        }
        weights
    }

    /// The coefficient of each conjunction of inputs in a linear value, unless an atom remains.
    fn coefficients(&self, weights: Weights) -> Option<Weights> {
        let mut all: Weights = self.spelled_out(weights);
        fold_subsets(&mut all, |a, b| a.wrapping_sub(b) & self.mask);
        let has_no_atom: bool = all[1 << self.inputs..].iter().all(|&it| it == 0);
        all.truncate(1 << self.inputs);
        has_no_atom.then_some(all)
    }

    /// Hands the coefficient of the root down to the products and the linear values that it sums.
    fn terms(&self, inner: &[Id], root: Id) -> Option<Vec<([u8; 2], u64)>> {
        let has_product: bool = matches!(self.values[root], Value::Product);
        let (sets, mut linear): (usize, Weights) = (1 << self.inputs, self.table_of(|_| 0));
        // By the lesser set, and then the greater.
        let mut sums: Vec<u64> = vec![0; if has_product { sets * sets } else { sets }];
        let mut scales: Vec<u64> = vec![0; if has_product { self.dag.nodes().len() } else { 0 }];
        let mut add = |id: Id, scale: u64, constant: u64, scales: &mut [u64]| {
            let weights: Weights = self.weights(id).unwrap_or_else(|| {
                scales[id.index()] = scales[id.index()].wrapping_add(scale);
                smallvec![0]
            });
            for (set, sum) in linear.iter_mut().enumerate() {
                *sum =
                    sum.wrapping_add(at(&weights, set).wrapping_mul(scale)).wrapping_sub(constant);
            }
        };
        add(root, 1, 0, &mut scales);
        for &id in inner
            .iter()
            .rev()
            .filter(|id| has_product && matches!(self.values[**id], Value::Product))
        {
            let scale: u64 = scales[id.index()];
            if let Some(([(a, p), (b, q)], constant)) = self.summands(id) {
                add(a, p.wrapping_mul(scale), constant.wrapping_mul(scale), &mut scales);
                add(b, q.wrapping_mul(scale), 0, &mut scales);
                continue;
            }
            let factor =
                |place: usize| self.coefficients(self.weights(self.dag[id].operands()[place])?);
            let (left, right): (Weights, Weights) = (factor(0)?, factor(1)?);
            for (a, p) in left.iter().enumerate().filter(|it| *it.1 != 0) {
                for (b, q) in right.iter().enumerate() {
                    let sum: &mut u64 = &mut sums[a.min(b) * sets + a.max(b)];
                    *sum = sum.wrapping_add(p.wrapping_mul(*q).wrapping_mul(scale));
                }
            }
        }
        // v = -(-1 * v)
        sums.iter_mut()
            .zip(self.coefficients(linear)?)
            .for_each(|(sum, it)| *sum = sum.wrapping_sub(it));
        let terms = sums.iter().enumerate().filter(|(_, sum)| *sum & self.mask != 0);
        Some(
            terms
                .map(|(at, sum)| ([at / sets, at % sets].map(|it| it as u8), sum & self.mask))
                .collect(),
        )
    }
}

#[inline]
fn at(weights: &[u64], set: usize) -> u64 {
    weights[set & (weights.len() - 1)]
}
