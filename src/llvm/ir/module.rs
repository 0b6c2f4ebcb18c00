//! A module that this program owns, as opposed to one that a host compiler lends to the plugin.

use super::shim::{self, Manager};
use super::{Analyses, Function, c_string};
use llvm_sys::bit_writer::LLVMWriteBitcodeToMemoryBuffer;
use llvm_sys::core::*;
use llvm_sys::error::{LLVMDisposeErrorMessage, LLVMGetErrorMessage};
use llvm_sys::prelude::{LLVMContextRef, LLVMModuleRef};
use llvm_sys::target_machine::*;
use llvm_sys::transforms::pass_builder::*;
use std::ffi::{CStr, c_char, c_void};
use std::iter::successors;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::null_mut;
use std::sync::Once;

/// The version of the LLVM library in use, such as `22.1.8`.
pub fn version() -> String {
    let (mut major, mut minor, mut patch) = (0, 0, 0);
    // SAFETY: LLVM only writes the three numbers.
    unsafe { LLVMGetVersion(&mut major, &mut minor, &mut patch) };
    format!("{major}.{minor}.{patch}")
}

/// # Safety
/// `message` is null, or a string that LLVM has handed over.
pub(super) unsafe fn take_message(message: *mut c_char) -> Vec<u8> {
    if message.is_null() {
        return Vec::new();
    }
    // SAFETY: the caller's promise.
    unsafe {
        let bytes: Vec<u8> = CStr::from_ptr(message).to_bytes().to_vec();
        LLVMDisposeMessage(message);
        bytes
    }
}

/// Why some IR cannot be used. The text names the file, and the line where there is one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct IrError(pub(in crate::llvm) String);

/// Valid LLVM IR.
pub struct Module {
    pub(super) context: LLVMContextRef,
    /// Null only while it is being read.
    pub(super) raw: LLVMModuleRef,
    pub(super) warning: Option<String>,
}

/// The machine that a module is for. Null if it names none, or one that this LLVM lacks.
struct Target(LLVMTargetMachineRef);

impl Target {
    fn of(module: &Module) -> Target {
        static INITIALIZED: Once = Once::new();
        // SAFETY: the module is live, and the target is used only if it was found.
        unsafe {
            INITIALIZED.call_once(|| shim::simba_initialize_targets());
            let triple: *const c_char = LLVMGetTarget(module.raw);
            let mut target: LLVMTargetRef = null_mut();
            if LLVMGetTargetFromTriple(triple, &mut target, null_mut()) != 0 {
                return Target(null_mut());
            }
            // Each function names its own processor and features.
            let options = LLVMCreateTargetMachineOptions();
            let machine = LLVMCreateTargetMachineWithOptions(target, triple, options);
            LLVMDisposeTargetMachineOptions(options);
            Target(machine)
        }
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        // SAFETY: this is the only owner, and LLVM accepts null.
        unsafe { LLVMDisposeTargetMachine(self.0) }
    }
}

// SAFETY: every block below passes the live module to LLVM, and frees what it gets exactly once.
impl Module {
    /// The module as a `.ll` file.
    pub fn to_text(&self) -> Vec<u8> {
        unsafe { take_message(LLVMPrintModuleToString(self.raw)) }
    }

    /// The module as a `.bc` file.
    pub fn to_bitcode(&self) -> Vec<u8> {
        unsafe {
            let buffer = LLVMWriteBitcodeToMemoryBuffer(self.raw);
            let (start, size) = (LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer));
            let bytes: Vec<u8> = std::slice::from_raw_parts(start.cast(), size).to_vec();
            LLVMDisposeMemoryBuffer(buffer);
            bytes
        }
    }

    /// Runs LLVM's own passes, named as for `opt -passes`: `default<O3>`, say.
    pub fn run_passes(&mut self, pipeline: &str) -> Result<(), IrError> {
        let (target, pipeline) = (Target::of(self), c_string(pipeline));
        unsafe {
            let options = LLVMCreatePassBuilderOptions();
            let error = LLVMRunPasses(self.raw, pipeline.as_ptr(), target.0, options);
            LLVMDisposePassBuilderOptions(options);
            if error.is_null() {
                return Ok(());
            }
            let message: *mut c_char = LLVMGetErrorMessage(error);
            let text: String = CStr::from_ptr(message).to_string_lossy().into_owned();
            LLVMDisposeErrorMessage(message);
            Err(IrError(text))
        }
    }

    pub(in crate::llvm) fn functions(&self) -> Vec<Function> {
        let non_null =
            |function: llvm_sys::prelude::LLVMValueRef| (!function.is_null()).then_some(function);
        let first = non_null(unsafe { LLVMGetFirstFunction(self.raw) });
        successors(first, |&function| non_null(unsafe { LLVMGetNextFunction(function) }))
            .filter(|&function| unsafe { LLVMIsDeclaration(function) } == 0)
            .map(Function)
            .collect()
    }

    /// Runs `work` with the analyses of the module's target.
    pub(in crate::llvm) fn with_analyses<T>(&self, work: impl FnOnce(Analyses) -> T) -> T {
        extern "C" fn call(manager: Manager, data: *mut c_void) {
            // `data` is `run` below, and the manager lives until this returns.
            unsafe { (*data.cast::<&mut dyn FnMut(Analyses)>())(Analyses::new(manager)) }
        }
        let (mut work, mut result) = (Some(work), None);
        // A panic must not unwind through C++.
        let mut run: &mut dyn FnMut(Analyses) = &mut |analyses| {
            result = work.take().map(|work| catch_unwind(AssertUnwindSafe(|| work(analyses))));
        };
        let target: Target = Target::of(self);
        unsafe { shim::simba_with_analyses(target.0, call, (&raw mut run).cast()) };
        result.expect("the shim calls back").unwrap_or_else(|panic| resume_unwind(panic))
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        // SAFETY: this is the context's only owner, and the context frees its module.
        unsafe { LLVMContextDispose(self.context) }
    }
}
