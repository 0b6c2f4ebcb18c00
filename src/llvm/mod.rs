//! The only user of LLVM. `ir` wraps it in safe handles, `read` and `lens` only read the IR, `check`
//! rules on each `edit`, `write` alone changes the IR, and `measure` runs the back end.

pub mod check;
mod crash;
pub mod edit;
mod harvest;
mod heap;
pub mod ir;
pub mod jobserver;
pub mod lens;
pub mod measure;
pub mod moves;
pub mod origin;
mod plugin;
pub mod read;
pub mod write;

pub use harvest::{Found, SCALAR_LENSES};
pub use heap::keep_freed_memory;
pub use ir::{
    Content, Embedded, IrError, LARGEST_FILE, Location, Module, bitcode_in, how_to_get_bitcode,
    version,
};
pub use read::{Ending, Question};
