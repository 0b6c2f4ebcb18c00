//! The entry points that `opt`, `clang`, `rustc` and linkers call, through passes.cpp.

use super::ir::{Analyses, Function, Manager, PassBuilder, simba_register};
use crate::pass::Occasion;
use crate::pass::hosted::{HostedPass, mark_exempt};
use std::ffi::{c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::slice;

/// An `llvm::PassPluginLibraryInfo`.
#[repr(C)]
struct PluginInfo {
    api_version: u32,
    name: *const c_char,
    version: *const c_char,
    register: unsafe extern "C" fn(PassBuilder),
    #[cfg(not(feature = "llvm19"))]
    before_code_generation: *const c_void,
}

#[unsafe(export_name = "llvmGetPassPluginInfo")]
extern "C" fn plugin_info() -> PluginInfo {
    PluginInfo {
        api_version: if cfg!(feature = "llvm19") { 1 } else { 2 },
        name: c"simba".as_ptr(),
        version: concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast(),
        register: simba_register,
        #[cfg(not(feature = "llvm19"))]
        before_code_generation: std::ptr::null(),
    }
}

/// # Safety
/// `parameters` points to `length` bytes.
#[unsafe(no_mangle)]
unsafe extern "C" fn simba_pass_new(parameters: *const u8, length: usize) -> *mut c_void {
    // SAFETY: the caller's promise.
    let bytes: &[u8] = unsafe { slice::from_raw_parts(parameters, length) };
    let parameters: String = String::from_utf8_lossy(bytes).into_owned();
    Box::into_raw(Box::new(HostedPass::New { parameters })).cast()
}

/// # Safety
/// `parameters` points to `length` bytes, and `functions` to `count`, which is not 0.
#[unsafe(no_mangle)]
unsafe extern "C" fn simba_mark_exempt(
    parameters: *const u8,
    length: usize,
    functions: *const Function,
    count: usize,
) {
    // SAFETY: the caller's promise.
    let (parameters, functions): (&[u8], &[Function]) = unsafe {
        (slice::from_raw_parts(parameters, length), slice::from_raw_parts(functions, count))
    };
    mark_exempt(&String::from_utf8_lossy(parameters), functions);
}

/// # Safety
/// `state` is from `simba_pass_new`, `manager` is the host's, and `functions` points to `count`.
#[unsafe(no_mangle)]
unsafe extern "C" fn simba_pass_run(
    state: *mut c_void,
    manager: Manager,
    functions: *const Function,
    count: usize,
    occasion: Occasion,
) -> bool {
    if count == 0 {
        return false;
    }
    // SAFETY: the caller's promise.
    let (state, analyses, functions): (&mut HostedPass, Analyses, &[Function]) = unsafe {
        (&mut *state.cast(), Analyses::new(manager), slice::from_raw_parts(functions, count))
    };
    state.run(analyses, functions, occasion)
}

/// # Safety
/// `state` is from `simba_pass_new`, and is not used again.
#[unsafe(no_mangle)]
unsafe extern "C" fn simba_pass_free(state: *mut c_void) {
    // SAFETY: the caller's promise.
    let state: Box<HostedPass> = unsafe { Box::from_raw(state.cast()) };
    let _ = catch_unwind(AssertUnwindSafe(|| drop(state)));
}
