//! The second stage: the superoptimizer on each distinct cut, in shards that share nothing.

use super::error::{At, Result};
use super::pair::Pair;
use super::run::{Event, Run};
use super::state::{Corpus, Memo, WorkKey};
use crate::check::Outcome;
use crate::cut::{Candidate, Cut};
use crate::expr::Weight;
use crate::superopt::{Effort, PassOptions, Superoptimizer};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{fmt, fs};

/// More than any scheduler's job array holds.
const MOST_SHARDS: u32 = 1_000_000;

/// One of several equal shares of the cuts, written `I/N` with `I` from 1 to `N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };

    /// Deals the `keys` to `count` shards.
    fn deal(keys: Vec<WorkKey>, count: u32) -> Vec<(Shard, Vec<WorkKey>)> {
        let mut shares: Vec<_> =
            (1..=count).map(|index| (Shard { index, count }, Vec::new())).collect();
        for key in keys {
            shares[(u128::from_le_bytes(key) % u128::from(count)) as usize].1.push(key);
        }
        shares
    }

    fn file(self, state: &Path, effort: Effort) -> PathBuf {
        state.join(format!("{effort}-{}-of-{}.sqlite", self.index, self.count))
    }

    fn of_file(path: &Path, effort: Effort) -> Option<Shard> {
        let name: &str = path.file_name()?.to_str()?.strip_suffix(".sqlite")?;
        name.strip_prefix(&format!("{effort}-"))?.replace("-of-", "/").parse().ok()
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Shard, String> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        let shard: Option<Shard> = numbers.map(|(index, count)| Shard { index, count });
        shard
            .filter(|it| (1..=it.count).contains(&it.index) && it.count <= MOST_SHARDS)
            .ok_or_else(|| format!("expected I/N, such as 3/8, with 1 <= I <= N <= {MOST_SHARDS}"))
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// A rewrite of a cut.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Find {
    pub pair: Pair,
    /// As it applies to the cut.
    pub rewrite: Candidate,
    /// In the program, where some instructions have other users.
    pub saving: Weight,
}

pub fn solve(run: &Run, shard: Shard) -> Result<()> {
    let (corpus, effort) = Corpus::finished(&run.state())?;
    let (_, keys) = Shard::deal(corpus.keys()?, shard.count).swap_remove(shard.index as usize - 1);
    let memo: Memo = Memo::open(shard.file(&run.state(), effort))?;
    let work = |place: usize| Ok(find(corpus.cut(keys[place])?, effort));
    let solved: usize = memo.complete(run, "solving", &keys, work)?;
    (run.tell)(Event::Done(format!("solved: {solved} cuts now, {} earlier", keys.len() - solved)));
    Ok(())
}

fn find(cut: Cut, effort: Effort) -> Option<Find> {
    let mut superoptimizer = Superoptimizer::new(&PassOptions { effort, ..PassOptions::default() });
    let (_, Outcome::Rewritten(rewrite)) = superoptimizer.solve([&cut]).pop()? else {
        return None;
    };
    let saving: Weight = cut.weight() - rewrite.weight(&cut);
    Some(Find { pair: Pair::of(&cut, &rewrite), rewrite: Candidate::clone(&rewrite), saving })
}

/// The finds of all shards, by the keys of their cuts. It is an error if any cut is unsolved.
pub fn gather(state: &Path, corpus: &Corpus, effort: Effort) -> Result<BTreeMap<WorkKey, Find>> {
    let files = fs::read_dir(state).at(state)?.flatten();
    let counts: BTreeSet<u32> =
        files.filter_map(|file| Some(Shard::of_file(&file.path(), effort)?.count)).collect();
    let mut complaints: Vec<String> = Vec::new();
    for count in counts {
        let (mut finds, mut missing): (BTreeMap<WorkKey, Find>, Vec<String>) = Default::default();
        for (shard, keys) in Shard::deal(corpus.keys()?, count) {
            let file: PathBuf = shard.file(state, effort);
            if !file.exists() {
                missing.push(shard.to_string());
                continue;
            }
            let results: Vec<Option<Option<Find>>> = Memo::open(file)?.load(&keys)?;
            missing.extend(
                results.iter().any(Option::is_none).then(|| format!("{shard} (unfinished)")),
            );
            finds.extend(keys.into_iter().zip(results).filter_map(|(key, it)| Some((key, it??))));
        }
        if missing.is_empty() {
            return Ok(finds);
        }
        complaints.push(missing.join(", "));
    }
    let cause: String = match complaints.is_empty() {
        true => "no shard has been solved".to_owned(),
        false => format!("missing shards: {}", complaints.join("; or else ")),
    };
    Err(format!("{cause}; run 'simba-mine solve --shard I/N -o DIR'")).at(state)
}
