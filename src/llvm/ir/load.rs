//! Reading and checking `.ll` and `.bc` files.

use super::module::take_message;
use super::{IrError, Module, c_string, version};
use crate::text;
use llvm_sys::analysis::{LLVMVerifierFailureAction, LLVMVerifyModule};
use llvm_sys::core::{LLVMContextCreate, LLVMCreateMemoryBufferWithMemoryRangeCopy};
use llvm_sys::debuginfo::LLVMStripModuleDebugInfo;
use llvm_sys::support::LLVMParseCommandLineOptions;
use std::ffi::c_char;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::Once;

/// LLVM needs ten times a file's size in memory, and the largest real modules stay far below this.
pub const LARGEST_FILE: u64 = 4 << 30;

/// LLVM's parser recurses on brackets. Real types and constants nest a few dozen deep.
const DEEPEST_NESTING: usize = 1_000;

impl Module {
    /// Reads a `.ll` or `.bc` file, whatever its name; `-` is standard input.
    pub fn read(path: &Path) -> Result<Module, IrError> {
        let is_stdin: bool = path == Path::new("-");
        let name: String = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let bytes: Vec<u8> = text::read_bytes(path, LARGEST_FILE)
            .map_err(|error| IrError(format!("{name}: error: {error}")))?;
        Module::parse(&bytes, &name)
    }

    /// Parses and verifies text or bitcode. Errors call it `name`.
    pub fn parse(bytes: &[u8], name: &str) -> Result<Module, IrError> {
        if is_bitcode(bytes) {
            return Module::parse_unverified(bytes, name)?.verified(b"", name);
        }
        let source: Vec<u8> = text::normalize(bytes);
        if let Some(line) = too_deep_line(&source) {
            let cause: String = format!("brackets nest deeper than the limit of {DEEPEST_NESTING}");
            return Err(IrError(format!("{name}:{line}: error: {cause}")));
        }
        Module::parse_unverified(&source, name)?.verified(&source, name)
    }

    fn parse_unverified(bytes: &[u8], name: &str) -> Result<Module, IrError> {
        leave_verifying_to_us();
        let mut message: *mut c_char = null_mut();
        // SAFETY: the parser takes over the buffer, which is a copy, and the context the module.
        unsafe {
            let mut module: Module =
                Module { context: LLVMContextCreate(), raw: null_mut(), warning: None };
            let (start, label) = (bytes.as_ptr().cast(), c_string(name));
            let buffer =
                LLVMCreateMemoryBufferWithMemoryRangeCopy(start, bytes.len(), label.as_ptr());
            #[expect(deprecated, reason = "LLVM 19 does not have its successor")]
            let parse = llvm_sys::ir_reader::LLVMParseIRInContext;
            if parse(module.context, buffer, &mut module.raw, &mut message) == 0 {
                return Ok(module);
            }
            Err(IrError(shortened(&take_message(message)) + &newer_llvm_hint(bytes)))
        }
    }

    /// Like LLVM's own tools, this drops debug information if nothing else is wrong.
    fn verified(mut self, source: &[u8], name: &str) -> Result<Module, IrError> {
        let Some(fault) = self.fault() else { return Ok(self) };
        // SAFETY: the module is live.
        unsafe { LLVMStripModuleDebugInfo(self.raw) };
        if let Some(fault) = self.fault() {
            let line = quoted_line(source, &fault).map(|line| format!(":{line}"));
            return Err(IrError(format!("{name}{}: error: {fault}", line.unwrap_or_default())));
        }
        let cause: &str = fault.lines().next().unwrap_or_default();
        self.warning = Some(format!("{name}: dropped its invalid debug information: {cause}"));
        Ok(self)
    }

