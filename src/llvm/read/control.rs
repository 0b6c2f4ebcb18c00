//! Control flow as conditions: what each edge tests, and phis as selects.

use crate::bv::Op;
use crate::llvm::ir::{Analyses, Block, Function, Operation, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each case of a switch is one comparison in a cut.
const MOST_CASES: usize = 4;

/// A phi is read as selects across this many blocks: two nested `if`s with both arms.
const LARGEST_REGION: usize = 7;

/// Past this many edges, the selects for a phi or a switch would crowd out the rest of a cut.
const MOST_EDGES: usize = 4;

/// What is so of a block's [subject](Block::subject) exactly when one of its edges is taken.
#[derive(Clone, Debug)]
pub enum Test {
    Is(bool),
    Among(Vec<u128>),
    Outside(Vec<u128>),
}

impl Test {
    pub fn is_short(&self) -> bool {
        !matches!(self, Test::Among(cases) | Test::Outside(cases) if cases.len() > MOST_CASES)
    }

    pub fn negated(&self) -> Test {
        match self {
            Test::Is(outcome) => Test::Is(!outcome),
            Test::Among(cases) => Test::Outside(cases.clone()),
            Test::Outside(cases) => Test::Among(cases.clone()),
        }
    }
}

/// The value of a phi, as a decision tree.
pub enum Decision<'a> {
    Value(Value),
    If { subject: Value, test: &'a Test, then: Box<Decision<'a>>, otherwise: Box<Decision<'a>> },
}

impl Decision<'_> {
    /// The subjects and the values.
    pub fn operands(&self) -> Vec<Value> {
        match self {
            Decision::Value(value) => vec![*value],
            Decision::If { subject, then, otherwise, .. } => {
                [vec![*subject], then.operands(), otherwise.operands()].concat()
            }
        }
    }
}

/// The reachable part of a function's control-flow graph.
pub struct Control {
    analyses: Analyses,
    /// Reverse postorder: a block comes after those that dominate it.
    pub blocks: Vec<Block>,
    predecessors: FxHashMap<Block, Vec<Block>>,
    tests: FxHashMap<(Block, Block), Test>,
    /// For a block that can be entered from just one other, back edges aside, that one.
    entrances: FxHashMap<Block, Block>,
}

impl Control {
    pub fn new(analyses: Analyses, function: Function) -> Control {
        let blocks: Vec<Block> = reverse_postorder(function.entry());
        let mut predecessors: FxHashMap<Block, Vec<Block>> = FxHashMap::default();
        let mut tests: FxHashMap<(Block, Block), Test> = FxHashMap::default();
        for &from in &blocks {
            for to in from.successors() {
                let known: &mut Vec<Block> = predecessors.entry(to).or_default();
                known.extend((known.last() != Some(&from)).then_some(from));
            }
            let short = tests_of(from).into_iter().filter(|(_, test)| test.is_short());
            tests.extend(short.map(|(to, test)| ((from, to), test)));
        }
        let entrance = |(&block, all): (&Block, &Vec<Block>)| {
            let mut outer = all.iter().filter(|&&from| !analyses.block_dominates(block, from));
            Some((block, *outer.next().filter(|_| outer.next().is_none())?))
        };
        let entrances = predecessors.iter().filter_map(entrance).collect();
        Control { analyses, blocks, predecessors, tests, entrances }
    }

