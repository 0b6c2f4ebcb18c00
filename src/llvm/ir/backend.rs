//! LLVM's back end, for the machine that the host compiles for.

use super::module::take_message;
use super::sandbox::take_buffer;
use super::shim::Manager;
use super::{Analyses, Function, Scratch, Value, text_at};
use llvm_sys::bit_writer::LLVMWriteBitcodeToMemoryBuffer;
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use llvm_sys::target_machine::LLVMTargetMachineRef;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::iter::successors;
use std::ptr::null_mut;

/// How closely a compilation is looked at.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[repr(u8)]
pub enum Detail {
    /// Only the totals, in which moves between registers do not count.
    Probe,
    /// All the code of a block is its terminator's.
    Blocks,
    Instructions,
}

/// What the back end made of a function.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Code {
    pub tally: Tally,
    /// One for each block of the IR, in its order. A probe has none.
    pub blocks: Vec<BlockTally>,
    /// Outer ones first.
    pub loops: Vec<LoopTally>,
    /// One for each instruction of the IR, in its order. A last one has the frame's set-up, pools of
    /// constants and outlined code. A probe has none.
    pub shares: Vec<Share>,
}

impl Code {
    /// The bytes of its code and its constants.
    pub fn size(&self) -> u32 {
        self.tally.bytes + self.tally.data
    }

    /// Whether it is so in all, and has no more code.
    pub fn is_smaller_than(&self, other: &Code) -> bool {
        self.size() < other.size() && self.tally.bytes <= other.tally.bytes
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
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
    /// The cycles of one call if each block waited only for its longest chain of results, and each
    /// innermost loop for the chain that it carries. A probe has no times.
    pub latency: f64,
    /// The same if each waited only for its busiest port.
    pub throughput: f64,
    /// The same if each waits for the slower of the two, and loops that may be short are.
    pub cycles: f64,
    /// Whether the machine outliner may share its code with other functions.
    pub may_be_outlined: bool,
    /// Whether its frequencies are measured, and no guess.
    pub has_profile: bool,
}

impl Tally {
    /// For speed: the geometric mean of its instructions and its time. Chains have a part in that
    /// also where the model's ports hide them, since most processors are wider than their model.
    pub fn price(&self) -> f64 {
        (self.work * (self.cycles + self.latency.min(self.cycles) / 2.0)).sqrt()
    }

