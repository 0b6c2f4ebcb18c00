//! The files that hold rules.

use super::mined;
use super::rule::{IrReader, Loaded};
use crate::text;
use std::fs::{self, Metadata};
use std::hash::Hash;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

const MINED: &str = "rules.jsonl";
/// A compiler process may read every rule, so larger files are a mistake.
const LARGEST_LIST: u64 = 1 << 30;
const LARGEST_PAIRS: u64 = 16 << 20;
/// It ends a circle of links.
const DEEPEST_FOLDER: usize = 8;

/// The files of rules under a path in the order of their names, and what could not be listed.
pub struct RuleFiles(Vec<Result<PathBuf, String>>);

impl RuleFiles {
    /// The folders inside a mined one only repeat its rules, so they are passed over.
    pub fn under(path: &Path) -> RuleFiles {
        let mut files: Vec<Result<PathBuf, String>> = Vec::new();
        let mut pending: Vec<(PathBuf, usize)> = vec![(path.to_owned(), 0)];
        while let Some((path, depth)) = pending.pop() {
            match ending(&path) {
                Some("jsonl") if depth == 0 || path.ends_with(MINED) => files.push(Ok(path)),
                Some("ll" | "bc") if !path.is_dir() => files.push(Ok(path)),
                _ if depth > 0 && (depth > DEEPEST_FOLDER || !path.is_dir()) => {}
                _ if path.is_file() => files.push(Err(format!(
                    "{}: the name of a file of rules ends in .jsonl, .ll or .bc",
                    path.display()
                ))),
                _ => match entries(&path) {
                    Ok(all) => pending.extend(all.into_iter().rev().map(|it| (it, depth + 1))),
                    Err(error) => files.push(Err(failure(&path, &error))),
                },
            }
        }
        RuleFiles(files)
    }

    /// What changes with any of the files, or with who may read it. None if there is no telling.
    pub fn stamp(&self) -> Option<impl Hash> {
        let stamp = |file: &Result<PathBuf, String>| {
            let path: PathBuf = file.clone().ok()?;
            let it: Metadata = path.metadata().ok().filter(Metadata::is_file)?;
            Some((path, it.dev(), it.ino(), it.len(), it.ctime(), it.ctime_nsec()))
        };
        self.0.iter().map(stamp).collect::<Option<Vec<_>>>()
    }

    pub fn read(&self, read_ir: IrReader) -> Loaded {
        let read = |file: &Result<PathBuf, String>| {
            let path: &Path = file.as_ref().map_err(String::clone)?;
            let rules: io::Result<Loaded> = match ending(path) {
                Some("jsonl") => read_list(path, read_ir),
                _ => text::read_bytes(path, LARGEST_PAIRS)
                    .map(|bytes| read_ir(&bytes, &path.to_string_lossy())),
            };
            rules.map_err(|error| failure(path, &error))
        };
        flatten(self.0.iter().map(read))
    }
}

/// A file or a line that cannot be read counts as one bad rule.
fn flatten(parts: impl Iterator<Item = Result<Loaded, String>>) -> Loaded {
    parts.flat_map(|part| part.unwrap_or_else(|error| vec![Err(error)])).collect()
}

fn ending(path: &Path) -> Option<&str> {
    path.extension()?.to_str()
}

fn failure(path: &Path, error: &io::Error) -> String {
    format!("{}: {error}", path.display())
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let all = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut entries: Vec<PathBuf> = all.collect::<io::Result<_>>()?;
    let is_mined: bool = entries.iter().any(|entry| entry.ends_with(MINED));
    // Editors and macOS leave hidden files that are named like the real ones.
    let is_hidden =
        |entry: &Path| entry.file_name().is_some_and(|it| it.as_encoded_bytes()[0] == b'.');
    entries.retain(|entry| !(is_hidden(entry) || is_mined && entry.is_dir()));
    entries.sort_unstable();
    Ok(entries)
}

fn read_list(path: &Path, read_ir: IrReader) -> io::Result<Loaded> {
    let list: String = text::read(path, LARGEST_LIST)?;
    let lines = list.lines().zip(1usize..).filter(|(line, _)| !line.trim().is_empty());
    let read =
        |(line, number)| mined::read_line(line, &format!("{}:{number}", path.display()), read_ir);
    Ok(flatten(lines.map(read)))
}
