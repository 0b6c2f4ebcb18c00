//! Writing a result so that a failure, or a kill, leaves the old file as it was.

use std::fs::{self, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A place that has been found writable, before the work that fills it.
pub struct Output(PathBuf);

impl Output {
    pub fn open(path: &Path) -> Result<Output, String> {
        // Writing goes through a symbolic link, and does not replace it.
        let output: Output = Output(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()));
        match fs::metadata(path) {
            _ if path == Path::new("-") => return Ok(Output(path.to_owned())),
            Ok(old) if old.is_dir() => Err(ErrorKind::IsADirectory.into()),
            Ok(old) if !old.is_file() => Ok(()),
            _ => output.temporary().map(drop),
        }
        .map_err(|error| output.blame(&error))?;
        Ok(output)
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), String> {
        if self.0 == Path::new("-") {
            return print(bytes);
        }
        match fs::metadata(&self.0).ok() {
            // A device or a pipe cannot be replaced.
            Some(old) if !old.is_file() => unless_closed(fs::write(&self.0, bytes)),
            old => self.replace(bytes, old),
        }
        .map_err(|error| self.blame(&error))
    }

    fn replace(&self, bytes: &[u8], old: Option<Metadata>) -> io::Result<()> {
        let mut file: NamedTempFile = self.temporary()?;
        file.write_all(bytes)?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file().sync_data()?;
        file.persist(&self.0).map(drop).map_err(|failure| failure.error)
    }

    fn temporary(&self) -> io::Result<NamedTempFile> {
        let folder: Option<&Path> = self.0.parent().filter(|folder| !folder.as_os_str().is_empty());
        // As for any new file, the umask then takes its share.
        let mode: Permissions = Permissions::from_mode(0o666);
        let mut builder = tempfile::Builder::new();
        builder.prefix(".simba-opt").permissions(mode).tempfile_in(folder.unwrap_or(Path::new(".")))
    }

    /// Only the kind of the error: its text would name the temporary file.
    fn blame(&self, error: &io::Error) -> String {
        let cause: String = match error.kind() {
            ErrorKind::NotFound => "its folder does not exist".to_owned(),
            kind => kind.to_string(),
        };
        format!("{}: error: cannot write: {cause}", self.0.display())
    }
}

pub fn print(bytes: &[u8]) -> Result<(), String> {
    let mut stdout = io::stdout().lock();
    unless_closed(stdout.write_all(bytes).and_then(|()| stdout.flush()))
        .map_err(|error| format!("error: cannot write to standard output: {error}"))
}

/// A reader that has seen enough is no failure.
fn unless_closed(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}
