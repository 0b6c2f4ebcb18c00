//! New loads, stores and tables. None of them has metadata, and their addresses promise nothing.

use super::build::{Builder, UNNAMED};
use crate::bv::Width;
use crate::llvm::ir::pointer::StepFlags;
use crate::llvm::ir::{Function, Value};
use crate::llvm::read::memory::Row;
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef};
use std::ffi::c_void;

const BYTE: Width = Width::of(8);

unsafe extern "C" {
    /// A private constant with these entries. The function may have it already.
    fn simba_table(function: LLVMValueRef, entries: LLVMValueRef) -> LLVMValueRef;
    fn simba_note_tables(function: LLVMValueRef) -> *mut c_void;
    /// Also frees the notes.
    fn simba_erase_unused_tables(notes: *mut c_void);
}

/// The private constant arrays that a function has had. When this is dropped, the unused ones go.
pub struct Tables(*mut c_void);

impl Tables {
    pub fn of(function: Function) -> Tables {
        // SAFETY: the function is live.
        Tables(unsafe { simba_note_tables(function.0) })
    }
}

impl Drop for Tables {
    fn drop(&mut self) {
        // SAFETY: this is the only owner of the notes, and no edit erases a global.
        unsafe { simba_erase_unused_tables(self.0) }
    }
}

// SAFETY: every block below passes LLVM live handles, whose types have been checked.
impl Builder {
    fn index_width(&self, pointer: Value) -> Width {
        self.function().address_space(pointer).expect("the pointer has been read").width
    }

    fn address(&self, base: Value, offset: i64) -> LLVMValueRef {
        let width = self.index_width(base);
        let index = self.function().integer(width.wrap(offset.into()), width);
        if offset == 0 { base.0 } else { self.offset(base, index, 1, StepFlags::default()) }
    }

    pub(super) fn load(
        &self,
        ty: LLVMTypeRef,
        base: Value,
        offset: i64,
        alignment: u32,
    ) -> LLVMValueRef {
        unsafe {
            let load = LLVMBuildLoad2(self.raw, ty, self.address(base, offset), UNNAMED);
            LLVMSetAlignment(load, alignment);
            load
        }
    }

    /// One poison byte makes a whole integer poison, but only one lane of a vector.
    pub(super) fn frozen_load(
        &self,
        width: Width,
        base: Value,
        offset: i64,
        alignment: u32,
    ) -> LLVMValueRef {
        unsafe {
            let bytes = LLVMVectorType(base.type_with(BYTE), width.bits() / BYTE.bits());
            let frozen =
                LLVMBuildFreeze(self.raw, self.load(bytes, base, offset, alignment), UNNAMED);
            LLVMBuildBitCast(self.raw, frozen, base.type_with(width), UNNAMED)
        }
    }

    pub(super) fn look_up(&self, entries: &[u128], width: Width, index: Value) -> LLVMValueRef {
        let (function, ty) = (self.function(), index.type_with(width));
        let mut all: Vec<LLVMValueRef> =
            entries.iter().map(|&it| function.integer(it, width).0).collect();
        unsafe {
            let table = Value(simba_table(
                function.0,
                LLVMConstArray2(ty, all.as_mut_ptr(), all.len() as u64),
            ));
            let index_type = index.type_with(self.index_width(table));
            let mut index = LLVMBuildIntCast2(self.raw, index.0, index_type, 0, UNNAMED);
            let entry = LLVMBuildInBoundsGEP2(self.raw, ty, table.0, &mut index, 1, UNNAMED);
            LLVMBuildLoad2(self.raw, ty, entry, UNNAMED)
        }
    }

    pub(super) fn store(&self, value: Value, base: Value, offset: i64, alignment: u32) {
        unsafe {
            let store = LLVMBuildStore(self.raw, value.0, self.address(base, offset));
            LLVMSetAlignment(store, alignment);
        }
    }

    /// The `memmove` that does the work of some `stores` of loaded values.
    pub(super) fn copy(&self, stores: &[Value]) {
        let row = |row: Option<Row>| row.expect("the accesses have been checked");
        let to = row(Row::of(stores.iter().copied()));
        let from = row(Row::of(to.accesses().map(Value::data)));
        let (start, bytes) = (to.hull().start, to.hull().count() as u128);
        let length = self.function().integer(bytes, self.index_width(stores[0].pointer()));
        let [to, from] =
            [to, from].map(|it| (self.address(it.0[0].0.pointer(), start), it.alignment_at(start)));
        self.fit_call(unsafe { LLVMBuildMemMove(self.raw, to.0, to.1, from.0, from.1, length.0) });
    }
}
