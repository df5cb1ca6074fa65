//! Reading a file, and saying why one cannot be read or written.

use std::io::Read;
use std::path::Path;

use super::inputs;
use crate::syntax::diagnostic::Diagnostic;

/// Reads a whole file, or says in a few words why not.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    const MAX_FILE_BYTES: u64 = 1 << 30;
    inputs::protect(path);
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| {
        bytes.reserve(file.metadata().map_or(0, |facts| facts.len().min(MAX_FILE_BYTES) as usize));
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)
    });
    match read {
        Ok(size) if size as u64 > MAX_FILE_BYTES => Err("it is past the size limit of 1 GiB".into()),
        Ok(_) => Ok(bytes),
        Err(error) => Err(io_reason(&error)),
    }
}

/// The system's reason, in lower case and without its number.
pub(crate) fn io_reason(error: &std::io::Error) -> String {
    match error.kind() {
        std::io::ErrorKind::NotFound => "no such file or directory".into(),
        _ => error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase(),
    }
}

pub(crate) fn cannot_read(path: &Path, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot read {}: {reason}", path.display()))
}

/// The form that a file's extension names.
pub(crate) fn form_of<Form: Copy, const N: usize>(path: &Path, forms: [(&str, Form); N]) -> Result<Form, Diagnostic> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    if let Some(&(_, form)) = forms.iter().find(|(known, _)| *known == extension) {
        return Ok(form);
    }
    let error = Diagnostic::error(format!("cannot write {}: unknown extension", path.display()));
    Err(error.hint(format!("the forms are {}", forms.map(|(known, _)| format!(".{known}")).join(", "))))
}
