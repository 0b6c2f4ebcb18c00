//! Terminators, their edges, and constant tables.

use super::{Block, Value};
use crate::bv::Width;
use llvm_sys::LLVMOpcode;
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMValueRef;

/// No lens reads a table with more entries.
pub const LARGEST_TABLE: usize = 320;

/// A load of the bytes at `offset + index * stride` in `entries`, which can be at most `room`.
#[repr(C)]
struct TableShape {
    entries: LLVMValueRef,
    index: LLVMValueRef,
    offset: i64,
    stride: i64,
    room: i64,
    index_width: u32,
    may_wrap: bool,
}

unsafe extern "C" {
    /// `out` starts as zeros. False unless this is a plain load from a constant with one index.
    fn simba_table_shape(load: LLVMValueRef, out: &mut TableShape) -> bool;
    fn simba_has_loop_promises(terminator: LLVMValueRef) -> bool;
    /// Null if LLVM cannot tell.
    fn simba_table_entry(load: LLVMValueRef, entries: LLVMValueRef, offset: i64) -> LLVMValueRef;
}

/// A load of `entries[index - first]`. To load anything else is undefined behaviour.
pub struct ConstantTable {
    /// It is signed.
    pub index: Value,
    pub first: i64,
    /// The address depends only on so many low bits of the index, if its product may wrap.
    pub read_bits: Option<Width>,
    pub entries: Vec<Value>,
    /// The whole initializer.
    pub contents: Value,
}

// SAFETY: every block below passes LLVM live handles whose kinds have been checked.
impl Value {
    /// Whether this is a load that is neither volatile nor atomic.
    pub fn is_simple_load(self) -> bool {
        self.opcode() == Some(LLVMOpcode::LLVMLoad) && self.is_simple_access()
    }

    /// Whether this instruction only yields a value, so that it can go if nothing needs that.
    pub fn only_computes(self) -> bool {
        use LLVMOpcode::{LLVMGetElementPtr, LLVMICmp, LLVMPHI};
        matches!(self.opcode(), Some(LLVMGetElementPtr | LLVMICmp | LLVMPHI))
            || self.is_simple_load()
            || self.is_overflow_call()
            || self.operation().is_some()
    }

    /// The table that this instruction loads from, if it has at most `most_entries`.
    pub fn table(self, most_entries: usize) -> Option<ConstantTable> {
        let mut shape: TableShape = unsafe { std::mem::zeroed() };
        if !self.is_simple_load() || !unsafe { simba_table_shape(self.0, &mut shape) } {
            return None;
        }
        let TableShape { entries, index, offset, stride, room, index_width, may_wrap } = shape;
        let offsets = (offset.rem_euclid(stride)..=room).step_by(stride as usize);
        // Any other product that wraps can point into the middle of an entry.
        let is_aligned: bool = !may_wrap || stride.count_ones() == 1;
        let is_truncated: bool = Value(index).width()?.bits() > index_width;
        if !is_aligned || is_truncated || offsets.clone().nth(most_entries).is_some() {
            return None;
        }
        let entry = |offset: i64| Value::new(unsafe { simba_table_entry(self.0, entries, offset) });
        Some(ConstantTable {
            contents: Value(entries),
            index: Value(index),
            first: -offset.div_euclid(stride),
            read_bits: may_wrap.then(|| Width::of(index_width - stride.ilog2())),
            entries: offsets.map(entry).collect::<Option<_>>()?,
        })
    }

    /// Whether this is the constant `undef`, which poison is not.
    pub fn is_undef(self) -> bool {
        (unsafe { LLVMIsUndef(self.0) } != 0) && !self.is_poison()
    }

    /// What this phi gets from the predecessor `from`.
    pub fn arm(self, from: Block) -> Option<Value> {
        self.incoming().find_map(|(block, value)| (block == from).then_some(value))
    }

    /// Whether this terminator has `!llvm.loop` with more than places in the source.
    pub fn has_loop_promises(self) -> bool {
        unsafe { simba_has_loop_promises(self.instruction()) }
    }

    pub(in crate::llvm) fn metadata_kind(self, name: &str) -> u32 {
        let (start, length) = (name.as_ptr().cast(), name.len() as u32);
        unsafe { LLVMGetMDKindIDInContext(LLVMGetTypeContext(self.ty()), start, length) }
    }
}

impl Block {
    pub fn phis(self) -> impl Iterator<Item = Value> {
        self.instructions().take_while(|value| value.is_phi())
    }

    /// Whether the block ends in a `br` or a `switch`.
    pub fn branches(self) -> bool {
        matches!(self.terminator().opcode(), Some(LLVMOpcode::LLVMBr | LLVMOpcode::LLVMSwitch))
    }

    pub fn switches(self) -> bool {
        self.terminator().opcode() == Some(LLVMOpcode::LLVMSwitch)
    }

    /// Whether to enter the block is undefined behaviour at once.
    pub fn is_dead_end(self) -> bool {
        let first: Option<Value> = self.instructions().find(|value| !value.is_phi());
        first.and_then(Value::opcode) == Some(LLVMOpcode::LLVMUnreachable)
    }

    /// Whether the block does nothing but compute values and branch.
    pub fn only_computes(self) -> bool {
        self.branches() && self.instructions().all(|it| it.next().is_none() || it.only_computes())
    }
}
