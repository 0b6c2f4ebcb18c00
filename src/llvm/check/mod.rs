//! The one judge of edits. A value changes only by a proof, and a place or an edge only by a law.

#![forbid(unsafe_code)]

mod edges;
mod flow;
mod instructions;
mod memory;
#[cfg(test)]
mod move_tests;
mod moves;
mod places;
mod stores;
#[cfg(test)]
mod structure_tests;
mod tables;
mod tails;
#[cfg(test)]
mod tests;
mod values;

pub use memory::{holds, is_unchanged_until, may_overtake};
pub use moves::MoveChecker;
pub use stores::Stores;
pub use tails::check as check_merge;

use super::edit::{Draft, Edit, Name, Numbering};
use super::lens::{Declined, Find, Plan};
use super::read::Survey;
use crate::check::Evidence;
use serde::{Deserialize, Serialize};

/// An edit that keeps the meaning of the function that it was checked in. The writer takes nothing
/// else. Only [`check`] and a [`MoveChecker`] make one, which the local cache and a worker may then
/// read back.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Checked(Edit<Name, u32>);

impl Checked {
    pub fn edit(&self) -> &Edit<Name, u32> {
        &self.0
    }
}

/// The edit that the `evidence` allows of `find`, and the instructions that it saves. `None` if
/// the evidence is about something else, as after an earlier edit has changed the cut.
pub fn check(
    survey: &Survey,
    numbering: &Numbering,
    find: Find,
    evidence: &Evidence,
) -> Option<Result<(Checked, i64), Declined>> {
    let plan = match (find, evidence) {
        (Find::Cut(view), Evidence::Rewrite(cut, rewrite)) if view.cut() == cut => {
            view.plan(survey, rewrite)
        }
        (Find::Claim(find), Evidence::Claim(proved)) if find.claim == *proved.claim() => {
            find.plan(proved)
        }
        _ => return None,
    };
    Some(plan.and_then(|Plan { draft, saved }| {
        let edit =
            obeys_laws(survey, draft).inspect_err(|law| log::debug!("an edit breaks a law: {law}"));
        let edit = edit.map_err(|_| Declined::OutOfPlace)?;
        Ok((Checked(numbering.encode(&edit).ok_or(Declined::OutOfPlace)?), saved))
    }))
}

/// The error is the law that is broken.
pub type Verdict<T = ()> = Result<T, &'static str>;

fn obeys_laws(survey: &Survey, draft: Draft) -> Verdict<Edit> {
    let may_trap = draft.may_trap;
    let edit = draft.finish();
    places::check(survey, &edit, may_trap)?;
    edges::check(survey, &edit)?;
    Ok(edit)
}

fn require(holds: bool, law: &'static str) -> Verdict {
    holds.then_some(()).ok_or(law)
}
