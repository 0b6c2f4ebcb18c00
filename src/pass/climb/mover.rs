//! Checks some moves and writes them, one after the other.

use crate::cut::Claim;
use crate::expr::Goal;
use crate::llvm::check::MoveChecker;
use crate::llvm::edit::{Edit, Name, Numbering};
use crate::llvm::ir::{Function, OwnAnalyses, Value};
use crate::llvm::read::Survey;
use crate::llvm::write::{Patch, Tidiness, Writer};
use std::cell::OnceCell;

pub struct Moved {
    pub patch: Patch,
    /// For each edit, whether it was right when its turn came.
    pub is_taken: Vec<bool>,
    /// One for each instruction that the function has now.
    pub origins: Vec<Origin>,
}

/// The number that an instruction had before the moves.
#[derive(Clone, Copy)]
pub enum Origin {
    Own(u32),
    /// It is new, and stands beside that one.
    Beside(u32),
}

impl Origin {
    pub fn number(self) -> usize {
        let (Origin::Own(number) | Origin::Beside(number)) = self;
        number as usize
    }
}

/// None if nothing may move in `function`, which is one of the pass's own copies.
pub fn write<'a>(
    function: Function,
    goal: Goal,
    edits: impl Iterator<Item = &'a Edit<Name, u32>>,
    proves: &dyn Fn(Claim) -> bool,
) -> Option<Moved> {
    let checker = MoveChecker::new(function, proves)?;
    let (analyses, mut survey) = (OwnAnalyses::default(), OnceCell::new());
    let tidiness = match goal {
        Goal::Size => Tidiness::KeepsBranches,
        Goal::Speed => Tidiness::KeepsBranchesAndOdds,
    };
    let (size, mut writer) = (function.size() as u32, Writer::new(function, tidiness));
    let mut take = |edit: &Edit<Name, u32>| {
        let new = || {
            analyses.0.forget(function);
            Survey::new(analyses.0, function, Some(Goal::Size))
        };
        let edit = writer.numbering.decode(edit)?;
        let checked = checker.check(|| survey.get_or_init(new), &writer.numbering, &edit);
        let effect = writer
            .write(checked.inspect_err(|law| log::trace!("a move breaks a law: {law}")).ok()?)?;
        match survey.get_mut() {
            Some(_) if effect.is_rewired => survey = OnceCell::new(),
            Some(survey) => survey.note_edit(&effect.placed, &effect.erased),
            None => {}
        }
        Some(())
    };
    let is_taken = edits.map(|edit| take(edit).is_some()).collect();
    let (patch, numbering) = writer.finish_with_names();
    Some(Moved { patch, is_taken, origins: origins(function, &numbering, size) })
}

/// The first `size` numbers of the `numbering` are those from before the moves.
fn origins(function: Function, numbering: &Numbering, size: u32) -> Vec<Origin> {
    let own = |value: Value| numbering.number(value).filter(|&it| it < size);
    let mut next = size - 1;
    let origin = |value: Value| {
        let is_new_jump = value.next().is_none() && own(value).is_none();
        // That leads into a merged tail, which need not come next.
        let tail = is_new_jump.then(|| own(value.block().successors().next()?.terminator()));
        next = own(value).unwrap_or(next);
        own(value).map_or(Origin::Beside(tail.flatten().unwrap_or(next)), Origin::Own)
    };
    let instructions: Vec<Value> = function.instructions().collect();
    let mut origins: Vec<Origin> = instructions.into_iter().rev().map(origin).collect();
    origins.reverse();
    origins
}
