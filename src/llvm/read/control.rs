//! Control flow as conditions: what each edge tests.

use super::conditions::Condition;
use crate::llvm::ir::{Analyses, Block, Function, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each case of a switch is one comparison in a cut.
const MOST_CASES: usize = 4;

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

/// The reachable part of a function's control-flow graph.
pub struct Control {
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
        Control { blocks, predecessors, tests, entrances }
    }

    /// Those that can be reached, each once.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        self.predecessors.get(&block).map_or(&[], Vec::as_slice)
    }

    /// What has held whenever `block`, or a block that it dominates, runs.
    pub fn entry_condition(&self, block: Block) -> Option<Condition> {
        self.edge_condition(*self.entrances.get(&block)?, block)
    }

    /// What leads from `from` to `to`.
    pub fn edge_condition(&self, from: Block, to: Block) -> Option<Condition> {
        Some(Condition { test: self.tests.get(&(from, to))?.clone(), subject: from.subject()? })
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
