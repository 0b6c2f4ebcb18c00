//! The moves that save most on each target. They steer the back end, so they are no rules for
//! InstCombine, but each shows bytes that the back end could save by itself.

use super::error::Result;
use super::run::Run;
use super::state::{Corpus, Memo, WorkKey, key_of};
use crate::llvm::{self, Module};
use crate::pass::MovesMade;
use crate::superopt::Effort;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::collections::BTreeMap;

const MOST_PLACES: usize = 5;
/// The functions that are tried alone as the example of one kind.
const MOST_EXAMPLES: usize = 6;
/// In IR instructions. Nobody reads a longer one.
const LARGEST_EXAMPLE: usize = 200;

/// The moves of one kind on one target. The fields are documented in `docs/mining.md`.
#[derive(Serialize)]
pub struct MoveTally {
    pub target: String,
    pub kind: String,
    pub what: String,
    pub bytes: i64,
    pub functions: usize,
    pub places: Vec<Place>,
    pub example: Option<Example>,
    pub draft: String,
}

#[derive(Serialize)]
pub struct Place {
    pub module: String,
    pub function: String,
    pub bytes: i32,
}

/// One function in a module of its own.
#[derive(Serialize, Deserialize)]
pub struct Example {
    pub function: String,
    /// What the moves of this kind save in it.
    pub bytes: i32,
    /// Whether the pass changed nothing else.
    pub is_pure: bool,
    pub before: String,
    pub after: String,
}

/// Some moves, with the key and the name of their module.
type Located<'a> = (&'a (WorkKey, String), MovesMade);

/// By target, and there the most bytes first.
pub fn tally(run: &Run, memo: &Memo, corpus: &Corpus, effort: Effort) -> Result<Vec<MoveTally>> {
    // The long climbs of `deep` end in forms with too many moves to learn from.
    let effort: Effort = effort.min(Effort::Default);
    let modules: Vec<(WorkKey, String)> = corpus.modules_for_size()?;
    let key = |(file, _): &(WorkKey, String)| key_of(&("moves", file, llvm::version()));
    let made = memo.filter_map(run, "trying moves", &modules, key, |(file, name)| {
        let module = corpus.bitcode(*file)?.and_then(|it| Module::parse(&it, name).ok());
        Ok(module.map(|mut it| it.make_moves(effort).0))
    })?;
    let mut kinds: BTreeMap<(String, String), Vec<Located>> = BTreeMap::new();
    let mut totals: BTreeMap<(WorkKey, String), i32> = BTreeMap::new();
    for (module, moves) in made {
        for it in moves {
            *totals.entry((module.0, it.function.clone())).or_default() += it.bytes;
            kinds.entry((it.target.clone(), it.kind.clone())).or_default().push((module, it));
        }
    }
    // Best are the functions where little else was gained, and then the smallest for their gain.
    let likeliest = |all: &Vec<Located>| {
        let mut small =
            Vec::from_iter(all.iter().filter(|it| it.1.instructions <= LARGEST_EXAMPLE));
        small.sort_by_key(|((file, _), it)| {
            (
                totals[&(*file, it.function.clone())] > it.bytes,
                100 * it.instructions / it.bytes as usize,
            )
        });
        let best = small.into_iter().take(MOST_EXAMPLES);
        (
            all[0].1.kind.clone(),
            Vec::from_iter(best.map(|((file, _), it)| (*file, it.function.clone()))),
        )
    };
    let trials: Vec<(String, Vec<(WorkKey, String)>)> = kinds.values().map(likeliest).collect();
    let key = |it: &(String, Vec<(WorkKey, String)>)| key_of(&("example", it, llvm::version()));
    let examples =
        memo.filter_map(run, "finding examples", &trials, key, |(kind, functions)| {
            let mut all: Vec<Example> = Vec::new();
            for (file, name) in functions {
                all.extend(corpus.bitcode(*file)?.and_then(|it| example(&it, name, kind, effort)));
            }
            Ok(Some(all.into_iter().min_by_key(|it| !it.is_pure)))
        })?;
    let mut examples: BTreeMap<WorkKey, Option<Example>> =
        examples.into_iter().map(|(trial, it)| (key(trial), it)).collect();
    let each = kinds.into_values().zip(&trials);
    let mut tallies: Vec<MoveTally> =
        each.map(|(all, trial)| summed(all, examples.remove(&key(trial)).flatten())).collect();
    tallies.sort_by_key(|it| (it.target.clone(), Reverse(it.bytes)));
    Ok(tallies)
}

fn summed(mut all: Vec<Located>, example: Option<Example>) -> MoveTally {
    all.sort_by_key(|(_, it)| Reverse(it.bytes));
    let place = |((_, module), it): &Located| Place {
        module: module.clone(),
        function: it.function.clone(),
        bytes: it.bytes,
    };
    let MovesMade { target, kind, what, .. } = all[0].1.clone();
    MoveTally {
        bytes: all.iter().map(|(_, it)| i64::from(it.bytes)).sum(),
        functions: all.len(),
        places: all.iter().take(MOST_PLACES).map(place).collect(),
        draft: String::new(),
        target,
        kind,
        what,
        example,
    }
}

/// Nothing if moves of this `kind` save nothing in the function alone.
fn example(bitcode: &[u8], function: &str, kind: &str, effort: Effort) -> Option<Example> {
    let mut module: Module = Module::of_one_function(bitcode, function)?;
    let before: String = module.without_heading();
    let (moves, edits) = module.make_moves(effort);
    let bytes: i32 = moves.iter().find(|it| it.kind == kind)?.bytes;
    let (function, after) = (function.to_owned(), module.without_heading());
    Some(Example { function, bytes, is_pure: edits == 1, before, after })
}
