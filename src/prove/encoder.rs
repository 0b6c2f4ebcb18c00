//! A DAG as Z3 terms, under LLVM's rules for poison and undefined behaviour.

use super::operators::{Application, constant, is_set};
use super::{Claim, algebraic};
use crate::bv::{Op, Signature};
use crate::expr::{Fact, Flags, Id, Kind, Node, Value};
use z3::Model;
use z3::ast::{BV, Bool};

/// The twin of [`Value`].
#[derive(Clone)]
pub struct Term {
    pub bits: BV,
    pub poison: Bool,
    pub trap: Bool,
}

/// The terms of a claim's nodes, in this thread's current Z3 context.
pub struct Encoder<'a> {
    claim: &'a Claim,
    terms: Vec<Term>,
}

impl<'a> Encoder<'a> {
    pub fn new(claim: &'a Claim) -> Encoder<'a> {
        let mut encoder: Encoder = Encoder { claim, terms: Vec::new() };
        for (node, twin) in claim.dag.nodes().iter().zip(algebraic::twins(claim)) {
            let mut term: Term = encoder.encode(node);
            // Z3 is slow to see that sums and products were only rearranged.
            if let Some(earlier) = encoder.terms.get(twin.index()) {
                term.bits = earlier.bits.clone();
            }
            encoder.terms.push(term);
        }
        encoder
    }

    fn term(&self, id: Id) -> &Term {
        &self.terms[id.index()]
    }

    fn encode(&self, node: &Node) -> Term {
        let never = || Bool::from_bool(false);
        match &node.kind {
            Kind::Const(value) => {
                Term { bits: constant(*value, node.width), poison: never(), trap: never() }
            }
            Kind::Input(number) => {
                let may_be_poison: bool = self.claim.context.inputs[*number].may_be_poison;
                let poison: Bool =
                    if may_be_poison { Bool::fresh_const("poison") } else { never() };
                Term { bits: BV::fresh_const("input", node.width.bits()), poison, trap: never() }
            }
            Kind::Apply(op, flags, operands) => {
                let operands: Vec<&Term> = operands.iter().map(|&id| self.term(id)).collect();
                Term::apply(*op, *flags, self.claim.dag.signature(node), &operands)
            }
        }
    }

    /// The twin of [`Claim::is_broken_by`].
    pub fn is_broken(&self) -> Bool {
        let Claim { sources, target, context, dag } = self.claim;
        let demanded: BV =
            constant(context.demanded & dag.width(*target).mask(), dag.width(*target));
        let new: &Term = self.term(*target);
        let mut conditions: Vec<Bool> = context.facts.iter().map(|&f| self.holds(f)).collect();
        for old in sources.iter().map(|&source| self.term(source)) {
            let differs: Bool = old.bits.bvand(&demanded).ne(new.bits.bvand(&demanded));
            conditions.push(!&old.trap & (&new.trap | (!&old.poison & (&new.poison | differs))));
        }
        Bool::and(&conditions)
    }

    fn holds(&self, fact: Fact) -> Bool {
        let Term { bits, poison, trap } = self.term(fact.condition());
        match fact {
            Fact::True(_) => !trap & !poison & is_set(bits, 0),
            Fact::TrueOrPoison(_) => !trap & (poison | is_set(bits, 0)),
        }
    }

    /// The inputs of `model`, by number. Those that are not read are zero.
    pub fn inputs(&self, model: &Model) -> Option<Vec<Value>> {
        let mut inputs: Vec<Value> = vec![Value::Bits(0); self.claim.context.inputs.len()];
        for (node, term) in self.claim.dag.nodes().iter().zip(&self.terms) {
            if let Kind::Input(number) = node.kind {
                inputs[number] = term.value(model)?;
            }
        }
        Some(inputs)
    }
}

impl Term {
    /// The twin of [`Value::apply`].
    fn apply(op: Op, flags: Flags, signature: Signature, operands: &[&Term]) -> Term {
        let [a, b, c] = [0, 1, 2].map(|place: usize| operands[place.min(operands.len() - 1)]);
        let application = Application { op, signature, operands: [&a.bits, &b.bits, &c.bits] };
        let mut bits: BV = application.bits();
        let poison: Bool = match op {
            Op::Select => &a.poison | is_set(&a.bits, 0).ite(&b.poison, &c.poison),
            Op::Freeze => {
                bits = a.poison.ite(&BV::fresh_const("choice", signature.result.bits()), &bits);
                Bool::from_bool(false)
            }
            _ => Bool::or(&[&a.poison, &b.poison, &c.poison, &application.makes_poison(flags)]),
        };
        let mut traps: Vec<Bool> = operands.iter().map(|term| term.trap.clone()).collect();
        if op.may_trap() {
            traps.push(&b.poison | b.bits.eq(application.number(0)));
        }
        if matches!(op, Op::SDiv | Op::SRem) {
            let is_lowest: Bool = a.bits.eq(application.number(signature.operand.sign_bit()));
            let is_minus_one: Bool = b.bits.eq(application.number(signature.operand.mask()));
            traps.push(is_minus_one & (&a.poison | is_lowest));
        }
        Term { bits, poison, trap: Bool::or(&traps) }
    }

    fn value(&self, model: &Model) -> Option<Value> {
        if model.eval(&self.poison, true)?.as_bool()? {
            return Some(Value::Poison);
        }
        let wide: BV = self.bits.zero_ext(128 - self.bits.get_size());
        let half = |low: u32| model.eval(&wide.extract(low + 63, low), true)?.as_u64();
        Some(Value::Bits(u128::from(half(64)?) << 64 | u128::from(half(0)?)))
    }
}
