//! What the user is told about a rewrite.

use crate::cut::{Candidate, Cut};
use crate::expr::{Dag, Id, Kind};
use crate::llvm::edit::Name;
use crate::llvm::ir::{Analyses, Function, Location, SourcePlace, Value};
use crate::llvm::lens::{Find, View};
use crate::llvm::measure::Saving;
use crate::llvm::moves;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::ffi::CStr;
use std::fmt;

/// A larger expression is only counted: nobody reads it, and it would flood the terminal.
const LARGEST_SHOWN: usize = 60;

/// LLVM's name for the parts of a remark that are only text.
const TEXT: &CStr = c"String";

/// The parts of a remark's text, each with its name in an optimization record.
type Fields = Vec<(&'static CStr, String)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Fate {
    /// With the IR instructions that it saved, and the machine code if that was measured.
    Rewritten {
        saved: i64,
        saving: Option<Saving>,
    },
    /// With their part of the bytes that all moves of the function saved.
    Moved {
        bytes: i32,
    },
    /// Moves for speed, with what all of them did to the machine code.
    Hastened(Saving),
    Unproved,
    NoGainOnTarget,
}

impl Fate {
    pub fn is_applied(self) -> bool {
        matches!(self, Fate::Rewritten { .. } | Fate::Moved { .. } | Fate::Hastened(_))
    }

    /// Of the IR.
    pub fn instructions_saved(self) -> i64 {
        if let Fate::Rewritten { saved, .. } = self { saved } else { 0 }
    }
}

/// A rewrite, or one that was not applied, with its before and after.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub(super) function: String,
    pub(super) is_in_shared_function: bool,
    pub(super) location: Option<Location>,
    pub(super) fate: Fate,
    /// The strategy that found it.
    pub(super) origin: Cow<'static, str>,
    /// Whether another remark at its place says the same.
    pub(super) is_repeat: bool,
    text: String,
}

impl Remark {
    /// Its text up to the first figure, which for moves is their kind in words.
    pub(super) fn subject(&self) -> &str {
        self.text.split_once(": ").map_or(&self.text, |(words, _)| words)
    }

    /// Its part of what was measured.
    pub(super) fn bytes_saved(&self) -> f64 {
        match self.fate {
            Fate::Moved { bytes } => bytes.into(),
            _ => self.part(|saving| saving.bytes),
        }
    }

    pub(super) fn machine_instructions_saved(&self) -> f64 {
        self.part(|saving| saving.instructions)
    }

    fn part(&self, of: fn(Saving) -> i32) -> f64 {
        let (Fate::Rewritten { saving: Some(saving), .. } | Fate::Hastened(saving)) = self.fate
        else {
            return 0.0;
        };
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

/// A remark as a recipe keeps it: without its function and its place in the source.
#[derive(Serialize, Deserialize)]
pub(super) struct Note {
    pub root: Name,
    pub caption: Caption,
    pub fate: Fate,
}

/// An edit in words, or in algebra.
#[derive(Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Caption {
    origin: Cow<'static, str>,
    before: Option<String>,
    after: String,
    /// The bits that the program reads, unless it reads all.
    bits: Option<u128>,
    /// Those that the proof could use.
    facts: Vec<String>,
}

impl Caption {
    /// None for a cut without its `rewrite`.
    pub fn new(root: Value, find: &Find, rewrite: Option<&Candidate>) -> Option<Caption> {
        let in_words = |text: String| match text.split_once(" => ") {
            Some((before, after)) => {
                Caption { before: Some(before.into()), after: after.into(), ..Caption::default() }
            }
            None => Caption { after: text, ..Caption::default() },
        };
        Some(match (find, rewrite) {
            (Find::Claim(it), _) => {
                Caption { origin: "claim".into(), ..in_words(it.caption.clone()) }
            }
            (Find::Cut(view), Some(rewrite)) if rewrite.is_applicable(view.cut()) => {
                let caption = view
                    .caption(rewrite)
                    .map_or_else(|| describe(root, view.as_ref(), rewrite), in_words);
                Caption { origin: rewrite.origin.clone(), ..caption.with_distinct_sides() }
            }
            (Find::Cut(_), _) => return None,
        })
    }

    /// The algebra does not show which instructions compute a value, and long sides are only counted.
    fn with_distinct_sides(self) -> Caption {
        let after: &str = match &self.before {
            Some(before) if *before == self.after => "the same from other instructions",
            Some(before) if format!("[{before}]") == self.after => {
                "the same that is computed before"
            }
            _ => return self,
        };
        Caption { after: after.into(), ..self }
    }

