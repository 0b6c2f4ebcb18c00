//! Cuts from IR, facts from LLVM's analyses, rewriting, and the plugin. The only user of LLVM.
//!
//! `ir` wraps LLVM in safe handles, `read` only reads the IR, and `write` alone
//! changes it.

mod admission;
pub mod api;
mod check;
mod crash;
mod driver;
mod edit;
mod exemption;
mod harvest;
mod heap;
mod ir;
mod isolated;
mod jobserver;
mod ledger;
mod lens;
mod measure;
pub mod origin;
mod plugin;
mod read;
mod remark;
mod report;
mod rules;
mod write;

pub use driver::Pass;
pub use harvest::{Found, SCALAR_LENSES};
pub use heap::keep_freed_memory;
pub use ir::{
    Content, Embedded, IrError, LARGEST_FILE, Location, Module, bitcode_in, how_to_get_bitcode,
    version,
};
pub use isolated::{Isolated, Listed, Rewriter};
pub use jobserver::is_in_parallel_build;
pub use ledger::BuildSummary;
pub use read::Question;
pub use remark::Remark;
pub use report::PassReport;
