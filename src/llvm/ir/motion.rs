//! What decides whether an instruction may stand elsewhere, or read another operand.

use super::{Block, Function, Value};
use llvm_sys::LLVMAtomicOrdering::LLVMAtomicOrderingNotAtomic;
use llvm_sys::LLVMOpcode::*;
use llvm_sys::core::{LLVMGetOrdering, LLVMGetVolatile};
use llvm_sys::prelude::LLVMValueRef;

/// The weights of our hints are multiples of this prime, which tells them from the user's.
pub const ODDS_UNIT: u32 = 1009;

unsafe extern "C" {
    fn simba_is_delicate(function: LLVMValueRef) -> bool;
    fn simba_takes_any_value(instruction: LLVMValueRef, index: u32) -> bool;
    fn simba_can_be_held(value: LLVMValueRef) -> bool;
    /// Zero unless it is a load or a store of a fixed size.
    fn simba_accessed_bytes(instruction: LLVMValueRef) -> u64;
    fn simba_may_write(instruction: LLVMValueRef) -> bool;
    fn simba_are_alike(one: LLVMValueRef, other: LLVMValueRef) -> bool;
    fn simba_has_other_odds(terminator: LLVMValueRef, unit: u32) -> bool;
}

/// A load or a store.
#[derive(Clone, Copy)]
pub struct Access {
    /// That of the operand with the address.
    pub index: usize,
    pub bytes: u64,
}

// SAFETY: every block below passes LLVM live handles whose kinds have been checked.
impl Function {
    /// Whether it has something that ties values to places: `setjmp`, `musttail`, `asm goto`, tokens,
    /// a garbage collector and the like.
    pub fn is_delicate(self) -> bool {
        unsafe { simba_is_delicate(self.0) }
    }

    /// Whether nobody has named a processor for it. clang writes `generic` by itself on x86-64.
    pub fn is_untuned(self) -> bool {
        let processor = self.text_attribute("target-cpu").unwrap_or_default();
        match self.text_attribute("tune-cpu") {
            Some(tuning) => tuning == "generic" && processor == "x86-64",
            None => processor.starts_with("generic") || ["", "x86-64"].contains(&&*processor),
        }
    }

    /// Processors of its target whose scheduling often gives smaller code, the likeliest first.
    pub fn tunings(self) -> &'static [&'static str] {
        match self.triple().split('-').next().unwrap_or_default() {
            "x86_64" => &["btver2", "bdver1", "atom"],
            "riscv32" | "riscv64" => &["sifive-7-series", "rocket"],
            "aarch64" => &["apple-m1", "cortex-a57"],
            _ => &[],
        }
    }
}

// SAFETY: as above.
impl Value {
    /// Whether this instruction has such an operand, and any equal integer or pointer could be that.
    pub fn takes_any_value(self, index: usize) -> bool {
        index < self.operands().count() && unsafe { simba_takes_any_value(self.0, index as u32) }
    }

    /// Whether this is an integer or a pointer that is the same on every thread.
    pub fn can_be_held(self) -> bool {
        unsafe { simba_can_be_held(self.0) }
    }

    /// The operand of a cast that changes nothing.
    pub fn idly_cast(self) -> Option<Value> {
        let operand = (self.opcode()? == LLVMBitCast).then(|| self.operand(0))?;
        (operand.ty() == self.ty()).then_some(operand)
    }

    /// Whether this instruction has no effect, cannot trap, and yields the same wherever it stands.
    pub fn is_pure(self) -> bool {
        let is_plain = matches!(self.opcode(), Some(LLVMGetElementPtr | LLVMICmp | LLVMSelect));
        let is_total = || self.operation().is_some_and(|it| !it.may_trap());
        !self.is_call()
            && !self.is_freeze()
            && (is_plain || self.idly_cast().is_some() || is_total())
    }

    pub fn commutes(self) -> bool {
        matches!(self.opcode(), Some(LLVMAdd | LLVMMul | LLVMAnd | LLVMOr | LLVMXor | LLVMICmp))
    }

    pub fn access(self) -> Option<Access> {
        let index = usize::from(self.opcode()? == LLVMStore);
        let bytes: u64 = unsafe { simba_accessed_bytes(self.0) };
        (bytes > 0).then_some(Access { index, bytes })
    }

    /// Whether this is a load or a store that is neither volatile nor atomic.
    pub fn is_simple_access(self) -> bool {
        matches!(self.opcode(), Some(LLVMLoad | LLVMStore))
            && unsafe { LLVMGetVolatile(self.0) } == 0
            && unsafe { LLVMGetOrdering(self.0) } == LLVMAtomicOrderingNotAtomic
    }

    /// Whether a load after this instruction may see something else than one before it.
    pub fn may_write(self) -> bool {
        unsafe { simba_may_write(self.instruction()) }
    }

    /// Whether one instruction could do the work of both, given the right operands.
    pub fn is_like(self, other: Value) -> bool {
        unsafe { simba_are_alike(self.instruction(), other.instruction()) }
    }
}

impl Block {
    /// Whether a profile or the user has said how likely its edges are.
    pub fn has_given_odds(self) -> bool {
        // SAFETY: the terminator is live.
        unsafe { simba_has_other_odds(self.terminator().0, ODDS_UNIT) }
    }
}
