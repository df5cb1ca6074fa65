//! The files that this process has read, which none of its outputs may replace.
//!
//! The record is the process's own because a script may load a mesh on one thread and save over it on another.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::identity::FileIdentity;

struct Record {
    /// Each input, with the name that it was read by.
    read: BTreeMap<FileIdentity, PathBuf>,
    /// What the process wrote itself is not an input, even when it is read back.
    written: BTreeSet<FileIdentity>,
}

fn record() -> MutexGuard<'static, Record> {
    static RECORD: Mutex<Record> = Mutex::new(Record { read: BTreeMap::new(), written: BTreeSet::new() });
    RECORD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Notes that `path` is an input.
pub(crate) fn protect(path: &Path) {
    let identity = FileIdentity::of(path);
    let mut record = record();
    if path.is_file() && !record.written.contains(&identity) {
        record.read.insert(identity, path.into());
    }
}

pub(super) fn note_written(path: &Path) {
    record().written.insert(FileIdentity::of(path));
}

/// The name under which the file at `path` is an input, if it is one.
pub(super) fn name_as_input(path: &Path) -> Option<PathBuf> {
    let identity = FileIdentity::of(path);
    // An input may have been deleted since, and its number given to another file.
    record().read.get(&identity).filter(|name| FileIdentity::of(name) == identity).cloned()
}
