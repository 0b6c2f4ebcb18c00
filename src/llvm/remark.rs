//! What the user is told about a rewrite.

use super::ir::{Analyses, Function, Location, SourcePlace, Value};
use super::lens::View;
use super::measure::Saving;
use crate::cut::{Candidate, Cut};
use crate::expr::{Dag, Id, Kind};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::ffi::CStr;
use std::fmt;

/// A larger expression is only counted: nobody reads it, and it would flood the terminal.
const LARGEST_SHOWN: usize = 60;

/// LLVM's name for the parts of a remark that are only text.
const TEXT: &CStr = c"String";

/// The parts of a remark's text, each with its name in an optimization record.
type Fields = Vec<(&'static CStr, String)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    /// With the IR instructions that it saved, and the machine code if that was measured.
    Rewritten {
        saved: i64,
        saving: Option<Saving>,
    },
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
    pub(super) function: String,
    pub(super) location: Option<Location>,
    pub(super) fate: Fate,
    /// The strategy that found it.
    pub(super) origin: Cow<'static, str>,
    text: String,
}

impl Remark {
    /// Its part of what was measured.
    pub(super) fn bytes_saved(&self) -> f64 {
        self.part(|saving| saving.bytes)
    }

    pub(super) fn machine_instructions_saved(&self) -> f64 {
        self.part(|saving| saving.instructions)
    }

    fn part(&self, of: fn(Saving) -> i32) -> f64 {
        let Fate::Rewritten { saving: Some(saving), .. } = self.fate else { return 0.0 };
        f64::from(of(saving)) / f64::from(saving.shared_by.max(1))
    }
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
    origin: Cow<'static, str>,
    fields: Fields,
}

impl Caption {
    pub fn new(root: Value, view: &dyn View, rewrite: &Candidate) -> Caption {
        let fields: Fields = match view.caption(rewrite) {
            Some(text) => match text.split_once(" => ") {
                Some((before, after)) => change(before.to_owned(), after.to_owned()),
                None => vec![(c"After", text)],
            },
            None => describe(root, view, rewrite),
        };
        let origin: Cow<'static, str> = rewrite.origin.clone();
        Caption { place: root.source_place(), location: root.location(), origin, fields }
    }

    /// Also passes the remark on to the host compiler.
    pub fn emit(self, analyses: Analyses, function: Function, fate: Fate) -> Remark {
        let Caption { place, location, origin, mut fields } = self;
        let name: &'static CStr = match fate {
            Fate::Rewritten { saved, saving } => {
                // The algebra does not show all that was there already.
                add(&mut fields, "; instructions: ", c"Instructions", format!("{:+}", -saved));
                saving.into_iter().for_each(|saving| add_saving(&mut fields, saving));
                c"Rewritten"
            }
            Fate::Unproved => {
                fields.insert(0, (TEXT, "not applied, fits all samples but has no proof: ".into()));
                c"Unproved"
            }
            Fate::NoGainOnTarget => {
                fields.insert(0, (TEXT, "not applied, no cheaper on this target: ".into()));
                c"NoGainOnTarget"
            }
        };
        if function.wants_remarks(fate.is_applied()) {
            analyses.remark(function, place, fate.is_applied(), name, &fields);
        }
        let text: String = fields.into_iter().map(|(_, text)| text).collect();
        Remark { function: function.name(), location, fate, origin, text }
    }
}

fn add(fields: &mut Fields, preface: &str, name: &'static CStr, text: String) {
    fields.extend([(TEXT, preface.to_owned()), (name, text)]);
}

fn add_saving(fields: &mut Fields, Saving { bytes, instructions, shared_by }: Saving) {
    add(fields, "; on the target, bytes: ", c"Bytes", format!("{:+}", -i64::from(bytes)));
    let instructions: String = format!("{:+}", -i64::from(instructions));
    add(fields, ", machine instructions: ", c"MachineInstructions", instructions);
    if shared_by > 1 {
        add(
            fields,
            ", for rewrites measured together: ",
            c"MeasuredTogether",
            shared_by.to_string(),
        );
    }
}

fn change(before: String, after: String) -> Fields {
    vec![(c"Before", before), (TEXT, " => ".into()), (c"After", after)]
}

/// `before => after`, then the demanded bits and the facts that the proof could use.
fn describe(root: Value, view: &dyn View, rewrite: &Candidate) -> Fields {
    let cut @ Cut { dag, context, .. } = view.cut();
    let plain = |id: Id| show(view, dag, id, &FxHashMap::default());
    let before: String = plain(cut.root);
    let (written, result): (Dag, Id) = rewrite.target(cut);
    let is_at_hand = |id: &Id| {
        (cut.is_free(*id) || *id == cut.root && view.obvious().is_some()) && dag[*id].op().is_some()
    };
    let is_shown = |id: &Id| id.index() < cut.roles.len() && is_at_hand(id);
    let at_hand = written
        .cone([result])
        .into_iter()
        .filter(is_shown)
        .take(LARGEST_SHOWN)
        .map(|id| (id, format!("[{}]", plain(id))));
    let after: String = show(view, &written, result, &at_hand.collect());
    let mut fields: Fields =
        change(if root.is_phi() { format!("phi({before})") } else { before }, after);
    if context.demanded != dag.width(cut.root).mask() {
        add(&mut fields, " in bits ", c"Bits", format!("{:#x}", context.demanded));
    }
    let facts: Vec<String> = context.facts.iter().map(|fact| plain(fact.condition())).collect();
    if !facts.is_empty() {
        add(&mut fields, " given ", c"Facts", facts.join(" and "));
    }
    fields
}

fn show(view: &dyn View, dag: &Dag, root: Id, texts: &FxHashMap<Id, String>) -> String {
    let cone: Vec<Id> = dag.cone([root]);
    if cone.len() > LARGEST_SHOWN {
        return format!("({} instructions)", dag.instructions(&cone));
    }
    dag.show_with(root, |id| {
        let Kind::Input(number) = dag[id].kind else { return texts.get(&id).cloned() };
        let name: String = view.leaf(number)?.name();
        (!name.is_empty()).then(|| format!("%{}", name.escape_debug()))
    })
}
