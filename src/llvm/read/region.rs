//! Pieces of the control-flow graph without loops.

use super::Survey;
use crate::llvm::ir::{Block, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// An ordinary cut reads a phi across this many blocks: two nested `if`s with both arms.
const SMALL_REGION: usize = 7;

/// Past this many edges, the selects for a phi or a switch would crowd out the rest of that cut.
const MOST_EDGES: usize = 4;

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
pub fn rank(survey: &Survey, block: Block) -> Option<u64> {
    survey.position(block.terminator())
}

/// Whether no edge leads back to `block`.
pub fn is_entered_forward(survey: &Survey, block: Block) -> bool {
    survey.control.predecessors(block).iter().all(|&from| rank(survey, from) < rank(survey, block))
}

/// The successors of `block`, each once.
pub fn destinations(block: Block) -> Vec<Block> {
    let mut seen: FxHashSet<Block> = FxHashSet::default();
    block.successors().filter(|&to| seen.insert(to)).collect()
}

/// Whether nothing misses what `join` does besides its phis. A phi that reads one of its values
/// carries that into the next iteration.
pub fn only_tests(join: Block) -> bool {
    let is_local = |value: Value| value.users().all(|it| it.block() == join && !it.is_phi());
    join.only_computes() && join.instructions().all(|value| value.is_phi() || is_local(value))
}

/// A phi that is so simple that any cut can hold it as selects.
pub struct Choice {
    pub region: Region,
    /// The subjects that decide it, and its arms.
    pub operands: SmallVec<[Value; 3]>,
}

impl Survey {
    /// Nothing unless few blocks and no loop lie between `phi` and its dominator.
    pub fn choice(&self, phi: Value) -> Option<Choice> {
        (phi.is_phi() && phi.incoming().len() <= MOST_EDGES && !phi.is_vector()).then_some(())?;
        let join: Block = Some(phi.block()).filter(|&join| is_entered_forward(self, join))?;
        let region: Region = Region::before(self, join, SMALL_REGION)?;
        region.inner().iter().all(|&block| is_entered_forward(self, block)).then_some(())?;
        let mut operands: SmallVec<[Value; 3]> = SmallVec::new();
        for &block in &region.0 {
            (block.successors().len() <= MOST_EDGES + 1).then_some(())?;
            let mut onward =
                block.successors().filter(|to| *to == join || region.inner().contains(to));
            let first: Block = onward.next()?;
            if onward.any(|to| to != first) {
                operands.push(block.subject().filter(|subject| subject.width().is_some())?);
            }
        }
        operands.extend(self.control.predecessors(join).iter().filter_map(|&from| phi.arm(from)));
        Some(Choice { region, operands })
    }
}
