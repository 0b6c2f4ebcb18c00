//! Finding the plugin that belongs to this very build.

use crate::output::Output;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::path::PathBuf;
use std::{env, fs};

const NAME: &str = "libsimba_opt.so";

/// See build.rs. Empty where the linker driver is not GCC.
static PLUGIN: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/plugin.so"));

/// The plugin of a build folder or a package if it is there, or else a copy in the user's folders.
pub fn path() -> Result<PathBuf, String> {
    let is_ours = |path: &PathBuf| fs::read(path).is_ok_and(|it| it == PLUGIN || PLUGIN.is_empty());
    let program: PathBuf = env::current_exe().unwrap_or_default();
    let beside = [".", "../lib/simba-opt"].map(|to| program.with_file_name(to).join(NAME));
    if let Some(found) = beside.into_iter().flat_map(fs::canonicalize).find(is_ours) {
        return Ok(found);
    }
    if PLUGIN.is_empty() {
        return Err(format!("error: run `cargo build --release`, and put its {NAME} beside me"));
    }
    // Another version gets another path, so that a build that is using the old one can go on.
    let version: String = format!("simba-opt/{:016x}", FxBuildHasher.hash_one(PLUGIN));
    let folder: PathBuf = data_folder().ok_or("error: HOME is not set")?.join(version);
    let path: PathBuf = folder.join(NAME);
    if !is_ours(&path) {
        fs::create_dir_all(&folder).map_err(|error| {
            format!("{}: error: {error}; XDG_DATA_HOME chooses another place", folder.display())
        })?;
        Output::open(&path)?.write(PLUGIN)?;
    }
    Ok(path)
}

/// Not the cache folder: build systems remember the path.
fn data_folder() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    chosen.or_else(|| Some(env::home_dir()?.join(".local/share")))
}
