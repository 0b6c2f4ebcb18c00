//! What a run of the pass did and, if nothing, why.

use super::Remark;
use super::ir::{Function, Value};
use crate::superopt::{Effort, GiveUp, Stats};
use llvm_sys::LLVMOpcode::{LLVMAlloca, LLVMLoad, LLVMStore};
use std::borrow::Cow;
use std::fmt;

pub(super) const PLEASE_REPORT: &str = "please report it, with the output under RUST_LOG=debug";

/// The results of a [`Pass`](super::Pass) so far. It displays as a table.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub rewrites: u64,
    pub instructions_saved: i64,
    pub remarks: Vec<Remark>,
    /// Faults that did not stop the run, such as a damaged cache.
    pub warnings: Vec<String>,
    pub(super) effort: Effort,
    pub(super) cuts: Stats,
    pub(super) functions: u64,
    pub(super) optnone: u64,
    pub(super) sanitized: u64,
    pub(super) cold: u64,
    pub(super) no_gain_on_target: u64,
    pub(super) out_of_place: u64,
    pub(super) reached_limit: bool,
    /// Those of the rewrites that `cuts` does not count yet.
    pub(super) origins: Vec<Cow<'static, str>>,
    instructions: u64,
    /// Allocas, and the loads and stores that go straight to one.
    stack_traffic: u64,
}

impl Report {
    pub(super) fn count(&mut self, function: Function) {
        let is_slot = |value: Value| value.opcode() == Some(LLVMAlloca);
        self.functions += 1;
        for value in function.instructions() {
            let is_access: bool = matches!(value.opcode(), Some(LLVMLoad | LLVMStore));
            self.instructions += 1;
            self.stack_traffic +=
                u64::from(is_slot(value) || is_access && value.operands().any(is_slot));
        }
    }

    /// If nothing was rewritten, the reason and the next step.
    pub fn why_nothing(&self) -> Option<String> {
        let spent = |why: GiveUp| self.cuts.gave_up.get(&why).copied().unwrap_or(0);
        let open: u64 =
            spent(GiveUp::SearchBudget) + spent(GiveUp::ProofBudget) + self.cuts.unproved;
        let harder: &str = if self.effort < Effort::Deep { "; try effort deep" } else { "" };
        Some(match () {
            () if self.rewrites > 0 => return None,
            () if self.reached_limit => "max-rewrites is 0".to_owned(),
            () if self.functions == 0 => "the module defines no function".to_owned(),
            () if self.optnone == self.functions => {
                "every function is optnone, as at -O0; compile with -O1 or higher".to_owned()
            }
            () if self.optnone + self.sanitized == self.functions => {
                "a rewrite could hide a sanitizer's report; build without -fsanitize".to_owned()
            }
            () if self.optnone + self.sanitized + self.cold == self.functions => {
                "the profile shows no hot function; leave out hot-only".to_owned()
            }
            () if self.stack_traffic * 3 > self.instructions => "the values go through loads and \
                stores, as at -O0; compile with -O1 or higher, or run opt -passes=sroa first"
                .to_owned(),
            () if self.cuts.tried == 0 => {
                "there is no integer code of up to 128 bits, which is all that is rewritten"
                    .to_owned()
            }
            () if self.no_gain_on_target > 0 => {
                format!("what was found is no cheaper on this target, as the remarks show{harder}")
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

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { functions, optnone, sanitized, cold, .. } = self;
        let skipped: String = format!("{optnone} optnone, {cold} not hot, {sanitized} sanitized");
        writeln!(f, "{functions:>8} functions (skipped: {skipped})")?;
        write!(f, "{}", self.cuts)?;
        writeln!(f, "{:>8} rewrites no cheaper on the target", self.no_gain_on_target)?;
        writeln!(
            f,
            "{:>8} rewrites that need a value or a division out of place",
            self.out_of_place
        )?;
        writeln!(f, "{:>8} rewrites applied", self.rewrites)?;
        writeln!(f, "{:>8} instructions saved", self.instructions_saved)
    }
}
