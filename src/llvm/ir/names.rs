//! Finding functions by name, by annotation and by reference.

use super::{Function, Value, c_string};
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMValueRef;
use std::ffi::{c_char, c_void};

type Take = extern "C" fn(*mut c_void, LLVMValueRef);

unsafe extern "C" {
    fn simba_name_fits(name: *const c_char, pattern: *const c_char) -> bool;
    /// Calls `take` with `data` and each global of the module of `any` that has this annotation.
    fn simba_each_annotated(any: LLVMValueRef, text: *const c_char, take: Take, data: *mut c_void);
    /// Likewise with each function that refers to this one, also through constants.
    fn simba_each_referrer(function: LLVMValueRef, take: Take, data: *mut c_void);
}

/// All that `each` hands to its callback.
fn collected(each: impl FnOnce(Take, *mut c_void)) -> Vec<LLVMValueRef> {
    extern "C" fn take(all: *mut c_void, value: LLVMValueRef) {
        // SAFETY: `all` is the vector below.
        unsafe { (*all.cast::<Vec<LLVMValueRef>>()).push(value) }
    }
    let mut all: Vec<LLVMValueRef> = Vec::new();
    each(take, (&raw mut all).cast());
    all
}

// SAFETY: every block below passes a live function to LLVM, and strings that it only reads.
impl Function {
    /// Whether `name`, mangled or not, fits a shell `pattern`.
    pub fn name_fits(name: &str, pattern: &str) -> bool {
        unsafe { simba_name_fits(c_string(name).as_ptr(), c_string(pattern).as_ptr()) }
    }

    /// The names in its module that have `__attribute__((annotate(text)))`.
    pub fn annotated_names(self, text: &str) -> Vec<String> {
        let text = c_string(text);
        let each = |take, data| unsafe { simba_each_annotated(self.0, text.as_ptr(), take, data) };
        collected(each).into_iter().map(|global| Value(global).name()).collect()
    }

    /// The function that its module defines under this `name`.
    pub fn sibling(self, name: &str) -> Option<Function> {
        unsafe {
            let found: LLVMValueRef = LLVMGetNamedFunction(self.home(), c_string(name).as_ptr());
            (!found.is_null() && LLVMIsDeclaration(found) == 0).then_some(Function(found))
        }
    }

    /// The functions that call it or take its address.
    pub fn referrers(self) -> Vec<Function> {
        let each = |take, data| unsafe { simba_each_referrer(self.0, take, data) };
        collected(each).into_iter().map(Function).collect()
    }
}
