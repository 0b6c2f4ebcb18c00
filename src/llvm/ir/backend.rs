//! LLVM's back end, for the machine that the host compiles for.

use super::{Analyses, Function, Sandbox, c_string, text_at};
use crate::llvm::ir::shim::Manager;
use llvm_sys::LLVMAttributeFunctionIndex;
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use llvm_sys::target_machine::LLVMTargetMachineRef;
use std::ffi::{CStr, c_void};
use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

/// What the back end made of a function.
#[derive(Clone, Debug, Default)]
pub struct Code {
    pub tally: Tally,
    /// Outer ones first.
    pub loops: Vec<LoopTally>,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Tally {
    /// Of the code.
    pub bytes: u32,
    /// The bytes of its constants and jump tables.
    pub data: u32,
    pub instructions: u32,
    /// The ways out of all blocks, beyond the first of each. A jump table counts as one.
    pub branches: u32,
    pub divisions: u32,
    pub calls: u32,
    /// The bytes of the stack frame, with the saved registers, as `-fstack-usage` has them.
    pub frame: u32,
    /// The same with all that is used beyond the frame, such as the red zone.
    pub stack: u32,
    /// One bit, by a hash of its name, for each routine of the runtime that is called.
    pub routines: u64,
    /// The instructions that one call executes, by LLVM's block frequencies. Slow ones count more.
    pub work: f64,
}

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct LoopTally {
    /// Of one iteration, without inner loops.
    pub work: f64,
    /// The cycles of the chain of results that an innermost loop carries.
    pub latency: u32,
}

#[derive(PartialEq, Eq)]
#[repr(u8)]
#[allow(dead_code, reason = "the shim makes them")]
pub(super) enum Finish {
    Compiled,
    Refused,
    /// The back end was left in the middle of its work, so nothing of it may be used or freed.
    Fatal,
}

#[repr(C)]
struct Request {
    out: Tally,
    take_loop: extern "C" fn(*mut c_void, LoopTally),
    loops: *mut c_void,
    is_probe: bool,
}

unsafe extern "C" {
    /// Null if the host has none.
    fn simba_host_machine(manager: Manager, function: LLVMValueRef) -> LLVMTargetMachineRef;
    fn simba_can_compile(host: LLVMTargetMachineRef) -> bool;
    /// A hash of its options and of LLVM's flags.
    fn simba_machine_digest(host: LLVMTargetMachineRef) -> u64;
    fn simba_new_compiler(host: LLVMTargetMachineRef, is_pic: bool) -> *mut c_void;
    fn simba_survive_fatal_errors();
    fn simba_compile(compiler: *mut c_void, module: LLVMModuleRef, asked: &mut Request) -> Finish;
}

/// Makes a fatal error of the back end cost only that trial. It replaces LLVM's handler for such
/// errors, so it is for programs that have none of their own.
pub fn survive_fatal_errors() {
    // SAFETY: it takes no arguments, and guards against a second call.
    unsafe { simba_survive_fatal_errors() }
}

#[derive(Clone, Copy)]
struct HostMachine(LLVMTargetMachineRef);

// SAFETY: the host's machine is only read.
unsafe impl Send for HostMachine {}
unsafe impl Sync for HostMachine {}

/// A copy of the host's machine, with its passes.
struct Compiler(*mut c_void);

// SAFETY: it shares nothing with others, and has one owner.
unsafe impl Send for Compiler {}

/// Those that no thread is using. Each takes milliseconds to set up, so they are kept.
static SPARE: Mutex<Vec<((u64, bool), Compiler)>> = Mutex::new(Vec::new());

/// The back end for one module. It is valid during one run of the pass.
#[derive(Clone)]
pub struct Backend {
    host: HostMachine,
    /// A hash of the host's settings, and whether the code is position-independent.
    pub settings: (u64, bool),
    /// The lines of IR that give another module this one's target.
    pub header: String,
}

// SAFETY: every block below passes live handles to LLVM, and reads strings that LLVM owns.
impl Function {
    pub(super) fn home(self) -> LLVMModuleRef {
        unsafe { LLVMGetGlobalParent(self.0) }
    }

    /// That of its module. Empty if there is none.
    pub fn triple(self) -> String {
        unsafe { CStr::from_ptr(LLVMGetTarget(self.home())) }.to_string_lossy().into_owned()
    }

