//! The entry points that `opt`, `clang`, `rustc` and linkers call, through passes.cpp.
//!
//! The plugin is a program of its own inside the host, so it prints its own warnings. Through the
//! host's diagnostics, `-Werror` would turn a full disk into a failed build.

use super::admission::Occasion;
use super::exemption::Exemptions;
use super::ir::{Analyses, Function, Manager, PassBuilder, simba_register};
use super::report::PLEASE_REPORT;
use super::{Pass, PassReport, keep_freed_memory, origin};
use crate::prove;
use crate::superopt::{BadOption, PassOptions};
use std::error::Error;
use std::ffi::{c_char, c_void};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};
use std::slice;
use std::sync::Once;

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

/// One pass in a pipeline. It starts on its first run, where the host can report a bad option.
enum State {
    New { parameters: String },
    Running { pass: Box<Pass>, warnings_shown: usize },
    Stopped,
}

impl State {
    /// Returns whether the IR changed.
    fn run(&mut self, analyses: Analyses, functions: &[Function], occasion: Occasion) -> bool {
        let Some(&first) = functions.first() else { return false };
        if let State::New { parameters } = self {
            *self = match start(parameters) {
                Ok(pass) => State::Running { pass: Box::new(pass), warnings_shown: 0 },
                Err(error) => {
                    first.fail(&format!("simba: {error}"));
                    State::Stopped
                }
            };
        }
        let State::Running { pass, warnings_shown } = self else { return false };
        if occasion != Occasion::Early {
            origin::stamp(first);
        }
        pass.shows_misses = first.wants_remarks(false);
        let had_note: bool = pass.report.note.is_some();
        pass.run_on(analyses, functions, occasion, &mut |_, _| {});
        let report: &mut PassReport = &mut pass.report;
        report.note.iter().filter(|_| !had_note).for_each(|text| tell("note", text));
        report.warnings[*warnings_shown..].iter().for_each(|text| tell("warning", text));
        *warnings_shown = report.warnings.len();
        if occasion != Occasion::Early {
            log::info!("\n{report}");
            if pass.shows_misses {
                explain(analyses, functions, report);
            }
        }
        std::mem::take(&mut report.is_changed)
    }
}

fn explain(analyses: Analyses, functions: &[Function], report: &mut PassReport) {
    report.look_for_stack_traffic(functions);
    if let Some(reason) = report.why_nothing() {
        let fields = [(c"String", "nothing was rewritten: ".to_owned()), (c"Reason", reason)];
        let place = functions[0].entry().terminator().source_place();
        analyses.remark(functions[0], place, false, c"NothingRewritten", &fields);
    }
}

fn start(parameters: &str) -> Result<Pass, Box<dyn Error>> {
    static SET_UP: Once = Once::new();
    SET_UP.call_once(|| {
        keep_freed_memory();
        // The plugin has its own copy of the Rust runtime, so neither touches a Rust host's.
        let _ = env_logger::try_init();
        set_hook(Box::new(|panic| log::debug!("{panic}")));
    });
    prove::require_recent_solver()?;
    Ok(Pass::new(&options(parameters)?))
}

fn options(parameters: &str) -> Result<PassOptions, BadOption> {
    let mut options: PassOptions = PassOptions::from_env()?;
    options.update(&origin::carried_options())?;
    options.update(parameters)?;
    Ok(options)
}

fn tell(level: &str, text: &str) {
    // A closed standard error is no reason to fail a build.
    let _ = writeln!(std::io::stderr(), "simba: {level}: {text}");
}

/// # Safety
/// `parameters` points to `length` bytes.
#[unsafe(no_mangle)]
unsafe extern "C" fn simba_pass_new(parameters: *const u8, length: usize) -> *mut c_void {
    // SAFETY: the caller's promise.
    let bytes: &[u8] = unsafe { slice::from_raw_parts(parameters, length) };
    let parameters: String = String::from_utf8_lossy(bytes).into_owned();
    Box::into_raw(Box::new(State::New { parameters })).cast()
}

/// Marks the functions that a later pass with these parameters has to leave alone.
///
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
    // The pass itself meets the same fault, and reports it.
    let _ = catch_unwind(|| match options(&String::from_utf8_lossy(parameters)) {
        Ok(it) if !it.is_off => Exemptions::new(functions[0], &it.skip).mark(functions),
        _ => (),
    });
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
    let (state, analyses, functions): (&mut State, Analyses, &[Function]) = unsafe {
        (&mut *state.cast(), Analyses::new(manager), slice::from_raw_parts(functions, count))
    };
    catch_unwind(AssertUnwindSafe(|| state.run(analyses, functions, occasion))).unwrap_or_else(
        |_| {
            tell("warning", &format!("internal error, so the pass stops here; {PLEASE_REPORT}"));
            *state = State::Stopped;
            true
        },
    )
}

/// # Safety
/// `state` is from `simba_pass_new`, and is not used again.
#[unsafe(no_mangle)]
unsafe extern "C" fn simba_pass_free(state: *mut c_void) {
    // SAFETY: the caller's promise.
    let state: Box<State> = unsafe { Box::from_raw(state.cast()) };
    let _ = catch_unwind(AssertUnwindSafe(|| drop(state)));
}
