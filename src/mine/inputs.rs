//! The files to mine, found by their content.

use crate::llvm::Content;
use rustc_hash::FxHashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// A file that may hold IR.
pub struct InputFile<'a> {
    pub path: PathBuf,
    /// The folder that was named for it. Files that were named themselves have none.
    pub project: Option<&'a Path>,
}

/// Each of `paths` that is no folder, and what may hold IR below the others. What cannot be listed
/// stays in, to fail when it is read.
pub fn list(paths: &[PathBuf]) -> Vec<InputFile<'_>> {
    let mut seen: FxHashSet<PathBuf> = FxHashSet::default();
    let mut files: Vec<InputFile> = Vec::new();
    for named in paths {
        let project: Option<&Path> = named.is_dir().then_some(named);
        let mut pending: Vec<PathBuf> = vec![named.clone()];
        while let Some(path) = pending.pop() {
            if seen.insert(fs::canonicalize(&path).unwrap_or_else(|_| path.clone())) {
                match entries(&path) {
                    Ok(entries) => pending.extend(entries.into_iter().rev()),
                    Err(_) => files.push(InputFile { path, project }),
                }
            }
        }
    }
    files
}

/// The folders and likely files in `folder`, by name, but not the rules of an earlier run.
fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    if ["rules.jsonl", "state/harvest.sqlite"].iter().any(|mark| folder.join(mark).exists()) {
        paths.retain(|path| !path.ends_with("rules") && !path.ends_with("lit"));
    }
    paths.retain(|path| path.is_dir() || may_hold_ir(path));
    paths.sort_unstable();
    Ok(paths)
}

fn may_hold_ir(path: &Path) -> bool {
    let is_named_so: bool = path.extension().is_some_and(|it| it == "ll" || it == "bc");
    let content = || -> io::Result<Content> {
        let mut start: Vec<u8> = Vec::new();
        File::open(path)?.take(Content::TELLING_BYTES).read_to_end(&mut start)?;
        Ok(Content::of(&start))
    };
    let has_ir = || content().is_ok_and(|it| ![Content::Program, Content::Other].contains(&it));
    // Reading a pipe would wait forever.
    if path.is_file() { is_named_so || has_ir() } else { is_named_so && !path.exists() }
}
