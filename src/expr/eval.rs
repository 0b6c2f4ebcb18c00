//! Evaluation on one input, under LLVM's rules for poison and undefined behaviour.

use super::{Dag, Flags, Id, Kind, Node};
use crate::bv::{Op, Signature};
use std::ops::Index;

/// What a node yields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Evaluated {
    Bits(u128),
    Poison,
    /// Computing this node, or one that it depends on, is undefined behaviour.
    Trap,
}

impl Evaluated {
    pub fn bits(self) -> Option<u128> {
        if let Evaluated::Bits(bits) = self { Some(bits) } else { None }
    }

    /// The result of one instruction. A `freeze` of poison yields zero, one of its choices.
    #[inline]
    pub fn apply(op: Op, flags: Flags, signature: Signature, operands: &[Evaluated]) -> Evaluated {
        // A poison dividend may be the one that overflows, so it stands as the smallest value.
        let (mut bits, mut has_poison) = ([signature.operand.sign_bit(), 0, 0], false);
        for (slot, operand) in bits.iter_mut().zip(operands) {
            match *operand {
                Evaluated::Bits(value) => *slot = value,
                Evaluated::Poison => has_poison = true,
                Evaluated::Trap => return Evaluated::Trap,
            }
        }
        let is_defined: bool = op.is_defined(signature, bits);
        match (op, operands) {
            _ if op.may_trap() && !is_defined => Evaluated::Trap,
            (Op::Freeze, [Evaluated::Poison]) => Evaluated::Bits(0),
            (Op::Select, &[Evaluated::Bits(1), taken, _] | &[Evaluated::Bits(0), _, taken]) => {
                taken
            }
            _ if has_poison || !is_defined || !flags.hold(op, signature, bits) => Evaluated::Poison,
            _ => Evaluated::Bits(op.apply(signature, bits)),
        }
    }
}

/// The value of every node of a DAG on one input.
#[derive(Clone, Debug, Default)]
pub struct Evaluation(Vec<Evaluated>);

impl Evaluation {
    /// Evaluates `dag` afresh, reusing the storage.
    pub fn run(&mut self, dag: &Dag, inputs: &[Evaluated]) {
        self.0.clear();
        self.extend(dag, inputs);
    }

    /// Evaluates the nodes that were added to `dag` since the last run.
    pub fn extend(&mut self, dag: &Dag, inputs: &[Evaluated]) {
        for node in &dag.nodes()[self.0.len()..] {
            let value: Evaluated = match &node.kind {
                Kind::Input(number) => inputs[*number],
                Kind::Const(bits) => Evaluated::Bits(*bits),
                Kind::Apply(op, flags, operands) => {
                    let mut values: [Evaluated; 3] = [Evaluated::Poison; 3];
                    for (value, &operand) in values.iter_mut().zip(operands) {
                        *value = self[operand];
                    }
                    Evaluated::apply(*op, *flags, dag.signature(node), &values[..operands.len()])
                }
            };
            self.0.push(value);
        }
    }
}

impl Index<Id> for Evaluation {
    type Output = Evaluated;

    fn index(&self, id: Id) -> &Evaluated {
        &self.0[id.index()]
    }
}

impl Node {
    /// The operands' values among `bits`, which go by node, and then zeros.
    pub fn operand_bits(&self, bits: &[u128]) -> [u128; 3] {
        std::array::from_fn(|place| self.operands().get(place).map_or(0, |id| bits[id.index()]))
    }
}

impl Dag {
    /// The value of `id` as if nothing were poison, given the `bits` of the nodes before it and
    /// of the inputs.
    pub fn bits_of(&self, id: Id, bits: &[u128]) -> u128 {
        let node: &Node = &self[id];
        match node.kind {
            Kind::Input(_) => bits[id.index()],
            Kind::Const(value) => value,
            Kind::Apply(op, ..) => op.apply(self.signature(node), node.operand_bits(bits)),
        }
    }

    pub fn evaluate(&self, inputs: &[Evaluated]) -> Evaluation {
        let mut evaluation: Evaluation = Evaluation::default();
        evaluation.run(self, inputs);
        evaluation
    }
}
