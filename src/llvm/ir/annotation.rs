//! All that is written on a function or an instruction besides its types and operands.

use super::module::take_message;
use super::{Function, Value, text_at};
use llvm_sys::core::{LLVMIsPoison, LLVMPrintValueToString};
use llvm_sys::prelude::LLVMValueRef;
use std::ffi::{c_char, c_void};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
#[allow(dead_code, reason = "the shim makes them")]
pub enum AnnotationKind {
    Attribute,
    Metadata,
    Bundle,
    /// A calling convention other than C's, `musttail`, `...`, `gc`, `prefix` or `prologue`.
    Property,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Annotation {
    pub kind: AnnotationKind,
    /// Without its value. That of a string attribute is in quotes.
    pub name: String,
    /// 0 is the result and 1 the first argument. Nothing for the whole function or instruction.
    pub position: Option<usize>,
}

impl fmt::Display for Annotation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name: &str = &self.name;
        match (self.kind, self.position) {
            (AnnotationKind::Attribute, None) => write!(f, "the attribute {name}"),
            (AnnotationKind::Attribute, Some(0)) => write!(f, "the attribute {name} of the result"),
            (AnnotationKind::Attribute, Some(n)) => {
                write!(f, "the attribute {name} of argument {n}")
            }
            (AnnotationKind::Metadata, _) => write!(f, "the metadata !{name}"),
            (AnnotationKind::Bundle, _) => write!(f, "the operand bundle \"{name}\""),
            (AnnotationKind::Property, _) => write!(f, "'{name}'"),
        }
    }
}

type Visit = extern "C" fn(*mut c_void, AnnotationKind, i32, *const c_char, usize);

unsafe extern "C" {
    /// Calls `visit` with `data` and the kind, position (or -1) and name of each annotation.
    fn simba_annotations(holder: LLVMValueRef, visit: Visit, data: *mut c_void);
    /// One bit for each flag, whichever flags this LLVM has.
    fn simba_flag_bits(instruction: LLVMValueRef) -> u32;
}

// SAFETY: every block below passes a live value to a function that takes any kind.
impl Value {
    /// Those of an instruction or a function, but not the attributes that LLVM gives an intrinsic.
    pub fn annotations(self) -> Vec<Annotation> {
        extern "C" fn add(
            all: *mut c_void,
            kind: AnnotationKind,
            position: i32,
            start: *const c_char,
            length: usize,
        ) {
            // `all` is the vector below, and the name lives until this returns.
            let (all, name): (&mut Vec<Annotation>, String) =
                unsafe { (&mut *all.cast(), text_at(start, length)) };
            all.push(Annotation { kind, name, position: position.try_into().ok() });
        }
        let mut all: Vec<Annotation> = Vec::new();
        unsafe { simba_annotations(self.0, add, (&raw mut all).cast()) };
        all
    }

    /// One for each flag such as `nsw` or `nnan` that is set, known to this program or not.
    pub fn flag_bits(self) -> u32 {
        unsafe { simba_flag_bits(self.0) }
    }

    pub fn is_poison(self) -> bool {
        unsafe { LLVMIsPoison(self.0) != 0 }
    }

    /// As LLVM prints it, for a message.
    pub fn text(self) -> String {
        let bytes: Vec<u8> = unsafe { take_message(LLVMPrintValueToString(self.0)) };
        String::from_utf8_lossy(&bytes).trim().to_owned()
    }
}

impl Function {
    pub fn annotations(self) -> Vec<Annotation> {
        Value(self.0).annotations()
    }
}
