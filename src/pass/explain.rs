//! A changed function for its author: its code before and after, side by side, and what that costs.

use super::remark::Remark;
use crate::llvm::ir::{Detail, Function, Module, Tally, Value};
use crate::llvm::measure::{Backend, Session};
use crate::llvm::write::Patch;
use similar::{Algorithm, DiffTag, capture_diff_slices};
use std::fmt;

/// A longer line pushes its neighbour to the right.
const WIDEST_COLUMN: usize = 60;

/// One form of a function.
#[derive(Clone, Debug)]
pub(super) struct Listing {
    triple: String,
    bitcode: Vec<u8>,
    instructions: Vec<String>,
    /// None if no back end compiles it.
    tally: Option<Tally>,
}

impl Listing {
    /// A move may have hidden one of its `earlier` tables from view, but not taken its bytes away.
    pub fn of(function: Function, backend: Option<&Backend>, earlier: &[Value]) -> Listing {
        let bitcode: Vec<u8> = function.extract_with(&[&function.tables(), earlier].concat());
        let tally: Option<Tally> = backend.and_then(|backend| {
            let mut session: Session<Patch> = backend.session(bitcode.clone());
            session.detail = Detail::Blocks;
            Some(session.code()?.tally)
        });
        let instructions = function.instructions().map(|it| format!("  {}", it.text())).collect();
        Listing { triple: function.triple(), bitcode, instructions, tally }
    }

    /// Its assembly, or else its IR. Only a program may ask: this names all of LLVM's targets, and
    /// the host of the plugin lacks some.
    fn lines(&self) -> Vec<String> {
        let assembly =
            |_| Module::parse(&self.bitcode, "<listing>").ok()?.assembly(&self.triple, "");
        self.tally
            .and_then(assembly)
            .map_or_else(|| self.instructions.clone(), |text| code_in(&text))
    }
}

/// The instructions and the labels of blocks.
fn code_in(assembly: &str) -> Vec<String> {
    let shown = |line: &str| match line.split_whitespace().collect::<Vec<&str>>().join(" ") {
        text if line.starts_with('\t') && text.starts_with(char::is_alphabetic) => {
            Some(format!("  {text}"))
        }
        text => text.trim_start_matches('.').starts_with("LBB").then_some(text),
    };
    assembly.lines().filter_map(shown).collect()
}

/// It displays as what `--explain` prints.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub(super) function: String,
    pub(super) before: Listing,
    pub(super) after: Listing,
    pub(super) remarks: Vec<Remark>,
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Explanation { function, before, after, remarks } = self;
        let mut rows: Vec<(String, char, String)> = vec![("before".into(), ' ', "after".into())];
        let (left, right): (Vec<String>, Vec<String>) = (before.lines(), after.lines());
        for change in capture_diff_slices(Algorithm::Myers, &left, &right) {
            let (tag, old, new) = change.as_tag_tuple();
            let (old, new): (&[String], &[String]) = (&left[old], &right[new]);
            rows.extend((0..old.len().max(new.len())).map(|row| {
                match (old.get(row), new.get(row)) {
                    (Some(old), Some(new)) if tag == DiffTag::Equal => {
                        (old.clone(), ' ', new.clone())
                    }
                    (Some(old), Some(new)) => (old.clone(), '|', new.clone()),
                    (Some(old), None) => (old.clone(), '<', String::new()),
                    (None, new) => (String::new(), '>', new.cloned().unwrap_or_default()),
                }
            }));
        }
        if let Some((old, new)) = before.tally.zip(after.tally) {
            rows.push((String::new(), ' ', String::new()));
            rows.extend(
                figures(old).into_iter().zip(figures(new)).map(|(old, new)| (old, ' ', new)),
            );
        }
        let width: usize = rows.iter().map(|row| row.0.len()).max().unwrap_or(0).min(WIDEST_COLUMN);
        writeln!(f, "@{}", function.escape_debug())?;
        for (old, mark, new) in rows {
            writeln!(f, "{}", format!("{old:width$}  {mark}  {new}").trim_end())?;
        }
        writeln!(f)?;
        remarks.iter().try_for_each(|remark| writeln!(f, "{remark}"))
    }
}

fn figures(Tally { bytes, data, work, latency, throughput, cycles, .. }: Tally) -> [String; 6] {
    [
        format!("bytes: {bytes}"),
        format!("bytes of constants: {data}"),
        format!("instructions run: {work:.1}"),
        format!("latency: {latency:.1} cycles"),
        format!("throughput: {throughput:.1} cycles"),
        format!("time: {cycles:.1} cycles"),
    ]
}
