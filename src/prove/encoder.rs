//! A claim as a formula, under LLVM's rules for poison and undefined behaviour.

#[cfg(test)]
pub mod tests;

use super::Claim;
use crate::bv::{Op, Signature, Width};
use crate::expr::{Fact, Flags, Id, Kind, Node};
use std::ops::{BitAnd, BitOr, Not};

/// A way to write words for a solver. It may allow more than the operators do, but never less.
pub trait Theory {
    type Word: Clone;
    type Truth: Clone
        + Not<Output = Self::Truth>
        + BitAnd<Output = Self::Truth>
        + BitOr<Output = Self::Truth>;

    /// A constant, or else a new unknown.
    fn truth(&self, value: Option<bool>) -> Self::Truth;
    fn constant(&mut self, value: u128, width: Width) -> Self::Word;
    fn unknown(&mut self, width: Width) -> Self::Word;
    fn choose(&mut self, test: &Self::Truth, a: &Self::Word, b: &Self::Word) -> Self::Word;
    /// The twin of [`Op::apply`], and whether operands that are not poison make it poison.
    /// Operands past the arity repeat the last.
    fn apply(
        &mut self,
        op: Op,
        flags: Flags,
        signature: Signature,
        operands: [&Self::Word; 3],
    ) -> (Self::Word, Self::Truth);
    fn equals(&self, word: &Self::Word, value: u128) -> Self::Truth;
    fn differ(&self, a: &Self::Word, b: &Self::Word, demanded: u128) -> Self::Truth;
    /// What is so of the words that were made.
    fn axioms(&mut self) -> Vec<Self::Truth>;
}

/// The twin of [`Evaluated`](crate::expr::Evaluated).
pub struct Encoded<T: Theory> {
    pub bits: T::Word,
    pub poison: T::Truth,
    pub trap: T::Truth,
}

/// The terms of a claim's nodes.
pub struct Encoder<'a, T: Theory> {
    claim: &'a Claim,
    pub theory: T,
    terms: Vec<Encoded<T>>,
}

impl<'a, T: Theory> Encoder<'a, T> {
    pub fn new(claim: &'a Claim, theory: T) -> Self {
        let mut encoder: Self = Encoder { claim, theory, terms: Vec::new() };
        for (node, twin) in claim.dag.nodes().iter().zip(claim.twins()) {
            let mut term: Encoded<T> = encoder.encode(node);
            // A solver is slow to see that sums and products were only rearranged.
            if let Some(earlier) = encoder.terms.get(twin.index()).filter(|_| node.op().is_some()) {
                term.bits = earlier.bits.clone();
            }
            encoder.terms.push(term);
        }
        encoder
    }

    pub fn term(&self, id: Id) -> &Encoded<T> {
        &self.terms[id.index()]
    }

    fn encode(&mut self, node: &Node) -> Encoded<T> {
        let never: T::Truth = self.theory.truth(Some(false));
        let (bits, poison) = match &node.kind {
            Kind::Const(value) => (self.theory.constant(*value, node.width), never.clone()),
            Kind::Input(number) if self.claim.context.inputs[*number].may_be_poison => {
                (self.theory.unknown(node.width), self.theory.truth(None))
            }
            Kind::Input(_) => (self.theory.unknown(node.width), never.clone()),
            Kind::Apply(op, ..) => return self.apply(*op, node),
        };
        Encoded { bits, poison, trap: never }
    }

    /// The twin of [`Evaluated::apply`](crate::expr::Evaluated::apply).
    fn apply(&mut self, op: Op, node: &Node) -> Encoded<T> {
        let signature: Signature = self.claim.dag.signature(node);
        let operand =
            |place: usize| &self.terms[node.operands()[place.min(op.arity() - 1)].index()];
        let ([a, b, c], theory) = ([0, 1, 2].map(operand), &mut self.theory);
        let operands = || [a, b, c].into_iter().take(op.arity());
        let never: T::Truth = theory.truth(Some(false));
        let (bits, poison) = match op {
            Op::Select => {
                let test: T::Truth = theory.equals(&a.bits, 1);
                let bits: T::Word = theory.choose(&test, &b.bits, &c.bits);
                let in_arm = (test.clone() & b.poison.clone()) | (!test & c.poison.clone());
                (bits, a.poison.clone() | in_arm)
            }
            Op::Freeze if self.claim.is_frozen_input(node) => (a.bits.clone(), never.clone()),
            Op::Freeze => {
                let choice: T::Word = theory.unknown(node.width);
                (theory.choose(&a.poison, &choice, &a.bits), never.clone())
            }
            _ => {
                let (bits, own) =
                    theory.apply(op, node.flags(), signature, [&a.bits, &b.bits, &c.bits]);
                (bits, operands().fold(own, |any, operand| any | operand.poison.clone()))
            }
        };
        let mut trap: T::Truth = operands().fold(never, |any, operand| any | operand.trap.clone());
        if op.may_trap() {
            trap = trap | b.poison.clone() | theory.equals(&b.bits, 0);
        }
        if matches!(op, Op::SDiv | Op::SRem) {
            let may_be_lowest = a.poison.clone() | theory.equals(&a.bits, node.width.sign_bit());
            trap = trap | (may_be_lowest & theory.equals(&b.bits, node.width.mask()));
        }
        Encoded { bits, poison, trap }
    }

    /// The twin of [`Claim::is_broken_by`].
    pub fn is_broken(&mut self) -> T::Truth {
        let Claim { sources, target, context, dag, .. } = self.claim;
        let mut conditions: Vec<T::Truth> = self.theory.axioms();
        let (new, demanded) = (self.term(*target), context.demanded & dag.width(*target).mask());
        for old in sources.iter().map(|&source| self.term(source)) {
            let differs: T::Truth = self.theory.differ(&old.bits, &new.bits, demanded);
            let is_wrong: T::Truth = !old.poison.clone() & (new.poison.clone() | differs);
            conditions.push(!old.trap.clone() & (new.trap.clone() | is_wrong));
        }
        conditions.extend(context.facts.iter().map(|&fact| self.holds(fact)));
        conditions.into_iter().fold(self.theory.truth(Some(true)), BitAnd::bitand)
    }

    fn holds(&self, fact: Fact) -> T::Truth {
        let Encoded { bits, poison, trap } = self.term(fact.condition());
        let is_true: T::Truth = self.theory.equals(bits, 1);
        match fact {
            Fact::True(_) => !trap.clone() & !poison.clone() & is_true,
            Fact::TrueOrPoison(_) => !trap.clone() & (poison.clone() | is_true),
        }
    }
}
