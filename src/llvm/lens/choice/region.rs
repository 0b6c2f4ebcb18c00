//! Pieces of the control-flow graph without loops, and what dies with them.

use crate::llvm::ir::{Block, Value};
use crate::llvm::read::Survey;
use rustc_hash::FxHashSet;

/// Samples have to take each edge into a small join.
const MOST_EDGES: usize = 8;

/// How many instructions lie between a choice and a root, at most.
const CHAIN: usize = 3;

/// Blocks that the first of them dominates, each after those that lead to it. An edge back to an
/// earlier block leaves the region, so a way through it is that of the last round of any loop.
pub struct Region(pub Vec<Block>);

impl Region {
    /// The ways to `join` from its dominator, if they cross at most `most_blocks` others.
    pub fn before(survey: &Survey, join: Block, most_blocks: usize) -> Option<Region> {
        let top: Block = survey.analyses.dominator(join)?;
        let mut blocks: Vec<Block> = vec![top];
        let mut pending: Vec<Block> = vec![join];
        while let Some(block) = pending.pop() {
            for &from in survey.control.predecessors(block) {
                if rank(survey, from) >= rank(survey, block) {
                    // A loop with a second entrance has no last round that is one way.
                    survey.analyses.block_dominates(block, from).then_some(())?;
                } else if !blocks.contains(&from) {
                    (blocks.len() <= most_blocks).then_some(())?;
                    blocks.push(from);
                    pending.push(from);
                }
            }
        }
        blocks.sort_by_key(|&block| rank(survey, block));
        Some(Region(blocks))
    }

    pub fn top(&self) -> Block {
        self.0[0]
    }

    /// The blocks after the first.
    pub fn inner(&self) -> &[Block] {
        &self.0[1..]
    }

    /// The edges that leave the region, other than into `unreachable`.
    pub fn exits(&self) -> Vec<(Block, Block)> {
        let mut exits: Vec<(Block, Block)> = Vec::new();
        for (place, &from) in self.0.iter().enumerate() {
            for to in destinations(from) {
                let leaves: bool = !self.0[place + 1..].contains(&to) && !to.is_dead_end();
                exits.extend(leaves.then_some((from, to)));
            }
        }
        exits
    }

    /// What goes when the first block gets a terminator that skips the others.
    pub fn instructions(&self) -> impl Iterator<Item = Value> {
        let inner = self.inner().iter().flat_map(|block| block.instructions());
        [self.top().terminator()].into_iter().chain(inner)
    }
}

/// The place of a block in reverse postorder.
fn rank(survey: &Survey, block: Block) -> Option<u64> {
    survey.position(block.terminator())
}

/// Whether no edge leads back to `block`.
pub fn is_entered_forward(survey: &Survey, block: Block) -> bool {
    survey.control.predecessors(block).iter().all(|&from| rank(survey, from) < rank(survey, block))
}

pub fn is_small_join(survey: &Survey, block: Block) -> bool {
    (2..=MOST_EDGES).contains(&survey.control.predecessors(block).len())
        && is_entered_forward(survey, block)
}

/// The instructions that use `value` alone, one after the other, the last first.
pub fn sole_users(value: Value) -> Vec<Value> {
    let next =
        |value: &Value| value.only_user().filter(|it| it.operation().is_some() && !it.is_vector());
    let mut users: Vec<Value> = std::iter::successors(next(&value), next).take(CHAIN).collect();
    users.reverse();
    users
}

/// The successors of `block`, each once.
pub fn destinations(block: Block) -> Vec<Block> {
    let mut seen: FxHashSet<Block> = FxHashSet::default();
    block.successors().filter(|&to| seen.insert(to)).collect()
}

/// The branches and switches that test something, first to last.
pub fn forks(survey: &Survey) -> Vec<Value> {
    let tests = |block: &&Block| block.subject().is_some_and(|subject| !subject.is_constant());
    survey.control.blocks.iter().filter(tests).map(|block| block.terminator()).collect()
}

/// The block that `root` ends and the integer that it tests, if it is one of the [`forks`].
pub fn fork(root: Value) -> Option<(Block, Value)> {
    let subject: Value = root.block().subject().filter(|_| root.next().is_none())?;
    (subject.width().is_some() && !subject.is_constant()).then_some((root.block(), subject))
}

/// The `seeds`, and the instructions that only they keep alive, as far as those run as often as
/// the first. A user comes before what it uses, unless both are seeds.
pub fn dying_with_all(survey: &Survey, seeds: impl IntoIterator<Item = Value>) -> Vec<Value> {
    /// It keeps the time linear where each instruction of a long chain is a seed in turn.
    const MOST_FOLLOWERS: usize = 32;
    let mut seen: FxHashSet<Value> = FxHashSet::default();
    let mut dying: Vec<Value> = seeds.into_iter().filter(|&seed| seen.insert(seed)).collect();
    let (mut next, limit): (usize, usize) = (0, dying.len() + MOST_FOLLOWERS);
    while let Some(&user) = dying.get(next).filter(|_| dying.len() < limit) {
        for operand in user.operands().filter(|operand| operand.is_instruction()) {
            let dies: bool = !seen.contains(&operand)
                && operand.users().all(|user| seen.contains(&user))
                && operand.only_computes()
                && survey.analyses.runs_as_often(operand, dying[0]);
            dying.extend((dies && seen.insert(operand)).then_some(operand));
        }
        next += 1;
    }
    dying
}

/// Erases those of the `values` that nothing uses by their turn, terminators aside.
pub fn erase_unused(survey: &mut Survey, values: &[Value]) {
    for &value in values.iter().filter(|value| value.next().is_some() && !value.is_used()) {
        survey.note_rewrite(&[value]);
        value.erase();
    }
}