    /// Those that can be reached, each once.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        self.predecessors.get(&block).map_or(&[], Vec::as_slice)
    }

    /// The test that has passed whenever `block`, or a block that it dominates, runs.
    pub fn entry_test(&self, block: Block) -> Option<(Value, &Test)> {
        self.edge_test(*self.entrances.get(&block)?, block)
    }

    /// The subject of `from`, and the test that leads to `to`.
    pub fn edge_test(&self, from: Block, to: Block) -> Option<(Value, &Test)> {
        Some((from.subject()?, self.tests.get(&(from, to))?))
    }

    /// `phi` as a decision tree, if few blocks and no loop lie between it and its dominator.
    pub fn choice(&self, phi: Value) -> Option<Decision<'_>> {
        if !phi.is_phi() || phi.incoming().len() > MOST_EDGES || phi.is_vector() {
            return None;
        }
        let top: Block = self.analyses.dominator(phi.block())?;
        let region: Vec<Block> = self.region(top, phi.block())?;
        self.choice_from(top, phi, &region, region.len())
    }

    /// The blocks on the ways from `top` to `join`, without those two.
    fn region(&self, top: Block, join: Block) -> Option<Vec<Block>> {
        let mut region: Vec<Block> = Vec::new();
        let mut pending: Vec<Block> = vec![join];
        while let Some(block) = pending.pop() {
            for &from in self.predecessors.get(&block)? {
                if from == join || region.len() > LARGEST_REGION {
                    return None;
                }
                if from != top && !region.contains(&from) {
                    region.push(from);
                    pending.push(from);
                }
            }
        }
        Some(region)
    }

    /// The value of `phi` on the ways through `block`. An edge out of the region cannot be on the
    /// way to the phi. Only a way around a loop takes more `steps` than the region has blocks.
    fn choice_from(
        &self,
        block: Block,
        phi: Value,
        region: &[Block],
        steps: usize,
    ) -> Option<Decision<'_>> {
        if block.successors().len() > MOST_EDGES + 1 {
            return None;
        }
        let mut onward: Vec<Block> = Vec::new();
        for to in block.successors().filter(|to| *to == phi.block() || region.contains(to)) {
            onward.extend((!onward.contains(&to)).then_some(to));
        }
        let follow = |to: Block| match to == phi.block() {
            true => phi.arm(block).map(Decision::Value),
            false => self.choice_from(to, phi, region, steps.checked_sub(1)?),
        };
        let (&first, others) = onward.split_first()?;
        others.iter().try_fold(follow(first)?, |otherwise, &to| {
            Some(Decision::If {
                subject: block.subject()?,
                test: self.tests.get(&(block, to))?,
                then: Box::new(follow(to)?),
                otherwise: Box::new(otherwise),
            })
        })
    }
}

/// The blocks that can be reached. Only an edge that closes a loop leads to an earlier one.
pub fn reverse_postorder(entry: Block) -> Vec<Block> {
    let mut seen: FxHashSet<Block> = FxHashSet::from_iter([entry]);
    let mut path = vec![(entry, entry.successors())];
    let mut order: Vec<Block> = Vec::new();
    while let Some((block, successors)) = path.last_mut() {
        if let Some(next) = successors.rfind(|&next| seen.insert(next)) {
            path.push((next, next.successors()));
        } else {
            order.push(*block);
            path.pop();
        }
    }
    order.reverse();
    order
}

/// Each successor of `block` with the test that leads there, if its subject makes a choice.
pub fn tests_of(block: Block) -> Vec<(Block, Test)> {
    let successors: Vec<Block> = block.successors().collect();
    let has_choice: bool = successors.iter().any(|&to| to != successors[0]);
    if !has_choice || block.subject().and_then(Value::width).is_none() {
        return Vec::new();
    }
    let Some(mut cases) = block.cases() else {
        return vec![(successors[0], Test::Is(true)), (successors[1], Test::Is(false))];
    };
    cases.retain(|&(_, to)| to != successors[0]);
    let mut values: FxHashMap<Block, Vec<u128>> = FxHashMap::default();
    cases.iter().for_each(|&(value, to)| values.entry(to).or_default().push(value));
    let default: Test = Test::Outside(cases.iter().map(|&(value, _)| value).collect());
    let others = cases.iter().filter_map(|&(_, to)| Some((to, Test::Among(values.remove(&to)?))));
    [(successors[0], default)].into_iter().chain(others).collect()
}

/// What follows, for its `i1` operands, if `operation` has this `outcome`.
pub fn conjuncts(operation: &Operation, outcome: bool) -> Option<Vec<(Value, bool)>> {
    let is = |value: Value, truth: bool| value.constant() == Some(truth.into());
    let parts: [Value; 2] = match (operation.op, outcome, operation.operands.as_slice()) {
        (Op::Not, _, &[a]) => return Some(vec![(a, !outcome)]),
        (Op::And, true, &[a, b]) | (Op::Or, false, &[a, b]) => [a, b],
        (Op::Select, true, &[a, b, rest]) if is(rest, false) => [a, b],
        (Op::Select, false, &[a, rest, b]) if is(rest, true) => [a, b],
        _ => return None,
    };
    Some(parts.map(|part| (part, outcome)).into())
}