    /// The compiler that its module names, such as `rustc version 1.89.0`. It may be empty.
    pub fn producer(self) -> String {
        unsafe {
            let count: u32 = LLVMGetNamedMetadataNumOperands(self.home(), c"llvm.ident".as_ptr());
            let mut nodes: Vec<LLVMValueRef> = vec![null_mut(); count as usize];
            LLVMGetNamedMetadataOperands(self.home(), c"llvm.ident".as_ptr(), nodes.as_mut_ptr());
            // The verifier gives each node exactly one string.
            let mut length: u32 = 0;
            let Some(&node) = nodes.first() else { return String::new() };
            text_at(LLVMGetMDString(LLVMGetOperand(node, 0), &mut length), length as usize)
        }
    }

    fn module_flag(self, name: &str) -> Option<LLVMValueRef> {
        unsafe {
            let flag = LLVMGetModuleFlag(self.home(), name.as_ptr().cast(), name.len());
            (!flag.is_null()).then(|| LLVMMetadataAsValue(LLVMGetModuleContext(self.home()), flag))
        }
    }

    /// The attributes, as IR, that make the back end treat another function like this one.
    pub fn processor(self) -> String {
        let text_of = |name: &'static str| unsafe {
            let (key, index) = (c_string(name), LLVMAttributeFunctionIndex);
            let found =
                LLVMGetStringAttributeAtIndex(self.0, index, key.as_ptr(), name.len() as u32);
            let mut length: u32 = 0;
            let start =
                (!found.is_null()).then(|| LLVMGetStringAttributeValue(found, &mut length))?;
            Some(format!("{name:?}={:?}", text_at(start, length as usize)))
        };
        let texts = ["target-cpu", "tune-cpu", "target-features", "use-soft-float"].map(text_of);
        let sizes = ["optsize", "minsize"].map(|it| self.has_attribute(it).then(|| it.to_owned()));
        texts.into_iter().chain(sizes).flatten().collect::<Vec<String>>().join(" ")
    }
}

// SAFETY: the host's machine outlives the run, and each copy has one user at a time.
impl Backend {
    /// That for the module of `function`, if this LLVM can emit its code.
    pub fn of(analyses: Analyses, function: Function) -> Option<Backend> {
        let triple: String = function.triple();
        unsafe {
            let host: LLVMTargetMachineRef = simba_host_machine(analyses.0, function.0);
            if triple.is_empty() || host.is_null() || !simba_can_compile(host) {
                return None;
            }
            let layout = CStr::from_ptr(LLVMGetDataLayoutStr(function.home())).to_string_lossy();
            let mut header: String =
                format!("target triple = {triple:?}\ntarget datalayout = {layout:?}\n");
            if let Some(abi) = function.module_flag("target-abi") {
                let mut length: u32 = 0;
                let abi: String = text_at(LLVMGetMDString(abi, &mut length), length as usize);
                header += "!llvm.module.flags = !{!0}\n";
                header += &format!("!0 = !{{i32 1, !\"target-abi\", !{abi:?}}}\n");
            }
            let is_pic: bool = function.module_flag("PIC Level").is_some();
            Some(Backend {
                host: HostMachine(host),
                settings: (simba_machine_digest(host), is_pic),
                header,
            })
        }
    }

    /// Compiles the one function of `module`. In a probe, moves between registers do not count.
    pub fn compile(&self, module: Sandbox, is_probe: bool) -> Option<Code> {
        extern "C" fn take_loop(loops: *mut c_void, tally: LoopTally) {
            // `loops` is the vector below.
            unsafe { (*loops.cast::<Vec<LoopTally>>()).push(tally) }
        }
        let spare = || SPARE.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = spare().extract_if(.., |(settings, _)| *settings == self.settings).next();
        let new = || Compiler(unsafe { simba_new_compiler(self.host.0, self.settings.1) });
        let compiler: Compiler = kept.map_or_else(new, |(_, compiler)| compiler);
        let mut loops: Vec<LoopTally> = Vec::new();
        let mut asked =
            Request { out: Tally::default(), take_loop, loops: (&raw mut loops).cast(), is_probe };
        let finish: Finish = unsafe { simba_compile(compiler.0, module.raw, &mut asked) };
        if finish == Finish::Fatal {
            std::mem::forget(module);
            return None;
        }
        spare().push((self.settings, compiler));
        (finish == Finish::Compiled).then_some(Code { tally: asked.out, loops })
    }
}
