//! Terminators, their edges, and constant tables.

use super::{Block, Value, shim};
use crate::bv::Width;
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMBasicBlockRef, LLVMBuilderRef, LLVMValueRef};
use llvm_sys::{LLVMAtomicOrdering, LLVMOpcode};
use std::ptr::null_mut;

/// An edge of a new terminator.
#[derive(Clone, Copy, Debug)]
pub struct Exit {
    pub to: Block,
    /// A predecessor of `to`, whose values its phis also get on the new edge.
    pub model: Block,
    /// None for a branch, and for the default of a switch.
    pub case: Option<u128>,
}

#[repr(C)]
struct RawExit {
    to: LLVMBasicBlockRef,
    model: LLVMBasicBlockRef,
    case: LLVMValueRef,
}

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
    fn simba_reroute(
        block: LLVMBasicBlockRef,
        subject: LLVMValueRef,
        exits: *const RawExit,
        count: usize,
    );
    fn simba_bypass(join: LLVMBasicBlockRef, from: LLVMBasicBlockRef, to: LLVMBasicBlockRef);
    /// `out` starts as zeros. False unless this is a plain load from a constant with one index.
    fn simba_table_shape(load: LLVMValueRef, out: &mut TableShape) -> bool;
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
}

// SAFETY: every block below passes LLVM live handles whose kinds have been checked.
impl Value {
    /// Whether this is a load that is neither volatile nor atomic.
    fn is_simple_load(self) -> bool {
        self.opcode() == Some(LLVMOpcode::LLVMLoad)
            && unsafe { LLVMGetVolatile(self.0) } == 0
            && unsafe { LLVMGetOrdering(self.0) } == LLVMAtomicOrdering::LLVMAtomicOrderingNotAtomic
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

    /// An integer constant of the same type as this value.
    pub fn with_bits(self, bits: u128) -> Value {
        assert!(self.width().is_some(), "an integer is needed");
        Value(unsafe { shim::simba_make_constant(self.ty(), bits.into()) })
    }

    /// What this phi gets from the predecessor `from`.
    pub fn arm(self, from: Block) -> Option<Value> {
        self.incoming().find_map(|(block, value)| (block == from).then_some(value))
    }

    /// A new phi before this one and with its edges, which has the type and the place of `model`.
    pub fn twin_phi(self, model: Value, arm: impl Fn(Block) -> Value) -> Value {
        assert!(self.is_phi(), "a phi is needed");
        unsafe {
            let builder: LLVMBuilderRef = LLVMCreateBuilderInContext(LLVMGetTypeContext(self.ty()));
            LLVMPositionBuilderBefore(builder, self.0);
            let place = llvm_sys::debuginfo::LLVMInstructionGetDebugLoc(model.instruction());
            LLVMSetCurrentDebugLocation2(builder, place);
            let phi: LLVMValueRef = LLVMBuildPhi(builder, model.ty(), c"".as_ptr());
            LLVMDisposeBuilder(builder);
            for (mut from, _) in self.incoming() {
                LLVMAddIncoming(phi, &mut arm(from).0, &mut from.0, 1);
            }
            Value(phi)
        }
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

    /// Whether to enter the block is undefined behaviour at once.
    pub fn is_dead_end(self) -> bool {
        let first: Option<Value> = self.instructions().find(|value| !value.is_phi());
        first.and_then(Value::opcode) == Some(LLVMOpcode::LLVMUnreachable)
    }

    /// Whether the block does nothing but compute values and branch.
    pub fn only_computes(self) -> bool {
        self.branches() && self.instructions().all(|it| it.next().is_none() || it.only_computes())
    }

    /// Leads the edges `from` a predecessor past this block `to` a successor. Outside the block,
    /// nothing of it but its phis may be used.
    pub fn bypass(self, from: Block, to: Block) {
        assert!(from.branches() && from.successors().any(|it| it == self));
        assert!(self.successors().any(|it| it == to));
        // SAFETY: the blocks are live, and have these edges.
        unsafe { simba_bypass(self.0, from.0, to.0) }
    }

    /// Gives the block a new terminator: a jump for one exit, a branch on `subject` for two without
    /// a case, or else a switch on it. A phi that loses its last edge is erased.
    pub fn reroute(self, subject: Option<Value>, exits: &[Exit]) {
        assert!(self.branches() && (exits.len() == 1 || exits.len() > 1 && subject.is_some()));
        let raw = |exit: &Exit| RawExit {
            to: exit.to.0,
            model: exit.model.0,
            case: subject.zip(exit.case).map_or(null_mut(), |(key, case)| key.with_bits(case).0),
        };
        let exits: Vec<RawExit> = exits.iter().map(raw).collect();
        let subject: LLVMValueRef = subject.map_or(null_mut(), |subject| subject.0);
        // SAFETY: the handles are live, and the pointer and the length are one vector's.
        unsafe { simba_reroute(self.0, subject, exits.as_ptr(), exits.len()) }
    }
}
