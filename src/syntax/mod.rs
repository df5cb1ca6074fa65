//! From text to a tree, and back. This folder knows nothing of types or values.

pub(crate) mod diagnostic;
mod expected;
pub(crate) mod format;
mod layout;
pub(crate) mod lexer;
mod parser;
pub(crate) mod source;
#[cfg(test)]
mod tests;
pub(crate) mod tree;

use diagnostic::Diagnostic;
use source::FileId;
use tree::Tree;

/// Parses a file. There is always a tree: what cannot be read becomes an error node and a diagnostic.
pub(crate) fn parse(file: FileId, text: &str) -> (Tree, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let tokens = lexer::lex(file, text, &mut diagnostics);
    let significant = layout::arrange(file, &tokens, &mut diagnostics);
    let mut tree = parser::parse(file, text, &significant, &mut diagnostics);
    tree.tokens = tokens;
    diagnostics.sort_by_key(|diagnostic| diagnostic.place.as_ref().map(|place| place.at.span.start));
    (tree, diagnostics)
}

/// Runs one level of a pass over a tree, moving to a fresh stack segment when the current one runs low.
#[inline]
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
