//! The iterated forward and backward analysis of a partial program, on one example at a time.

use crate::bv::{Op, Signature, Width};
use crate::domain::{self, Abstract};
use crate::expr::{Dag, Flags, Id, Input, Kind, Witness};
use crate::synth::problem::{Body, Example, Grammar, GrammarRule, Solver};
use crate::synth::sketch::{Part, Sketch};
use smallvec::SmallVec;

/// Intervals can shrink by one value a round. Stopping early only loses precision.
const MOST_ROUNDS: usize = 6;

/// The place of a value in a [`Valuation`].
pub type Slot = usize;

/// What each value of a partial program can be.
pub type Valuation = Vec<Abstract>;

type Operands = SmallVec<[Slot; 3]>;

#[derive(Clone, Debug)]
struct Equation {
    op: Op,
    signature: Signature,
    operands: Operands,
    result: Slot,
}

/// A partial program as straight-line code. Holes, components and variables are its leaves.
#[derive(Clone, Debug, Default)]
pub struct Analyzer {
    steps: Vec<Equation>,
    initial: Valuation,
    root: Slot,
}

impl Analyzer {
    /// The analyzer of `sketch`, and the slot of each of its parts.
    pub fn of_sketch(grammar: &Grammar, sketch: &Sketch) -> (Analyzer, Vec<Slot>) {
        let mut analyzer: Analyzer = Analyzer::default();
        let mut slots: Vec<Slot> = Vec::new();
        sketch.fold(grammar, |part, operands| {
            let slot: Slot = match part {
                Part::Hole(head) | Part::Component(head, _) => analyzer.leaf(grammar.width(head)),
                Part::GrammarRule(rule) | Part::Constant(rule) => {
                    analyzer.rule(grammar, grammar.rule(rule), &Operands::from_iter(operands))
                }
            };
            slots.push(slot);
            slot
        });
        slots.reverse();
        (analyzer, slots)
    }

    /// The analyzer of all of `dag`, whose ids are its slots.
    pub fn of_dag(dag: &Dag) -> Analyzer {
        let mut analyzer: Analyzer = Analyzer::default();
        let slots: Vec<Slot> = dag.ids().map(Id::index).collect();
        dag.ids().for_each(|id| _ = analyzer.node(dag, id, &slots));
        analyzer
    }

    /// Adds a value that can be anything. The value added last is the root.
    pub fn leaf(&mut self, width: Width) -> Slot {
        self.slot(Abstract::top(width))
    }

    fn slot(&mut self, value: Abstract) -> Slot {
        self.root = self.initial.len();
        self.initial.push(value);
        self.root
    }

    fn step(&mut self, op: Op, signature: Signature, operands: Operands) -> Slot {
        let result: Slot = self.leaf(signature.result);
        self.steps.push(Equation { op, signature, operands, result });
        result
    }

    /// Adds what `rule` makes of `operands`.
    pub fn rule(&mut self, grammar: &Grammar, rule: &GrammarRule, operands: &[Slot]) -> Slot {
        let width: Width = grammar.width(rule.head);
        self.root = match &rule.body {
            Body::Variable(_) | Body::AnyConstant => self.leaf(width),
            Body::Literal(value) => self.slot(Abstract::constant(*value, width)),
            Body::Alias => operands[0],
            Body::Apply(op) => self.step(*op, grammar.signature(rule), operands.into()),
            Body::Macro(body, root) => {
                let mut slots: Vec<Slot> = Vec::new();
                for id in body.ids().take(root.index() + 1) {
                    slots.push(match body[id].kind {
                        Kind::Input(number) => operands[number],
                        _ => self.node(body, id, &slots),
                    });
                }
                slots[root.index()]
            }
        };
        self.root
    }

    /// Adds a node of `dag`, given the `slots` of the nodes before it.
    pub fn node(&mut self, dag: &Dag, id: Id, slots: &[Slot]) -> Slot {
        match &dag[id].kind {
            Kind::Input(_) => self.leaf(dag.width(id)),
            Kind::Const(value) => self.slot(Abstract::constant(*value, dag.width(id))),
            Kind::Apply(op, _, operands) => {
                let operands = operands.iter().map(|operand| slots[operand.index()]);
                self.step(*op, dag.signature(&dag[id]), operands.collect())
            }
        }
    }

    pub fn width(&self, slot: Slot) -> Width {
        self.initial[slot].width()
    }

    pub fn ops(&self) -> impl Iterator<Item = Op> {
        self.steps.iter().map(|step| step.op)
    }

