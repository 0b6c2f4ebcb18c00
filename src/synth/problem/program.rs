//! A complete program, as its derivation in a grammar.

use super::{Body, Example, Grammar, GrammarRule, RuleId};
use crate::bv::{Signature, Width};
use crate::expr::{Cost, Dag, Evaluated, Flags, Id};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    pub rule: RuleId,
    pub operands: Vec<Program>,
    /// The value chosen for a [`Body::AnyConstant`]; zero under any other rule.
    pub constant: u128,
}

impl Program {
    pub fn new(rule: RuleId, operands: Vec<Program>) -> Program {
        Program { rule, operands, constant: 0 }
    }

    /// The cost as a tree: a repeated subterm counts each time.
    pub fn cost(&self, grammar: &Grammar) -> Cost {
        let operands: Cost = self.operands.iter().map(|operand| operand.cost(grammar)).sum();
        grammar.rule(self.rule).cost + operands
    }

    /// The result on `inputs`, unless an operator is undefined there.
    pub fn evaluate(&self, grammar: &Grammar, inputs: &[u128]) -> Option<u128> {
        let rule: &GrammarRule = grammar.rule(self.rule);
        let operand = |place: usize| self.operands[place].evaluate(grammar, inputs);
        match &rule.body {
            Body::Variable(number) => Some(inputs[*number]),
            Body::Literal(value) => Some(*value),
            Body::AnyConstant => Some(self.constant),
            Body::Alias => operand(0),
            Body::Apply(op) => {
                let mut operands: [u128; 3] = [0; 3];
                for (place, value) in operands.iter_mut().enumerate().take(op.arity()) {
                    *value = operand(place)?;
                }
                let signature: Signature = grammar.signature(rule);
                op.is_defined(signature, operands).then(|| op.apply(signature, operands))
            }
            Body::Macro(body, root) => {
                let operands: Option<Vec<Evaluated>> = (0..self.operands.len())
                    .map(|place| operand(place).map(Evaluated::Bits))
                    .collect();
                body.evaluate(&operands?)[*root].bits()
            }
        }
    }

    pub fn fits(&self, grammar: &Grammar, example: &Example) -> bool {
        self.evaluate(grammar, &example.inputs).is_some_and(|result| example.is_met_by(result))
    }

    /// Adds the program to `dag`, where `variables` stand for its inputs.
    pub fn build(&self, grammar: &Grammar, dag: &mut Dag, variables: &[Id]) -> Id {
        let rule: &GrammarRule = grammar.rule(self.rule);
        let width: Width = grammar.width(rule.head);
        let operands: Vec<Id> =
            self.operands.iter().map(|operand| operand.build(grammar, dag, variables)).collect();
        match &rule.body {
            Body::Variable(number) => variables[*number],
            Body::Literal(value) => dag.constant(*value, width),
            Body::AnyConstant => dag.constant(self.constant, width),
            Body::Alias => operands[0],
            Body::Apply(op) => dag.apply_with(*op, Flags::NONE, &operands, width),
            Body::Macro(body, root) => dag.substitute(body, *root, &operands),
        }
    }
}
