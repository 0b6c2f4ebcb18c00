//! Writing a file so that a failure, or a kill, leaves the old one as it was.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use tempfile::NamedTempFile;

/// Makes `bytes` the content of the file at `path`, which keeps its permissions.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file: NamedTempFile = temporary_beside(path)?;
    file.write_all(bytes)?;
    if let Ok(old) = fs::metadata(path) {
        file.as_file().set_permissions(old.permissions())?;
        file.as_file().sync_data()?;
    }
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

pub fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder: Option<&Path> = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    // As for any new file, the umask then takes its share.
    let mode: Permissions = Permissions::from_mode(0o666);
    let mut builder = tempfile::Builder::new();
    builder.prefix(".simba-opt").permissions(mode).tempfile_in(folder.unwrap_or(Path::new(".")))
}
