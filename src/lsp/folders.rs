//! The workspace's folders, and the scripts on disk in them.

use std::path::{Path, PathBuf};

use tower_lsp::lsp_types::Url;
use walkdir::WalkDir;

use crate::formats::identity::plain_path;

/// A rename must see every script, so it is refused in a workspace with more files than this.
const MAX_ENTRIES: usize = 1_000_000;
/// How deep to look below a file that lies in no workspace folder. Its own folder may be a whole home directory.
const DEPTH_OUTSIDE: usize = 3;
const SKIPPED_FOLDERS: [&str; 2] = [".git", "node_modules"];

/// Each is spelled as the client spells it.
#[derive(Default)]
pub(super) struct Folders(Vec<PathBuf>);

impl Folders {
    pub fn add(&mut self, uri: &Url) {
        self.0.extend(uri.to_file_path().ok().filter(|folder| !self.0.contains(folder)));
    }

    pub fn remove(&mut self, uri: &Url) {
        self.0.retain(|folder| uri.to_file_path().as_ref() != Ok(folder));
    }

    /// The path by which the client is likeliest to know a file in the workspace.
    pub fn spelling_of(&self, path: &Path) -> Option<PathBuf> {
        let plain = plain_path(path);
        self.0.iter().find_map(|folder| Some(folder.join(plain.strip_prefix(plain_path(folder)).ok()?)))
    }

    /// The scripts in the workspace, and those near any of `files` that lies outside it.
    pub fn scripts(&self, files: &[&Path]) -> Result<Vec<PathBuf>, String> {
        let outside = files.iter().filter(|file| self.spelling_of(file).is_none());
        let nearby = outside.filter_map(|file| Some(WalkDir::new(plain_path(file).parent()?).max_depth(DEPTH_OUTSIDE)));
        let is_searched = |entry: &walkdir::DirEntry| !SKIPPED_FOLDERS.iter().any(|name| entry.file_name() == *name);
        let walks = self.0.iter().map(WalkDir::new).chain(nearby);
        let entries = walks.flat_map(|walk| walk.follow_links(true).into_iter().filter_entry(is_searched));
        let mut scripts = Vec::new();
        // An entry fails if it is a dangling link, a link to a folder above it, or closed to this user.
        for (count, entry) in entries.flatten().enumerate() {
            if count == MAX_ENTRIES {
                return Err(format!("the workspace has over {MAX_ENTRIES} files, too many to search for importers"));
            }
            let is_script = entry.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("qg"));
            if is_script && entry.file_type().is_file() {
                scripts.push(entry.into_path());
            }
        }
        scripts.sort();
        Ok(scripts)
    }
}
