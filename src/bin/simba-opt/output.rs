//! Where a result goes: a file, a device or standard output.

use simba_opt::__private::atomic;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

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
            _ => atomic::temporary_beside(&output.0).map(drop),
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
            _ => atomic::replace(&self.0, bytes),
        }
        .map_err(|error| self.blame(&error))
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

/// Under any names. The `input` may be `-`, and that may be redirected from a file.
pub fn is_same_file(input: &Path, output: &Path) -> bool {
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    let input: &Path = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    identity(input).is_some_and(|file| identity(output) == Some(file))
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