    /// For so many moves of one `kind`.
    pub fn of_moves(kind: moves::Kind, count: u32) -> Caption {
        let (name, words) = kind.names();
        Caption { origin: name.into(), after: format!("{words}: {count}"), ..Caption::default() }
    }

    fn fields(&self) -> Fields {
        let before =
            self.before.iter().flat_map(|it| [(c"Before", it.clone()), (TEXT, " => ".into())]);
        let mut fields: Fields = before.chain([(c"After", self.after.clone())]).collect();
        if let Some(bits) = self.bits {
            add(&mut fields, " in bits ", c"Bits", format!("{bits:#x}"));
        }
        if !self.facts.is_empty() {
            add(&mut fields, " given ", c"Facts", self.facts.join(" and "));
        }
        fields
    }
}

/// A note with its place in the source, which outlasts its root.
pub(super) struct Placed<'a> {
    note: &'a Note,
    place: SourcePlace,
    location: Option<Location>,
}

/// The remarks on one `function`, which also go to the host compiler. Those that say the same of
/// one place are told once, and a miss not at all if its rewrite was applied there in the end.
pub(super) fn emit(analyses: Analyses, function: Function, notes: &[Placed]) -> Vec<Remark> {
    let mut alike: FxHashMap<(&Option<Location>, &Caption), Vec<usize>> = FxHashMap::default();
    for (number, it) in notes.iter().enumerate() {
        alike.entry((&it.location, &it.note.caption)).or_default().push(number);
    }
    let remark = |(number, it): (usize, &Placed)| {
        let others: &[usize] = &alike[&(&it.location, &it.note.caption)];
        let same =
            Vec::from_iter(others.iter().filter(|&&other| notes[other].note.fate == it.note.fate));
        let is_applied: bool = it.note.fate.is_applied();
        let is_overruled: bool =
            !is_applied && others.iter().any(|&it| notes[it].note.fate.is_applied());
        let (name, mut fields) = it.note.fields();
        if is_applied && same.len() > 1 {
            add(&mut fields, "; times: ", c"Times", same.len().to_string());
        }
        let is_repeat: bool = *same[0] != number || is_overruled;
        if !is_repeat && function.wants_remarks(is_applied) {
            analyses.remark(function, it.place, is_applied, name, &fields);
        }
        Remark {
            function: function.name(),
            is_in_shared_function: function.is_shared(),
            location: it.location.clone(),
            fate: it.note.fate,
            origin: it.note.caption.origin.clone(),
            is_repeat,
            text: fields.into_iter().map(|(_, text)| text).collect(),
        }
    };
    notes.iter().enumerate().map(remark).collect()
}

impl Note {
    pub fn at(&self, root: Value) -> Placed<'_> {
        Placed { note: self, place: root.source_place(), location: root.location() }
    }

    /// With the name of its kind in an optimization record.
    fn fields(&self) -> (&'static CStr, Fields) {
        let (fate, mut fields): (Fate, Fields) = (self.fate, self.caption.fields());
        let name: &'static CStr = match fate {
            Fate::Rewritten { saved, saving } => {
                // The algebra does not show all that was there already.
                add(&mut fields, "; instructions: ", c"Instructions", format!("{:+}", -saved));
                saving.into_iter().for_each(|saving| add_saving(&mut fields, saving));
                c"Rewritten"
            }
            Fate::Moved { bytes } => {
                add(&mut fields, "; on the target, bytes: ", c"Bytes", format!("{:+}", -bytes));
                c"Moved"
            }
            Fate::Hastened(saving) => {
                add_saving(&mut fields, saving);
                c"Moved"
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
        (name, fields)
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

fn describe(root: Value, view: &dyn View, rewrite: &Candidate) -> Caption {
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
    Caption {
        origin: Cow::default(),
        before: Some(if root.is_phi() { format!("phi({before})") } else { before }),
        after,
        bits: Some(context.demanded).filter(|&bits| bits != dag.width(cut.root).mask()),
        facts: context.facts.iter().map(|fact| plain(fact.condition())).collect(),
    }
}

fn show(view: &dyn View, dag: &Dag, root: Id, texts: &FxHashMap<Id, String>) -> String {
    let cone: Vec<Id> = dag.cone([root]);
    if cone.len() > LARGEST_SHOWN {
        return format!("({} instructions)", dag.instructions(&cone));
    }
    dag.show_with(root, |id| {
        let Kind::Input(number) = dag[id].kind else { return texts.get(&id).cloned() };
        let name: String = view.leaf(number)?.name();
        (!name.is_empty() && !name.starts_with("simba."))
            .then(|| format!("%{}", name.escape_debug()))
    })
}
