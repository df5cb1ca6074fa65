//! Files, and standard input under the name `-`.

use std::io::Read;
use std::path::Path;

use crate::formats::{self, text};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;

/// Keeps outputs from replacing an input, even before it is read. Standard input may be a redirected file.
pub(crate) fn protect(path: &Path) {
    formats::inputs::protect(if path == Path::new("-") { Path::new("/dev/stdin") } else { path });
}

/// A file's bytes, or those of standard input for `-`.
pub(crate) fn read_input(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    protect(path);
    let mut bytes = Vec::new();
    let read = match path == Path::new("-") {
        true => std::io::stdin()
            .take(1 << 30)
            .read_to_end(&mut bytes)
            .map(|_| bytes)
            .map_err(|error| formats::io_reason(&error)),
        false => formats::read_bytes(path),
    };
    read.map_err(|reason| formats::cannot_read(path, &reason))
}

pub(crate) fn input_name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".into() } else { path.display().to_string() }
}

pub(crate) fn decode_source(path: &Path, bytes: &[u8]) -> Result<Source, Diagnostic> {
    let text = text::decode_script(bytes).map_err(|reason| formats::cannot_read(path, &reason))?;
    Ok(Source::new(input_name(path), (path != Path::new("-")).then(|| path.into()), &text))
}

pub(crate) fn read_source(path: &Path) -> Result<Source, Diagnostic> {
    decode_source(path, &read_input(path)?)
}
