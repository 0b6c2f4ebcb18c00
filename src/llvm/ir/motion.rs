//! What decides whether an instruction may stand elsewhere, or read another operand.

use super::{Function, Value};
use llvm_sys::LLVMAtomicOrdering::LLVMAtomicOrderingNotAtomic;
use llvm_sys::LLVMOpcode::*;
use llvm_sys::core::{LLVMGetOrdering, LLVMGetVolatile};
use llvm_sys::prelude::LLVMValueRef;

/// The weights of our hints are multiples of this prime, which tells them from the user's.
pub const ODDS_UNIT: u32 = 1009;

unsafe extern "C" {
    fn simba_is_delicate(function: LLVMValueRef) -> bool;
    fn simba_computes_with_floats(function: LLVMValueRef) -> bool;
    fn simba_takes_any_value(instruction: LLVMValueRef, index: u32) -> bool;
    fn simba_can_be_held(value: LLVMValueRef) -> bool;
    /// Zero unless it is a load or a store of a fixed size.
    fn simba_accessed_bytes(instruction: LLVMValueRef) -> u64;
    fn simba_may_write(instruction: LLVMValueRef) -> bool;
    fn simba_are_alike(one: LLVMValueRef, other: LLVMValueRef) -> bool;
    fn simba_has_other_odds(instruction: LLVMValueRef, unit: u32) -> bool;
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

    /// `-fno-jump-tables` also keeps LLVM from making tables of values. AVR would copy them to RAM.
    pub fn allows_tables(self) -> bool {
        self.text_attribute("no-jump-tables").is_none_or(|it| it != "true")
            && !self.triple().starts_with("avr")
            && self.address_space(self.null(0)).is_some_and(|it| it.width.bits() >= 16)
    }

    /// The processors that it may be scheduled for, the likeliest to give small code first.
    pub fn tunings(self) -> &'static [&'static str] {
        let text = |name: &str| self.text_attribute(name).unwrap_or_default();
        let processor = text("target-cpu");
        // clang writes `generic` by itself on x86-64.
        let is_unnamed = match &*text("tune-cpu") {
            "" => processor.starts_with("generic") || processor == "x86-64",
            tuning => tuning == "generic" && processor == "x86-64",
        };
        // A tuning also decides where `vzeroupper` stands, and which roundings are fused.
        let is_plain = !text("target-features").contains("+avx")
            && !unsafe { simba_computes_with_floats(self.0) };
        match self.triple().split('-').next().filter(|_| is_unnamed && is_plain) {
            Some("x86_64") => &["btver2", "bdver1", "atom"],
            Some("riscv32" | "riscv64") => &["sifive-7-series", "rocket"],
            Some("aarch64") => &["apple-m1", "cortex-a57"],
            _ => &[],
        }
    }
}

// SAFETY: as above.
impl Value {
    /// Whether this instruction has such an operand, and any equal integer or pointer could be that.
    pub fn takes_any_value(self, index: usize) -> bool {
        index < self.operands().len() && unsafe { simba_takes_any_value(self.0, index as u32) }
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

    /// Whether both are pure, and the same operation on the same operands with the same flags.
    pub fn is_twin_of(self, other: Value) -> bool {
        self.is_pure()
            && other.is_pure()
            && self.is_like(other)
            && self.flag_bits() == other.flag_bits()
            && self.operands().eq(other.operands())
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

    /// Whether a profile or the user has said how likely the ways of this branch or select are.
    pub fn has_given_odds(self) -> bool {
        unsafe { simba_has_other_odds(self.instruction(), ODDS_UNIT) }
    }

    /// Whether one instruction could do the work of both, given the right operands.
    pub fn is_like(self, other: Value) -> bool {
        unsafe { simba_are_alike(self.instruction(), other.instruction()) }
    }
}
