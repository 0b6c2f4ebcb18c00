//! The laws of edges. A proof says where control ends up. These say that nothing is missed on the way.

use super::{Verdict, require};
use crate::llvm::edit::{Edit, Exit, Step};
use crate::llvm::ir::{Block, Value};
use crate::llvm::read::Survey;
use crate::llvm::read::region::only_tests;
use rustc_hash::FxHashSet;

pub fn check(survey: &Survey, edit: &Edit) -> Verdict {
    let changes_flow = |step: &Step| match *step {
        Step::Replace(with) => {
            with.is_constant()
                && edit.root.users().any(|it| it.block().subject() == Some(edit.root))
        }
        Step::SetOperand { user, .. } => user.next().is_none() && user.block().subject().is_some(),
        Step::Reroute { .. } | Step::Bypass { .. } => true,
        _ => false,
    };
    let is_fixed = edit.steps.iter().any(changes_flow) && survey.has_fixed_flow();
    require(!is_fixed, "threads that run together keep their control flow")?;
    edit.steps.iter().try_for_each(|step| match *step {
        Step::Reroute { block, ref exits, .. } => reroute(survey, edit.root, block, exits),
        Step::Bypass { join, from, to } => {
            require(!survey.heads_loop(join), "a loop is entered through its header")?;
            may_skip(survey, join, from, to)
        }
        _ => Ok(()),
    })
}

/// The uses of `root` are the proof's to answer for.
fn reroute(survey: &Survey, root: Value, block: Block, exits: &[Exit]) -> Verdict {
    require(block.branches(), "only a branch or a switch is rerouted")?;
    let (old, new): (FxHashSet<Block>, FxHashSet<Block>) =
        (block.successors().collect(), exits.iter().map(|exit| exit.to).collect());
    if new.is_subset(&old) {
        return Ok(());
    }
    let (mut skipped, mut pending) = (FxHashSet::default(), Vec::from_iter(old));
    while let Some(next) = pending.pop() {
        if next != block && !new.contains(&next) && !next.is_dead_end() && skipped.insert(next) {
            require(next.only_computes(), "a block that is skipped has no effect")?;
            pending.extend(next.successors());
        }
    }
    // A phi of an exit that is used by more than the root's expression keeps its value, so its arm
    // has to be there without the blocks. The verifier sees to that.
    let is_gone = |user: Value| {
        let home = user.block();
        skipped.contains(&home)
            || home == block
            || user.is_phi() && new.contains(&home)
            || survey.position(user).is_none()
    };
    let mut values = skipped.iter().flat_map(|block| block.instructions());
    let is_closed = values.all(|value| value == root || value.users().all(is_gone));
    require(is_closed, "nothing reads what a skipped block computes")
}

pub fn may_skip(survey: &Survey, join: Block, from: Block, to: Block) -> Verdict {
    let has_edge = |from: Block, to: Block| from.successors().any(|it| it == to);
    require(from.branches() && has_edge(from, join) && has_edge(join, to), "the way exists")?;
    // LLVM's repair of the uses takes any phi with the right arms, whatever its flags.
    let is_alike = |other: Value| join.phis().any(|phi| phi.ty() == other.ty());
    let mut phis = survey.function.blocks().flat_map(Block::phis);
    require(!phis.any(|it| it.flag_bits() != 0 && is_alike(it)), "no value gains a promise")?;
    require(only_tests(join), "nothing reads what a skipped block computes")
}
