//! The algebraic normal form. Equal forms prove equal bits; unequal ones prove nothing.
//!
//! A value is a polynomial modulo 2^w whose variables are conjunctions of atoms, each shifted and
//! masked. An operand of `&` that is no bitwise function of atoms becomes an atom, named by its own
//! polynomial. Operators have the total meaning of [`Op::apply`]: poison is not this module's job.

mod bitwise;
mod extremum;
pub(super) mod limit;
mod null;
mod polynomial;
mod recognize;
mod ring;
#[cfg(test)]
mod tests;

pub use bitwise::{Atom, Bitwise, Literal, fold_subsets, members, place_in};
pub use polynomial::{FactorId, Monomial, Polynomial, divide};
pub use ring::{Factor, Ring};

use crate::bv::{Op, Width};
use crate::expr::{ByNode, Dag, Id, Kind, Node};
use extremum::Minima;
use limit::{COUNTED_LITERALS, Limit};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How closely a normal form looks at masks, shifts and casts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grain {
    /// It follows them bit by bit, which proves the most.
    Bits,
    /// They are atoms, which keeps the shape that a short expression is built from.
    Words,
}

impl Grain {
    pub const ALL: [Grain; 2] = [Grain::Bits, Grain::Words];
}

/// The terms that one proof may handle: a fraction of a second, and under 200 MB.
pub const PROOF_WORK: u64 = 4_000_000;

/// Whether a normal form shows that `a` and `b` have the same bits.
pub fn are_equal(dag: &Dag, a: Id, b: Id) -> bool {
    Grain::ALL.iter().any(|&grain| Forms::new(grain, PROOF_WORK).are_equal(dag, a, b))
}

/// The normal form of each node of a DAG.
#[derive(Debug)]
pub struct Forms {
    pub ring: Ring,
    grain: Grain,
    /// Once the ring has done this much work, each further node is an atom.
    max_work: Limit,
    polynomials: ByNode<Polynomial>,
    /// The nodes that have been needed as bitwise functions.
    functions: ByNode<Rc<Bitwise>>,
    /// The operators that have no algebra, by their operands.
    opaque: FxHashMap<(Op, Width, Vec<Polynomial>), Atom>,
    minima: Minima,
}

impl Forms {
    pub fn new(grain: Grain, max_work: u64) -> Forms {
        let (polynomials, functions, opaque, minima) = Default::default();
        let max_work: Limit = Limit::of_work(max_work);
        Forms { ring: Ring::default(), grain, max_work, polynomials, functions, opaque, minima }
    }

    /// The form of `root`. Every call must be on the same `dag`, which may grow.
    pub fn of(&mut self, dag: &Dag, root: Id) -> &Polynomial {
        if !self.polynomials.contains(root) {
            for id in dag.cone_above([root], |id| self.polynomials.contains(id)) {
                let form: Polynomial = self.derive(dag, id);
                assert_eq!(form.width, dag.width(id));
                self.polynomials.insert(id, form);
            }
        }
        &self.polynomials[root]
    }

    /// Gives `id`, which has no form yet, that of `equal`.
    pub fn assume_equal(&mut self, dag: &Dag, id: Id, equal: Id) {
        let form: Polynomial = self.of(dag, equal).clone();
        self.polynomials.insert(id, form);
    }

    pub(super) fn are_equal(&mut self, dag: &Dag, a: Id, b: Id) -> bool {
        let [a, b] = [a, b].map(|id| self.of(dag, id).clone());
        a.width == b.width && self.ring.are_equal(&a, &b)
    }

    fn derive(&mut self, dag: &Dag, id: Id) -> Polynomial {
        let node: &Node = &dag[id];
        match node.kind {
            Kind::Const(value) => Polynomial::constant(value, node.width),
            // Two freezes of equal bits may differ in where they are poison.
            Kind::Input(_) | Kind::Apply(Op::Freeze, ..) => self.new_variable(node.width),
            Kind::Apply(..) if !self.max_work.admits(self.ring.work as usize) => {
                self.new_variable(node.width)
            }
            Kind::Apply(op, ..) => {
                let form: Option<Polynomial> = self.algebraic(dag, id, op);
                form.and_then(|form| self.ring.normalize(form)).unwrap_or_else(|| {
                    self.functions.remove(id);
                    let operands = node.operands().iter().map(|&id| self.polynomials[id].clone());
                    self.opaque(op, node.width, operands.collect())
                })
            }
        }
    }

