//! Cuts from IR, facts from LLVM's analyses, rewriting, and the plugin. The only user of LLVM.
//!
//! `ir` wraps LLVM in safe handles, `cut` only reads the IR, and `rewrite` alone
//! changes it.

mod crash;
mod cut;
mod driver;
mod harvest;
mod heap;
mod ir;
mod plugin;
mod remark;
mod report;
mod rewrite;
mod whole;

pub use driver::Pass;
pub use harvest::Found;
pub use heap::keep_freed_memory;
pub use ir::{IrError, LARGEST_FILE, Location, Module, version};
pub use remark::Remark;
pub use report::Report;
pub use whole::Question;
