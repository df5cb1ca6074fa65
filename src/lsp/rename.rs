//! The rename request: which scripts it must consider, and under which URI each file is edited.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use tower_lsp::lsp_types::{
    PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, Url, WorkspaceEdit,
};

use super::convert;
use super::workspace::Workspace;
use crate::formats::identity::FileIdentity;
use crate::formats::{read_bytes, text};
use crate::ide::rename::{FileEdits, fixed_name, rename};
use crate::syntax::source::Source;

impl Workspace {
    /// The name under the cursor, or why no new name would do for it.
    pub fn prepare_rename(
        &mut self,
        place: &TextDocumentPositionParams,
    ) -> Option<Result<PrepareRenameResponse, String>> {
        let (open, offset) = self.at(place)?;
        let document = &open.document;
        let (span, definition) = open.document.name_at(offset)?;
        let range = PrepareRenameResponse::Range(convert::range(document.source(), span));
        Some(fixed_name(document.program(), document.file, definition).map_or(Ok(range), Err))
    }

    /// Everything is checked afresh, since a file on disk may have changed without the client saying so.
    pub fn rename(&mut self, params: &RenameParams) -> Result<Option<WorkspaceEdit>, String> {
        let place = &params.text_document_position;
        let new_name = &params.new_name;
        let uri = &place.text_document.uri;
        let mut checker = self.take_checker();
        let document = self.texts.source(uri);
        let cursor = (&document, convert::offset(&document, place.position));
        let other_scripts = |home: &Path| self.possible_importers(home, &document);
        let outcome = rename(&mut checker, cursor, new_name, other_scripts, &|path| self.texts.read(path));
        self.keep_checker(checker);
        let Some(files) = outcome? else { return Ok(None) };
        let mut changes = HashMap::new();
        for FileEdits { source, spans } in files {
            let edits = spans.iter().map(|&span| TextEdit::new(convert::range(&source, span), new_name.clone()));
            changes.insert(self.uri_to_edit(&source, uri)?, edits.collect());
        }
        Ok(Some(WorkspaceEdit::new(changes)))
    }

    /// Every open document, and every script on disk that imports something.
    fn possible_importers(&self, home: &Path, document: &Source) -> Result<Vec<Source>, String> {
        let mut scripts: Vec<Source> = self.uris().iter().map(|uri| self.texts.source(uri)).collect();
        let near: Vec<&Path> = document.path.as_deref().into_iter().chain([home]).collect();
        // Imports are relative to the folder that a script is reached in, so a link to it elsewhere is another program.
        let program_of = |path: &Path| (FileIdentity::of(path), path.parent().map(FileIdentity::of));
        let mut seen: HashSet<_> = scripts.iter().filter_map(|script| script.path.as_deref().map(program_of)).collect();
        for path in self.folders.scripts(&near)?.into_iter().filter(|path| seen.insert(program_of(path))) {
            // A file that cannot be read as a script cannot be run either.
            if let Some(text) = self.texts.read(&path).ok().filter(|text| text.contains("import")) {
                scripts.push(Source::new(path.display().to_string(), Some(path), &text));
            }
        }
        Ok(scripts)
    }

    fn uri_to_edit(&self, source: &Source, asking: &Url) -> Result<Url, String> {
        let Some(path) = &source.path else {
            let unsaved = self.uris().into_iter().find(|uri| uri.as_str() == source.name);
            return Ok(unsaved.unwrap_or_else(|| asking.clone()));
        };
        if self.texts.uri_of(path).is_none() {
            require_editable(path).map_err(|reason| format!("{} would have to change, but {reason}", source.name))?;
        }
        self.uri_of(path, asking).ok_or_else(|| format!("{} has no URI", source.name))
    }
}

/// The client will open the file, edit it and save it. That must work, and change nothing else.
fn require_editable(path: &Path) -> Result<(), String> {
    if path.metadata().is_ok_and(|metadata| metadata.permissions().readonly()) {
        return Err("it is read-only".into());
    }
    let is_unicode = text::encode_like(&read_bytes(path)?, "").is_some();
    if is_unicode { Ok(()) } else { Err("a comment in it is not UTF-8 or UTF-16 text, and would be lost".into()) }
}
