//! What the user is told about a rewrite.

use super::ir::{Location, SourcePlace, Value};
use super::lens::View;
use super::read::Survey;
use crate::cut::{Candidate, Cut};
use crate::expr::{Dag, Id, Kind};
use std::ffi::CStr;
use std::fmt;

/// A larger expression is only counted: nobody reads it, and it would flood the terminal.
const LARGEST_SHOWN: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Rewritten { saved: i64 },
    Unproved,
    NoGainOnTarget,
}

impl Fate {
    pub fn is_applied(self) -> bool {
        matches!(self, Fate::Rewritten { .. })
    }
}

/// A rewrite, or one that was not applied, with its before and after.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    function: String,
    location: Option<Location>,
    text: String,
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        write!(f, "@{}: {}", self.function.escape_debug(), self.text)
    }
}

/// A remark that is begun while its root still exists, before its fate is known.
pub(super) struct Caption {
    place: SourcePlace,
    location: Option<Location>,
    text: String,
}

impl Caption {
    pub fn new(root: Value, view: &dyn View, rewrite: &Candidate) -> Caption {
        let text: String = view.caption().unwrap_or_else(|| describe(view, rewrite));
        Caption { place: root.source_place(), location: root.location(), text }
    }

    /// Also passes the remark on to the host compiler.
    pub fn emit(self, survey: &Survey, fate: Fate) -> Remark {
        let (name, preface): (&'static CStr, &str) = match fate {
            Fate::Rewritten { .. } => (c"Rewritten", ""),
            Fate::Unproved => (c"Unproved", "not applied, fits all samples but has no proof: "),
            Fate::NoGainOnTarget => (c"NoGainOnTarget", "not applied, no cheaper on this target: "),
        };
        let mut text: String = format!("{preface}{}", self.text);
        // The algebra does not show which of its parts were there already.
        if let Fate::Rewritten { saved } = fate {
            text += &format!("; instructions: {:+}", -saved);
        }
        survey.analyses.remark(survey.function, self.place, fate.is_applied(), name, &text);
        Remark { function: survey.function.name(), location: self.location, text }
    }
}

/// `before => after`, then the facts and the demanded bits that the proof could use.
fn describe(view: &dyn View, rewrite: &Candidate) -> String {
    let Cut { dag, root, context, .. } = view.cut();
    let show = |id: Id| show(view, &rewrite.dag, id);
    let mut text: String = format!("{} => {}", show(*root), show(rewrite.root));
    if context.demanded != dag.width(*root).mask() {
        text += &format!(" in bits {:#x}", context.demanded);
    }
    let facts: Vec<String> = context.facts.iter().map(|fact| show(fact.condition())).collect();
    if !facts.is_empty() {
        text += &format!(" given {}", facts.join(" and "));
    }
    text
}

fn show(view: &dyn View, dag: &Dag, root: Id) -> String {
    let cone: Vec<Id> = dag.cone([root]);
    if cone.len() > LARGEST_SHOWN {
        return format!("({} instructions)", dag.instructions(&cone));
    }
    dag.show_with(root, |id| {
        let Kind::Input(number) = dag[id].kind else { return None };
        let name: String = view.leaf(number)?.name();
        (!name.is_empty()).then(|| format!("%{}", name.escape_debug()))
    })
}
