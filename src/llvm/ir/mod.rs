//! Handles to LLVM's objects, over its C API and a C++ shim.
//!
//! A handle is a pointer into a module that outlives the pass. Every `unsafe` block here rests on
//! two rules that `llvm` keeps: no handle leaves it, and none is used after its object is erased.
//! Where LLVM needs one kind of value, the method checks the kind first.

mod advice;
mod analyses;
mod annotation;
mod assembly;
mod backend;
mod container;
pub mod edges;
mod excerpt;
mod features;
mod function;
mod isolate;
mod knowledge;
mod lanes;
mod load;
mod memory;
mod module;
mod motion;
mod names;
pub mod operation;
pub mod pointer;
mod promise;
mod sandbox;
mod scratch;
mod shim;
mod value;

pub use advice::how_to_get_bitcode;
pub use analyses::{Analyses, OwnAnalyses, SourcePlace};
pub use annotation::{Annotation, AnnotationKind};
pub use backend::{
    Code, Compiler, Detail, HostMachine, LoopTally, ModuleBytes, Share, Tally, exit_on_errors,
    simba_flags_digest,
};
pub use container::{Content, Embedded, bitcode_in};
pub use function::{Block, Function};
pub use knowledge::Knowledge;
pub use lanes::reduction_of;
pub use load::LARGEST_FILE;
pub use module::{IrError, Module, version};
pub use motion::ODDS_UNIT;
pub use operation::{Operation, overflow_arithmetic};
pub use promise::Promise;
pub use sandbox::Sandbox;
pub use scratch::Scratch;
pub use shim::{Manager, PassBuilder, simba_register};
pub use value::{Location, Value};

use std::ffi::{CString, c_char};

// SAFETY: a context is used by one thread at a time. A handle goes to another thread only together
// with the `Sandbox` that owns its context, and with all other handles into that.
unsafe impl Send for Value {}
unsafe impl Send for Block {}
unsafe impl Send for Function {}
unsafe impl Send for Analyses {}
unsafe impl Send for OwnAnalyses {}
unsafe impl Send for Sandbox {}

pub(in crate::llvm) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\00")).expect("no zero byte is left")
}

/// # Safety
/// `start` is null or points to `length` bytes.
unsafe fn text_at(start: *const c_char, length: usize) -> String {
    if start.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    String::from_utf8_lossy(unsafe { std::slice::from_raw_parts(start.cast(), length) })
        .into_owned()
}
