//! A peephole superoptimizer for LLVM, and the synthesizer inside it.

pub mod bv;
pub mod domain;
pub mod expr;
#[cfg(feature = "llvm")]
pub mod llvm;
#[cfg(feature = "llvm")]
pub mod mine;
pub mod prove;
#[cfg(feature = "llvm")]
pub mod superopt;
pub mod sygus;
pub mod synth;
pub mod text;
