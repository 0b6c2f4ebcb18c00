//! Reading and checking `.ll` and `.bc` files.

use super::advice::{self, how_to_get_bitcode};
use super::container::{Content, bitcode_in, read_parts};
use super::excerpt::{self, DEEPEST_NESTING};
use super::module::take_message;
use super::{IrError, Module, c_string};
use crate::text;
use llvm_sys::analysis::{LLVMVerifierFailureAction, LLVMVerifyModule};
use llvm_sys::core::{LLVMContextCreate, LLVMCreateMemoryBufferWithMemoryRangeCopy};
use llvm_sys::debuginfo::LLVMStripModuleDebugInfo;
use llvm_sys::prelude::{LLVMContextRef, LLVMModuleRef};
use llvm_sys::support::LLVMParseCommandLineOptions;
use std::ffi::{CStr, c_char};
use std::path::Path;
use std::ptr::null_mut;
use std::sync::Once;

/// LLVM needs ten times a file's size in memory, and the largest real modules stay far below this.
pub const LARGEST_FILE: u64 = 4 << 30;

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
        let refusal = |cause: String| IrError(format!("{name}: error: {cause}"));
        let native =
            || refusal(format!("this is machine code, not LLVM IR; {}", how_to_get_bitcode()));
        match Content::of(bytes) {
            Content::Bitcode => Module::parse_bitcode(bytes, name, Content::Bitcode),
            Content::Other => {
                let source = text::normalize(bytes).map_err(|error| refusal(error.to_string()));
                Module::parse_text(source?, name)
            }
            Content::Program => Err(native()),
            kind => match bitcode_in(bytes, name).map_err(refusal)?.first() {
                None => Err(native()),
                Some(_) if kind == Content::Archive => {
                    Err(refusal("this is an archive; take its modules out with 'ar x'".to_owned()))
                }
                Some(only) => Module::parse_bitcode(&only.bitcode, name, kind),
            },
        }
    }

    fn parse_bitcode(bitcode: &[u8], name: &str, source: Content) -> Result<Module, IrError> {
        configure_reader();
        // SAFETY: the context is new, and the module is its one owner.
        let mut module: Module = Module::new(unsafe { LLVMContextCreate() }, null_mut());
        // SAFETY: the context is live.
        module.parts = unsafe { read_parts(module.context, bitcode, name) }
            .map_err(|cause| IrError(format!("{name}: error: {}", shortened(cause.as_bytes()))))?;
        (module.raw, module.source) = (module.parts[0].module, source);
        module.verified(b"", name)
    }

    fn parse_text(mut source: Vec<u8>, name: &str) -> Result<Module, IrError> {
        if let Some(line) = excerpt::too_deep_line(&source) {
            let cause: String = format!("brackets nest deeper than the limit of {DEEPEST_NESTING}");
            return Err(IrError(format!("{name}:{line}: error: {cause}")));
        }
        let note: Option<String> = excerpt::complete(&mut source);
        let explain = |IrError(error): IrError| {
            let source = String::from_utf8_lossy(&source);
            IrError(
                match (advice::as_other_language(&source, name), advice::hint(&source, &error)) {
                    (Some(cause), _) => format!("{name}: error: {cause}"),
                    (None, Some(hint)) => format!("{error}\nnote: {hint}"),
                    (None, None) => error,
                },
            )
        };
        let module: Module = Module::parse_unverified(&source, name).map_err(explain)?;
        let mut module: Module = module.verified(&source, name)?;
        // What is left of an excerpt's debug information is seldom valid, and needs no second note.
        module.warning = note.map(|note| format!("{name}: {note}")).or(module.warning.take());
        Ok(module)
    }

    fn parse_unverified(bytes: &[u8], name: &str) -> Result<Module, IrError> {
        configure_reader();
        // SAFETY: the context is new, and the module is its one owner.
        unsafe {
            let mut module: Module = Module::new(LLVMContextCreate(), null_mut());
            module.raw = parse_in(module.context, bytes, name)?;
            Ok(module)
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
    pub(crate) fn fault(&self) -> Option<String> {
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

/// Reads text or bitcode into `context`, which then owns the module.
///
/// # Safety
/// The context is live.
pub(super) unsafe fn parse_in(
    context: LLVMContextRef,
    bytes: &[u8],
    name: &str,
) -> Result<LLVMModuleRef, IrError> {
    let (mut module, mut message): (LLVMModuleRef, *mut c_char) = (null_mut(), null_mut());
    let (start, label) = (bytes.as_ptr().cast(), c_string(name));
    // SAFETY: the parser takes over the buffer, which is a copy.
    unsafe {
        let buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(start, bytes.len(), label.as_ptr());
        #[expect(deprecated, reason = "LLVM 19 does not have its successor")]
        let parse = llvm_sys::ir_reader::LLVMParseIRInContext;
        match parse(context, buffer, &mut module, &mut message) {
            0 => Ok(module),
            _ => Err(IrError(shortened(&take_message(message)))),
        }
    }
}

/// LLVM's reader verifies a module that has debug information, and aborts if it is invalid. So we
/// verify instead. And it refuses an excerpt, unless told to make up for what that lacks.
fn configure_reader() {
    static DONE: Once = Once::new();
    let arguments =
        [c"simba", c"-disable-auto-upgrade-debug-info", c"-allow-incomplete-ir"].map(CStr::as_ptr);
    // SAFETY: the strings are static.
    DONE.call_once(|| unsafe { LLVMParseCommandLineOptions(3, arguments.as_ptr(), c"".as_ptr()) });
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
