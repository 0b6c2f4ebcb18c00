//! A branch whose two ways meet again at once.

use crate::llvm::ir::{Block, Value};

#[derive(Clone, Copy)]
pub struct Diamond {
    pub fork: Block,
    /// The block from which each way enters the join: one of its own, or else the fork.
    pub ways: [Block; 2],
    pub join: Block,
}

impl Block {
    /// Where it leads, if it ends in a jump and has no phi.
    pub fn leads_to(self) -> Option<Block> {
        let is_jump = self.branches() && self.subject().is_none() && self.phis().next().is_none();
        self.successors().next().filter(|_| is_jump)
    }

    /// All but its terminator.
    pub fn body(self) -> impl Iterator<Item = Value> {
        self.instructions().filter(|it| it.next().is_some())
    }
}

impl Diamond {
    pub fn at(fork: Block) -> Option<Diamond> {
        let is_branch = fork.subject().is_some() && !fork.switches();
        let [one, other] = *fork.successors().take(3).collect::<Vec<Block>>() else { return None };
        let onward = |it: Block| it.leads_to().filter(|_| it.predecessors().eq([fork]));
        let (ways, join) = match (onward(one), onward(other)) {
            (Some(join), Some(same)) if join == same => ([one, other], join),
            (Some(join), _) if join == other => ([one, fork], join),
            (_, Some(join)) if join == one => ([fork, other], join),
            _ => return None,
        };
        (is_branch && join != fork).then_some(Diamond { fork, ways, join })
    }

    /// The blocks between the fork and the join.
    pub fn arms(self) -> impl Iterator<Item = Block> {
        self.ways.into_iter().filter(move |&it| it != self.fork)
    }
}
