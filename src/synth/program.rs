//! A complete program, as its derivation in a grammar.

use super::{Body, Grammar, Rule, RuleId};
use crate::bv::Width;
use crate::expr::{Cost, Dag, Flags, Id};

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

    /// Adds the program to `dag`, where `variables` stand for its inputs.
    pub fn build(&self, grammar: &Grammar, dag: &mut Dag, variables: &[Id]) -> Id {
        let rule: &Rule = grammar.rule(self.rule);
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
