//! Between the protocol's lines and UTF-16 columns and our byte offsets, and between its records and ours.

use std::path::PathBuf;

use tower_lsp::lsp_types as lsp;

use super::abilities::Abilities;
use crate::formats::Replacement;
use crate::ide::Document;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Location, Source, Span};

/// A position past the end of its line, or inside a character, moves to the nearest offset after it.
pub(super) fn offset(source: &Source, position: lsp::Position) -> u32 {
    let line = source.line(position.line as usize);
    let mut units = 0;
    let within = source.slice(line).char_indices().find(|(_, character)| {
        units += character.len_utf16();
        units - character.len_utf16() >= position.character as usize
    });
    within.map_or(line.end, |(index, _)| line.start + index as u32)
}

pub(super) fn span(source: &Source, range: lsp::Range) -> Span {
    let start = offset(source, range.start);
    let end = offset(source, range.end);
    Span { start: start.min(end), end: start.max(end) }
}

pub(super) fn position(source: &Source, offset: u32) -> lsp::Position {
    let line = source.line_of(offset);
    let before = source.slice(Span { start: source.line(line).start, end: offset });
    lsp::Position::new(line as u32, if before.is_ascii() { before.len() } else { before.encode_utf16().count() } as u32)
}

pub(super) fn range(source: &Source, span: Span) -> lsp::Range {
    lsp::Range::new(position(source, span.start), position(source, span.end))
}

/// `uri` is the document's own.
pub(super) fn location(document: &Document, uri: &lsp::Url, at: Location) -> Option<lsp::Location> {
    let source = &document.program().sources[at.file];
    let uri = match &source.path {
        _ if at.file == document.file => uri.clone(),
        Some(path) => lsp::Url::from_file_path(std::path::absolute(path).ok()?).ok()?,
        None => lsp::Url::from_file_path(unpacked(source)?).ok()?,
    };
    Some(lsp::Location::new(uri, range(source, at.span)))
}

/// Puts a module of the embedded standard library where any editor can open it: in the user's cache.
fn unpacked(module: &Source) -> Option<PathBuf> {
    let cache = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let folder =
        cache.or_else(|| Some(std::env::home_dir()?.join(".cache")))?.join(concat!("qgc/", env!("CARGO_PKG_VERSION")));
    let path = folder.join(format!("stdlib/{}.qg", module.name.strip_prefix("std/")?));
    if std::fs::read(&path).ok().as_deref() != Some(module.text.as_bytes()) {
        std::fs::create_dir_all(path.parent()?).ok()?;
        Replacement::begin_rewrite(&path).and_then(|file| file.finish(module.text.as_bytes())).ok()?;
    }
    Some(path)
}

/// A fault in an imported file is shown on the first line, with a link to where it is.
pub(super) fn diagnostic(
    document: &Document,
    uri: &lsp::Url,
    diagnostic: &Diagnostic,
    abilities: &Abilities,
) -> lsp::Diagnostic {
    let (source, labels) = (document.source(), || diagnostic.place.iter().chain(&diagnostic.related));
    let here = labels().find(|label| label.at.file == document.file);
    let elsewhere = labels()
        .next()
        .filter(|_| here.is_none())
        .map(|label| format!("in {}: ", document.program().sources[label.at.file].name));
    let related = labels().filter(|label| here.is_none_or(|here| here.at != label.at)).filter_map(|label| {
        let message = if label.text.is_empty() { "here" } else { &label.text }.into();
        Some(lsp::DiagnosticRelatedInformation { location: location(document, uri, label.at)?, message })
    });
    lsp::Diagnostic {
        range: range(source, here.map_or(source.line(0), |label| label.at.span)),
        severity: Some(if diagnostic.is_error() {
            lsp::DiagnosticSeverity::ERROR
        } else {
            lsp::DiagnosticSeverity::WARNING
        }),
        code: diagnostic.code.map(|code| lsp::NumberOrString::String(code.into())),
        source: Some("qgc".into()),
        message: format!(
            "{}{}{}",
            elsewhere.unwrap_or_default(),
            diagnostic.message,
            diagnostic.hint.as_ref().map(|hint| format!("\n{hint}")).unwrap_or_default()
        ),
        related_information: Some(related.collect::<Vec<_>>())
            .filter(|related| !related.is_empty() && abilities.shows_related_places()),
        ..Default::default()
    }
}
