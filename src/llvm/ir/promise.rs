//! What attributes and metadata promise of arguments and results.

use super::shim::RawInteger;
use super::{Function, Value};
use llvm_sys::core::{
    LLVMCountParams, LLVMGetNumArgOperands, LLVMGetParam, LLVMGlobalGetValueType,
};
use llvm_sys::prelude::LLVMValueRef;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Promise {
    /// Poison and undef are undefined behaviour.
    pub is_noundef: bool,
    /// The result is this argument.
    pub is_returned: bool,
    /// A value outside this wrapping, half-open range is poison. Equal ends leave no value.
    pub range: Option<(u128, u128)>,
}

#[derive(Default)]
#[repr(C)]
struct RawPromise {
    first: RawInteger,
    end: RawInteger,
    has_range: bool,
    is_noundef: bool,
    is_returned: bool,
}

unsafe extern "C" {
    /// Position 0 is the result. False if metadata says more than a [`Promise`] can.
    fn simba_promise(holder: LLVMValueRef, position: u32, out: &mut RawPromise) -> bool;
}

fn promise_at(holder: LLVMValueRef, position: u32) -> Option<Promise> {
    let mut raw: RawPromise = RawPromise::default();
    // SAFETY: the value is live, and the shim checks its kind.
    unsafe { simba_promise(holder, position, &mut raw) }.then(|| Promise {
        is_noundef: raw.is_noundef,
        is_returned: raw.is_returned,
        range: raw.has_range.then(|| (raw.first.into(), raw.end.into())),
    })
}

impl Value {
    /// Those that a call itself makes of its result and then of each argument. Nothing if it is no
    /// call, if it has `!noundef`, or if its `!range` is not the one range of its result.
    pub fn promises(self) -> Option<Vec<Promise>> {
        // SAFETY: the value is a live call.
        let arguments: u32 = self.is_call().then(|| unsafe { LLVMGetNumArgOperands(self.0) })?;
        (0..=arguments).map(|position| promise_at(self.0, position)).collect()
    }
}

impl Function {
    pub fn has_type_of(self, other: Function) -> bool {
        // SAFETY: both are live.
        unsafe { LLVMGlobalGetValueType(self.0) == LLVMGlobalGetValueType(other.0) }
    }

    pub fn parameters(self) -> Vec<Value> {
        // SAFETY: the function is live, and has this many.
        unsafe { (0..LLVMCountParams(self.0)).map(|n| Value(LLVMGetParam(self.0, n))).collect() }
    }

    /// Those of the result, and then of each parameter.
    pub fn promises(self) -> Vec<Promise> {
        let positions = 0..=self.parameters().len() as u32;
        positions.map(|position| promise_at(self.0, position).unwrap_or_default()).collect()
    }
}
