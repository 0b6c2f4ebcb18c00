//! The functions of the C++ files in `../shim`.

use llvm_sys::prelude::{LLVMBasicBlockRef as Block, LLVMTypeRef as Type, LLVMValueRef as Value};
use llvm_sys::target_machine::LLVMTargetMachineRef;
use std::ffi::{c_char, c_void};

/// An `llvm::FunctionAnalysisManager *`.
pub type Manager = *mut c_void;
/// An `llvm::PassBuilder *`.
pub type PassBuilder = *mut c_void;

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct RawInteger {
    low: u64,
    high: u64,
}

impl From<RawInteger> for u128 {
    fn from(bits: RawInteger) -> u128 {
        u128::from(bits.high) << 64 | u128::from(bits.low)
    }
}

impl From<u128> for RawInteger {
    fn from(value: u128) -> RawInteger {
        RawInteger { low: value as u64, high: (value >> 64) as u64 }
    }
}

/// Known bits, and a range from `first` to `last` that may wrap. See [`super::Knowledge`].
#[derive(Default)]
#[repr(C)]
pub struct RawKnowledge {
    pub zeros: RawInteger,
    pub ones: RawInteger,
    pub first: RawInteger,
    pub last: RawInteger,
}

unsafe extern "C" {
    /// Adds the pass to the names that `-passes` knows, and to the default pipelines.
    pub fn simba_register(builder: PassBuilder);
    pub fn simba_forget(manager: Manager, function: Value);
    /// Calls `work` with `data` and fresh analyses for `target`, which may be null.
    pub fn simba_with_analyses(
        target: LLVMTargetMachineRef,
        work: extern "C" fn(Manager, *mut c_void),
        data: *mut c_void,
    );
    /// A manager with only the analyses of control flow and of aliases.
    pub fn simba_new_analyses() -> Manager;
    pub fn simba_drop_analyses(manager: Manager);

    /// Reads an integer constant, or a splat of one, of at most 128 bits.
    pub fn simba_constant(value: Value, out: &mut RawInteger) -> bool;
    pub fn simba_make_constant(of: Type, value: RawInteger) -> Value;
    /// An integer type, or a vector of them with as many lanes as `like`.
    pub fn simba_with_width(like: Type, width: u32) -> Type;
    pub fn simba_case_value(switch: Value, index: u32) -> Value;
    /// The flag `samesign` is new in LLVM 20. Before, this reads false.
    pub fn simba_same_sign(compare: Value) -> bool;
    pub fn simba_is_dead(instruction: Value) -> bool;
    pub fn simba_is_convergent(instruction: Value) -> bool;
    /// Whether `later` is among the next few instructions, and nothing before it can stop.
    pub fn simba_always_reaches(instruction: Value, later: Value) -> bool;
    /// False if LLVM's facts contradict each other.
    pub fn simba_knowledge(function: Value, value: Value, out: &mut RawKnowledge) -> bool;
    pub fn simba_may_be_undef(value: Value) -> bool;
    pub fn simba_may_be_poison(value: Value) -> bool;
    /// Null unless this is a call with an argument that is `returned`.
    pub fn simba_returned_argument(instruction: Value) -> Value;

    pub fn simba_dominates(manager: Manager, value: Value, at: Value) -> bool;
    /// The immediate dominator, or null.
    pub fn simba_dominator(manager: Manager, block: Block) -> Block;
    pub fn simba_block_dominates(manager: Manager, first: Block, second: Block) -> bool;
    /// Whether `block` is inside every loop that `other` is in.
    pub fn simba_runs_as_often(manager: Manager, block: Block, other: Block) -> bool;
    pub fn simba_frequency(manager: Manager, block: Block) -> f64;
    /// The bytes of the element that a `getelementptr` yields the address of.
    pub fn simba_indexed_size(address: Value) -> u64;
    pub fn simba_wants_remarks(function: Value, applied: bool) -> bool;
    pub fn simba_profile_count(manager: Manager, block: Block, out: &mut u64) -> bool;
    /// Zero where the module has no profile.
    pub fn simba_mean_profile_count(function: Value) -> f64;
    /// True also where the module has no profile.
    pub fn simba_is_hot(manager: Manager, function: Value) -> bool;

    /// `name` has to be static.
    pub fn simba_remark(
        manager: Manager,
        function: Value,
        at: llvm_sys::prelude::LLVMMetadataRef,
        applied: bool,
        name: *const c_char,
        fields: *const [*const c_char; 2],
        count: usize,
    );
    /// Reports an error through the host, which then fails.
    pub fn simba_error(function: Value, text: *const c_char);
}
