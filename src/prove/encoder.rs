//! A claim as a Z3 formula, under LLVM's rules for poison and undefined behaviour.

#[cfg(test)]
mod tests;

use super::{Claim, algebraic};
use crate::bv::{Op, Signature, Width};
use crate::expr::{Fact, Flags, Id, Kind, Node, Value};
use z3::Model;
use z3::ast::Bool;

/// A way to write words for Z3. It may allow more than the operators do, but never less.
pub trait Theory: Default {
    type Word: Clone;
    const TACTIC: &str;

    fn constant(&mut self, value: u128, width: Width) -> Self::Word;
    fn unknown(&mut self, width: Width) -> Self::Word;
    fn choose(&mut self, test: &Bool, then: &Self::Word, otherwise: &Self::Word) -> Self::Word;
    /// The twin of [`Op::apply`], and whether operands that are not poison make it poison.
    /// Operands past the arity repeat the last.
    fn apply(
        &mut self,
        op: Op,
        flags: Flags,
        signature: Signature,
        operands: [&Self::Word; 3],
    ) -> (Self::Word, Bool);
    fn equals(&self, word: &Self::Word, value: u128) -> Bool;
    fn differ(&self, a: &Self::Word, b: &Self::Word, demanded: u128) -> Bool;
    /// What is so of the words that were made.
    fn axioms(&mut self) -> Vec<Bool>;
    fn value(&self, word: &Self::Word, model: &Model) -> Option<u128>;
}

/// The twin of [`Value`].
#[derive(Clone)]
pub struct Term<Word> {
    pub bits: Word,
    pub poison: Bool,
    pub trap: Bool,
}

/// The terms of a claim's nodes, in this thread's current Z3 context.
pub struct Encoder<'a, T: Theory> {
    claim: &'a Claim,
    pub theory: T,
    terms: Vec<Term<T::Word>>,
}

impl<'a, T: Theory> Encoder<'a, T> {
    pub fn new(claim: &'a Claim) -> Self {
        let mut encoder: Self = Encoder { claim, theory: T::default(), terms: Vec::new() };
        for (node, twin) in claim.dag.nodes().iter().zip(algebraic::twins(claim)) {
            let mut term: Term<T::Word> = encoder.encode(node);
            // Z3 is slow to see that sums and products were only rearranged.
            if let Some(earlier) = encoder.terms.get(twin.index()) {
                term.bits = earlier.bits.clone();
            }
            encoder.terms.push(term);
        }
        encoder
    }

    pub fn term(&self, id: Id) -> &Term<T::Word> {
        &self.terms[id.index()]
    }

    fn encode(&mut self, node: &Node) -> Term<T::Word> {
        let never = || Bool::from_bool(false);
        let (bits, poison) = match &node.kind {
            Kind::Const(value) => (self.theory.constant(*value, node.width), never()),
            Kind::Input(number) if self.claim.context.inputs[*number].may_be_poison => {
                (self.theory.unknown(node.width), Bool::fresh_const("poison"))
            }
            Kind::Input(_) => (self.theory.unknown(node.width), never()),
            Kind::Apply(op, ..) => return self.apply(*op, node),
        };
        Term { bits, poison, trap: never() }
    }

    /// The twin of [`Value::apply`].
    fn apply(&mut self, op: Op, node: &Node) -> Term<T::Word> {
        let signature: Signature = self.claim.dag.signature(node);
        let operand =
            |place: usize| &self.terms[node.operands()[place.min(op.arity() - 1)].index()];
        let ([a, b, c], theory) = ([0, 1, 2].map(operand), &mut self.theory);
        let (bits, poison) = match op {
            Op::Select => {
                let test: Bool = theory.equals(&a.bits, 1);
                (theory.choose(&test, &b.bits, &c.bits), &a.poison | test.ite(&b.poison, &c.poison))
            }
            Op::Freeze => {
                let choice: T::Word = theory.unknown(node.width);
                (theory.choose(&a.poison, &choice, &a.bits), Bool::from_bool(false))
            }
            _ => {
                let (bits, own) =
                    theory.apply(op, node.flags(), signature, [&a.bits, &b.bits, &c.bits]);
                (bits, Bool::or(&[&a.poison, &b.poison, &c.poison, &own]))
            }
        };
        let mut trap: Bool = Bool::or(&[&a.trap, &b.trap, &c.trap]);
        if op.may_trap() {
            trap |= &b.poison | theory.equals(&b.bits, 0);
        }
        if matches!(op, Op::SDiv | Op::SRem) {
            let may_be_lowest: Bool = &a.poison | theory.equals(&a.bits, node.width.sign_bit());
            trap |= may_be_lowest & theory.equals(&b.bits, node.width.mask());
        }
        Term { bits, poison, trap }
    }

    /// The twin of [`Claim::is_broken_by`].
    pub fn is_broken(&mut self) -> Bool {
        let Claim { sources, target, context, dag } = self.claim;
        let mut conditions: Vec<Bool> = self.theory.axioms();
        conditions.extend(context.facts.iter().map(|&fact| self.holds(fact)));
        let (new, demanded) = (self.term(*target), context.demanded & dag.width(*target).mask());
        for old in sources.iter().map(|&source| self.term(source)) {
            let differs: Bool = self.theory.differ(&old.bits, &new.bits, demanded);
            conditions.push(!&old.trap & (&new.trap | (!&old.poison & (&new.poison | differs))));
        }
        Bool::and(&conditions)
    }

    fn holds(&self, fact: Fact) -> Bool {
        let Term { bits, poison, trap } = self.term(fact.condition());
        match fact {
            Fact::True(_) => !trap & !poison & self.theory.equals(bits, 1),
            Fact::TrueOrPoison(_) => !trap & (poison | self.theory.equals(bits, 1)),
        }
    }

    /// The inputs of `model`, by number. Those that are not read are zero.
    pub fn inputs(&self, model: &Model) -> Option<Vec<Value>> {
        let mut inputs: Vec<Value> = vec![Value::Bits(0); self.claim.context.inputs.len()];
        for (node, term) in self.claim.dag.nodes().iter().zip(&self.terms) {
            if let Kind::Input(number) = node.kind {
                inputs[number] = match model.eval(&term.poison, true)?.as_bool()? {
                    true => Value::Poison,
                    false => Value::Bits(self.theory.value(&term.bits, model)? & node.width.mask()),
                };
            }
        }
        Some(inputs)
    }
}
