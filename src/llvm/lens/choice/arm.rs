//! The straight way from a branch or a switch to a join.

use crate::llvm::ir::{Block, Value};
use crate::llvm::read::Survey;

/// The most instructions in an arm's own block.
const LONGEST_ARM: usize = 12;

/// An edge, and the block after it if that only computes what a join's phis get.
#[derive(Clone, Copy)]
pub struct Arm {
    pub to: Block,
    pub own: Option<Block>,
    /// The block from which `join` is entered.
    pub last: Block,
    pub join: Block,
}

impl Arm {
    pub fn new(survey: &Survey, from: Block, to: Block) -> Arm {
        let is_own: bool = to.successors().len() == 1
            && survey.control.predecessors(to) == [from]
            && to.instructions().nth(LONGEST_ARM).is_none()
            && to.phis().next().is_none()
            && to.only_computes();
        match to.successors().next().filter(|_| is_own) {
            Some(join) => Arm { to, own: Some(to), last: to, join },
            None => Arm { to, own: None, last: from, join: to },
        }
    }

    pub fn instructions(self) -> impl Iterator<Item = Value> {
        self.own.into_iter().flat_map(Block::instructions).filter(|value| value.next().is_some())
    }
}
