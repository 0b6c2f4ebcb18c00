//! The changes that only moves make: hints, order, and the merging of tails.

use crate::llvm::ir::{Block, ODDS_UNIT, Value};
use llvm_sys::core::*;
use llvm_sys::debuginfo::{LLVMInstructionGetDebugLoc, LLVMInstructionSetDebugLoc};
use llvm_sys::prelude::{LLVMBuilderRef, LLVMValueRef};

unsafe extern "C" {
    /// There is a weight for each edge.
    fn simba_set_odds(terminator: LLVMValueRef, weights: *const u32);
    fn simba_commute(instruction: LLVMValueRef);
    /// The variables that get a value later in the block become "optimized out".
    fn simba_blur_variables_after(instruction: LLVMValueRef);
    /// Leaves `kept` only the promises that both make.
    fn simba_absorb(kept: LLVMValueRef, other: LLVMValueRef);
    fn simba_move_to_end(instruction: LLVMValueRef, block: Block);
    /// Gives the `phi` one entry for `to`, in place of those for the `count` blocks at `from`.
    fn simba_merge_arms(
        phi: LLVMValueRef,
        from: *const Block,
        count: usize,
        to: Block,
        arm: LLVMValueRef,
    );
}

// SAFETY: every block below passes LLVM live handles, whose kinds have been checked.
impl Value {
    pub(super) fn commute(self) {
        assert!(self.commutes(), "only such an instruction has its operands swapped");
        unsafe { simba_commute(self.0) }
    }
}

// SAFETY: as above.
impl Block {
    pub(super) fn move_after(self, other: Block) {
        unsafe { LLVMMoveBasicBlockAfter(self.0, other.0) }
    }

    pub(super) fn set_odds(self, weights: &[u8]) {
        assert!(self.branches() && weights.len() == self.successors().len());
        let weights: Vec<u32> = weights.iter().map(|&it| u32::from(it) * ODDS_UNIT).collect();
        unsafe { simba_set_odds(self.terminator().0, weights.as_ptr()) }
    }
}

/// Moves the first instruction of each row into a new block, and erases the others.
pub fn merge(rows: &[Vec<Value>]) {
    let ends = rows.last().expect("the terminators are a row");
    let sources: Vec<Block> = ends.iter().map(|end| end.block()).collect();
    let successors: Vec<Block> = sources[0].successors().collect();
    let mut tail = Tail::after(&sources);
    // These now run after what followed them, so a debugger would be ahead of the program.
    // SAFETY: each is a live instruction.
    rows.iter().flatten().for_each(|it| unsafe { simba_blur_variables_after(it.instruction()) });
    let mut shared = |values: Vec<Value>| {
        let is_one = values.iter().all(|&it| it == values[0]) || rows.contains(&values);
        if is_one { values[0] } else { tail.phi(values) }
    };
    let arms: Vec<(Value, Value)> = successors
        .iter()
        .flat_map(|successor| successor.phis())
        .map(|phi| (phi, shared(sources.iter().filter_map(|&from| phi.arm(from)).collect())))
        .collect();
    for row in rows {
        for index in 0..row[0].operands().len() {
            row[0].set_operand(index, shared(row.iter().map(|it| it.operand(index)).collect()));
        }
    }
    arms.into_iter().for_each(|(phi, arm)| tail.lead_into(phi, arm));
    tail.take(rows);
}

struct Tail<'a> {
    block: Block,
    sources: &'a [Block],
    phis: Vec<(Vec<Value>, Value)>,
}

// SAFETY: as above. The function is whole again when `take` returns.
impl<'a> Tail<'a> {
    fn after(sources: &'a [Block]) -> Tail<'a> {
        let function = sources[0].function();
        let block = Block(unsafe {
            let context = LLVMGetModuleContext(function.home());
            LLVMAppendBasicBlockInContext(context, function.0, c"".as_ptr())
        });
        block.move_after(sources[sources.len() - 1]);
        Tail { block, sources, phis: Vec::new() }
    }

    fn at_end<T>(&self, block: Block, build: impl FnOnce(LLVMBuilderRef) -> T) -> T {
        unsafe {
            let context = LLVMGetModuleContext(self.block.function().home());
            let builder = LLVMCreateBuilderInContext(context);
            LLVMPositionBuilderAtEnd(builder, block.0);
            let built = build(builder);
            LLVMDisposeBuilder(builder);
            built
        }
    }

    fn phi(&mut self, arms: Vec<Value>) -> Value {
        if let Some(&(_, phi)) = self.phis.iter().find(|it| it.0 == arms) {
            return phi;
        }
        let build = |builder| unsafe { LLVMBuildPhi(builder, arms[0].ty(), c"".as_ptr()) };
        let phi = Value(self.at_end(self.block, build));
        for (mut arm, mut from) in arms.iter().copied().zip(self.sources.iter().copied()) {
            unsafe { LLVMAddIncoming(phi.0, &mut arm.0, &mut from.0, 1) };
        }
        self.phis.push((arms, phi));
        phi
    }

    fn lead_into(&self, phi: Value, arm: Value) {
        let (from, count) = (self.sources.as_ptr(), self.sources.len());
        unsafe { simba_merge_arms(phi.0, from, count, self.block, arm.0) }
    }

    fn take(self, rows: &[Vec<Value>]) {
        for &source in self.sources {
            let place = unsafe { LLVMInstructionGetDebugLoc(source.terminator().0) };
            let jump = self.at_end(source, |builder| unsafe { LLVMBuildBr(builder, self.block.0) });
            unsafe { LLVMInstructionSetDebugLoc(jump, place) };
        }
        for row in rows {
            row.iter().for_each(|value| value.hide_from_debugger());
            row[1..].iter().for_each(|other| unsafe { simba_absorb(row[0].0, other.0) });
            unsafe { simba_move_to_end(row[0].0, self.block) };
        }
        rows.iter().rev().flat_map(|row| &row[1..]).for_each(|other| other.erase());
    }
}
