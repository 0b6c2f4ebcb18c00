//! Where the environment says that answers are kept.

use crate::cache::SharedAddress;
use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

/// `SIMBA_CACHE`, or else a file in the user's cache folder.
pub fn cache_from_env() -> Option<PathBuf> {
    match setting("SIMBA_CACHE") {
        Some(chosen) => (!means_off(&chosen)).then(|| chosen.into()),
        None => Some(dirs::cache_dir()?.join("simba-opt/cache.sqlite")),
    }
}

pub fn shared_cache_from_env() -> Option<SharedAddress> {
    let chosen: OsString = setting("SIMBA_SHARED_CACHE").filter(|chosen| !means_off(chosen))?;
    Some(SharedAddress::new(&chosen.to_string_lossy()))
}

fn setting(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

/// A file with one of these names can still be chosen, as `./off`.
fn means_off(value: &OsString) -> bool {
    ["off", "0", "no", "none", "false"].iter().any(|word| value.eq_ignore_ascii_case(word))
}
