//! The clean-up of control flow that rewrites call for, and no more.
//!
//! LLVM's `simplifycfg` is not used: some of its steps are wrong where a value has undef bits.

use super::flow::flatten;
use super::memory::Tables;
use crate::llvm::ir::{Block, Function, Value};
use crate::llvm::read::diamond::Diamond;
use llvm_sys::prelude::{LLVMBasicBlockRef, LLVMValueRef};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use std::ffi::c_void;

/// Each pass can empty a block for the next, but hardly ever this often.
const MOST_PASSES: usize = 8;

unsafe extern "C" {
    fn simba_note_odds(function: LLVMValueRef) -> *mut c_void;
    /// Gives each branch that is left the odds that were noted, and frees the notes.
    fn simba_restore_odds(function: LLVMValueRef, notes: *mut c_void);
    // Each of these says whether it changed anything.
    fn simba_fold_terminator(block: LLVMBasicBlockRef) -> bool;
    fn simba_erase_unreachable(function: LLVMValueRef) -> bool;
    fn simba_merge_into_predecessor(block: LLVMBasicBlockRef) -> bool;
    fn simba_skip_empty_block(block: LLVMBasicBlockRef) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tidiness {
    /// Every block and edge stays.
    KeepsFlow,
    /// No branch is folded. What cannot be reached goes, and a block joins the only one before it.
    KeepsBranches,
    /// The same, and each branch keeps its odds.
    KeepsBranchesAndOdds,
    /// Only what rewrites have emptied goes, and each branch keeps its odds. LLVM guesses those
    /// from the form of a condition, and a new layout would pass for a gain or a loss.
    KeepsOdds,
    /// The same, without the odds.
    KeepsShape,
    /// Any empty block or needless phi goes, and a branch that only picks values becomes selects.
    Simplest,
}

impl Tidiness {
    pub fn folds_branches(self) -> bool {
        matches!(self, Tidiness::KeepsOdds | Tidiness::KeepsShape | Tidiness::Simplest)
    }
}

/// How a function's control flow stood before some rewrites.
pub struct Tidier {
    function: Function,
    kind: Tidiness,
    /// Blocks that only led on, and are to stay.
    idle: FxHashSet<Block>,
    odds: Option<*mut c_void>,
    _tables: Tables,
}

// SAFETY: every block below passes LLVM a live function or block, and the odds are restored once.
impl Tidier {
    pub fn new(function: Function, kind: Tidiness) -> Tidier {
        let stays = |&block: &Block| kind != Tidiness::Simplest && only_leads_on(block);
        let keeps_odds = matches!(kind, Tidiness::KeepsOdds | Tidiness::KeepsBranchesAndOdds);
        let odds = keeps_odds.then(|| unsafe { simba_note_odds(function.0) });
        let idle = function.blocks().filter(stays).collect();
        Tidier { function, kind, idle, odds, _tables: Tables::of(function) }
    }

    /// Where the flow `is_loose`, it folds constant branches, and drops what is dead or empty.
    pub fn run(self, is_loose: bool) {
        if is_loose && self.kind.folds_branches() {
            (0..MOST_PASSES).all(|_| self.pass());
        } else if is_loose && self.kind != Tidiness::KeepsFlow {
            unsafe { simba_erase_unreachable(self.function.0) };
            self.erase_dead();
            let blocks: Vec<Block> = self.function.blocks().collect();
            blocks.into_iter().for_each(|it| _ = unsafe { simba_merge_into_predecessor(it.0) });
        } else if self.kind == Tidiness::Simplest {
            self.erase_dead();
        }
        self.odds.into_iter().for_each(|odds| unsafe { simba_restore_odds(self.function.0, odds) });
    }

    /// Returns whether there was any.
    fn erase_dead(&self) -> bool {
        let instructions: Vec<Value> = self.function.instructions().collect();
        let dead = instructions.into_iter().rev().filter(|value| value.is_dead());
        dead.inspect(|it| it.hide_from_debugger()).map(Value::erase).count() > 0
    }

    /// Returns whether it changed anything.
    fn pass(&self) -> bool {
        // A step may erase the block that it is given, and no other.
        let on_each = |step: &dyn Fn(Block) -> bool| {
            let blocks: Vec<Block> = self.function.blocks().collect();
            blocks.into_iter().filter(|&block| step(block)).count() > 0
        };
        let erase_unreachable = || unsafe { simba_erase_unreachable(self.function.0) };
        // What becomes of an `indirectbr` depends on who else has its labels, and a copy cannot tell.
        let fold = |it: Block| it.branches() && unsafe { simba_fold_terminator(it.0) };
        let mut is_changed = on_each(&fold) | erase_unreachable();
        if self.kind == Tidiness::Simplest {
            is_changed |= on_each(&|it| fold_needless_phis(it) | form_selects(it));
            is_changed |= erase_unreachable();
        }
        is_changed |= self.erase_dead();
        on_each(&|block| unsafe {
            simba_merge_into_predecessor(block.0)
                || !self.idle.contains(&block)
                    && can_be_skipped(block)
                    && simba_skip_empty_block(block.0)
        }) | is_changed
    }
}

fn only_leads_on(block: Block) -> bool {
    let is_jump = block.branches() && block.subject().is_none();
    is_jump
        && block.terminator().previous().is_none_or(Value::is_phi)
        && block != block.function().entry()
}

fn can_be_skipped(block: Block) -> bool {
    // Where two ways from one block become one, LLVM lets an undef arm take the other's value,
    // which may be poison.
    let has_undef = |it: Block| it.phis().any(|phi| phi.operands().any(Value::is_undef));
    // A latch would get another loop's promises, or lead into another loop with its own.
    let promises = |it: Block| it.terminator().has_loop_promises();
    only_leads_on(block)
        && !block.successors().chain([block]).any(has_undef)
        && !block.predecessors().chain([block]).any(promises)
}

/// Those with one arm, and those that repeat another with the very same flags.
fn fold_needless_phis(block: Block) -> bool {
    let mut seen: FxHashMap<(u32, Vec<(Block, Value)>), Value> = FxHashMap::default();
    let mut is_changed = false;
    for phi in block.phis().collect::<Vec<Value>>() {
        let arms: Vec<(Block, Value)> = phi.incoming().collect();
        let same = match *arms {
            [] => phi,
            [(_, only)] => only,
            _ => *seen.entry((phi.flag_bits(), arms)).or_insert(phi),
        };
        if same != phi {
            phi.replace_uses_with(same);
            phi.erase();
            is_changed = true;
        }
    }
    is_changed
}

/// A branch that only picks the arms of some phis becomes their selects.
fn form_selects(fork: Block) -> bool {
    let only_picks = |it: &Diamond| {
        it.join.predecessors().count() == 2 && it.arms().all(|arm| arm.body().next().is_none())
    };
    Diamond::at(fork).filter(only_picks).map(flatten).is_some()
}
