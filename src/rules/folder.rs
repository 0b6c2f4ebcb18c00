//! The files that hold rules.

use super::mined;
use super::rule::{IrReader, Loaded};
use crate::text;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

const MINED: &str = "rules.jsonl";
/// Each compiler process reads every rule, so larger files are a mistake.
const LARGEST_LIST: u64 = 1 << 30;
const LARGEST_PAIRS: u64 = 16 << 20;
/// It ends a circle of links.
const DEEPEST_FOLDER: usize = 8;

/// The rules under `path`, in the order of their files' names.
/// The folders inside a mined one only repeat its rules, so they are passed over.
pub fn read_folder(path: &Path, read_ir: IrReader) -> Loaded {
    let mut rules: Loaded = Vec::new();
    let mut pending: Vec<(PathBuf, usize)> = vec![(path.to_owned(), 0)];
    while let Some((path, depth)) = pending.pop() {
        let failure = |error: io::Error| vec![Err(format!("{}: {error}", path.display()))];
        match path.extension().and_then(|ending| ending.to_str()) {
            Some("jsonl") if depth == 0 || path.ends_with(MINED) => {
                rules.extend(read_list(&path, read_ir).unwrap_or_else(failure));
            }
            Some("ll" | "bc") if !path.is_dir() => {
                let bytes: io::Result<Vec<u8>> = text::read_bytes(&path, LARGEST_PAIRS);
                rules
                    .extend(bytes.map_or_else(failure, |it| read_ir(&it, &path.to_string_lossy())));
            }
            _ if depth > 0 && (depth > DEEPEST_FOLDER || !path.is_dir()) => {}
            _ => match entries(&path) {
                Ok(entries) => pending.extend(entries.into_iter().rev().map(|it| (it, depth + 1))),
                Err(error) => rules.extend(failure(error)),
            },
        }
    }
    rules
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
    let (mut rules, mut number): (Loaded, usize) = (Vec::new(), 0);
    text::each_line(path, LARGEST_LIST, |line| {
        number += 1;
        if !line.trim().is_empty() {
            rules.extend(mined::read_line(line, &format!("{}:{number}", path.display()), read_ir));
        }
    })?;
    Ok(rules)
}
