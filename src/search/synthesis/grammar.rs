//! The grammar of a cut's replacements. An operator costs one, and a reused value what it keeps
//! from dying; the checker then counts exactly.

use super::literals::{Literals, Use};
use crate::bv::{Op, Shape, Signature, Width};
use crate::expr::{Cost, Dag, Id};
use crate::synth::{Body, Grammar, Nonterminal};
use rustc_hash::FxHashMap;

const INSTRUCTION: Cost = Cost(1);

/// A value that a replacement may read.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub id: Id,
    pub width: Width,
    pub cost: Cost,
}

/// Where an operator's constant operand comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constants {
    None,
    Literal,
    Unknown,
}

/// The instructions that may stand at one kind of place in a replacement.
#[derive(Clone, Copy)]
pub struct Layer<'a> {
    pub ops: &'a [Op],
    pub constants: Constants,
    /// Whether an instruction may have several operands that are not constants.
    pub joins: bool,
}

pub struct Language<'a> {
    pub variables: &'a [Variable],
    pub result: Width,
    pub last: Layer<'a>,
    pub inner: Layer<'a>,
    pub literals: &'a Literals,
    /// How many literals each use gets.
    pub literal_count: usize,
}

impl Language<'_> {
    pub fn grammar(&self) -> Grammar {
        let mut builder: GrammarBuilder = GrammarBuilder {
            language: self,
            grammar: Grammar::default(),
            values: Vec::new(),
            constants: FxHashMap::default(),
        };
        builder.grammar.add_nonterminal(self.result);
        for (number, variable) in self.variables.iter().enumerate() {
            let head: Nonterminal = builder.value(variable.width);
            builder.grammar.add_rule(head, Body::Variable(number), &[], variable.cost);
        }
        if !self.inner.ops.is_empty() {
            builder.value(self.result);
            builder.value(Width::BOOL);
        }
        builder.add_layer(Grammar::START, self.last);
        for head in builder.values.clone() {
            builder.add_layer(head, self.inner);
        }
        builder.grammar
    }
}

struct GrammarBuilder<'a> {
    language: &'a Language<'a>,
    grammar: Grammar,
    /// One for each width.
    values: Vec<Nonterminal>,
    /// Without a use, the unknown constant.
    constants: FxHashMap<(Width, Option<Use>), Option<Nonterminal>>,
}

