//! A module as a whole: one that this program has read, or that a user of the library lends it.

use super::analyses::with_analyses;
use super::container::{Content, Part, checked, write_parts};
use super::{Analyses, Function, c_string};
use crate::inkwell;
use inkwell::targets::{
    InitializationConfig, Target, TargetMachine, TargetMachineOptions, TargetTriple,
};
use inkwell::values::AsValueRef;
use llvm_sys::core::*;
use llvm_sys::linker::LLVMLinkModules2;
use llvm_sys::prelude::{LLVMContextRef, LLVMModuleRef};
use llvm_sys::target_machine::LLVMTargetMachineRef;
use llvm_sys::transforms::pass_builder::LLVMRunPasses;
use std::ffi::{CStr, c_char};
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr::null_mut;
use std::sync::Once;

/// The version of the LLVM library in use, such as `22.1.8`.
pub fn version() -> String {
    let (major, minor, patch) = inkwell::support::get_llvm_version();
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
pub struct IrError(pub(crate) String);

/// Valid LLVM IR.
pub struct Module {
    pub(super) context: LLVMContextRef,
    /// Null only while it is being read.
    pub(in crate::llvm) raw: LLVMModuleRef,
    pub(super) warning: Option<String>,
    /// The kind of file that it was read from. Text is `Other`.
    pub(super) source: Content,
    /// If that was bitcode: this module, and the rest of its LTO unit.
    pub(super) parts: Vec<Part>,
}

/// Not for the plugin: its host has done so, and may have other targets.
pub(super) fn initialize_targets() {
    static INITIALIZED: Once = Once::new();
    // This use makes any linker take targets.cpp, before it comes to llvm-sys's definitions.
    std::hint::black_box(llvm_sys::target::LLVM_InitializeAllTargets as unsafe extern "C" fn());
    INITIALIZED.call_once(|| Target::initialize_all(&InitializationConfig::default()));
}

/// The machine that a module is for, unless it names none, or one that this LLVM lacks.
struct Machine(Option<TargetMachine>);

impl Machine {
    fn of(module: &Module) -> Machine {
        initialize_targets();
        let triple: TargetTriple = module.view().get_triple();
        // Each function names its own processor and features.
        let create = |target: Target| {
            target.create_target_machine_from_options(&triple, TargetMachineOptions::new())
        };
        Machine(Target::from_triple(&triple).ok().and_then(create))
    }

    /// Null for no machine, which LLVM accepts and inkwell does not.
    fn raw(&self) -> LLVMTargetMachineRef {
        self.0.as_ref().map_or(null_mut(), |machine| machine.as_mut_ptr().cast())
    }
}

// SAFETY: every block below passes the live module to LLVM, and frees what it gets exactly once.
impl Module {
    pub(super) fn new(context: LLVMContextRef, raw: LLVMModuleRef) -> Module {
        Module { context, raw, warning: None, source: Content::Other, parts: Vec::new() }
    }

    /// Runs `work` on a module that stays its owner's, if it is valid.
    pub(crate) fn with_lent<T>(
        lent: &inkwell::module::Module,
        work: impl FnOnce(&mut Module) -> T,
    ) -> Result<T, IrError> {
        let (context, raw) = (lent.get_context().raw().cast(), lent.as_mut_ptr().cast());
        let mut module = ManuallyDrop::new(Module::new(context, raw));
        match module.fault() {
            Some(fault) => Err(IrError(fault)),
            None => Ok(work(&mut module)),
        }
    }

    /// The same module, for inkwell's safe methods. The context still owns it.
    fn view(&self) -> impl Deref<Target = inkwell::module::Module<'_>> {
        ManuallyDrop::new(unsafe { inkwell::module::Module::new(self.raw.cast()) })
    }

    /// The module as a `.ll` file.
    pub fn to_text(&self) -> Vec<u8> {
        self.view().print_to_string().to_bytes().to_vec()
    }

    /// The module as a `.bc` file.
    pub fn to_bitcode(&self) -> Vec<u8> {
        self.view().write_bitcode_to_memory().as_slice().to_vec()
    }

    /// The same, with all that the bitcode had which it was read from: summary, hash and other part.
    pub fn to_bitcode_as_read(&self) -> Vec<u8> {
        // The table of symbols has those of inline assembly too.
        initialize_targets();
        let plain: &[Part] = &[Part::plain(self.raw)];
        unsafe { write_parts(if self.parts.is_empty() { plain } else { &self.parts }) }
    }

    pub fn source(&self) -> Content {
        self.source
    }

    /// Whether it has a summary, as for a linker that will optimize it again.
    pub fn is_for_lto(&self) -> bool {
        self.parts.iter().any(|part| part.has_summary)
    }

    /// Makes it a module like any other: without a summary, and with the rest of its LTO unit.
    pub fn leave_lto_unit(&mut self) -> Result<(), String> {
        let rest: Option<Part> = std::mem::take(&mut self.parts).get(1).copied();
        match rest.map(|rest| unsafe { LLVMLinkModules2(self.raw, rest.module) }) {
            None => Ok(()),
            Some(0) => self.fault().map_or(Ok(()), Err),
            Some(_) => Err("the two modules of its LTO unit do not fit together".to_owned()),
        }
    }

    /// Runs LLVM's own passes, named as for `opt -passes`: `default<O3>`, say.
    pub fn run_passes(&mut self, pipeline: &str) -> Result<(), IrError> {
        let (machine, pipeline) = (Machine::of(self), c_string(pipeline));
        let options = inkwell::passes::PassBuilderOptions::create();
        let (pipeline, options) = (pipeline.as_ptr(), options.as_mut_ptr().cast());
        unsafe { checked(LLVMRunPasses(self.raw, pipeline, machine.raw(), options)) }
            .map_err(IrError)
    }

    pub(crate) fn functions(&self) -> Vec<Function> {
        let module = self.view();
        let defined = module.get_functions().filter(|it| !it.as_global_value().is_declaration());
        defined.map(|function| Function(function.as_value_ref().cast())).collect()
    }

    /// Runs `work` with the analyses of the module's target.
    pub(crate) fn with_analyses<T>(&self, work: impl FnOnce(Analyses) -> T) -> T {
        let machine: Machine = Machine::of(self);
        unsafe { with_analyses(machine.raw(), work) }
    }

    /// The same for no target, which is safe inside a host too.
    pub(crate) fn with_plain_analyses<T>(&self, work: impl FnOnce(Analyses) -> T) -> T {
        unsafe { with_analyses(null_mut(), work) }
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        // SAFETY: this is the context's only owner, and the context frees its module.
        unsafe { LLVMContextDispose(self.context) }
    }
}
