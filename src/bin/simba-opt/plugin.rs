//! Finding the plugin that belongs to this very build, and making copies that carry options.

use crate::output::Output;
use rustc_hash::FxBuildHasher;
use simba_opt::__private::llvm::origin;
use simba_opt::__private::superopt::PassOptions;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::{env, fs};

const NAME: &str = "libsimba_opt.so";

/// See build.rs. Empty where the linker driver is not GCC.
static PLUGIN: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/plugin.so"));

/// `list`, if it is one of options that a plugin can carry.
pub fn options(list: &str) -> Result<String, String> {
    list.parse::<PassOptions>().map_err(|error| error.to_string())?;
    match list.len() {
        ..=origin::ROOM => Ok(list.to_owned()),
        _ => Err(format!("a plugin has room for {} bytes of options", origin::ROOM)),
    }
}

/// The plugin of a build folder or a package if it is there, or else a copy in the user's folders.
/// With `options`, it is always a copy.
pub fn path(options: Option<&str>) -> Result<PathBuf, String> {
    let (found, bytes): (Option<PathBuf>, Option<Vec<u8>>) = beside_program().unzip();
    let plugin: &[u8] = bytes.as_deref().unwrap_or(PLUGIN);
    if plugin.is_empty() {
        return Err(format!("error: run `cargo build --release`, and put its {NAME} beside me"));
    }
    let Some(options) = options else { return found.map_or_else(|| install(plugin), Ok) };
    let no_slot = || format!("error: this {NAME} cannot carry options; build it again");
    install(&origin::with_options(plugin, options).ok_or_else(no_slot)?)
}

fn beside_program() -> Option<(PathBuf, Vec<u8>)> {
    let program: PathBuf = env::current_exe().ok()?;
    let places = [".", "../lib/simba-opt"].map(|to| program.with_file_name(to).join(NAME));
    let files = places.into_iter().flat_map(fs::canonicalize);
    let mut files = files.filter_map(|path| fs::read(&path).ok().map(|bytes| (path, bytes)));
    files.find(|(_, bytes)| bytes == PLUGIN || PLUGIN.is_empty())
}

/// Other content gets another path. So a build that is using the old file can go on, and a build
/// cache that knows only the path is never misled.
fn install(plugin: &[u8]) -> Result<PathBuf, String> {
    // Not the cache folder: build systems remember the path.
    let data: PathBuf = dirs::data_dir().ok_or("error: HOME is not set")?;
    let folder: &Path = &data.join(format!("simba-opt/{:016x}", FxBuildHasher.hash_one(plugin)));
    let path: PathBuf = folder.join(NAME);
    if !fs::read(&path).is_ok_and(|old| old == plugin) {
        fs::create_dir_all(folder).map_err(|error| {
            format!("{}: error: {error}; XDG_DATA_HOME chooses another place", folder.display())
        })?;
        Output::open(&path)?.write(plugin)?;
    }
    Ok(path)
}
