//! What a file holds, whatever its name, and the bitcode inside archives and object files.

use super::text_at;
use llvm_sys::error::{LLVMDisposeErrorMessage, LLVMErrorRef, LLVMGetErrorMessage};
use std::ffi::{CStr, c_char, c_void};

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
    // SAFETY: LLVM only reads the slices, and an error and its message are freed once.
    unsafe {
        let (bytes, path) = (Bytes::of(bytes), Bytes::of(path.as_bytes()));
        let error: LLVMErrorRef = simba_visit_bitcode(bytes, path, keep, (&raw mut found).cast());
        if error.is_null() {
            return Ok(found);
        }
        let message: *mut c_char = LLVMGetErrorMessage(error);
        let text: String = CStr::from_ptr(message).to_string_lossy().into_owned();
        LLVMDisposeErrorMessage(message);
        Err(text.lines().next().unwrap_or_default().to_owned())
    }
}
