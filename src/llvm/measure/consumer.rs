//! What the users of a root do with it, as far as the back end can merge that with the root.

use crate::bv::Width;
use crate::llvm::ir::Value;
use llvm_sys::LLVMOpcode::{LLVMBr, LLVMSelect, LLVMStore};

/// With more users, the root ends up in a register anyway.
const MOST_USERS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Consumer {
    Register,
    Branch,
    /// The condition of a `select`.
    Condition,
    /// An index to elements of so many bytes.
    Index(u64),
    Store,
}

impl Consumer {
    pub fn of(root: Value) -> Consumer {
        let by = |user: Value| match user.opcode() {
            Some(LLVMBr) => Consumer::Branch,
            Some(LLVMSelect) if user.operand(0) == root => Consumer::Condition,
            Some(LLVMStore) => Consumer::Store,
            _ => user.indexed_size().map_or(Consumer::Register, Consumer::Index),
        };
        let mut consumers = root.users().map(by);
        let first: Consumer = consumers.next().unwrap_or(Consumer::Register);
        let is_only: bool = consumers.by_ref().take(MOST_USERS).all(|consumer| consumer == first);
        if is_only && consumers.next().is_none() { first } else { Consumer::Register }
    }

    /// A result type, and IR that ends a function by using `value` so. It may read `ptr %memory`.
    pub(super) fn ending(self, value: &str, width: Width) -> (String, String) {
        let ty: String = format!("i{}", width.bits());
        match self {
            Consumer::Register => (ty.clone(), format!("ret {ty} {value}")),
            Consumer::Store => {
                ("void".into(), format!("store {ty} {value}, ptr %memory\nret void"))
            }
            Consumer::Branch => (
                "void".into(),
                format!(
                    "br i1 {value}, label %then, label %end\n\
                     then:\ncall void asm sideeffect \"\", \"\"()\nbr label %end\nend:\nret void"
                ),
            ),
            Consumer::Condition => (
                "ptr".into(),
                format!("%chosen = select i1 {value}, ptr %memory, ptr %other\nret ptr %chosen"),
            ),
            Consumer::Index(bytes) => (
                "i8".into(),
                format!(
                    "%at = getelementptr [{bytes} x i8], ptr %memory, {ty} {value}\n\
                     %loaded = load i8, ptr %at\nret i8 %loaded"
                ),
            ),
        }
    }
}
