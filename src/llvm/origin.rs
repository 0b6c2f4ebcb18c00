//! Options that are part of the plugin's file. Build caches do not see the environment, but they
//! do see the plugin's path, and that names the file's content.

use super::ir::Function;
use std::hint::black_box;

/// The most bytes of options that a plugin can carry.
pub const ROOM: usize = 2_048;

/// A place that can be found in the file, and filled in.
#[repr(C)]
struct Placeholder {
    marker: [u8; 24],
    /// Padded with zeros.
    options: [u8; ROOM],
}

static SLOT: Placeholder =
    Placeholder { marker: *b"\x01simba carries, format 1", options: [0; ROOM] };

/// The slot as it is in the file, not as the compiler knows it.
fn slot() -> &'static Placeholder {
    black_box(&SLOT)
}

/// The options in the file that this code was loaded from.
pub(crate) fn carried_options() -> String {
    let bytes: &[u8] = slot().options.split(|&byte| byte == 0).next().unwrap_or_default();
    String::from_utf8_lossy(bytes).into_owned()
}

/// Notes the carried options in the function's module. The key of ThinLTO's cache has nothing of
/// the linker's plugin, but it has a hash of each module.
pub(crate) fn stamp(function: Function) {
    let options: String = carried_options();
    if !options.is_empty() {
        function.note_in_module(c"simba.options", &options);
    }
}

/// A copy of `plugin` that carries `options`. None if they do not fit, or it has no one slot.
pub fn with_options(plugin: &[u8], options: &str) -> Option<Vec<u8>> {
    let marker: &[u8] = &slot().marker;
    let windows = plugin.windows(marker.len()).enumerate();
    let mut ends = windows.filter(|(_, bytes)| *bytes == marker).map(|(at, _)| at + marker.len());
    let start: usize = ends.next().filter(|_| ends.next().is_none())?;
    let mut copy: Vec<u8> = plugin.to_vec();
    let room: &mut [u8] = copy.get_mut(start..start + ROOM)?;
    room.fill(0);
    room.get_mut(..options.len())?.copy_from_slice(options.as_bytes());
    Some(copy)
}
