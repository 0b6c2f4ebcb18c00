//! What the miner asks of the back end, about functions as they were found.

use super::Pass;
use super::admission::Occasion;
use super::isolated::Rewriter;
use super::remark::Fate;
use crate::cut::Candidate;
use crate::expr::Goal;
use crate::llvm::ir::{Code, Detail, Function, Module, Sandbox};
use crate::llvm::measure::{Backend, Saving, Session};
use crate::llvm::write::Patch;
use crate::superopt::{Effort, PassOptions};
use serde::{Deserialize, Serialize};
use std::num::NonZeroUsize;

/// What one rewrite takes out of its function's machine code.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct MachineGain {
    pub instructions: i32,
    pub bytes: i32,
    /// The instructions. In a function for size, the bytes over the mean length of an instruction.
    pub worth: f64,
}

/// A find to measure: its lens, the number of its root, and the rewrite of its canonical cut if that
/// took a search.
pub type Spot<'a> = (&'a str, usize, Option<&'a Candidate>);

/// What the moves of one kind saved in one function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MovesMade {
    /// The triple, and the processor if the function names one.
    pub target: String,
    pub kind: String,
    /// The kind, in words.
    pub what: String,
    pub bytes: i32,
    pub function: String,
    /// Of the function's IR.
    pub instructions: usize,
}

impl Module {
    /// Compiles the function with this `name` for its own target, with each rewrite and without.
    pub fn machine_gains(
        &self,
        name: &str,
        spots: &[Spot],
        effort: Effort,
    ) -> Option<Vec<Option<MachineGain>>> {
        let function: Function = self.named(name).filter(|it| !it.triple().is_empty())?;
        self.with_analyses(|analyses| {
            let bitcode: Vec<u8> = function.extract();
            let copy: Sandbox = Sandbox::parse(&bitcode)?;
            let mut session: Session<Patch> = Backend::of(analyses, function)?.session(bitcode);
            session.detail = Detail::Blocks;
            let old: Code = session.code()?;
            let measure = |&(lens, root, known): &Spot| {
                let twin = copy.function().twin();
                let root = twin.0.instructions().nth(root)?;
                let patch: Patch = Rewriter::new(lens, effort)?.patch(root, known, |_| true)?;
                let new: Code = session.try_edit(&patch)?;
                let Saving { instructions, bytes, .. } = Saving::between(&old, &new, 1);
                let length: f64 =
                    f64::from(old.tally.bytes.max(1)) / f64::from(old.tally.instructions.max(1));
                let worth: f64 = match function.goal() {
                    Goal::Size => f64::from(bytes) / length,
                    Goal::Speed => instructions.into(),
                };
                Some(MachineGain { instructions, bytes, worth })
            };
            Some(spots.iter().map(measure).collect())
        })
    }

    /// Those that the pass would make moves in.
    pub fn has_functions_for_size(&self) -> bool {
        self.functions().into_iter().any(is_for_size)
    }

    /// Runs the pass on the functions for size, and returns what its moves saved. The number is that of
    /// all that it applied, with the moves of one kind in one function as one.
    pub fn make_moves(&mut self, effort: Effort) -> (Vec<MovesMade>, usize) {
        let functions: Vec<Function> =
            self.functions().into_iter().filter(|&it| is_for_size(it)).collect();
        let describe = |function: &Function| {
            let processor = function.text_attribute("target-cpu").map(|it| format!(", {it}"));
            (function.name(), function.triple() + &processor.unwrap_or_default(), function.size())
        };
        let before: Vec<(String, String, usize)> = functions.iter().map(describe).collect();
        let threads: Option<NonZeroUsize> = Some(NonZeroUsize::MIN);
        let mut pass: Pass = Pass::new(&PassOptions { effort, threads, ..PassOptions::default() });
        // Bitcode for LTO would otherwise be left to the linker.
        self.with_analyses(|it| pass.run_on(it, &functions, Occasion::Last, &mut |_| {}));
        let moves = pass.report.remarks.iter().filter_map(|remark| {
            let Fate::Moved { bytes: bytes @ 1.., .. } = remark.fate else { return None };
            let (function, target, instructions) =
                before.iter().find(|it| it.0 == remark.function)?.clone();
            let (kind, what) = (remark.origin.to_string(), remark.subject().to_owned());
            Some(MovesMade { target, kind, what, bytes, function, instructions })
        });
        (moves.collect(), pass.report.remarks.iter().filter(|it| it.fate.is_applied()).count())
    }
}

fn is_for_size(function: Function) -> bool {
    function.goal() == Goal::Size && !function.triple().is_empty()
}