    fn new_variable(&mut self, width: Width) -> Polynomial {
        let atom: Atom = self.ring.new_atom(width, None);
        self.ring.variable(atom, width)
    }

    fn opaque(&mut self, op: Op, width: Width, mut operands: Vec<Polynomial>) -> Polynomial {
        if op.commutes() {
            operands.sort_unstable();
        }
        let entry = self.opaque.entry((op, width, operands));
        let atom: Atom = *entry.or_insert_with(|| self.ring.new_atom(width, None));
        self.ring.variable(atom, width)
    }

    fn algebraic(&mut self, dag: &Dag, id: Id, op: Op) -> Option<Polynomial> {
        let node: &Node = &dag[id];
        let (operands, width) = (node.operands(), node.width);
        let forms: [&Polynomial; 3] = [0, 1, 2]
            .map(|place: usize| &self.polynomials[operands[place.min(operands.len() - 1)]]);
        let constants: [Option<u128>; 3] = forms.map(Polynomial::as_constant);
        if let [Some(a), Some(b), Some(c)] = constants {
            return Some(Polynomial::constant(op.apply(dag.signature(node), [a, b, c]), width));
        }
        let [a, b, c] = forms;
        if let (Op::And, [None, Some(mask), _] | [Some(mask), None, _]) = (op, constants)
            && let Some(bits) = self.ring.fixed_bits(if a.degree() > 0 { a } else { b }, mask)
        {
            return Some(Polynomial::constant(bits, width));
        }
        let is_fine: bool = self.grain == Grain::Bits;
        match (op, constants) {
            (Op::Add, _) => Some(a + b),
            (Op::Sub, _) => Some(a - b),
            (Op::Neg, _) => Some(-a),
            (Op::Mul, _) => self.ring.multiply(a, b),
            (Op::Shl | Op::SmtShl, [_, Some(amount), _]) => {
                Some(a.scaled(Op::SmtShl.apply(dag.signature(node), [1, amount, 0])))
            }
            (Op::Select, [Some(condition), ..]) => Some(if condition == 1 { b } else { c }.clone()),
            (Op::Select, _) if b == c => Some(b.clone()),
            (Op::Trunc, _) if is_fine => Some(a.resized(width)),
            (Op::Not, _) if !self.functions.contains(operands[0]) => Some(!a),
            _ => {
                let [a, b] = [a.clone(), b.clone()];
                match self.bitwise(op, operands, width, constants) {
                    Some(function) => {
                        let form: Polynomial = self.ring.expand(&function);
                        self.functions.insert(id, Rc::new(function));
                        Some(form)
                    }
                    None if is_fine => self.by_identity(op, operands[0], width, a, b),
                    None => None,
                }
            }
        }
    }

    /// The form of `id` as an operand of a bitwise operator.
    fn function(&mut self, id: Id) -> Rc<Bitwise> {
        if !self.functions.contains(id) {
            let function: Bitwise = self.ring.as_bitwise(&self.polynomials[id], self.grain);
            self.functions.insert(id, Rc::new(function));
        }
        self.functions[id].clone()
    }

    /// Where the operands have too many literals between them, each stands as one atom.
    fn combine(&mut self, operands: &[Id], op: fn(u128, u128) -> u128) -> Option<Bitwise> {
        let [a, b]: [Rc<Bitwise>; 2] = [0, 1].map(|place| self.function(operands[place]));
        a.combine(&b, op).or_else(|| {
            let [a, b] = [(a, operands[0]), (b, operands[1])].map(|(function, id)| {
                let is_lone: bool = function.literals.len() <= 1;
                if is_lone { function } else { Rc::new(self.ring.as_atom(&self.polynomials[id])) }
            });
            a.combine(&b, op)
        })
    }