    pub fn fits_stack_of(&self, other: &Tally) -> bool {
        self.frame <= other.frame && self.stack <= other.stack
    }
}

/// The share of one IR block. Where the back end merges blocks, one of them gets it all.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[repr(C)]
pub struct BlockTally {
    pub work: f64,
    /// With the padding and the constants that follow its code.
    pub bytes: u32,
    /// How many blocks of machine code the function has up to its first one. Zero if it has none.
    pub place: u32,
}

/// The machine code that comes from one IR instruction: its bytes, and its instructions by kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "u64", into = "u64")]
#[repr(C)]
pub struct Share {
    pub bytes: u16,
    pub plain: u8,
    /// Those that read no register.
    pub constants: u8,
    pub copies: u8,
    /// And reloads.
    pub spills: u8,
    pub jumps: u8,
    /// Calls and conditional branches.
    pub hazards: u8,
}

// SAFETY: both types are eight bytes, each of which may have any value. One number is quick to send.
impl From<u64> for Share {
    fn from(bits: u64) -> Share {
        unsafe { std::mem::transmute(bits) }
    }
}

impl From<Share> for u64 {
    fn from(share: Share) -> u64 {
        // SAFETY: as above.
        unsafe { std::mem::transmute(share) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[repr(C)]
pub struct LoopTally {
    /// Of one iteration, without inner loops.
    pub work: f64,
    /// Of one iteration of an innermost loop. Others have none.
    pub cycles: f64,
    /// Of the chain of results that such an iteration hands to the next.
    pub latency: f64,
    /// Its iterations in one call.
    pub runs: f64,
}

/// The code and the constants of a module's object file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ModuleBytes {
    pub total: u64,
    /// By name, each with its share of what the outliner has taken out of it.
    pub functions: BTreeMap<String, f64>,
}

/// A list that a compiler owns.
#[repr(C)]
struct List<T>(*const T, usize);

impl<T: Copy> List<T> {
    /// # Safety
    /// The compiler has not run again.
    unsafe fn to_vec(&self) -> Vec<T> {
        // SAFETY: the caller's promise. An empty list may be null.
        (0..self.1).map(|index| unsafe { *self.0.add(index) }).collect()
    }
}

#[repr(C)]
struct RawCode {
    tally: Tally,
    blocks: List<BlockTally>,
    loops: List<LoopTally>,
    shares: List<Share>,
}

unsafe extern "C" {
    /// Null if the host has none.
    fn simba_host_machine(manager: Manager, function: LLVMValueRef) -> LLVMTargetMachineRef;
    fn simba_can_compile(host: LLVMTargetMachineRef) -> bool;
    /// A hash of its options.
    fn simba_machine_digest(host: LLVMTargetMachineRef) -> u64;
    /// A hash of the flags that are set, which the back end and the analyses read.
    pub safe fn simba_flags_digest() -> u64;
    fn simba_new_compiler(host: LLVMTargetMachineRef, is_pic: bool) -> *mut c_void;
    fn simba_exit_on_errors(if_fatal: c_int, if_out_of_memory: c_int);
    /// Calls `found` with `data`, a name and bytes of its: those of the whole module have no name.
    fn simba_module_bytes(
        compiler: *mut c_void,
        module: LLVMModuleRef,
        found: extern "C" fn(*mut c_void, *const c_char, usize, f64),
        data: *mut c_void,
    ) -> bool;
    fn simba_compile(
        compiler: *mut c_void,
        function: LLVMValueRef,
        detail: Detail,
        out: &mut RawCode,
    ) -> bool;
}

/// From now on, an error that LLVM cannot go on from ends the process at once, with such a status.
pub fn exit_on_errors(if_fatal: c_int, if_out_of_memory: c_int) {
    // SAFETY: it only replaces handlers.
    unsafe { simba_exit_on_errors(if_fatal, if_out_of_memory) }
}

/// The machine for one module. It is valid during one run of the pass.
#[derive(Clone, Copy)]
pub struct HostMachine {
    raw: LLVMTargetMachineRef,
    is_pic: bool,
}

// SAFETY: the host's machine is only read.
unsafe impl Send for HostMachine {}
unsafe impl Sync for HostMachine {}

/// A copy of the host's machine, with its passes. It is for a worker: it may crash or never return,
/// and is never freed.
pub struct Compiler(*mut c_void);

// SAFETY: every block below passes live handles to LLVM, and reads strings that LLVM owns.
impl Function {
    pub(in crate::llvm) fn home(self) -> LLVMModuleRef {
        unsafe { LLVMGetGlobalParent(self.0) }
    }

    /// How many functions its module defines.
    pub fn definitions_beside(self) -> usize {
        let next = |it: &Value| Value::new(unsafe { LLVMGetNextFunction(it.0) });
        let all = successors(Value::new(unsafe { LLVMGetFirstFunction(self.home()) }), next);
        all.filter(|it| unsafe { LLVMIsDeclaration(it.0) } == 0).count()
    }

    pub fn module_bitcode(self) -> Vec<u8> {
        unsafe { take_buffer(LLVMWriteBitcodeToMemoryBuffer(self.home())) }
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

    /// The lines of IR that give another module the target of this function's.
    pub fn target_header(self) -> String {
        let layout = unsafe { CStr::from_ptr(LLVMGetDataLayoutStr(self.home())) };
        let (triple, layout) = (self.triple(), layout.to_string_lossy());
        // The first function that a back end meets fixes these for all later ones.
        let flag = |name: &str| {
            let text = unsafe { take_message(LLVMPrintValueToString(self.module_flag(name)?)) };
            Some(format!("!{{i32 1, !{name:?}, {}}}", String::from_utf8_lossy(&text)))
        };
        let flags = ["target-abi", "override-stack-alignment"].into_iter().filter_map(flag);
        let line = |(flag, number): (String, u32)| {
            format!("!llvm.module.flags = !{{!{number}}}\n!{number} = {flag}\n")
        };
        let flags: String = flags.zip(0..).map(line).collect();
        format!("target triple = {triple:?}\ntarget datalayout = {layout:?}\n{flags}")
    }

    /// The attributes, as IR, that make the back end treat another function like this one.
    pub fn processor(self) -> String {
        let text_of = |name: &str| Some(format!("{name:?}={:?}", self.text_attribute(name)?));
        let texts = ["target-cpu", "tune-cpu", "target-features", "use-soft-float"].map(text_of);
        let sizes = ["optsize", "minsize"].map(|it| self.has_attribute(it).then(|| it.to_owned()));
        texts.into_iter().chain(sizes).flatten().collect::<Vec<String>>().join(" ")
    }
}

// SAFETY: the host's machine outlives the run, and a worker has it as it was at the fork.
impl HostMachine {
    /// That for the module of `function`, if this LLVM can emit its code.
    pub fn of(analyses: Analyses, function: Function) -> Option<HostMachine> {
        let raw: LLVMTargetMachineRef = unsafe { simba_host_machine(analyses.0, function.0) };
        let is_pic: bool = function.module_flag("PIC Level").is_some();
        (!function.triple().is_empty() && !raw.is_null() && unsafe { simba_can_compile(raw) })
            .then_some(HostMachine { raw, is_pic })
    }

    /// A hash of what shapes its code, and whether that is position-independent.
    pub fn settings(self) -> (u64, bool) {
        (unsafe { simba_machine_digest(self.raw) }, self.is_pic)
    }

    pub fn compiler(self) -> Compiler {
        Compiler(unsafe { simba_new_compiler(self.raw, self.is_pic) })
    }
}

impl Compiler {
    /// Compiles the host's own module of `any` function, which is of no use afterwards.
    pub fn use_up_module(&mut self, any: Function) -> Option<ModuleBytes> {
        extern "C" fn add(all: *mut c_void, start: *const c_char, length: usize, bytes: f64) {
            // SAFETY: `all` is the value below, and the name lives until this returns.
            let (all, name): (&mut ModuleBytes, String) =
                unsafe { (&mut *all.cast(), text_at(start, length)) };
            match length {
                0 => all.total = bytes as u64,
                _ => *all.functions.entry(name).or_default() += bytes,
            }
        }
        let mut all = ModuleBytes::default();
        // SAFETY: the module is live.
        unsafe { simba_module_bytes(self.0, any.home(), add, (&raw mut all).cast()) }.then_some(all)
    }

    pub fn compile(&mut self, module: Scratch, detail: Detail) -> Option<Code> {
        // SAFETY: zero is a valid `RawCode`, the module is live, and the lists are read at once.
        unsafe {
            let mut raw: RawCode = std::mem::zeroed();
            simba_compile(self.0, module.function.0, detail, &mut raw).then(|| Code {
                tally: raw.tally,
                blocks: raw.blocks.to_vec(),
                loops: raw.loops.to_vec(),
                shares: raw.shares.to_vec(),
            })
        }
    }
}
