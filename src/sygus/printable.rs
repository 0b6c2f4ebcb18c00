//! The synthesizer's grammar, with each rule's way back to SyGuS text.

use super::sort::Sort;
use crate::expr::{Cost, Dag, Id, Node};
use crate::synth::{Body, Grammar, Nonterminal, Program};

/// Cost is size: every node of the answer counts alike.
const NODE: Cost = Cost(1);

/// How a rule is written.
#[derive(Clone, Debug)]
enum Spelling {
    /// Texts, and for each gap between them the operand that goes there.
    Around(Vec<String>, Vec<usize>),
    Constant(Sort),
}

/// A grammar whose programs can be written as terms of the grammar that it was read from.
#[derive(Clone, Debug, Default)]
pub struct PrintableGrammar {
    pub grammar: Grammar,
    /// By rule.
    spellings: Vec<Spelling>,
    /// The nonterminals that derive every constant.
    open: Vec<(Nonterminal, Sort)>,
}

impl PrintableGrammar {
    /// Offers `constants` as literals wherever any constant is allowed. A search solves for one
    /// constant near the root, and these serve further down.
    pub fn suggest(&mut self, constants: impl Fn(Sort) -> Vec<u128>) {
        for (head, sort) in std::mem::take(&mut self.open) {
            for value in constants(sort) {
                self.push(head, Production::literal(value, sort));
            }
        }
    }

    pub fn push(&mut self, head: Nonterminal, Production { body, operands, spelling }: Production) {
        if let Spelling::Constant(sort) = spelling {
            self.open.push((head, sort));
        }
        let cost: Cost = if matches!(body, Body::Alias) { Cost::FREE } else { NODE };
        self.grammar.add_rule(head, body, &operands, cost);
        self.spellings.push(spelling);
    }

    pub fn write(&self, program: &Program, text: &mut String) {
        match &self.spellings[program.rule.index()] {
            Spelling::Constant(sort) => text.push_str(&sort.literal(program.constant)),
            Spelling::Around(pieces, gaps) => {
                text.push_str(&pieces[0]);
                for (&operand, piece) in gaps.iter().zip(&pieces[1..]) {
                    self.write(&program.operands[operand], text);
                    text.push_str(piece);
                }
            }
        }
    }
}

pub type TypedNonterminal = (Nonterminal, Sort);

/// A rule without its head.
pub struct Production {
    body: Body,
    operands: Vec<Nonterminal>,
    spelling: Spelling,
}

impl Production {
    fn leaf(body: Body, text: String) -> Production {
        Production { body, operands: vec![], spelling: Spelling::Around(vec![text], vec![]) }
    }

    pub fn variable(number: usize, name: String) -> Production {
        Production::leaf(Body::Variable(number), name)
    }

    pub fn literal(value: u128, sort: Sort) -> Production {
        Production::leaf(Body::Literal(value), sort.literal(value))
    }

    pub fn any_constant(sort: Sort) -> Production {
        Production { body: Body::AnyConstant, operands: vec![], spelling: Spelling::Constant(sort) }
    }

    pub fn alias(operand: Nonterminal) -> Production {
        let spelling: Spelling = Spelling::Around(vec![String::new(); 2], vec![0]);
        Production { body: Body::Alias, operands: vec![operand], spelling }
    }

    /// The rule that computes `root` from `operands`, which are the inputs of `dag`.
    pub fn computing(
        dag: &Dag,
        root: Id,
        operands: &[TypedNonterminal],
        pieces: Vec<String>,
    ) -> Production {
        let node: &Node = &dag[root];
        let order: Vec<usize> = node.operands().iter().map_while(|&id| dag[id].input()).collect();
        let place_of = |number: usize| order.iter().position(|&other| other == number);
        let gaps: Option<Vec<usize>> = (0..operands.len()).map(place_of).collect();
        let (body, order, gaps) = match (node.op(), gaps) {
            _ if operands.is_empty() => {
                let value: u128 =
                    dag.evaluate(&[])[root].bits().expect("SMT-LIB's operators are total");
                (Body::Literal(value), Vec::new(), Vec::new())
            }
            // The operands may come in another order, as those of `bvugt` do.
            (Some(op), Some(gaps)) if gaps.len() == op.arity() => (Body::Apply(op), order, gaps),
            _ => {
                let mut body: Dag = Dag::default();
                let root: Id = body.import_with(dag, root, |body, _, node| body.intern(node));
                let order: Vec<usize> = (0..operands.len()).collect();
                (Body::Macro(body, root), order.clone(), order)
            }
        };
        let operands: Vec<Nonterminal> = order.iter().map(|&number| operands[number].0).collect();
        Production { body, operands, spelling: Spelling::Around(pieces, gaps) }
    }
}
