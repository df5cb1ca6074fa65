//! Definitions and references.

use super::Document;
use crate::check::program::DefinitionId;
use crate::formats::identity::FileIdentity;
use crate::syntax::lexer::{Token, lex, unescape};
use crate::syntax::source::{FileId, Location, Source, Span};

pub(crate) fn definition(document: &Document, offset: u32) -> Option<Location> {
    let named = document.name_at(offset).map(|(_, id)| document.program()[id].at);
    named.or_else(|| Some(Location { file: imported_file(document, offset)?, span: Span::empty(0) }))
}

/// The file that an import's path leads to, if `offset` is in that path.
fn imported_file(document: &Document, offset: u32) -> Option<FileId> {
    let source = document.source();
    let path = lex(document.file, &source.text, &mut Vec::new()).windows(3).find_map(|tokens| match *tokens {
        [(Token::Import, _), (Token::OpenString, quote), (Token::Text, path)] if quote.to(path).touches(offset) => {
            Some(unescape(source.slice(path)))
        }
        _ => None,
    })?;
    let file = source.imported_path(&path);
    let is_imported = |other: &Source| match &other.path {
        Some(other) => FileIdentity::of(other) == FileIdentity::of(&file),
        None => other.name == path.trim_end_matches(".qg"),
    };
    document.program().sources.0.iter().rposition(|other| is_imported(other)).map(|index| FileId(index as u32))
}

/// Every mention of a definition, in the document and in the files that it imports, the definition itself among them.
pub(crate) fn references(document: &Document, id: DefinitionId) -> Vec<Location> {
    let mut found: Vec<Location> = document
        .program()
        .references
        .iter()
        .filter(|reference| reference.1 == id)
        .map(|reference| reference.0)
        .collect();
    found.sort_unstable();
    found.dedup();
    found
}
