//! The first stage: the cuts of every file of IR.

use super::error::{At, Error};
use super::run::{Event, Run};
use super::state::{self, Census, Corpus, Key};
use crate::cut::{Canonical, Cut};
use crate::expr::Goal;
use crate::llvm::{Found, LARGEST_FILE, Module};
use crate::superopt::Effort;
use crate::text;
use rustc_hash::FxHashSet;
use std::fs;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

pub fn harvest(run: &Run, paths: &[PathBuf], effort: Effort) -> Result<(), Error> {
    let files: Vec<PathBuf> = list_files(paths, run.folder);
    // A mistyped path must not wipe out an earlier harvest.
    if !files.iter().any(|file| file.is_file()) {
        let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
        return Err(Error(format!("error: no .ll or .bc file is at {}", names.join(", "))));
    }
    fs::create_dir_all(run.state()).at(run.folder)?;
    let corpus: Corpus = Corpus::begin(&run.state())?;
    for (done, file) in files.iter().enumerate() {
        (run.tell)(Event::Progress { activity: "harvesting", done, total: files.len() });
        add_file(&corpus, file)?;
    }
    corpus.finish(effort)?;
    let Census { files, skipped, sites, cuts } = corpus.census()?;
    let line: String =
        format!("files: {files} read, {} skipped; cuts: {sites}, {cuts} distinct", skipped.len());
    skipped.into_iter().for_each(|why| (run.tell)(Event::Warning(format!("skipped {why}"))));
    if files == 0 {
        return Err(Error("error: none of the files could be read".to_owned()));
    }
    (run.tell)(Event::Done(line));
    Ok(())
}

/// Harvests `path`, unless it has not changed since that was last done.
fn add_file(corpus: &Corpus, path: &Path) -> Result<(), Error> {
    let name: String = path.display().to_string();
    let bytes: Result<Vec<u8>, String> =
        text::read_bytes(path, LARGEST_FILE).map_err(|error| format!("{name}: error: {error}"));
    let content = bytes.as_ref().map(|bytes| state::key_of_bytes(bytes));
    let key: Key = state::key_of(&(path.as_os_str(), content));
    if corpus.keep(key)? {
        return Ok(());
    }

    corpus.add(key, &name, |add| {
        let module: Module =
            Module::parse_warily(&bytes?, &name).map_err(|error| error.to_string())?;
        // One measure of cost, so that savings can be added up.
        let canonical = |cut: Cut| Canonical::of(&Cut { goal: Goal::Speed, ..cut }).cut;
        let visit = || module.visit_cuts(|found| add(Found { cut: canonical(found.cut), ..found }));
        catch_unwind(AssertUnwindSafe(visit)).map_err(|_| format!("{name}: error: internal error"))
    })
}

/// Each of `paths` that is no folder, and the IR below the others, but not what an earlier run
/// exported to `output`. What cannot be listed stays in, to fail when it is read.
fn list_files(paths: &[PathBuf], output: &Path) -> Vec<PathBuf> {
    let exports = ["rules", "lit"].into_iter().flat_map(|name| fs::canonicalize(output.join(name)));
    let mut seen: FxHashSet<PathBuf> = exports.collect();
    let mut pending: Vec<PathBuf> = paths.iter().rev().cloned().collect();
    let mut files: Vec<PathBuf> = Vec::new();
    while let Some(path) = pending.pop() {
        if seen.insert(fs::canonicalize(&path).unwrap_or_else(|_| path.clone())) {
            match entries(&path) {
                Ok(entries) => pending.extend(entries.into_iter().rev()),
                Err(_) => files.push(path),
            }
        }
    }
    files
}

/// The folders and files of IR in `folder`, by name.
fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    let is_ir = |path: &Path| path.extension().is_some_and(|it| it == "ll" || it == "bc");
    // Reading a pipe would wait forever.
    paths.retain(|path| path.is_dir() || is_ir(path) && (path.is_file() || !path.exists()));
    paths.sort_unstable();
    Ok(paths)
}
