//! Functions and their blocks.

use super::{Value, c_string, shim, text_at};
use crate::bv::Width;
use crate::expr::Goal;
use llvm_sys::analysis::{LLVMVerifierFailureAction, LLVMVerifyFunction};
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMBasicBlockRef, LLVMValueRef};
use llvm_sys::{LLVMAttributeFunctionIndex, LLVMOpcode};
use std::iter::successors;

/// A function with a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Function(pub(in crate::llvm) LLVMValueRef);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Block(pub(in crate::llvm) LLVMBasicBlockRef);

// SAFETY: every block below passes a live function to LLVM.
impl Function {
    pub fn name(self) -> String {
        Value(self.0).name()
    }

    /// Whether other modules may define it too, and a linker keeps one copy.
    pub fn is_shared(self) -> bool {
        use llvm_sys::LLVMLinkage::*;
        let linkage = unsafe { LLVMGetLinkage(self.0) };
        matches!(
            linkage,
            LLVMLinkOnceAnyLinkage
                | LLVMLinkOnceODRLinkage
                | LLVMWeakAnyLinkage
                | LLVMWeakODRLinkage
        )
    }

    /// That of its module, as the compiler was given it.
    pub fn source_file(self) -> String {
        let mut length: usize = 0;
        unsafe { text_at(LLVMGetSourceFileName(self.home(), &mut length), length) }
    }

    pub fn entry(self) -> Block {
        Block(unsafe { LLVMGetEntryBasicBlock(self.0) })
    }

    pub fn blocks(self) -> impl Iterator<Item = Block> {
        successors(Some(self.entry()), |block| block.next())
    }

    pub fn instructions(self) -> impl Iterator<Item = Value> {
        self.blocks().flat_map(Block::instructions)
    }

    pub fn integer(self, bits: u128, width: Width) -> Value {
        Value(self.0).with_lanes(bits, width)
    }

    pub fn null(self, address_space: u32) -> Value {
        let context = unsafe { LLVMGetModuleContext(self.home()) };
        Value(unsafe { LLVMConstPointerNull(LLVMPointerTypeInContext(context, address_space)) })
    }

    /// Whether LLVM's verifier has no objection.
    pub fn is_valid(self) -> bool {
        unsafe {
            LLVMVerifyFunction(self.0, LLVMVerifierFailureAction::LLVMReturnStatusAction) == 0
        }
    }

    /// Whether threads may run it in step, so that it matters which of them take which edge.
    pub fn has_fixed_flow(self) -> bool {
        const GRAPHICS: [&str; 6] = ["amdgcn", "r600", "nvptx", "spir", "dxil", "air64"];
        let triple = self.triple();
        GRAPHICS.iter().any(|name| triple.starts_with(name))
            || self.instructions().any(|it| unsafe { shim::simba_is_convergent(it.0) })
    }

    /// Whether its inline assembly aligns code.
    pub fn has_aligned_assembly(self) -> bool {
        let callees = self.instructions().filter_map(|it| it.operands().next_back());
        callees.filter(|it| !unsafe { LLVMIsAInlineAsm(it.0) }.is_null()).any(|assembly| {
            let mut length: usize = 0;
            unsafe { text_at(LLVMGetInlineAsmAsmString(assembly.0, &mut length), length) }
                .contains("align")
        })
    }

    /// The number of its instructions.
    pub fn size(self) -> usize {
        self.instructions().count()
    }

    pub fn has_assume(self) -> bool {
        self.instructions().any(|value| value.assumed().is_some())
    }

    pub fn parameter(self, index: usize) -> Value {
        assert!(index < unsafe { LLVMCountParams(self.0) } as usize, "it has this parameter");
        Value(unsafe { LLVMGetParam(self.0, index as u32) })
    }

    /// Whether the host shows or records remarks on what was `applied`, or else missed.
    pub fn wants_remarks(self, applied: bool) -> bool {
        unsafe { shim::simba_wants_remarks(self.0, applied) }
    }

