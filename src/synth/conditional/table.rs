//! All examples as columns, to run a program on every one at once.

use crate::bv::kernels::Kernels;
use crate::bv::{Lane, Simd};
use crate::expr::Cost;
use crate::synth::component::product::Product;
use crate::synth::{Body, Example, Grammar, GrammarRule, Program};
use fixedbitset::FixedBitSet;
use std::borrow::Cow;
use std::cell::RefCell;

/// Some examples, by their numbers.
pub type Subset = FixedBitSet;

/// A branch with the examples that it fits, or a condition with those on which it holds.
#[derive(Clone, Debug)]
pub struct Piece {
    pub program: Program,
    pub cost: Cost,
    pub set: Subset,
}

pub struct ExampleTable<'a, L> {
    grammar: &'a Grammar,
    pub examples: Vec<Example>,
    /// For which a whole column is one row.
    evaluator: RefCell<Product<'a, L>>,
    /// By variable.
    inputs: Vec<Vec<L>>,
    outputs: Vec<L>,
    demanded: Vec<L>,
}

impl<'a, L: Lane> ExampleTable<'a, L> {
    pub fn new(grammar: &'a Grammar, examples: Vec<Example>, simd: Simd) -> Self {
        let column =
            |cell: &dyn Fn(&Example) -> u128| examples.iter().map(cell).map(L::narrow).collect();
        ExampleTable {
            grammar,
            evaluator: Product::new(grammar, &Kernels::new(simd, examples.len())).into(),
            inputs: (0..grammar.variables())
                .map(|number| column(&|example| example.inputs[number]))
                .collect(),
            outputs: column(&|example| example.output),
            demanded: column(&|example| example.demanded),
            examples,
        }
    }

    pub fn all(&self) -> Subset {
        let mut all: Subset = self.subset([]);
        all.insert_range(..);
        all
    }

    pub fn subset(&self, numbers: impl IntoIterator<Item = usize>) -> Subset {
        let mut subset: Subset = Subset::with_capacity(self.examples.len());
        subset.extend(numbers);
        subset
    }

    /// The work of running a program of this cost.
    pub fn price(&self, cost: Cost) -> u64 {
        u64::from(cost.0) * (8 + self.examples.len() as u64 / 16)
    }

    pub fn branch(&self, program: Program) -> Piece {
        let values: Cow<'_, [L]> = self.run(&program);
        let fits = |example: usize| {
            ((values[example] ^ self.outputs[example]) & self.demanded[example]).is_zero()
        };
        self.piece(program, fits)
    }

    pub fn condition(&self, program: Program) -> Piece {
        let values: Cow<'_, [L]> = self.run(&program);
        self.piece(program, |example| !values[example].is_zero())
    }

    fn piece(&self, program: Program, is_member: impl Fn(usize) -> bool) -> Piece {
        let count: usize = self.examples.len();
        let word = |first: usize| {
            let members = first..count.min(first + usize::BITS as usize);
            members.fold(0, |word, example| {
                word | usize::from(is_member(example)) << (example - first)
            })
        };
        let words = (0..count).step_by(usize::BITS as usize).map(word);
        let set: Subset = Subset::with_capacity_and_blocks(count, words);
        Piece { cost: program.cost(self.grammar), program, set }
    }

    fn run(&self, program: &Program) -> Cow<'_, [L]> {
        let rule: &GrammarRule = self.grammar.rule(program.rule);
        let mut operands: Vec<Cow<'_, [L]>> =
            program.operands.iter().map(|operand| self.run(operand)).collect();
        let constant = |value: u128| vec![L::narrow(value); self.examples.len()].into();
        match rule.body {
            Body::Variable(number) => Cow::Borrowed(&self.inputs[number]),
            Body::Literal(value) => constant(value),
            Body::AnyConstant => constant(program.constant),
            Body::Alias => operands.remove(0),
            Body::Apply(_) | Body::Macro(..) => {
                let mut evaluator = self.evaluator.borrow_mut();
                evaluator.evaluate(rule, |place| &operands[place]).0.to_vec().into()
            }
        }
    }
}
