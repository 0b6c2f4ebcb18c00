//! The calls that stand for users that were cut out, and that tell the ways out apart.

use super::{returns, surgery};
use crate::llvm::ir::{Function, Value};
use llvm_sys::LLVMTypeKind::{LLVMTokenTypeKind, LLVMVoidTypeKind};

pub const USE: &str = "use.";
const EXIT: &str = "exit.";

impl Value {
    pub(crate) fn is_stand_in(self) -> bool {
        self.calls(USE) || self.calls(EXIT)
    }
}

/// Gives an instruction a user `before` another, unless it has a stand-in in that block.
pub fn observe(value: Value, before: Value) {
    let is_beside = |user: Value| user.calls(USE) && user.block() == before.block();
    let has_result: bool = !matches!(value.type_kind(), LLVMTokenTypeKind | LLVMVoidTypeKind);
    if value.is_instruction() && has_result && !value.users().any(is_beside) {
        let ty: String = value.type_text().replace(|it: char| !it.is_ascii_alphanumeric(), "");
        surgery::add_call(&format!("{USE}{ty}"), Some(value), before);
    }
}

/// Gives a user to each value that has none, and a call of its own to each of several returns.
pub fn keep_all_alive(function: Function) {
    for it in function.instructions().collect::<Vec<Value>>() {
        if it.calls(EXIT) || it.calls(USE) && !it.operand(0).is_instruction() {
            it.erase();
        } else if !it.is_used() && !it.has_side_effects() {
            observe(it, it.block().terminator());
        }
    }
    let exits: Vec<Value> = returns(function);
    for (number, &exit) in exits.iter().enumerate().filter(|_| exits.len() > 1) {
        surgery::add_call(&format!("{EXIT}{number}"), None, exit);
    }
}