    fn bitwise(
        &mut self,
        op: Op,
        operands: &[Id],
        width: Width,
        constants: [Option<u128>; 3],
    ) -> Option<Bitwise> {
        let bits: u128 = width.bits().into();
        let is_fine: bool = self.grain == Grain::Bits;
        let mut operand = |place: usize| self.function(operands[place]);
        match (op, constants) {
            (Op::Not, _) => Some(Rc::unwrap_or_clone(operand(0)).map(|word| !word)),
            (Op::And, _) => self.combine(operands, |a, b| a & b),
            (Op::Or, _) => self.combine(operands, |a, b| a | b),
            (Op::Xor, _) => self.combine(operands, |a, b| a ^ b),
            _ if !is_fine => None,
            (Op::ZExt, _) => Some(operand(0).moved(0, width)),
            (Op::LShr | Op::SmtLShr, [_, Some(amount), _]) => {
                Some(operand(0).moved(amount.min(bits) as i32, width))
            }
            (Op::FShl | Op::FShr, [_, _, Some(amount)]) => {
                let left: u128 = if op == Op::FShl { amount % bits } else { bits - amount % bits };
                let high: Bitwise = operand(0).moved(-(left as i32), width);
                high.combine(&operand(1).moved((bits - left) as i32, width), |a, b| a | b)
            }
            (Op::Slt, [_, Some(0), _]) => {
                let value: Rc<Bitwise> = operand(0);
                Some(value.moved(value.width.bits() as i32 - 1, width))
            }
            _ => None,
        }
    }

    /// `op` on `a`, the form of the node `first`, and `b`, in terms of simpler operators.
    fn by_identity(
        &mut self,
        op: Op,
        first: Id,
        width: Width,
        a: Polynomial,
        b: Polynomial,
    ) -> Option<Polynomial> {
        let top: u32 = a.width.bits() - 1;
        match op {
            Op::Eq | Op::Ne => {
                let difference: Polynomial = self.ring.normalize(&a - &b)?;
                let is_equal: Polynomial = match difference.as_constant() {
                    Some(value) => Polynomial::constant((value == 0).into(), width),
                    None => {
                        let negated: Polynomial = self.ring.normalize(-&difference)?;
                        self.opaque(Op::Eq, width, vec![difference.min(negated)])
                    }
                };
                Some(is_equal.plus((op == Op::Ne).into()))
            }
            Op::Ult | Op::Slt if a == b => Some(Polynomial::constant(0, width)),
            Op::Ule | Op::Sle if a == b => Some(Polynomial::constant(1, width)),
            Op::Ule => Some(self.opaque(Op::Ult, width, vec![b, a]).plus(1)),
            Op::Sle => Some(self.opaque(Op::Slt, width, vec![b, a]).plus(1)),
            // a << b = a * (1 << b)
            Op::Shl | Op::SmtShl => {
                let power = self.opaque(Op::SmtShl, width, vec![Polynomial::constant(1, width), b]);
                self.ring.multiply(&a, &power)
            }
            // a % b = a - a / b * b
            Op::URem | Op::SRem => {
                let division: Op = if op == Op::URem { Op::UDiv } else { Op::SDiv };
                let quotient: Polynomial = self.opaque(division, width, vec![a.clone(), b.clone()]);
                Some(&a - &self.ring.multiply(&quotient, &b)?)
            }
            Op::SExt => Some(self.signed_shift(first, 0, width)),
            Op::AShr | Op::SmtAShr => {
                Some(self.signed_shift(first, b.as_constant()?.min(top.into()) as i32, width))
            }
            Op::CtPop => {
                let function: Rc<Bitwise> = self.function(first);
                let bit = |place: u32| function.moved(place as i32, Width::BOOL).moved(0, width);
                let zero: Polynomial = Polynomial::constant(0, width);
                COUNTED_LITERALS.admits(function.literals.len()).then(|| {
                    (0..=top).fold(zero, |sum, place| &sum + &self.ring.expand(&bit(place)))
                })
            }
            _ => self.minima.form(&mut self.ring, op, &a, &b),
        }
    }

    /// `(id >>u places ^ sign) - sign`, which copies the sign bit upwards.
    fn signed_shift(&mut self, id: Id, places: i32, width: Width) -> Polynomial {
        let function: Rc<Bitwise> = self.function(id);
        let sign: u128 = function.width.sign_bit() >> places;
        let biased: Bitwise = function.moved(places, width).map(|word| word ^ sign);
        self.ring.expand(&biased).plus(sign.wrapping_neg())
    }
}
