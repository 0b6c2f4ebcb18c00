//! Blocks that do nothing but compute one integer, with one way in and one way out.

use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::loops::header::{is_scalar, repeatable};
use crate::llvm::read::Survey;
use crate::llvm::read::region::rank;
use rustc_hash::FxHashSet;

/// Enough for a loop over 64 bits that has been unrolled.
const MOST_BLOCKS: usize = 140;
const LONGEST_BLOCK: usize = 64;

/// How many dominators of the join are tried as the start.
const DOMINATORS: usize = 8;

/// Without a loop, fewer branches than this are an ordinary choice.
const FEWEST_FORKS: usize = 5;

pub struct Span {
    /// The block before the others.
    pub top: Block,
    /// Each after those that lead to it, except around the loop.
    pub blocks: Vec<Block>,
    pub join: Block,
    /// The block that can jump straight to the join: `top`, unless that also leads elsewhere.
    pub entrance: Block,
    /// The only value that is used afterwards: a phi of the join, or else one of the blocks.
    pub result: Value,
}

fn is_pure(block: Block) -> bool {
    let computes = |value: Value| match value.is_phi() {
        true => is_scalar(value),
        false => repeatable(value).is_some() || value.is_overflow_call() || value.next().is_none(),
    };
    let is_fine = |(place, value): (usize, Value)| place < LONGEST_BLOCK && computes(value);
    block.branches() && block.instructions().enumerate().all(is_fine)
}

impl Span {
    pub fn before(survey: &Survey, join: Block) -> Option<Span> {
        if join.phis().nth(1).is_some() || join.is_dead_end() {
            return None;
        }
        for top in survey.dominators(join).skip(1).take(DOMINATORS) {
            // Each arm of a huge switch would look at all the others.
            (top.successors().len() <= MOST_BLOCKS).then_some(())?;
            let members: FxHashSet<Block> = between(survey, top, join)?;
            if members.is_empty() && top.successors().len() == 1 {
                return None;
            }
            let stays = |to: Block| to == join || members.contains(&to) || to.is_dead_end();
            if members.iter().flat_map(|block| block.successors()).any(|to| to == top)
                || top.successors().any(|to| to == top)
            {
                continue;
            }
            members.iter().flat_map(|block| block.successors()).all(stays).then_some(())?;
            let mut blocks: Vec<Block> = members.iter().copied().collect();
            blocks.sort_by_key(|&block| rank(survey, block));
            let entrance: Block = match top.branches() && top.successors().all(stays) {
                true => top,
                false => {
                    let mut ways_in =
                        top.successors().filter(|to| *to == join || members.contains(to));
                    ways_in.next().filter(|&to| to != join && ways_in.all(|other| other == to))?
                }
            };
            let result: Value = only_result(&blocks, &members, join)?;
            let span: Span = Span { top, blocks, join, entrance, result };
            return span.is_long(survey).then_some(span);
        }
        None
    }

    /// Whether it has many branches, or else one loop. With two, a pass would mix their iterations.
    fn is_long(&self, survey: &Survey) -> bool {
        let mut headers = self.blocks.iter().flat_map(|&from| {
            let is_back = move |to: &Block| {
                self.blocks.contains(to) && rank(survey, *to) <= rank(survey, from)
            };
            from.successors().filter(is_back)
        });
        match headers.next() {
            Some(header) => headers.all(|other| other == header),
            None => self.blocks.iter().filter(|it| it.subject().is_some()).count() >= FEWEST_FORKS,
        }
    }

    pub fn instructions(&self) -> impl Iterator<Item = Value> {
        self.blocks.iter().flat_map(|block| block.instructions())
    }

    /// The values from outside that it reads, in order and with repetitions.
    pub fn operands(&self) -> Vec<Value> {
        let subject: Option<Value> = self.top.subject().filter(|_| self.entrance == self.top);
        let inner = self.instructions().chain(self.join.phis()).flat_map(Value::operands);
        let is_outside = |value: &Value| match value.is_instruction() {
            true => !self.blocks.contains(&value.block()),
            false => value.constant().is_none(),
        };
        inner.chain(subject).filter(|&value| is_scalar(value)).filter(is_outside).collect()
    }
}

/// The blocks on the ways from `top` to `join`, if all are pure.
fn between(survey: &Survey, top: Block, join: Block) -> Option<FxHashSet<Block>> {
    let mut members: FxHashSet<Block> = FxHashSet::default();
    let mut pending: Vec<Block> = vec![join];
    while let Some(block) = pending.pop() {
        for &from in survey.control.predecessors(block).iter().filter(|&&from| from != top) {
            if members.insert(from) {
                (from != join && members.len() <= MOST_BLOCKS && is_pure(from)).then_some(())?;
                pending.push(from);
            }
        }
    }
    Some(members)
}

fn only_result(blocks: &[Block], members: &FxHashSet<Block>, join: Block) -> Option<Value> {
    let is_inside =
        |user: Value| members.contains(&user.block()) || user.is_phi() && user.block() == join;
    let instructions = blocks.iter().flat_map(|block| block.instructions());
    let mut results = join.phis().chain(instructions.filter(|it| !it.users().all(is_inside)));
    results.next().filter(|&result| is_scalar(result) && results.next().is_none())
}