    pub fn has_attribute(self, name: &str) -> bool {
        unsafe {
            let kind: u32 = LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len());
            kind != 0
                && !LLVMGetEnumAttributeAtIndex(self.0, LLVMAttributeFunctionIndex, kind).is_null()
        }
    }

    /// That of all counters of the program's profile.
    pub fn mean_profile_count(self) -> Option<f64> {
        Some(unsafe { shim::simba_mean_profile_count(self.0) }).filter(|&it| it > 0.0)
    }

    pub fn has_text_attribute(self, name: &str) -> bool {
        self.text_attribute(name).is_some()
    }

    pub fn text_attribute(self, name: &str) -> Option<String> {
        let (start, mut length) = (name.as_ptr().cast(), name.len() as u32);
        unsafe {
            let found =
                LLVMGetStringAttributeAtIndex(self.0, LLVMAttributeFunctionIndex, start, length);
            let start =
                (!found.is_null()).then(|| LLVMGetStringAttributeValue(found, &mut length))?;
            Some(text_at(start, length as usize))
        }
    }

    /// What its attributes ask for.
    pub fn goal(self) -> Goal {
        let is_small: bool = self.has_attribute("optsize") || self.has_attribute("minsize");
        if is_small { Goal::Size } else { Goal::Speed }
    }

    /// Whether a sanitizer will check this function's loads, or follow its uninitialized bits.
    pub fn is_sanitized(self) -> bool {
        let kinds = ["address", "hwaddress", "memory", "thread", "type", "numerical_stability"];
        kinds.iter().any(|kind| self.has_attribute(&format!("sanitize_{kind}")))
    }

    /// Makes the host compiler report an error and fail.
    pub fn fail(self, text: &str) {
        unsafe { shim::simba_error(self.0, c_string(text).as_ptr()) }
    }
}

// SAFETY: every block below passes a live block, or its terminator of a checked kind, to LLVM.
impl Block {
    pub(super) fn new(pointer: LLVMBasicBlockRef) -> Option<Block> {
        (!pointer.is_null()).then_some(Block(pointer))
    }

    pub fn instructions(self) -> impl Iterator<Item = Value> {
        successors(Value::new(unsafe { LLVMGetFirstInstruction(self.0) }), |value| value.next())
    }

    /// In the order of the function's text.
    pub fn next(self) -> Option<Block> {
        Block::new(unsafe { LLVMGetNextBasicBlock(self.0) })
    }

    pub fn function(self) -> Function {
        Function(unsafe { LLVMGetBasicBlockParent(self.0) })
    }

    /// One for each edge, also from blocks that cannot be reached.
    pub fn predecessors(self) -> impl Iterator<Item = Block> {
        let users = Value(unsafe { LLVMBasicBlockAsValue(self.0) }).users();
        users.filter(|user| user.is_instruction()).map(Value::block)
    }

    pub fn terminator(self) -> Value {
        Value::new(unsafe { LLVMGetLastInstruction(self.0) }).expect("a valid block is not empty")
    }

    /// One for each edge. The first is where a true condition, or a switch's default, leads.
    pub fn successors(self) -> impl ExactSizeIterator<Item = Block> + DoubleEndedIterator {
        let terminator: Value = self.terminator();
        let count: u32 = unsafe { LLVMGetNumSuccessors(terminator.0) };
        (0..count).map(move |index| Block(unsafe { LLVMGetSuccessor(terminator.0, index) }))
    }

    /// What the block's conditional branch or switch tests.
    pub fn subject(self) -> Option<Value> {
        let terminator: Value = self.terminator();
        match terminator.opcode()? {
            LLVMOpcode::LLVMBr if self.successors().len() == 2 => Some(terminator.operand(0)),
            LLVMOpcode::LLVMSwitch => Some(terminator.operand(0)),
            _ => None,
        }
    }

    /// The cases of the block's switch, if it ends in one on a supported width.
    pub fn cases(self) -> Option<Vec<(u128, Block)>> {
        let switch: Value = self.terminator();
        if switch.opcode() != Some(LLVMOpcode::LLVMSwitch) {
            return None;
        }
        let value =
            |index: u32| Value(unsafe { shim::simba_case_value(switch.0, index) }).constant();
        self.successors().skip(1).zip(0..).map(|(to, index)| Some((value(index)?, to))).collect()
    }
}
