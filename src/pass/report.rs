//! What a run of the pass did and, if nothing, why.

use super::explain::Explanation;
use super::remark::Remark;
use crate::check::GiveUp;
use crate::llvm::ir::{Function, Value};
use crate::llvm::measure::Saving;
use crate::search::CutCounts;
use crate::superopt::{Effort, PassOptions};
use llvm_sys::LLVMOpcode::{LLVMAlloca, LLVMLoad, LLVMStore};
use serde::{Deserialize, Serialize};
use std::fmt;

pub(super) const PLEASE_REPORT: &str = "please report it, with the output under RUST_LOG=debug";

pub(super) const LOAD_IN_LINKER: &str =
    "link with -Wl,--load-pass-plugin=\"$(simba-opt --print-plugin-path)\"";

const BPF: &str = "BPF is left alone, since the kernel's verifier needs tests that C does not";

/// What was found and not applied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Misses {
    pub no_gain: u32,
    pub out_of_place: u32,
    /// Functions that the back end could not compile by themselves.
    pub unmeasured: u32,
}

impl Misses {
    pub fn add(&mut self, other: Misses) {
        self.no_gain = self.no_gain.saturating_add(other.no_gain);
        self.out_of_place = self.out_of_place.saturating_add(other.out_of_place);
        self.unmeasured = self.unmeasured.saturating_add(other.unmeasured);
    }
}

/// The results of a [`Pass`](crate::pass::Pass) so far. It displays as a table.
#[derive(Clone, Debug, Default)]
pub struct PassReport {
    pub rewrites: u64,
    /// Of the IR.
    pub instructions_saved: i64,
    pub(super) remarks: Vec<Remark>,
    /// One for each changed function, if they were asked for.
    pub explanations: Option<Vec<Explanation>>,
    /// Faults that did not stop the run, such as a damaged cache.
    pub warnings: Vec<String>,
    /// Why the target that the module names is left alone, or its machine code did not decide.
    pub note: Option<String>,
    pub(super) bytes_saved: i64,
    pub(super) machine_instructions_saved: i64,
    pub(super) cuts: CutCounts,
    pub(super) misses: Misses,
    pub(super) functions: u64,
    pub(super) optnone: u64,
    pub(super) sanitized: u64,
    pub(super) exempt: u64,
    pub(super) cold: u64,
    /// Functions that the option `only` does not name.
    pub(super) unnamed: u64,
    /// Climbs that no cache spared this run.
    pub(super) climbs: u64,
    /// Functions that the cache answered whole.
    pub(super) remembered: u64,
    /// How often the back end compiled a function.
    pub(super) compiled: u64,
    /// Modules that were left to the linker.
    pub(super) deferred: u64,
    /// Modules that the pass saw in a linker.
    pub(super) linked: u64,
    /// Whether the last module was left to the linker.
    pub(super) is_before_link: bool,
    /// Whether the host is rustc, which runs the pass again without being told.
    pub(super) links_by_itself: bool,
    pub(super) is_changed: bool,
    effort: Effort,
    is_off: bool,
    is_bpf: bool,
    has_no_allowance: bool,
    /// Whether a third of the instructions are allocas, and loads and stores that go straight to one.
    is_unoptimized: bool,
}

impl PassReport {
    pub(super) fn new(options: &PassOptions) -> PassReport {
        let has_no_allowance: bool = options.max_rewrites == Some(0);
        PassReport {
            effort: options.effort,
            is_off: options.is_off,
            has_no_allowance,
            ..PassReport::default()
        }
    }

    /// Each once.
    pub fn remarks(&self) -> impl Iterator<Item = &Remark> {
        self.remarks.iter().filter(|remark| !remark.is_repeat)
    }

    /// Each text is kept once.
    pub(super) fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub(super) fn leave_bpf_alone(&mut self) {
        (self.is_bpf, self.note) = (true, Some(BPF.to_owned()));
    }

    pub(super) fn add_remarks(&mut self, remarks: Vec<Remark>) {
        for remark in &remarks {
            self.rewrites += u64::from(remark.fate.is_applied());
            self.instructions_saved += remark.fate.instructions_saved();
        }
        self.remarks.extend(remarks);
    }

    pub(super) fn add_saving(&mut self, saving: Saving) {
        self.bytes_saved += i64::from(saving.bytes);
        self.machine_instructions_saved += i64::from(saving.instructions);
    }

