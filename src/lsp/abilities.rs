//! What the client has said that it can do, and answers brought down to that.

use tower_lsp::lsp_types::*;

#[derive(Clone, Default)]
pub(super) struct Abilities(pub ClientCapabilities);

/// The places where a client states which markup it shows.
#[derive(Clone, Copy)]
pub(super) enum Prose {
    Hover,
    Completion,
    Signature,
}

impl Abilities {
    fn claims(&self, find: impl FnOnce(&TextDocumentClientCapabilities) -> Option<bool>) -> bool {
        self.0.text_document.as_ref().and_then(find) == Some(true)
    }

    pub fn refreshes_hints(&self) -> bool {
        self.0.workspace.as_ref().and_then(|workspace| workspace.inlay_hint.as_ref()?.refresh_support) == Some(true)
    }

    pub fn watches_files(&self) -> bool {
        let watching = self.0.workspace.as_ref().and_then(|workspace| workspace.did_change_watched_files.as_ref());
        watching.and_then(|watching| watching.dynamic_registration) == Some(true)
    }

    pub fn prepares_renames(&self) -> bool {
        self.claims(|text| text.rename.as_ref()?.prepare_support)
    }

    pub fn nests_symbols(&self) -> bool {
        self.claims(|text| text.document_symbol.as_ref()?.hierarchical_document_symbol_support)
    }

    pub fn shows_related_places(&self) -> bool {
        self.claims(|text| text.publish_diagnostics.as_ref()?.related_information)
    }

    /// One that describes its code actions without them takes only commands, and we have none.
    pub fn applies_edits_from_actions(&self) -> bool {
        !self.claims(|text| Some(text.code_action.as_ref()?.code_action_literal_support.is_none()))
    }

    /// Markdown, unless the client lists its formats without it.
    pub fn markup(&self, prose: Prose, markdown: String) -> MarkupContent {
        let lacks_markdown = self.claims(|text| {
            let formats = match prose {
                Prose::Hover => &text.hover.as_ref()?.content_format,
                Prose::Completion => &text.completion.as_ref()?.completion_item.as_ref()?.documentation_format,
                Prose::Signature => &text.signature_help.as_ref()?.signature_information.as_ref()?.documentation_format,
            };
            Some(!formats.as_ref()?.contains(&MarkupKind::Markdown))
        });
        match lacks_markdown {
            true => MarkupContent { kind: MarkupKind::PlainText, value: without_markup(&markdown) },
            false => MarkupContent { kind: MarkupKind::Markdown, value: markdown },
        }
    }

    /// Two kinds are newer than the protocol, and need the client's word.
    pub fn completion_kind(&self, kind: CompletionItemKind) -> CompletionItemKind {
        let is_listed = self.claims(|text| {
            Some(text.completion.as_ref()?.completion_item_kind.as_ref()?.value_set.as_ref()?.contains(&kind))
        });
        match kind {
            CompletionItemKind::STRUCT if !is_listed => CompletionItemKind::CLASS,
            CompletionItemKind::ENUM_MEMBER if !is_listed => CompletionItemKind::VALUE,
            kind => kind,
        }
    }

    pub fn symbol_kind(&self, kind: SymbolKind) -> SymbolKind {
        let is_listed = self.claims(|text| {
            Some(text.document_symbol.as_ref()?.symbol_kind.as_ref()?.value_set.as_ref()?.contains(&kind))
        });
        if kind == SymbolKind::STRUCT && !is_listed { SymbolKind::CLASS } else { kind }
    }
}

fn without_markup(markdown: &str) -> String {
    let is_decoration = |line: &&str| line.starts_with("```") || line.starts_with("| ---") || line.starts_with("|---");
    let lines = markdown.lines().filter(|line| !is_decoration(line));
    lines.map(|line| line.replace("**", "").replace(['`', '\\'], "")).collect::<Vec<_>>().join("\n")
}
