//! A branch as selects.

use super::build;
use crate::bv::{Op, Width};
use crate::expr::Flags;
use crate::llvm::edit::{Exit, Instruction, Operand};
use crate::llvm::ir::{Block, Value};
use crate::llvm::read::diamond::Diamond;
use llvm_sys::prelude::LLVMValueRef;

unsafe extern "C" {
    /// Moves all but the terminator, without what only holds where the block runs.
    fn simba_speculate(block: Block, before: LLVMValueRef);
    fn simba_blur_variables_in(block: Block);
    fn simba_forget_variables_of(skipped: Block, from: Block);
}

impl Block {
    /// For a block that will also run where it did not: the variables that it sets become
    /// "optimized out".
    pub(super) fn blur_variables(self) {
        // SAFETY: the block is live.
        unsafe { simba_blur_variables_in(self) }
    }

    /// For a block that some ways `from` another will skip: the same holds from the end of that one.
    pub(super) fn forget_variables_from(self, from: Block) {
        // SAFETY: both are live.
        unsafe { simba_forget_variables_of(self, from) }
    }
}

/// The arms run before the fork's end, which then leads straight to the join.
pub fn flatten(diamond @ Diamond { fork, ways, join }: Diamond) {
    let (end, condition) = (fork.terminator(), fork.subject().expect("it is a branch"));
    // SAFETY: both are live.
    diamond.arms().for_each(|arm| unsafe { simba_speculate(arm, end.0) });
    let is_whole = join.predecessors().count() == 2;
    for phi in join.phis() {
        let [then, otherwise]: [Value; 2] = ways.map(|it| phi.arm(it).expect("it leads there"));
        if then != otherwise {
            let operands = [condition, then, otherwise].map(Operand::Old);
            let select = Instruction::Apply(Op::Select, Flags::NONE, Width::BOOL);
            let select = build::instruction(&select, &operands, &[], end, end);
            if is_whole && select.is_instruction() {
                select.take_name_of(phi);
            }
            phi.set_use(phi.incoming().position(|it| it.0 == ways[0]).expect("as above"), select);
        }
    }
    fork.reroute(None, &[Exit { to: join, model: ways[0], case: None }]);
}
