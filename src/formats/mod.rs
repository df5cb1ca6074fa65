//! Mesh files and the result file. This folder knows nothing of the terminal.

mod binary;
mod numbers;
mod obj;
mod off;
mod ply;
pub(crate) mod result;
mod soup;
mod stl;
pub(crate) mod text;

use std::io::Write;
use std::path::Path;

pub(crate) use soup::{Loading, MeshFormat, load_mesh, load_mesh_file};

use crate::real::Error;
use crate::surface::fault::Failure;
use crate::syntax::diagnostic::{Diagnostic, Severity};

/// Reads a whole file, or says in a few words why not.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    const MAX_FILE_BYTES: u64 = 1 << 30;
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| {
        bytes.reserve(file.metadata().map_or(0, |facts| facts.len().min(MAX_FILE_BYTES) as usize));
        std::io::Read::read_to_end(&mut std::io::Read::take(file, MAX_FILE_BYTES + 1), &mut bytes)
    });
    match read {
        Ok(size) if size as u64 > MAX_FILE_BYTES => Err("it is past the size limit of 1 GiB".into()),
        Ok(_) => Ok(bytes),
        Err(error) => Err(explain(&error)),
    }
}

pub(crate) fn explain(error: &std::io::Error) -> String {
    match error.kind() {
        std::io::ErrorKind::NotFound => "no such file or directory".into(),
        _ => error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase(),
    }
}

/// A file being written. It takes the place of the old one only when it is whole.
pub(crate) struct Replacement {
    temporary: tempfile::NamedTempFile,
    path: std::path::PathBuf,
}

impl Replacement {
    /// Fails now if the file could not be written later.
    pub fn begin(path: &Path) -> Result<Replacement, Diagnostic> {
        let begin = || {
            // A link stays a link, and the file keeps its permissions.
            let path = path.canonicalize().unwrap_or_else(|_| path.into());
            let mut builder = tempfile::Builder::new();
            match path.metadata() {
                Ok(old) if !old.is_file() => return Err(std::io::Error::other("it is not a regular file")),
                Ok(old) if old.permissions().readonly() => return Err(std::io::Error::other("it is read-only")),
                Ok(old) => _ = builder.permissions(old.permissions()),
                #[cfg(unix)]
                Err(_) => _ = builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666)),
                #[cfg(not(unix))]
                Err(_) => {}
            }
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            Ok(Replacement { temporary: builder.prefix(".qgc-").tempfile_in(folder)?, path })
        };
        begin().map_err(|error| cannot_write(path, &error))
    }

    pub fn finish(mut self, contents: &[u8]) -> Result<(), Diagnostic> {
        let written = self.temporary.write_all(contents).and_then(|()| self.temporary.as_file().sync_data());
        written
            .and_then(|()| Ok(self.temporary.persist(&self.path).map(drop)?))
            .map_err(|error| cannot_write(&self.path, &error))
    }
}

pub(crate) fn cannot_read(path: &Path, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot read {}: {reason}", path.display()))
}

fn cannot_write(path: &Path, error: &std::io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {}: {}", path.display(), explain(error)))
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Diagnostic {
        let severity = if matches!(error, Error::Undefined(_)) { Severity::Error } else { Severity::Undecided };
        Diagnostic::new(severity, error.to_string())
    }
}

impl From<Failure> for Diagnostic {
    fn from(failure: Failure) -> Diagnostic {
        match failure {
            Failure::Number(error) => error.into(),
            Failure::Fault(fault) => fault.hint.into_iter().fold(Diagnostic::error(fault.message), Diagnostic::hint),
        }
    }
}

impl Diagnostic {
    /// Puts the name of a file, or a place in one, before the message.
    pub(crate) fn within(mut self, place: impl std::fmt::Display) -> Diagnostic {
        self.message = format!("{place}: {}", self.message);
        self
    }
}
