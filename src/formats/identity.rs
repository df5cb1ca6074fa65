//! Which file a path leads to, however the path is spelled.

use std::path::{Path, PathBuf};

/// Equal for all the names of one file: through `..`, symbolic links and, on Unix, hard links.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum FileIdentity {
    #[cfg(unix)]
    Inode { device: u64, number: u64 },
    /// A file that has no number, perhaps because it is not on disk yet.
    Path(PathBuf),
}

impl FileIdentity {
    pub fn of(path: &Path) -> FileIdentity {
        #[cfg(unix)]
        if let Ok(metadata) = path.metadata() {
            use std::os::unix::fs::MetadataExt;
            return FileIdentity::Inode { device: metadata.dev(), number: metadata.ino() };
        }
        FileIdentity::Path(plain_path(path))
    }
}

/// `path` without links or `..`, as far as it exists.
pub(crate) fn plain_path(path: &Path) -> PathBuf {
    let in_plain_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_plain_folder).unwrap_or_else(|| path.into())
}
