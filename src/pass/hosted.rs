//! The pass as a plugin in a compiler or a linker.
//!
//! It is a program of its own inside the host, so it prints its own warnings. Through the host's
//! diagnostics, `-Werror` would turn a full disk into a failed build.

use super::exemption::Exemptions;
use super::report::PLEASE_REPORT;
use super::{Occasion, Pass, PassReport};
use crate::llvm::ir::{Analyses, Function};
use crate::llvm::{keep_freed_memory, origin};
use crate::prove;
use crate::superopt::{BadOption, PassOptions};
use std::error::Error;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};
use std::sync::Once;

/// One pass in a pipeline. It starts on its first run, where the host can report a bad option.
pub enum HostedPass {
    New { parameters: String },
    Running { pass: Box<Pass>, warnings_shown: usize },
    Stopped,
}

impl HostedPass {
    /// Returns whether the IR may have changed. It never panics.
    pub fn run(&mut self, analyses: Analyses, functions: &[Function], occasion: Occasion) -> bool {
        let run = AssertUnwindSafe(|| self.run_unguarded(analyses, functions, occasion));
        catch_unwind(run).unwrap_or_else(|_| {
            tell("warning", &format!("internal error, so the pass stops here; {PLEASE_REPORT}"));
            *self = HostedPass::Stopped;
            true
        })
    }

    fn run_unguarded(
        &mut self,
        analyses: Analyses,
        functions: &[Function],
        occasion: Occasion,
    ) -> bool {
        let Some(&first) = functions.first() else { return false };
        if let HostedPass::New { parameters } = self {
            *self = match start(parameters) {
                Ok(pass) => HostedPass::Running { pass: Box::new(pass), warnings_shown: 0 },
                Err(error) => {
                    first.fail(&format!("simba: {error}"));
                    HostedPass::Stopped
                }
            };
        }
        let HostedPass::Running { pass, warnings_shown } = self else { return false };
        if occasion != Occasion::Early {
            origin::stamp(first);
        }
        pass.shows_misses = first.wants_remarks(false);
        let had_note: bool = pass.report.note.is_some();
        pass.run_on(analyses, functions, occasion, &mut |_| {});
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

/// Marks the functions that a later pass with these `parameters` has to leave alone.
pub fn mark_exempt(parameters: &str, functions: &[Function]) {
    // The pass itself meets the same fault, and reports it.
    let _ = catch_unwind(|| match options(parameters) {
        Ok(it) if !it.is_off => Exemptions::new(functions[0], &it.skip).mark(functions),
        _ => (),
    });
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