    /// For [`PassReport::why_nothing`].
    pub(super) fn look_for_stack_traffic(&mut self, functions: &[Function]) {
        let is_slot = |value: Value| value.opcode() == Some(LLVMAlloca);
        let is_traffic = |&value: &Value| {
            let is_access: bool = matches!(value.opcode(), Some(LLVMLoad | LLVMStore));
            is_slot(value) || is_access && value.operands().any(is_slot)
        };
        let all = || functions.iter().flat_map(|function| function.instructions());
        self.is_unoptimized =
            self.rewrites == 0 && 3 * all().filter(is_traffic).count() > all().count();
    }

    /// If nothing was rewritten, the reason and the next step.
    pub fn why_nothing(&self) -> Option<String> {
        let spent = |why: GiveUp| self.cuts.gave_up.get(&why).copied().unwrap_or(0);
        let open: u64 =
            spent(GiveUp::SearchBudget) + spent(GiveUp::ProofBudget) + self.cuts.unproved;
        let harder: &str = if self.effort < Effort::Deep { "; try effort deep" } else { "" };
        Some(match () {
            () if self.rewrites > 0 => return None,
            () if self.is_off => "the option off is set".to_owned(),
            () if self.has_no_allowance => "max-rewrites is 0".to_owned(),
            () if self.is_bpf => BPF.to_owned(),
            () if self.is_before_link && self.links_by_itself => return None,
            () if self.is_before_link => format!(
                "LTO will optimize this code again, so the pass has to run in the linker; \
                {LOAD_IN_LINKER}"
            ),
            () if self.functions == 0 => "the module defines no function".to_owned(),
            () if self.unnamed == self.functions => "no function has a name that fits only".to_owned(),
            () if self.optnone == self.functions => {
                "every function is optnone, as at -O0; compile with -O1 or higher".to_owned()
            }
            () if self.optnone + self.sanitized == self.functions => {
                "a rewrite could hide a sanitizer's report; build without -fsanitize".to_owned()
            }
            () if self.optnone + self.sanitized + self.exempt == self.functions => {
                "every function is exempt, by skip or by its annotation".to_owned()
            }
            () if self.optnone + self.sanitized + self.exempt + self.cold == self.functions => {
                "the profile shows no hot function; leave out hot-only".to_owned()
            }
            () if self.is_unoptimized => "the values go through loads and \
                stores, as at -O0; compile with -O1 or higher, or run opt -passes=sroa first"
                .to_owned(),
            () if self.misses.unmeasured > 0 => {
                "the back end refuses this code or its data layout, so nothing can be measured; try cost=ir".to_owned()
            }
            () if self.misses.no_gain > 0 => {
                format!("what was found is no cheaper on this target, as the remarks show{harder}")
            }
            () if self.cuts.tried == 0 && self.compiled > 0 => {
                format!("no other form of these functions is smaller at this effort{harder}")
            }
            () if self.cuts.tried == 0 => {
                format!("this effort finds nothing to cut among the integers of up to 128 bits, which are all that is rewritten{harder}")
            }
            () if open > 0 => {
                format!("the budget ran out on {open} of {} cuts{harder}", self.cuts.tried)
            }
            () => format!(
                "none of {} cuts has a cheaper form at this effort{harder}",
                self.cuts.tried
            ),
        })
    }
}

impl fmt::Display for PassReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let PassReport { functions, optnone, sanitized, exempt, cold, remembered, misses, .. } =
            self;
        let skipped: String =
            format!("{optnone} optnone, {cold} not hot, {sanitized} sanitized, {exempt} exempt");
        writeln!(f, "{functions:>8} functions (skipped: {skipped}; {remembered} remembered)")?;
        write!(f, "{}", self.cuts)?;
        writeln!(f, "{:>8} climbs among equal forms", self.climbs)?;
        writeln!(
            f,
            "{:>8} functions compiled on trial ({} could not be)",
            self.compiled, misses.unmeasured
        )?;
        writeln!(f, "{:>8} rewrites no cheaper on the target", misses.no_gain)?;
        writeln!(
            f,
            "{:>8} rewrites that need a value or a division out of place",
            misses.out_of_place
        )?;
        writeln!(f, "{:>8} rewrites applied", self.rewrites)?;
        writeln!(f, "{:>8} instructions saved", self.instructions_saved)?;
        writeln!(f, "{:>8} machine instructions saved", self.machine_instructions_saved)?;
        writeln!(f, "{:>8} bytes of machine code saved", self.bytes_saved)
    }
}
