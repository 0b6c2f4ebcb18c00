//! A span as one expression: a pass over its blocks for each iteration.

use super::span::Span;
use crate::bv::{Op, Signature, Width};
use crate::expr::{self, Dag, Flags, Id, Operands};
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::loops::header::repeatable;
use crate::llvm::read::control::Test;
use crate::llvm::read::translate::{Translator, poison};
use rustc_hash::FxHashMap;

/// It bounds the work on samples and proofs.
const MOST_NODES: usize = 2_500;

/// An edge that is taken if `condition` is true, given that its pass is made.
struct Arrival {
    condition: Id,
    /// What the phis of its block get.
    arms: Vec<Id>,
}

/// Ways to end, each a condition and the result. The first whose condition is true counts.
pub struct Endings {
    pub ways: Vec<(Id, Id)>,
    /// Whether it may also go on. Otherwise the last way is taken if no other is.
    pub is_open: bool,
}

pub struct Passes<'a, 'b> {
    span: &'a Span,
    /// It has every value from outside.
    nodes: &'a mut Translator<'b>,
    /// What each instruction of the span was when it last ran.
    latest: FxHashMap<Value, Id>,
    arrivals: FxHashMap<Block, Vec<Arrival>>,
    ways: Vec<(Id, Id)>,
}

impl<'a, 'b> Passes<'a, 'b> {
    /// Makes at most `count` passes.
    pub fn make(span: &'a Span, nodes: &'a mut Translator<'b>, count: u32) -> Option<Endings> {
        let truth: Id = nodes.dag.constant(1, Width::BOOL);
        let (latest, arrivals, ways) = Default::default();
        let mut passes: Passes = Passes { span, nodes, latest, arrivals, ways };
        match span.entrance == span.top {
            true => passes.leave(span.top, truth)?,
            false => passes.take(span.top, span.entrance, truth)?,
        }
        for pass in 0..count {
            let mut is_first: bool = true;
            for &block in &span.blocks {
                let Some(arrivals) = passes.arrivals.remove(&block) else { continue };
                // A later pass is made only if no way out was taken, so it begins for certain.
                let is_certain: bool = std::mem::take(&mut is_first) && pass > 0;
                let reached: Id = passes.enter(block, &arrivals)?;
                passes.leave(block, if is_certain { truth } else { reached })?;
            }
            (passes.nodes.dag.nodes().len() <= MOST_NODES).then_some(())?;
        }
        Some(Endings { is_open: !passes.arrivals.is_empty(), ways: passes.ways })
    }

    /// Runs the block's instructions. Returns the condition that it is reached.
    fn enter(&mut self, block: Block, arrivals: &[Arrival]) -> Option<Id> {
        let (last, others) = arrivals.split_last()?;
        let truth: Id = self.nodes.dag.constant(1, Width::BOOL);
        for (place, phi) in block.phis().enumerate() {
            let either = |rest: Id, it: &Arrival| {
                choose(&mut self.nodes.dag, it.condition, it.arms[place], rest)
            };
            let id: Id = others.iter().rfold(last.arms[place], either);
            self.latest.insert(phi, id);
        }
        for value in block.instructions() {
            if let Some(operation) = repeatable(value) {
                let operands = operation.operands.iter().map(|&operand| self.read(operand));
                let operands: Operands = operands.collect::<Option<_>>()?;
                let dag: &mut Dag = &mut self.nodes.dag;
                self.latest.insert(
                    value,
                    fold(dag, operation.op, operation.flags, &operands, value.width()?),
                );
            }
        }
        let either =
            |rest: Id, it: &Arrival| choose(&mut self.nodes.dag, it.condition, truth, rest);
        Some(others.iter().rfold(last.condition, either))
    }

    fn leave(&mut self, block: Block, reached: Id) -> Option<()> {
        let mut targets: Vec<Block> = Vec::new();
        block.successors().for_each(|to| targets.extend((!targets.contains(&to)).then_some(to)));
        if let [only] = *targets {
            return self.take(block, only, reached);
        }
        let never: Id = self.nodes.dag.constant(0, Width::BOOL);
        for to in targets {
            let (subject, test) = self.nodes.survey.control.edge_test(block, to)?;
            let subject: Id = self.read(subject)?;
            let passes: Id = match test {
                Test::Is(false) => {
                    fold(&mut self.nodes.dag, Op::Not, Flags::NONE, &[subject], Width::BOOL)
                }
                _ => self.nodes.test(subject, test),
            };
            let condition: Id = choose(&mut self.nodes.dag, reached, passes, never);
            if condition != never {
                self.take(block, to, condition)?;
            }
        }
        Some(())
    }

    fn take(&mut self, from: Block, to: Block, condition: Id) -> Option<()> {
        let Span { join, result, blocks, .. } = self.span;
        if to == *join {
            let value: Value = if result.block() == to { result.arm(from)? } else { *result };
            let result: Id = self.read(value)?;
            self.ways.push((condition, result));
        } else if blocks.contains(&to) {
            let arms = to.phis().map(|phi| self.read(phi.arm(from)?)).collect::<Option<_>>()?;
            self.arrivals.entry(to).or_default().push(Arrival { condition, arms });
        } else {
            self.ways.push((condition, poison(&mut self.nodes.dag, result.width()?)));
        }
        Some(())
    }

    fn read(&mut self, value: Value) -> Option<Id> {
        match value.constant() {
            Some(constant) => Some(self.nodes.dag.constant(constant, value.width()?)),
            None => self.latest.get(&value).or(self.nodes.ids.get(&value)).copied(),
        }
    }
}

pub fn choose(dag: &mut Dag, test: Id, then: Id, otherwise: Id) -> Id {
    match dag[test].constant() {
        Some(0) => otherwise,
        None if then != otherwise => dag.apply(Op::Select, &[test, then, otherwise]),
        _ => then,
    }
}

/// Counters are constants in each pass, and their tests then end the loop.
fn fold(dag: &mut Dag, op: Op, flags: Flags, operands: &[Id], width: Width) -> Id {
    if let (Op::Select, &[test, then, otherwise]) = (op, operands) {
        return choose(dag, test, then, otherwise);
    }
    let constants = operands.iter().map(|&id| dag[id].constant().map(expr::Value::Bits));
    let signature = Signature { operand: dag.width(operands[operands.len() - 1]), result: width };
    let apply = |values: Vec<expr::Value>| expr::Value::apply(op, flags, signature, &values).bits();
    match constants.collect::<Option<_>>().and_then(apply) {
        Some(value) => dag.constant(value, width),
        None => dag.apply_with(op, flags, operands, width),
    }
}
