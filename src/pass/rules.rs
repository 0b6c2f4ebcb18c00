//! The user's rules, of which those in IR need LLVM to be read.

use crate::cache::Cache;
use crate::llvm::ir::{IrError, Module, version};
use crate::llvm::read::Question;
use crate::rules::{Assertion, Loaded, RuleFiles, UserRule};
use crate::search::Rules;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The rules under `folder`. What goes wrong is among their warnings. A compiler makes the pass
/// many times, so each folder is read once in a process.
pub(super) fn load(folder: &Path, cache: &mut Cache) -> Rules {
    static KNOWN: Mutex<BTreeMap<PathBuf, Rules>> = Mutex::new(BTreeMap::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    let read = || {
        let files: RuleFiles = RuleFiles::under(folder);
        Rules::new(files.stamp().map(|stamp| (folder, stamp, version())), cache, || {
            let mut loaded: Loaded = files.read(read_pairs);
            if loaded.is_empty() {
                loaded.push(Err(format!("{}: there is no rule to apply in it", folder.display())));
            }
            loaded
        })
    };
    known.entry(folder.to_owned()).or_insert_with(read).clone()
}

fn read_pairs(bytes: &[u8], file: &str) -> Loaded {
    let module: Module = match Module::parse(bytes, file) {
        Ok(module) => module,
        // The first line has the file, the place and the cause.
        Err(IrError(error)) => {
            return vec![Err(error.lines().next().unwrap_or_default().replacen(" error:", "", 1))];
        }
    };
    let rule = |suffix: &String| {
        let place: String =
            if suffix.is_empty() { String::new() } else { format!(": @src{suffix}") };
        let name: String = format!("{file}{place}");
        let Question { dag, source, target, context, is_pure, has_pointers, .. } =
            module.question(suffix).map_err(|error| format!("{name}: {error}"))?;
        if !is_pure || has_pointers {
            return Err(format!(
                "{name}: a call, a pointer or no result is outside scalar integer code"
            ));
        }
        UserRule::concrete(name, Assertion { dag, source, target, context })
    };
    match module.pair_suffixes() {
        Ok(suffixes) => suffixes.iter().map(rule).collect(),
        Err(error) => vec![Err(format!("{file}: {error}"))],
    }
}
