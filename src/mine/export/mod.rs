//! Rules as files: LLVM IR, lit tests, Souper, JSON and one page of HTML.

pub mod ir;
mod lit;
mod opinion;
mod page;
mod picture;
mod rule;
pub mod souper;
mod statement;

pub use opinion::Opinion;
pub use rule::{Rule, Tally};
#[cfg(test)]
pub use statement::Named;

use super::state::{self, Census};
use super::{At, Error};
use rustc_hash::FxHashSet;
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// Ranks the `rules` and writes them to `folder`. Returns what the user should hear of them.
pub fn write(folder: &Path, mut rules: Vec<Rule>, census: &Census) -> Result<String, Error> {
    rules.sort_by(|a, b| b.score.total_cmp(&a.score).then_with(|| a.id.cmp(&b.id)));
    rules.iter_mut().zip(1..).for_each(|(rule, rank)| rule.rank = rank);

    let write_each = |name: &str, ending: &str, text: fn(&Rule) -> Option<&String>| {
        let file = |rule| Some((format!("{}.{ending}", Rule::stem(rule)), text(rule)?));
        replace_rules(&folder.join(name), rules.iter().filter_map(file).collect())
    };
    write_each("rules", "ll", |rule| Some(&rule.ir))?;
    write_each("lit", "ll", |rule| Some(&rule.lit))?;
    write_each("souper", "opt", |rule| rule.souper.as_ref())?;
    replace(&folder.join("lit/lit.cfg.py"), &lit::configuration())?;
    let lines: String = rules.iter().map(|rule| state::to_json(rule) + "\n").collect();
    replace(&folder.join("rules.jsonl"), &lines)?;
    let report: PathBuf = folder.join("report.html");
    replace(&report, &page::render(&rules, census))?;

    let count = |test: fn(&&Rule) -> bool| rules.iter().filter(test).count();
    Ok(match rules.len() {
        0 => format!("no rules: {}", page::why_nothing(census)),
        all => format!(
            "rules: {all}, {} missed by LLVM, {} with symbolic constants; see {}",
            count(|rule| !rule.known_to_llvm),
            count(|rule| rule.general.as_ref().is_some_and(|it| !it.symbols.is_empty())),
            report.display(),
        ),
    })
}

/// Writes `files` to `folder`, and removes the rules of an earlier run but nothing else.
fn replace_rules(folder: &Path, files: Vec<(String, &String)>) -> Result<(), Error> {
    fs::create_dir_all(folder).at(folder)?;
    files.iter().try_for_each(|(name, text)| replace(&folder.join(name), text))?;
    let current: FxHashSet<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
    for entry in fs::read_dir(folder).at(folder)? {
        let path: PathBuf = entry.at(folder)?.path();
        let name: &str = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        if Rule::is_file_name(name) && !current.contains(name) {
            fs::remove_file(&path).at(&path)?;
        }
    }
    Ok(())
}

/// A kill leaves the old file or the new one, and one that is right already is not touched.
fn replace(path: &Path, text: &str) -> Result<(), Error> {
    let write = || -> io::Result<()> {
        // As for any new file, the umask then takes its share.
        let mode: Permissions = Permissions::from_mode(0o666);
        let folder: &Path = path.parent().unwrap_or(path);
        let mut file = tempfile::Builder::new().permissions(mode).tempfile_in(folder)?;
        file.write_all(text.as_bytes())?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) { Ok(()) } else { write().at(path) }
}
