//! Writing a file so that only its contents change, and a failure loses nothing.
//!
//! The new contents are first written whole to a draft. The draft is renamed over the old file if it can be made the
//! same in every other way. Otherwise it is copied into the old file, and deleted only once that has succeeded.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::files::io_reason;
use super::inputs;
use crate::syntax::diagnostic::Diagnostic;

const DRAFT_PREFIX: &str = ".qgc-";
/// As many symbolic links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// A file being written. The old one is untouched until [`Replacement::finish`].
pub(crate) struct Replacement {
    /// The path as it was given, for messages.
    name: PathBuf,
    /// Where that path's symbolic links end.
    target: PathBuf,
    /// The file that is there now, open for writing.
    old: Option<File>,
    draft: NamedTempFile,
    is_draft_beside_target: bool,
}

impl Replacement {
    /// Fails now if the file could not be written later, or if it is one of this process's inputs.
    pub fn begin(path: &Path) -> Result<Replacement, Diagnostic> {
        if let Some(input) = inputs::name_as_input(path) {
            let reason = if input == path {
                "it is also an input".into()
            } else {
                format!("it is the same file as the input {}", input.display())
            };
            return Err(cannot_write(path, &reason).hint("give the output another name"));
        }
        Replacement::begin_rewrite(path)
    }

    /// The same, for a file that is meant to be both read and written, as by the formatter.
    pub fn begin_rewrite(path: &Path) -> Result<Replacement, Diagnostic> {
        Replacement::prepare(path).map_err(|error| cannot_write(path, &io_reason(&error)))
    }

    fn prepare(path: &Path) -> io::Result<Replacement> {
        let old = open_existing(path)?;
        let target = end_of_links(path);
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));

        let mut builder = tempfile::Builder::new();
        builder.prefix(DRAFT_PREFIX);
        // A new file gets what the umask leaves. The draft of an old one stays private until it has that file's mode.
        #[cfg(unix)]
        if old.is_none() {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let (draft, is_draft_beside_target) = match builder.tempfile_in(folder) {
            Ok(draft) => (draft, true),
            // A file may be writable in a folder that is not.
            Err(error) if old.is_some() => (builder.tempfile().map_err(|_| error)?, false),
            Err(error) => return Err(error),
        };
        Ok(Replacement { name: path.into(), target, old, draft, is_draft_beside_target })
    }

    pub fn finish(self, contents: &[u8]) -> Result<(), Diagnostic> {
        let Replacement { name, target, old, mut draft, is_draft_beside_target } = self;
        let failed = |error: io::Error| cannot_write(&name, &io_reason(&error));
        draft.as_file_mut().write_all(contents).and_then(|()| draft.as_file().sync_data()).map_err(failed)?;
        match old {
            None => _ = draft.persist(&target).map_err(|refusal| failed(refusal.error))?,
            Some(old) if is_draft_beside_target && make_alike(draft.as_file(), &old) => {
                // The rename can still be refused, as it is for a file that is a mount point.
                if let Err(refusal) = draft.persist(&target) {
                    write_in_place(&name, old, contents, refusal.file)?;
                }
            }
            Some(old) => write_in_place(&name, old, contents, draft)?,
        }
        inputs::note_written(&target);
        Ok(())
    }
}

/// Opening the file lets the system judge whether this user may write it.
fn open_existing(path: &Path) -> io::Result<Option<File>> {
    match path.metadata() {
        Ok(old) if !old.is_file() => Err(io::Error::other("it is not a regular file")),
        // This holds for root too, whom the system would allow.
        Ok(old) if old.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(_) => File::options().write(true).open(path).map(Some),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// Follows symbolic links, even to a file that does not exist yet.
fn end_of_links(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.into()), follow).take(MAX_LINKS + 1).last().unwrap_or_else(|| path.into())
}

/// Gives the draft the old file's owner and mode. Says whether a rename would now change nothing but the contents.
#[cfg(unix)]
fn make_alike(draft: &File, old: &File) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};

    let Ok(metadata) = old.metadata() else { return false };
    let has_other_names = metadata.nlink() > 1;
    // A change of owner clears the set-id bits, so the mode comes after it.
    !has_other_names
        && fchown(draft, Some(metadata.uid()), Some(metadata.gid())).is_ok()
        && draft.set_permissions(metadata.permissions()).is_ok()
        && extended_attributes(draft) == extended_attributes(old)
}

#[cfg(not(unix))]
fn make_alike(draft: &File, old: &File) -> bool {
    old.metadata().and_then(|metadata| draft.set_permissions(metadata.permissions())).is_ok()
}

/// Access control lists are among these.
#[cfg(unix)]
fn extended_attributes(file: &File) -> std::collections::BTreeMap<std::ffi::OsString, Option<Vec<u8>>> {
    use xattr::FileExt;

    let names = file.list_xattr().into_iter().flatten();
    names.map(|name| (name.clone(), file.get_xattr(name).ok().flatten())).collect()
}

/// The file grows first, so that a full disk is met while the old contents are still whole.
fn write_in_place(name: &Path, mut file: File, contents: &[u8], draft: NamedTempFile) -> Result<(), Diagnostic> {
    let failed = |error: io::Error| cannot_write(name, &io_reason(&error));
    let old_length = file.seek(SeekFrom::End(0)).map_err(failed)?;
    let (overlap, growth) = contents.split_at(old_length.min(contents.len() as u64) as usize);
    if let Err(error) = file.write_all(growth).and_then(|()| file.sync_data()) {
        _ = file.set_len(old_length);
        return Err(failed(error));
    }

    let mut overwrite = || {
        file.seek(SeekFrom::Start(0))?;
        file.write_all(overlap)?;
        file.set_len(contents.len() as u64)?;
        file.sync_data()
    };
    overwrite().map_err(|error| match draft.keep() {
        Ok((_, kept)) => failed(error).hint(format!("its new contents are whole in {}", kept.display())),
        Err(_) => failed(error),
    })
}

fn cannot_write(path: &Path, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot write {}: {reason}", path.display()))
}
