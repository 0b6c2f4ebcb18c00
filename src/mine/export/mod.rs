//! Rules as files: LLVM IR, lit tests, Souper, JSON and one page of HTML.

mod analysis;
pub mod ir;
mod lit;
mod page;
mod picture;
mod rank;
mod rule;
pub mod souper;
mod statement;

pub use analysis::Analysis;
pub use rule::Rule;
#[cfg(test)]
pub use {analysis::GENERAL_WORK, statement::Named};

use super::state::{self, CorpusSummary};
use crate::atomic;
use crate::mine::error::{At, Result};
use crate::mine::moves::MoveTally;
use askama::Template;
use page::{IssueDraft, MoveDraft, Page};
use rustc_hash::FxHashSet;
use std::fs;
use std::path::{Path, PathBuf};

/// Ranks the `rules` and writes them to `folder`. Returns what the user should hear of them.
pub fn write(
    folder: &Path,
    mut rules: Vec<Rule>,
    mut moves: Vec<MoveTally>,
    summary: &CorpusSummary,
) -> Result<String> {
    rules.iter_mut().for_each(|rule| rule.draft = IssueDraft { rule }.to_string());
    moves.iter_mut().for_each(|tally| tally.draft = MoveDraft { tally }.to_string());
    rank::rank(&mut rules);

    let write_each = |name: &str, ending: &str, text: fn(&Rule) -> Option<&String>| {
        let file = |rule| Some((format!("{}.{ending}", Rule::stem(rule)), text(rule)?));
        replace_rules(&folder.join(name), rules.iter().filter_map(file).collect())
    };
    write_each("rules", "ll", |rule| Some(&rule.ir))?;
    write_each("lit", "ll", |rule| rule.lit.as_ref())?;
    write_each("souper", "opt", |rule| rule.souper.as_ref())?;
    replace(&folder.join("lit/lit.cfg.py"), &lit::configuration())?;
    let lines: String = rules.iter().map(|rule| state::to_json(rule) + "\n").collect();
    replace(&folder.join("rules.jsonl"), &lines)?;
    let lines: String = moves.iter().map(|tally| state::to_json(tally) + "\n").collect();
    replace(&folder.join("moves.jsonl"), &lines)?;
    let report: PathBuf = folder.join("report.html");
    let page: Page = Page { rules: &rules, moves: &moves, summary };
    replace(&report, &page.render().at(&report)?)?;
    let (causes, missed, report) = (page.causes(), page.missed(), report.display());
    let kinds: String = match moves.len() {
        0 => String::new(),
        kinds => format!("moves for the back end: {kinds} kinds; see {report}\n"),
    };
    Ok(kinds
        + &match rules.len() {
            0 => format!("no rules: {}", page.why_nothing()),
            all => format!(
                "rules: {all} for {causes} causes, {missed} of those missed by LLVM; see {report}"
            ),
        })
}

/// Writes `files` to `folder`, and removes the rules of an earlier run but nothing else.
fn replace_rules(folder: &Path, files: Vec<(String, &String)>) -> Result<()> {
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

/// A file that is right already is not touched.
fn replace(path: &Path, text: &str) -> Result<()> {
    match fs::read(path) {
        Ok(old) if old == text.as_bytes() => Ok(()),
        _ => atomic::replace(path, text.as_bytes()).at(path),
    }
}