    /// What LLVM's verifier objects to.
    pub(in crate::llvm) fn fault(&self) -> Option<String> {
        let action = LLVMVerifierFailureAction::LLVMReturnStatusAction;
        let mut message: *mut c_char = null_mut();
        // SAFETY: the module is live, and the message is freed once.
        unsafe {
            let is_broken: bool = LLVMVerifyModule(self.raw, action, &mut message) != 0;
            Some(shortened(&take_message(message))).filter(|_| is_broken)
        }
    }

    /// What had to be mended when the module was read.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }
}

/// LLVM's reader verifies a module that has debug information, and aborts if it is invalid.
fn leave_verifying_to_us() {
    static DONE: Once = Once::new();
    let arguments = [c"simba".as_ptr(), c"-disable-auto-upgrade-debug-info".as_ptr()];
    // SAFETY: the strings are static.
    DONE.call_once(|| unsafe { LLVMParseCommandLineOptions(2, arguments.as_ptr(), c"".as_ptr()) });
}

fn is_bitcode(bytes: &[u8]) -> bool {
    bytes.starts_with(b"BC\xC0\xDE") || bytes.starts_with(b"\xDE\xC0\x17\x0B")
}

/// A diagnostic quotes its line, which in a file that is not IR can be megabytes of anything.
fn shortened(message: &[u8]) -> String {
    const LINES: usize = 12;
    const COLUMNS: usize = 400;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let cut = |line: &str| line.chars().take(COLUMNS).map(printable).collect::<String>();
    let lines: Vec<String> =
        String::from_utf8_lossy(message).lines().take(LINES).map(cut).collect();
    lines.join("\n").trim_end().to_owned()
}

/// The verifier quotes instructions but knows no lines. This is the line of the first one quoted,
/// if it occurs in `source` just once.
fn quoted_line(source: &[u8], message: &str) -> Option<usize> {
    // Comments and the numbers of metadata differ between the file and the quotation.
    let words = |line: &str| -> Vec<String> {
        let code: &str = line.split([';', '!']).next().unwrap_or_default();
        code.split([' ', '\t', ',']).filter(|word| !word.is_empty()).map(str::to_owned).collect()
    };
    let quoted: Vec<String> = words(message.lines().find(|line| line.starts_with("  "))?);
    let source = String::from_utf8_lossy(source);
    let mut lines = source.lines().zip(1..).filter(|(line, _)| words(line) == quoted);
    lines.next().filter(|_| lines.next().is_none()).map(|(_, number)| number)
}

/// The line on which brackets, outside of strings and comments, first nest too deep.
fn too_deep_line(source: &[u8]) -> Option<usize> {
    let (mut depth, mut line): (usize, usize) = (0, 1);
    let mut skip_until: Option<u8> = None;
    for &byte in source {
        line += usize::from(byte == b'\n');
        match (skip_until, byte) {
            (Some(end), _) => skip_until = (byte != end).then_some(end),
            (None, b';') => skip_until = Some(b'\n'),
            (None, b'"') => skip_until = Some(b'"'),
            (None, b'(' | b'[' | b'{' | b'<') if depth == DEEPEST_NESTING => return Some(line),
            (None, b'(' | b'[' | b'{' | b'<') => depth += 1,
            (None, b')' | b']' | b'}' | b'>') => depth = depth.saturating_sub(1),
            (None, _) => {}
        }
    }
    None
}

/// What to add to a parse error if the text names a compiler that is newer than this LLVM.
/// The bitcode reader names both versions itself.
fn newer_llvm_hint(source: &[u8]) -> String {
    let major = |text: &str| text.split('.').next()?.parse::<u32>().ok();
    let source = String::from_utf8_lossy(source);
    let theirs: Option<u32> = source.split_once("clang version ").and_then(|(_, rest)| major(rest));
    match (theirs, major(&version())) {
        (Some(theirs), Some(ours)) if theirs > ours => format!(
            "\nnote: this IR is from LLVM {theirs}, and this program reads up to LLVM {ours}; \
             compile the source with clang-{ours}"
        ),
        _ => String::new(),
    }
}
