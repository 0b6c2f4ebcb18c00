//! The first stage: the cuts of every module of IR.

use super::error::{At, MiningError, Result};
use super::inputs::{self, InputFile};
use super::run::{Event, Run};
use super::state::{self, Corpus, CorpusSummary, ModuleRecord, WorkKey};
use crate::cut::Canonical;
use crate::llvm;
use crate::llvm::{Content, Embedded, Found, LARGEST_FILE, Module};
use crate::superopt::Effort;
use crate::text;
use rustc_hash::FxHashSet;
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

/// A module's name, and its bytes or the error that reading them gave.
type Unparsed = (String, Result<Vec<u8>, String>);

pub fn harvest(run: &Run, paths: &[PathBuf], effort: Effort) -> Result<()> {
    let files: Vec<InputFile> = inputs::list(paths);
    // A mistyped path must not wipe out an earlier harvest.
    if !files.iter().any(|file| file.path.is_file() && !modules(file).is_empty()) {
        let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
        let advice: String = llvm::how_to_get_bitcode();
        return Err(MiningError(format!("error: no LLVM IR is at {}; {advice}", names.join(", "))));
    }
    fs::create_dir_all(run.state()).at(run.folder)?;
    let corpus: Corpus = Corpus::begin(&run.state())?;
    let mut contents: FxHashSet<WorkKey> = FxHashSet::default();
    for (done, file) in files.iter().enumerate() {
        (run.tell)(Event::Progress { activity: "harvesting", done, total: files.len() });
        let project: String = file.project.map_or(String::new(), |it| it.display().to_string());
        for (name, bytes) in modules(file) {
            let content = bytes.as_ref().map(|bytes| state::key_of_bytes(bytes));
            // A build has each object once on its own, and once more in an archive.
            if content.is_ok_and(|it| !contents.insert(state::key_of(&(it, &project)))) {
                continue;
            }
            let key: WorkKey = state::key_of(&(&name, &project, content, effort.to_string()));
            if !corpus.keep(key)? {
                corpus.add(key, &name, &project, |add| visit(&bytes?, &name, effort, add))?;
            }
        }
    }
    corpus.finish(effort)?;
    summarize(run, corpus.summary()?)
}

/// Machine code that was merely come across has none, and is no error.
fn modules(InputFile { path, project }: &InputFile) -> Vec<Unparsed> {
    let name: String = path.display().to_string();
    let failure = |cause: String| vec![(name.clone(), Err(format!("{name}: error: {cause}")))];
    let bytes: Vec<u8> = match text::read_bytes(path, LARGEST_FILE) {
        Ok(bytes) => bytes,
        Err(error) => return failure(error.to_string()),
    };
    if !matches!(Content::of(&bytes), Content::Archive | Content::Object) {
        return vec![(name, Ok(bytes))];
    }
    let unparsed = |Embedded { member, bitcode }: Embedded| {
        (if member.is_empty() { name.clone() } else { format!("{name}({member})") }, Ok(bitcode))
    };
    match llvm::bitcode_in(&bytes, &name) {
        Ok(found) if found.is_empty() && project.is_none() => vec![(name, Ok(bytes))],
        Ok(found) => found.into_iter().map(unparsed).collect(),
        Err(cause) => failure(cause),
    }
}

/// Hands over the canonical cuts of a module.
fn visit(
    bytes: &[u8],
    name: &str,
    effort: Effort,
    add: &mut dyn FnMut(Found),
) -> Result<ModuleRecord, String> {
    let mut module: Module =
        Module::parse_warily(bytes, name).map_err(|error| error.to_string())?;
    let mut stored: Module =
        Module::parse(&module.to_bitcode(), name).map_err(|error| error.to_string())?;
    stored.forget_debug_info();
    // The same cuts for any target, so that rules can be merged.
    module.forget_target();
    let add = |found: Found| add(Found { cut: Canonical::of(&found.cut).cut, ..found });
    catch_unwind(AssertUnwindSafe(|| module.visit_cuts(effort, add)))
        .map_err(|_| format!("{name}: error: internal error"))?;
    let note: Option<String> = module.warning().map(str::to_owned);
    Ok(ModuleRecord {
        note,
        bitcode: stored.to_bitcode(),
        is_for_size: stored.has_functions_for_size(),
    })
}

fn summarize(run: &Run, summary: CorpusSummary) -> Result<()> {
    let CorpusSummary { files, skipped, notes, sites, cuts } = summary;
    let line: String =
        format!("files: {files} read, {} skipped; cuts: {sites}, {cuts} distinct", skipped.len());
    let warnings = notes.into_iter().chain(skipped.iter().map(|why| format!("skipped {why}")));
    warnings.for_each(|text| (run.tell)(Event::Warning(text)));
    if files == 0 {
        return Err(MiningError("error: none of the files could be read".to_owned()));
    }
    (run.tell)(Event::Done(line));
    Ok(())
}
