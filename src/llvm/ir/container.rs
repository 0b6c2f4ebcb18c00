//! What a file holds, whatever its name, the bitcode inside archives and object files, and the
//! modules inside bitcode.

use super::text_at;
use llvm_sys::error::{LLVMDisposeErrorMessage, LLVMErrorRef, LLVMGetErrorMessage};
use llvm_sys::prelude::{LLVMContextRef, LLVMModuleRef};
use std::ffi::{CStr, c_char, c_void};
use std::ptr::null_mut;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
#[allow(dead_code, reason = "the shim makes them")]
pub enum Content {
    Bitcode,
    Archive,
    /// Machine code that is yet to be linked. That of a fat LTO build has bitcode too.
    Object,
    /// An executable or a shared library.
    Program,
    Other,
}

/// One module of bitcode.
pub struct Embedded {
    /// Its name in an archive, and else empty.
    pub member: String,
    pub bitcode: Vec<u8>,
}

/// A module of a file of bitcode. A split LTO unit has a second one, for its virtual tables.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Part {
    pub module: LLVMModuleRef,
    pub has_summary: bool,
    is_thin: bool,
}

impl Part {
    pub fn plain(module: LLVMModuleRef) -> Part {
        Part { module, has_summary: false, is_thin: false }
    }
}

#[repr(C)]
struct Bytes(*const u8, usize);

impl Bytes {
    fn of(slice: &[u8]) -> Bytes {
        Bytes(slice.as_ptr(), slice.len())
    }
}

unsafe extern "C" {
    fn simba_content(start: Bytes) -> Content;
    /// Calls `visit` with `data`, a member's name and its bitcode.
    fn simba_visit_bitcode(
        bytes: Bytes,
        path: Bytes,
        visit: extern "C" fn(*mut c_void, Bytes, Bytes),
        data: *mut c_void,
    ) -> LLVMErrorRef;
    /// Fills one of `parts`, or both.
    fn simba_read_parts(
        bytes: Bytes,
        name: Bytes,
        context: LLVMContextRef,
        parts: &mut [Part; 2],
    ) -> LLVMErrorRef;
    /// Calls `take` with `data` and the bitcode.
    fn simba_write_parts(
        parts: *const Part,
        count: usize,
        take: extern "C" fn(*mut c_void, Bytes),
        data: *mut c_void,
    );
}

impl Content {
    /// How much of a file [`Content::of`] needs.
    pub const TELLING_BYTES: u64 = 512;

    pub fn of(start: &[u8]) -> Content {
        match start {
            // Two zeros pass for COFF, and are how text in UTF-32 can start.
            [0, 0, ..] => Content::Other,
            // SAFETY: LLVM only reads the slice.
            _ => unsafe { simba_content(Bytes::of(start)) },
        }
    }
}

/// The bitcode in the file at `path`, which has these `bytes`. The members of a thin archive are
/// read from beside it.
pub fn bitcode_in(bytes: &[u8], path: &str) -> Result<Vec<Embedded>, String> {
    extern "C" fn keep(found: *mut c_void, member: Bytes, bitcode: Bytes) {
        // SAFETY: `found` is the vector below, and both ranges live until this returns.
        unsafe {
            (*found.cast::<Vec<Embedded>>()).push(Embedded {
                member: text_at(member.0.cast(), member.1),
                bitcode: std::slice::from_raw_parts(bitcode.0, bitcode.1).to_vec(),
            });
        }
    }
    let mut found: Vec<Embedded> = Vec::new();
    let (bytes, path) = (Bytes::of(bytes), Bytes::of(path.as_bytes()));
    // SAFETY: LLVM only reads the slices.
    unsafe { checked(simba_visit_bitcode(bytes, path, keep, (&raw mut found).cast())) }?;
    Ok(found)
}

/// Reads the modules of `bitcode` into `context`, which then owns them. There is at least one.
///
/// # Safety
/// The context is live.
pub(super) unsafe fn read_parts(
    context: LLVMContextRef,
    bitcode: &[u8],
    name: &str,
) -> Result<Vec<Part>, String> {
    let mut parts: [Part; 2] = [Part::plain(null_mut()); 2];
    let (bitcode, name) = (Bytes::of(bitcode), Bytes::of(name.as_bytes()));
    // SAFETY: the caller's promise, and the modules keep nothing of the slices.
    unsafe { checked(simba_read_parts(bitcode, name, context, &mut parts)) }?;
    Ok(parts.into_iter().filter(|part| !part.module.is_null()).collect())
}

/// One file of bitcode, with a new summary and hash for each part that had them.
///
/// # Safety
/// The modules are live.
pub(super) unsafe fn write_parts(parts: &[Part]) -> Vec<u8> {
    extern "C" fn keep(file: *mut c_void, Bytes(start, length): Bytes) {
        // SAFETY: `file` is the vector below, and the range lives until this returns.
        unsafe { *file.cast::<Vec<u8>>() = std::slice::from_raw_parts(start, length).to_vec() }
    }
    let mut file: Vec<u8> = Vec::new();
    // SAFETY: the caller's promise.
    unsafe { simba_write_parts(parts.as_ptr(), parts.len(), keep, (&raw mut file).cast()) };
    file
}

/// # Safety
/// `error` is null, or one that LLVM has handed over.
pub(super) unsafe fn checked(error: LLVMErrorRef) -> Result<(), String> {
    if error.is_null() {
        return Ok(());
    }
    // SAFETY: the caller's promise, and the message is freed once.
    unsafe {
        let message: *mut c_char = LLVMGetErrorMessage(error);
        let text: String = CStr::from_ptr(message).to_string_lossy().into_owned();
        LLVMDisposeErrorMessage(message);
        Err(text.lines().next().unwrap_or_default().to_owned())
    }
}
