//! Which functions a run of the pass takes.

use super::exemption::{Exemptions, earlier_names};
use super::report::PassReport;
use crate::llvm::ir::{Analyses, Function};
use crate::superopt::PassOptions;

/// Where in a pipeline the pass runs.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
#[allow(dead_code, reason = "the shim makes them")]
pub enum Occasion {
    /// Before LLVM drops some assumes.
    Early,
    /// Last in a compiler whose output a linker will optimize again.
    BeforeLink,
    /// Last in that linker.
    InLink,
    Last,
}

/// Those of `functions` that may be rewritten now. The `report` counts the others, by reason.
pub(super) fn admitted(
    options: &PassOptions,
    report: &mut PassReport,
    analyses: Analyses,
    functions: &[Function],
    occasion: Occasion,
    is_measured: bool,
) -> Vec<Function> {
    let Some(&first) = functions.first() else { return Vec::new() };
    if first.triple().starts_with("bpf") {
        report.leave_bpf_alone();
        return Vec::new();
    }
    // Later passes would change the code that a rewrite is judged by, and can add a branch to it.
    let is_deferred: bool = is_measured && occasion == Occasion::BeforeLink;
    report.deferred += u64::from(is_deferred);
    report.linked += u64::from(occasion == Occasion::InLink);
    report.is_before_link = is_deferred;
    report.links_by_itself = first.producer().starts_with("rustc");
    if is_deferred || is_measured && occasion == Occasion::Early {
        return Vec::new();
    }
    let exemptions: Exemptions = Exemptions::new(first, &options.skip);
    let due = functions.iter().copied().filter(|f| occasion != Occasion::Early || f.has_assume());
    let is_named = |function: Function| {
        let name = function.name();
        let fits = |name: &str| options.only.iter().any(|it| Function::name_fits(name, it));
        options.only.is_empty() || earlier_names(&name).any(fits)
    };
    let admit = |&function: &Function| {
        report.functions += 1;
        *match () {
            () if !is_named(function) => &mut report.unnamed,
            () if function.has_attribute("optnone") => &mut report.optnone,
            () if function.is_sanitized() => &mut report.sanitized,
            () if exemptions.cover(function) => &mut report.exempt,
            () if options.hot_only && !analyses.is_hot(function) => &mut report.cold,
            () => return true,
        } += 1;
        false
    };
    due.filter(admit).collect()
}
