//! From text to a tree, and back. This folder knows nothing of types or values.
//!
//! The lexer keeps every token, comments and line ends included. A second pass decides which line ends finish a
//! statement, and mends brackets and missing operands. So the parser always gives a tree, even for a line that is half
//! typed. The formatter works on the tokens, and uses the parser only to refuse a text with errors.
//!
//! - `source.rs` has files, and spans and lines in them.
//! - `lexer.rs` splits text into tokens.
//! - `layout.rs` prepares them for the parser.
//! - `parser.rs` is the grammar.
//! - `expected.rs` is the parser's error, and its wording.
//! - `tree.rs` is what the parser builds.
//! - `diagnostic.rs` is the one record of a fault, which the other folders use too.
//! - `format.rs` is the formatter.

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