impl GrammarBuilder<'_> {
    fn find_value(&self, width: Width) -> Option<Nonterminal> {
        self.values.iter().copied().find(|&head| self.grammar.width(head) == width)
    }

    fn value(&mut self, width: Width) -> Nonterminal {
        self.find_value(width).unwrap_or_else(|| {
            self.values.push(self.grammar.add_nonterminal(width));
            self.values[self.values.len() - 1]
        })
    }

    fn constant(&mut self, source: Constants, usage: Use, width: Width) -> Option<Nonterminal> {
        let usage: Option<Use> = match source {
            Constants::None => return None,
            Constants::Literal => Some(usage),
            Constants::Unknown => None,
        };
        *self.constants.entry((width, usage)).or_insert_with(|| {
            let Language { literals, literal_count, .. } = self.language;
            let bodies: Vec<Body> = match usage {
                Some(usage) => literals
                    .of(usage, width, *literal_count)
                    .into_iter()
                    .map(Body::Literal)
                    .collect(),
                None => vec![Body::AnyConstant],
            };
            let head: Nonterminal =
                (!bodies.is_empty()).then(|| self.grammar.add_nonterminal(width))?;
            for body in bodies {
                self.grammar.add_rule(head, body, &[], Cost::FREE);
            }
            Some(head)
        })
    }

    fn add_layer(&mut self, head: Nonterminal, layer: Layer) {
        for &op in layer.ops {
            for value in self.values.clone() {
                let signature: Signature = Signature {
                    operand: self.grammar.width(value),
                    result: self.grammar.width(head),
                };
                let is_logic: bool =
                    matches!(op, Op::Not | Op::And | Op::Or | Op::Xor | Op::ZExt | Op::SExt);
                if op.accepts(signature)
                    && (signature.operand > Width::BOOL || is_logic)
                    && op != Op::Select
                {
                    self.add_operator(head, op, value, layer);
                }
            }
        }
        if layer.ops.contains(&Op::Select) {
            self.add_select(head, layer);
        }
    }

    fn add_operator(&mut self, head: Nonterminal, op: Op, value: Nonterminal, layer: Layer) {
        let width: Width = self.grammar.width(value);
        let source: Constants =
            if width == Width::BOOL { Constants::None } else { layer.constants };
        let mut constant = |position: usize| self.constant(source, Use::of(op, position), width);
        let joined: Option<Nonterminal> = layer.joins.then_some(value);
        let forms: [&[Option<Nonterminal>]; 3] = match op.shape() {
            _ if op.arity() == 1 => [&[Some(value)], &[None], &[None]],
            Shape::Ternary => {
                let amounts: [Option<Nonterminal>; 2] =
                    [joined, constant(2).filter(|_| op == Op::FShl)];
                return amounts
                    .into_iter()
                    .flatten()
                    .for_each(|amount| self.add_funnel(head, op, amount, layer));
            }
            _ => [
                &[Some(value), joined],
                &[Some(value), takes_constant(op, 1).then(|| constant(1)).flatten()],
                &[takes_constant(op, 0).then(|| constant(0)).flatten(), Some(value)],
            ],
        };
        for operands in
            forms.iter().filter_map(|form| form.iter().copied().collect::<Option<Vec<_>>>())
        {
            self.grammar.add_rule(head, Body::Apply(op), &operands, INSTRUCTION);
        }
    }

    /// A rotation reads one value twice and pays for it once. Only the last instruction may be
    /// a funnel of two values, of which there are too many to keep.
    fn add_funnel(&mut self, head: Nonterminal, op: Op, amount: Nonterminal, layer: Layer) {
        let width: Width = self.grammar.width(head);
        let value: Nonterminal = self.value(width);
        let mut dag: Dag = Dag::default();
        let [rotated, by] = [0, 1].map(|number| dag.input(number, width));
        let root: Id = dag.apply(op, &[rotated, rotated, by]);
        self.grammar.add_rule(head, Body::Macro(dag, root), &[value, amount], INSTRUCTION);
        if layer.joins && self.language.inner.ops.is_empty() {
            self.grammar.add_rule(head, Body::Apply(op), &[value, value, amount], INSTRUCTION);
        }
    }

    fn add_select(&mut self, head: Nonterminal, layer: Layer) {
        let width: Width = self.grammar.width(head);
        let Some(test) = self.find_value(Width::BOOL) else { return };
        let source: Constants =
            if width == Width::BOOL { Constants::None } else { layer.constants };
        let arms: [Option<Nonterminal>; 2] = [
            self.constant(source, Use::Bound, width),
            self.find_value(width).filter(|_| layer.joins),
        ];
        for then in arms.into_iter().flatten() {
            for otherwise in arms.into_iter().flatten() {
                self.grammar.add_rule(
                    head,
                    Body::Apply(Op::Select),
                    &[test, then, otherwise],
                    INSTRUCTION,
                );
            }
        }
    }
}

/// Whether LLVM's canonical form of `op` may have a constant at `position`.
fn takes_constant(op: Op, position: usize) -> bool {
    match op {
        Op::Ule | Op::Sle | Op::UAddOverflow | Op::SAddOverflow | Op::SSubOverflow => false,
        Op::UMulOverflow | Op::SMulOverflow => false,
        Op::Sub | Op::SSubSat => position == 0,
        Op::UCmp | Op::SCmp => position == 1,
        _ => position == 1 || !op.commutes(),
    }
}
