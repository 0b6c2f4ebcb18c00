//! Blocks in an order in which they run. Branches become selects on the conditions of edges.

use super::control::{Test, tests_of};
use super::translate::{Translator, poison};
use crate::bv::{Op, Signature, Width};
use crate::expr::{Dag, Evaluated, Flags, Id};
use crate::llvm::ir::{Block, Value};
use rustc_hash::FxHashMap;

/// An edge that is taken if `condition` is true.
struct Arrival {
    condition: Id,
    /// What the phis of its block get.
    arms: Vec<Id>,
}

/// A way forward through blocks. It may enter a block again, as a loop does.
pub struct BlockWalk<'a, 'b> {
    /// It has every value that the walk does not compute.
    pub nodes: &'a mut Translator<'b>,
    /// What each instruction was when it last ran.
    pub latest: FxHashMap<Value, Id>,
    arrivals: FxHashMap<Block, Vec<Arrival>>,
}

impl<'a, 'b> BlockWalk<'a, 'b> {
    pub fn new(nodes: &'a mut Translator<'b>) -> BlockWalk<'a, 'b> {
        BlockWalk { nodes, latest: FxHashMap::default(), arrivals: FxHashMap::default() }
    }

    /// The node of a scalar constant, or of a value that has been computed.
    pub fn read(&mut self, value: Value) -> Option<Id> {
        if value.is_pointer() {
            return self.latest.get(&value).copied();
        }
        let width: Width = value.width().filter(|_| !value.is_vector())?;
        match (self.latest.get(&value).or(self.nodes.ids.get(&value)), value.constant()) {
            (Some(&id), _) => Some(id),
            (_, Some(constant)) => Some(self.nodes.dag.constant(constant, width)),
            _ => value.is_poison().then(|| poison(&mut self.nodes.dag, width)),
        }
    }

    /// Whether an edge has been taken to a block that is yet to be entered.
    pub fn goes_on(&self) -> bool {
        !self.arrivals.is_empty()
    }

    /// Gives the phis of `block` their values, and returns the conditions of the edges that have
    /// been taken to it. There may be none.
    pub fn enter(&mut self, block: Block) -> Vec<Id> {
        let arrivals: Vec<Arrival> = self.arrivals.remove(&block).unwrap_or_default();
        for (place, phi) in block.phis().enumerate() {
            let arms = arrivals.iter().map(|it| (it.condition, it.arms[place]));
            self.latest.extend(first_true(&mut self.nodes.dag, arms).map(|id| (phi, id)));
        }
        arrivals.iter().map(|it| it.condition).collect()
    }

    /// The condition that one of the edges with these `conditions` is taken.
    pub fn any(&mut self, conditions: &[Id]) -> Option<Id> {
        let (&last, others) = conditions.split_last()?;
        let truth: Id = self.nodes.dag.constant(1, Width::BOOL);
        let ways = others.iter().map(|&condition| (condition, truth));
        first_true(&mut self.nodes.dag, ways.chain([(truth, last)]))
    }

    /// Each successor of `block`, with the test that leads there unless it is the only one.
    pub fn exits(block: Block) -> Option<Vec<(Block, Option<Test>)>> {
        match block.successors().next() {
            Some(only) if block.successors().all(|to| to == only) => Some(vec![(only, None)]),
            _ => {
                let tests: Vec<(Block, Test)> = tests_of(block);
                let exits = tests.into_iter().map(|(to, test)| (to, Some(test)));
                Some(exits.collect::<Vec<_>>()).filter(|all| !all.is_empty())
            }
        }
    }

    /// The condition that `block` is `reached`, and left by the exit with this `test`.
    pub fn condition(&mut self, block: Block, test: Option<&Test>, reached: Id) -> Option<Id> {
        let Some(test) = test else { return Some(reached) };
        let never: Id = self.nodes.dag.constant(0, Width::BOOL);
        let subject: Id = self.read(block.subject()?)?;
        let dag: &mut Dag = &mut self.nodes.dag;
        let passes: Id = match test {
            Test::Is(false) => fold(dag, Op::Not, Flags::NONE, &[subject], Width::BOOL),
            _ => dag.passing(subject, test),
        };
        Some(choose(dag, reached, passes, never))
    }

    /// Takes an edge. The error is a phi whose arm cannot be read.
    pub fn take(&mut self, from: Block, to: Block, condition: Id) -> Result<(), Value> {
        let arm = |phi: Value| phi.arm(from).and_then(|arm| self.read(arm)).ok_or(phi);
        let arms: Vec<Id> = to.phis().map(arm).collect::<Result<_, _>>()?;
        self.arrivals.entry(to).or_default().push(Arrival { condition, arms });
        Ok(())
    }
}

/// The result of the first of the `ways` whose condition is true, or else that of the last.
pub fn first_true(dag: &mut Dag, ways: impl DoubleEndedIterator<Item = (Id, Id)>) -> Option<Id> {
    let mut ways = ways.rev();
    let (_, last) = ways.next()?;
    Some(ways.fold(last, |later, (test, now)| choose(dag, test, now, later)))
}

/// A select for a branch. Unlike an instruction, it need not be poison where `test` is.
pub fn choose(dag: &mut Dag, test: Id, then: Id, otherwise: Id) -> Id {
    match dag[test].constant() {
        Some(0) => otherwise,
        None if then != otherwise => dag.apply(Op::Select, &[test, then, otherwise]),
        _ => then,
    }
}

/// An operation, or its value if that is constant. A loop's counter is so in each pass.
pub fn fold(dag: &mut Dag, op: Op, flags: Flags, operands: &[Id], width: Width) -> Id {
    let constants = operands.iter().map(|&id| dag[id].constant().map(Evaluated::Bits));
    let signature = Signature { operand: dag.width(operands[operands.len() - 1]), result: width };
    let apply = |values: Vec<Evaluated>| Evaluated::apply(op, flags, signature, &values).bits();
    match constants.collect::<Option<_>>().and_then(apply) {
        Some(value) => dag.constant(value, width),
        None => dag.apply_with(op, flags, operands, width),
    }
}
