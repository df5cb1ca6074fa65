//! Answers about how files are laid out: their symbols, and what can be folded.

use std::collections::HashSet;

use tower_lsp::lsp_types::*;

use super::convert::range;
use super::features::kinds;
use super::workspace::Workspace;
use crate::formats::identity::FileIdentity;
use crate::ide::outline;
use crate::ide::structure::{self, Item};
use crate::syntax::source::Source;

/// A search for a short text would otherwise list a whole workspace.
const MAX_WORKSPACE_SYMBOLS: usize = 1000;

#[expect(deprecated, reason = "the record has a deprecated field that must be given")]
fn information(name: String, kind: SymbolKind, location: Location) -> SymbolInformation {
    SymbolInformation { name, kind, location, tags: None, deprecated: None, container_name: None }
}

impl Workspace {
    #[expect(deprecated, reason = "the record has a deprecated field that must be given")]
    pub fn symbols(&mut self, uri: &Url) -> Option<DocumentSymbolResponse> {
        let abilities = self.abilities.clone();
        let document = &self.open(uri)?.document;
        let symbols = outline::symbols(document).into_iter().map(|definition| DocumentSymbol {
            name: definition.name.to_string(),
            detail: Some(document.program().unifier.resolve(&definition.ty).to_string()),
            kind: abilities.symbol_kind(kinds(definition.meaning).symbol),
            range: range(document.source(), definition.extent.to(definition.at.span)),
            selection_range: range(document.source(), definition.at.span),
            tags: None,
            deprecated: None,
            children: None,
        });
        let flat =
            |symbol: DocumentSymbol| information(symbol.name, symbol.kind, Location::new(uri.clone(), symbol.range));
        Some(match abilities.nests_symbols() {
            true => DocumentSymbolResponse::Nested(symbols.collect()),
            false => DocumentSymbolResponse::Flat(symbols.map(flat).collect()),
        })
    }

    /// The top-level names that hold the letters of `query` in order, in the open documents and the workspace's scripts.
    pub fn workspace_symbols(&self, query: &str) -> Vec<SymbolInformation> {
        let mut open = self.uris();
        open.sort();
        let mut seen: HashSet<_> =
            open.iter().filter_map(|uri| Some(FileIdentity::of(&uri.to_file_path().ok()?))).collect();
        let closed = self
            .folders
            .scripts(&[])
            .unwrap_or_default()
            .into_iter()
            .filter(|path| seen.insert(FileIdentity::of(path)));
        let closed = closed.filter_map(|path| {
            Some((Url::from_file_path(&path).ok()?, Source::new("", None, &self.texts.read(&path).ok()?)))
        });
        let is_match = |name: &str| {
            let mut letters = name.chars().flat_map(char::to_lowercase);
            query.chars().flat_map(char::to_lowercase).all(|wanted| letters.any(|letter| letter == wanted))
        };
        let mut found = Vec::new();
        for (uri, source) in open.iter().map(|uri| (uri.clone(), self.texts.source(uri))).chain(closed) {
            for (span, item) in
                structure::items(&source.text).into_iter().filter(|(span, _)| is_match(source.slice(*span)))
            {
                let kind = match item {
                    Item::Variable => SymbolKind::VARIABLE,
                    Item::Function => SymbolKind::FUNCTION,
                    Item::Struct => self.abilities.symbol_kind(SymbolKind::STRUCT),
                    Item::Alias => SymbolKind::CLASS,
                };
                found.push(information(
                    source.slice(span).into(),
                    kind,
                    Location::new(uri.clone(), range(&source, span)),
                ));
            }
            if found.len() >= MAX_WORKSPACE_SYMBOLS {
                break;
            }
        }
        found
    }

    pub fn folding_ranges(&self, uri: &Url) -> Vec<FoldingRange> {
        let fold = |fold: structure::Fold| FoldingRange {
            start_line: fold.first_line as u32,
            end_line: fold.last_line as u32,
            kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
            ..Default::default()
        };
        structure::folds(&self.texts.source(uri)).into_iter().map(fold).collect()
    }
}
