//! Forks and joins, and what dies with them.

use crate::llvm::ir::{Block, Value};
use crate::llvm::read::Survey;
use crate::llvm::read::region::is_entered_forward;
use rustc_hash::FxHashSet;

/// Samples have to take each edge into a small join.
const MOST_EDGES: usize = 8;

/// How many instructions lie between a choice and a root, at most.
const CHAIN: usize = 3;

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
