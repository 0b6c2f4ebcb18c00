//! A span as one expression: a pass over its blocks for each iteration.

use super::span::Span;
use crate::bv::{Op, Width};
use crate::expr::{Dag, Id, Operands};
use crate::llvm::ir::{Block, Operation, Value};
use crate::llvm::lens::loops::header::repeatable;
use crate::llvm::read::control::Test;
use crate::llvm::read::translate::{Translator, poison};
use crate::llvm::read::walk::{BlockWalk, choose, fold};

/// It bounds the work on samples and proofs.
const MOST_NODES: usize = 2_500;

/// Ways to end, each a condition and the result. The first whose condition is true counts.
pub struct Endings {
    pub ways: Vec<(Id, Id)>,
    /// Whether it may also go on. Otherwise the last way is taken if no other is.
    pub is_open: bool,
}

pub struct Passes<'a, 'b> {
    span: &'a Span,
    walk: BlockWalk<'a, 'b>,
    ways: Vec<(Id, Id)>,
}

impl<'a, 'b> Passes<'a, 'b> {
    /// Makes at most `count` passes. The `nodes` have every value from outside.
    pub fn make(span: &'a Span, nodes: &'a mut Translator<'b>, count: u32) -> Option<Endings> {
        let truth: Id = nodes.dag.constant(1, Width::BOOL);
        let mut passes: Passes = Passes { span, walk: BlockWalk::new(nodes), ways: Vec::new() };
        match span.entrance == span.top {
            true => passes.leave(span.top, truth)?,
            false => passes.take(span.top, span.entrance, truth)?,
        }
        for pass in 0..count {
            let mut is_first: bool = true;
            for &block in &span.blocks {
                let edges: Vec<Id> = passes.walk.enter(block);
                if edges.is_empty() {
                    continue;
                }
                passes.compute(block)?;
                let reached: Id = passes.walk.any(&edges)?;
                // A later pass is made only if no way out was taken, so it begins for certain.
                let is_certain: bool = std::mem::take(&mut is_first) && pass > 0;
                passes.leave(block, if is_certain { truth } else { reached })?;
            }
            (passes.walk.nodes.dag.nodes().len() <= MOST_NODES).then_some(())?;
        }
        Some(Endings { is_open: passes.walk.goes_on(), ways: passes.ways })
    }

    fn compute(&mut self, block: Block) -> Option<()> {
        for value in block.instructions() {
            let Some(Operation { op, flags, operands }) = repeatable(value) else { continue };
            let operands: Operands =
                operands.iter().map(|&operand| self.walk.read(operand)).collect::<Option<_>>()?;
            let dag: &mut Dag = &mut self.walk.nodes.dag;
            let id: Id = match (op, &*operands) {
                (Op::Select, &[test, then, otherwise]) => choose(dag, test, then, otherwise),
                _ => fold(dag, op, flags, &operands, value.width()?),
            };
            self.walk.latest.insert(value, id);
        }
        Some(())
    }

    fn leave(&mut self, block: Block, reached: Id) -> Option<()> {
        for (to, test) in BlockWalk::exits(block)? {
            test.as_ref().is_none_or(Test::is_short).then_some(())?;
            let condition: Id = self.walk.condition(block, test.as_ref(), reached)?;
            if test.is_none() || self.walk.nodes.dag[condition].constant() != Some(0) {
                self.take(block, to, condition)?;
            }
        }
        Some(())
    }

    fn take(&mut self, from: Block, to: Block, condition: Id) -> Option<()> {
        let Span { join, result, blocks, .. } = self.span;
        let result: Id = if to == *join {
            let value: Value = if result.block() == to { result.arm(from)? } else { *result };
            self.walk.read(value)?
        } else if blocks.contains(&to) {
            return self.walk.take(from, to, condition).ok();
        } else {
            poison(&mut self.walk.nodes.dag, result.width()?)
        };
        self.ways.push((condition, result));
        Some(())
    }
}
