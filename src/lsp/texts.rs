//! What is typed in the open documents. A file is known by its identity, however its URI is spelled.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use tower_lsp::lsp_types::Url;

use crate::formats::identity::FileIdentity;
use crate::formats::text::read_script;
use crate::syntax::source::Source;

/// The text of each open document, which counts before what is on disk.
#[derive(Clone, Default)]
pub(super) struct Texts {
    pub by_uri: HashMap<Url, Arc<str>>,
}

impl Texts {
    /// A document that has no path is named by its whole URI, which no other has.
    pub fn source(&self, uri: &Url) -> Source {
        let path = uri.to_file_path().ok();
        let file_name = path.as_deref().and_then(Path::file_name).map(|name| name.display().to_string());
        Source::new(file_name.unwrap_or_else(|| uri.to_string()), path, self.by_uri.get(uri).map_or("", |text| text))
    }

    /// The URI under which a file is open. Of several, it is always the same one.
    pub fn uri_of(&self, path: &Path) -> Option<&Url> {
        let identity = FileIdentity::of(path);
        self.by_uri.keys().filter(|uri| leads_to(uri, &identity)).min()
    }

    pub fn read(&self, path: &Path) -> Result<String, String> {
        match self.uri_of(path) {
            Some(uri) => Ok(self.by_uri[uri].to_string()),
            None if path.exists() && !path.is_file() => Err("it is not a regular file".into()),
            None => read_script(path),
        }
    }
}

pub(super) fn leads_to(uri: &Url, file: &FileIdentity) -> bool {
    uri.to_file_path().is_ok_and(|path| FileIdentity::of(&path) == *file)
}
