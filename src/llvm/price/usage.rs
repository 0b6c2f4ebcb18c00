//! What the users of a root do with it, as far as the back end can merge that with the root.

use crate::bv::Width;
use crate::llvm::ir::Value;
use llvm_sys::LLVMOpcode::{LLVMBr, LLVMSelect, LLVMStore};

/// With more users, the root ends up in a register anyway.
const MOST_USERS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Usage {
    Register,
    Branch,
    /// The condition of a `select`.
    Condition,
    /// An index to elements of so many bytes.
    Index(u64),
    Store,
}

impl Usage {
    pub fn of(root: Value) -> Usage {
        let by = |user: Value| match user.opcode() {
            Some(LLVMBr) => Usage::Branch,
            Some(LLVMSelect) if user.operand(0) == root => Usage::Condition,
            Some(LLVMStore) => Usage::Store,
            _ => user.indexed_size().map_or(Usage::Register, Usage::Index),
        };
        let mut usages = root.users().map(by);
        let first: Usage = usages.next().unwrap_or(Usage::Register);
        let is_only: bool = usages.by_ref().take(MOST_USERS).all(|usage| usage == first);
        if is_only && usages.next().is_none() { first } else { Usage::Register }
    }

    /// A result type, and IR that ends a function by using `value` so. It may read `ptr %memory`.
    pub(super) fn ending(self, value: &str, width: Width) -> (String, String) {
        let ty: String = format!("i{}", width.bits());
        match self {
            Usage::Register => (ty.clone(), format!("ret {ty} {value}")),
            Usage::Store => ("void".into(), format!("store {ty} {value}, ptr %memory\nret void")),
            Usage::Branch => (
                "void".into(),
                format!(
                    "br i1 {value}, label %then, label %end\n\
                     then:\ncall void asm sideeffect \"\", \"\"()\nbr label %end\nend:\nret void"
                ),
            ),
            Usage::Condition => (
                "ptr".into(),
                format!("%chosen = select i1 {value}, ptr %memory, ptr %other\nret ptr %chosen"),
            ),
            Usage::Index(bytes) => (
                "i8".into(),
                format!(
                    "%at = getelementptr [{bytes} x i8], ptr %memory, {ty} {value}\n\
                     %loaded = load i8, ptr %at\nret i8 %loaded"
                ),
            ),
        }
    }
}