    /// Whether the program yields `example`, given the `bits` of its leaves by slot.
    pub fn fits(&self, bits: &mut [u128], example: &Example) -> bool {
        self.steps.iter().all(|step| {
            let operands: [u128; 3] = step.read(bits);
            bits[step.result] = step.op.apply(step.signature, operands);
            step.op.is_defined(step.signature, operands)
        }) && example.is_met_by(bits[self.root])
    }

    /// The work of one analysis.
    pub fn price(&self) -> u64 {
        4 + 24 * self.steps.len() as u64
    }

    /// The state that knows nothing of the leaves.
    pub fn start(&self) -> Valuation {
        self.initial.clone()
    }

    /// Like [`Analyzer::start`], in the memory of `state`.
    pub fn reset(&self, state: &mut Valuation) {
        state.clone_from(&self.initial);
    }

    /// One pass from the leaves to the root. `None` is bottom.
    pub fn evaluate(&self, state: &mut Valuation) -> Option<()> {
        for step in &self.steps {
            let operands: [Abstract; 3] = step.read(state);
            let result: Abstract =
                domain::forward(step.op, step.signature, &operands[..step.operands.len()])?;
            state[step.result] = state[step.result].meet(result)?;
        }
        Some(())
    }

    /// Like [`Analyzer::evaluate`], and the root has to meet `example`.
    pub fn forward(&self, state: &mut Valuation, example: &Example) -> Option<()> {
        self.evaluate(state)?;
        let root: &mut Abstract = &mut state[self.root];
        *root = root.meet(Abstract::from_bits(root.width(), example.demanded, example.output))?;
        Some(())
    }

    /// One pass from the root to the leaves. Says whether anything changed.
    pub fn backward(&self, state: &mut Valuation) -> Option<bool> {
        let mut has_changed: bool = false;
        for step @ &Equation { op, signature, result, .. } in self.steps.iter().rev() {
            for (position, &slot) in step.operands.iter().enumerate() {
                if state[slot].as_constant().is_none() {
                    let operands: &[Abstract] = &step.read(state)[..step.operands.len()];
                    let needed: Abstract =
                        domain::backward(op, signature, state[result], operands, position)?;
                    has_changed |= std::mem::replace(&mut state[slot], needed) != needed;
                }
            }
        }
        Some(has_changed)
    }

    /// Narrows `state` to the values that can yield `example`. `None` if there are none.
    pub fn analyze(&self, state: &mut Valuation, example: &Example) -> Option<()> {
        for _ in 0..MOST_ROUNDS {
            self.forward(state, example)?;
            if !self.backward(state)? {
                break;
            }
        }
        Some(())
    }

    /// Asks `solver` for inputs with which the program yields all of `examples`. `leaves` adds the
    /// nodes of the leaves for the example at a place, and numbers new inputs in order.
    pub fn ask<'e>(
        &self,
        solver: Solver,
        examples: impl Iterator<Item = &'e Example>,
        mut leaves: impl FnMut(&mut Dag, usize, &Example) -> Vec<(Slot, Id)>,
    ) -> Witness {
        let mut dag: Dag = Dag::default();
        let mut all: Id = dag.constant(1, Width::BOOL);
        for (place, example) in examples.enumerate() {
            let leaves: Vec<(Slot, Id)> = leaves(&mut dag, place, example);
            let fits: Id = self.encode(&mut dag, &leaves, example);
            all = dag.apply(Op::And, &[all, fits]);
        }
        let inputs = dag.nodes().iter().filter(|node| node.input().is_some());
        solver(&dag, all, &inputs.map(|node| Input::well_defined(node.width)).collect::<Vec<_>>())
    }

    /// Adds to `dag` the condition that the program yields `example`, given its `leaves`.
    fn encode(&self, dag: &mut Dag, leaves: &[(Slot, Id)], example: &Example) -> Id {
        let constant =
            |value: &Abstract| value.as_constant().map(|bits| dag.constant(bits, value.width()));
        let mut ids: Vec<Option<Id>> = self.initial.iter().map(constant).collect();
        leaves.iter().for_each(|&(slot, id)| ids[slot] = Some(id));
        for step in &self.steps {
            let operands: Vec<Id> = step.operands.iter().filter_map(|&slot| ids[slot]).collect();
            ids[step.result] =
                Some(dag.apply_with(step.op, Flags::NONE, &operands, step.signature.result));
        }
        let root: Id = ids[self.root].expect("every leaf is given");
        let [demanded, output] = [example.demanded, example.output & example.demanded]
            .map(|bits| dag.constant(bits, dag.width(root)));
        let read: Id = dag.apply(Op::And, &[root, demanded]);
        dag.apply(Op::Eq, &[read, output])
    }
}

impl Equation {
    fn read<T: Copy>(&self, state: &[T]) -> [T; 3] {
        [0, 1, 2].map(|position| state[self.operands[position.min(self.operands.len() - 1)]])
    }
}
