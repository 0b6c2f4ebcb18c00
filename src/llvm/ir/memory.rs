//! What LLVM knows of a load or a store.

use super::{Analyses, Manager, Value};
use llvm_sys::core::LLVMGetAlignment;
use llvm_sys::prelude::LLVMValueRef;

unsafe extern "C" {
    fn simba_is_plain_access(access: LLVMValueRef) -> bool;
    fn simba_promises_value(load: LLVMValueRef) -> bool;
    /// Null unless `value` is a float or a null pointer that is zero.
    fn simba_as_integer(value: LLVMValueRef, store: LLVMValueRef) -> LLVMValueRef;
    fn simba_never_alias(manager: Manager, earlier: LLVMValueRef, later: LLVMValueRef) -> bool;
    fn simba_may_run_anyway(load: LLVMValueRef) -> bool;
}

// SAFETY: every block below passes LLVM live handles whose kinds have been checked.
impl Value {
    /// Whether this is a simple access to a scalar that is just its bytes.
    pub fn is_plain_access(self) -> bool {
        self.is_simple_access() && unsafe { simba_is_plain_access(self.0) }
    }

    /// The address of a load or a store.
    pub fn pointer(self) -> Value {
        self.operand(self.access().expect("an access is needed").index)
    }

    /// What a load yields, or a store writes.
    pub fn data(self) -> Value {
        if self.is_simple_load() { self } else { self.operand(0) }
    }

    /// The same as an integer, if it is one or a constant.
    pub fn integer_data(self) -> Option<Value> {
        let data = self.is_plain_access().then(|| self.data())?;
        Value::new(unsafe { simba_as_integer(data.0, self.0) }).or(data.width().map(|_| data))
    }

    pub fn alignment(self) -> u32 {
        assert!(self.access().is_some(), "an access is needed");
        unsafe { LLVMGetAlignment(self.0) }
    }

    /// Whether this load is poison for some bytes that memory may hold.
    pub fn promises_value(self) -> bool {
        unsafe { simba_promises_value(self.instruction()) }
    }

    /// Whether this is pure, or a simple load from what can always be read.
    pub fn may_run_anyway(self) -> bool {
        self.is_pure() || self.is_simple_load() && unsafe { simba_may_run_anyway(self.0) }
    }
}

impl Analyses {
    /// Whether alias analysis shows that two simple accesses share no byte. Their types count only
    /// for a load after a store, since in C a store may give memory another type.
    pub fn are_apart(self, earlier: Value, later: Value) -> bool {
        // SAFETY: the manager is live, and both are loads or stores.
        earlier.is_simple_access()
            && later.is_simple_access()
            && unsafe { simba_never_alias(self.0, earlier.0, later.0) }
    }
}
