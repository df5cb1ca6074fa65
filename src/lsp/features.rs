//! Each request's answer, in the protocol's records.

use tower_lsp::lsp_types::*;

use super::abilities::{Abilities, Prose};
use super::convert::{self, offset, range};
use super::workspace::{Open, Workspace};
use crate::check::program::{DefinitionId, Meaning, Program};
use crate::formats::identity::FileIdentity;
use crate::ide::{self, navigation, outline};
use crate::syntax::source::{self, Span};

pub(super) const TOKEN_TYPES: [SemanticTokenType; 8] = [
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::STRUCT,
    SemanticTokenType::TYPE,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::ENUM_MEMBER,
];

/// What the protocol calls a meaning, in each of its lists.
pub(super) struct Kinds {
    /// A place in [`TOKEN_TYPES`].
    token: u32,
    completion: CompletionItemKind,
    pub symbol: SymbolKind,
}

pub(super) fn kinds(meaning: Meaning) -> Kinds {
    let of = |token, completion, symbol| Kinds { token, completion, symbol };
    match meaning {
        Meaning::Variable(variable) => {
            of(variable.is_parameter.into(), CompletionItemKind::VARIABLE, SymbolKind::VARIABLE)
        }
        Meaning::Function(_) => of(2, CompletionItemKind::FUNCTION, SymbolKind::FUNCTION),
        Meaning::Struct(_) => of(3, CompletionItemKind::STRUCT, SymbolKind::STRUCT),
        Meaning::Alias => of(4, CompletionItemKind::CLASS, SymbolKind::CLASS),
        Meaning::Field => of(5, CompletionItemKind::FIELD, SymbolKind::FIELD),
        Meaning::Module(_) => of(6, CompletionItemKind::MODULE, SymbolKind::MODULE),
        Meaning::Vertex => of(7, CompletionItemKind::ENUM_MEMBER, SymbolKind::ENUM_MEMBER),
    }
}

fn documentation(abilities: &Abilities, prose: Prose, text: String) -> Option<Documentation> {
    (!text.is_empty()).then(|| Documentation::MarkupContent(abilities.markup(prose, text)))
}

impl Workspace {
    pub fn at(&mut self, place: &TextDocumentPositionParams) -> Option<(&mut Open, u32)> {
        let open = self.open(&place.text_document.uri)?;
        let offset = offset(open.document.source(), place.position);
        Some((open, offset))
    }

    pub fn hover(&mut self, place: &TextDocumentPositionParams) -> Option<Hover> {
        let abilities = self.abilities.clone();
        let (open, offset) = self.at(place)?;
        let hover = ide::hover::hover(&mut open.document, &open.constants, offset)?;
        Some(Hover {
            contents: HoverContents::Markup(abilities.markup(Prose::Hover, hover.markdown)),
            range: Some(range(open.document.source(), hover.span)),
        })
    }

    pub fn completion(&mut self, place: &TextDocumentPositionParams) -> Option<CompletionResponse> {
        let abilities = self.abilities.clone();
        let (open, offset) = self.at(place)?;
        let item =
            |completion: ide::completion::Completion| CompletionItem {
                label: completion.label,
                kind: Some(completion.meaning.map_or(CompletionItemKind::KEYWORD, |meaning| {
                    abilities.completion_kind(kinds(meaning).completion)
                })),
                detail: Some(completion.detail).filter(|detail| !detail.is_empty()),
                documentation: documentation(&abilities, Prose::Completion, completion.documentation),
                ..Default::default()
            };
        Some(CompletionResponse::Array(
            ide::completion::completions(&open.document, offset).into_iter().map(item).collect(),
        ))
    }

    pub fn signature_help(&mut self, place: &TextDocumentPositionParams) -> Option<SignatureHelp> {
        let abilities = self.abilities.clone();
        let (open, offset) = self.at(place)?;
        let help = ide::signature::signature_help(&open.document, offset)?;
        let parameters = help
            .parameters
            .into_iter()
            .map(|label| ParameterInformation { label: ParameterLabel::Simple(label), documentation: None });
        let signature = SignatureInformation {
            label: help.label,
            documentation: documentation(&abilities, Prose::Signature, help.documentation),
            parameters: Some(parameters.collect()),
            active_parameter: None,
        };
        Some(SignatureHelp {
            signatures: vec![signature],
            active_signature: Some(0),
            active_parameter: Some(help.active as u32),
        })
    }

    pub fn definition(&mut self, place: &TextDocumentPositionParams) -> Option<GotoDefinitionResponse> {
        let (open, offset) = self.at(place)?;
        let asking = &place.text_document.uri;
        let found = convert::location(&open.document, asking, navigation::definition(&open.document, offset)?)?;
        Some(GotoDefinitionResponse::Scalar(self.respelled(found, asking)))
    }

    /// An import's path may hold `..` or links, which would make the client open a file a second time.
    fn respelled(&self, location: Location, asking: &Url) -> Location {
        let uri = location.uri.to_file_path().ok().and_then(|path| self.uri_of(&path, asking));
        Location { uri: uri.unwrap_or(location.uri), range: location.range }
    }

    /// The mentions of a name, from every open document that knows its definition.
    pub fn references(&mut self, params: &ReferenceParams) -> Option<Vec<Location>> {
        let place = &params.text_document_position;
        let mut found = Vec::new();
        let (open, offset) = self.at(place)?;
        let program = open.document.program();
        let (_, asked) = open.document.name_at(offset)?;
        let file_of =
            |program: &Program, at: source::Location| program.sources[at.file].path.as_deref().map(FileIdentity::of);
        let home = file_of(program, program[asked].at);
        let span = program[asked].at.span;
        for uri in self.uris() {
            let document = &self.open(&uri)?.document;
            let program = document.program();
            let is_same = |at: source::Location| at.span == span && home.is_some() && file_of(program, at) == home;
            let same = || program.definitions.iter().position(|definition| is_same(definition.at));
            let id = if uri == place.text_document.uri { Some(asked) } else { same().map(|x| DefinitionId(x as u32)) };
            let Some(id) = id else { continue };
            let is_wanted = |at: &source::Location| params.context.include_declaration || *at != program[id].at;
            let mentions = navigation::references(document, id).into_iter().filter(is_wanted);
            found.extend(mentions.filter_map(|at| convert::location(document, &uri, at)));
        }
        let mut found: Vec<_> = found.into_iter().map(|at| self.respelled(at, &place.text_document.uri)).collect();
        found.sort_by(|a, b| (&a.uri, a.range.start).cmp(&(&b.uri, b.range.start)));
        found.dedup();
        Some(found)
    }

    pub fn highlights(&mut self, place: &TextDocumentPositionParams) -> Option<Vec<DocumentHighlight>> {
        let (Open { document, .. }, offset) = self.at(place)?;
        let mentions = navigation::references(document, document.name_at(offset)?.1).into_iter();
        let highlight =
            |at: source::Location| DocumentHighlight { range: range(document.source(), at.span), kind: None };
        Some(mentions.filter(|at| at.file == document.file).map(highlight).collect())
    }

    pub fn semantic_tokens(&mut self, uri: &Url) -> Option<SemanticTokensResult> {
        let document = &self.open(uri)?.document;
        let mut last = Position::default();
        let token = |(span, meaning)| {
            let Range { start, end } = range(document.source(), span);
            let before = std::mem::replace(&mut last, start);
            SemanticToken {
                delta_line: start.line - before.line,
                delta_start: start.character - if start.line == before.line { before.character } else { 0 },
                length: end.character - start.character,
                token_type: kinds(meaning).token,
                token_modifiers_bitset: 0,
            }
        };
        Some(
            SemanticTokens { result_id: None, data: outline::meanings(document).into_iter().map(token).collect() }
                .into(),
        )
    }

    pub fn inlay_hints(&mut self, params: &InlayHintParams) -> Option<Vec<InlayHint>> {
        if !self.shows_hints {
            return Some(Vec::new());
        }
        let document = &self.open(&params.text_document.uri)?.document;
        let hint = |(offset, label): (u32, String)| InlayHint {
            position: convert::position(document.source(), offset),
            label: label.into(),
            padding_left: Some(true),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_right: None,
            data: None,
        };
        Some(
            outline::cost_hints(document, convert::span(document.source(), params.range))
                .into_iter()
                .map(hint)
                .collect(),
        )
    }

    /// There are no edits for a file with syntax errors.
    pub fn formatting(&mut self, uri: &Url) -> Option<Vec<TextEdit>> {
        let document = &self.open(uri)?.document;
        let source = document.source();
        let formatted = crate::syntax::format::format(document.file, &document.source().text).ok()?;
        Some(
            (formatted != *source.text)
                .then(|| TextEdit::new(range(source, Span::new(0..source.text.len())), formatted))
                .into_iter()
                .collect(),
        )
    }

    pub fn code_actions(&mut self, params: &CodeActionParams) -> Option<CodeActionResponse> {
        let uri = &params.text_document.uri;
        let mut actions = Vec::new();
        let abilities = Some(self.abilities.clone()).filter(|abilities| abilities.applies_edits_from_actions())?;
        let open = self.open(uri)?;
        let document = &open.document;
        let selected = convert::span(open.document.source(), params.range);
        let is_selected = |at: source::Location| {
            at.file == document.file && at.span.start <= selected.end && selected.start <= at.span.end
        };
        for diagnostic in open
            .diagnostics()
            .iter()
            .filter(|diagnostic| diagnostic.place.as_ref().is_some_and(|place| is_selected(place.at)))
        {
            actions.extend(diagnostic.fixes.iter().filter(|fix| fix.at.file == document.file).map(|fix| {
                let edit = TextEdit::new(range(document.source(), fix.at.span), fix.replacement.clone());
                CodeActionOrCommand::CodeAction(CodeAction {
                    title: fix.title.clone(),
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![convert::diagnostic(document, uri, diagnostic, &abilities)]),
                    edit: Some(WorkspaceEdit::new([(uri.clone(), vec![edit])].into())),
                    ..Default::default()
                })
            }));
        }
        Some(actions)
    }

    /// Only a client that has said that it can show a preview is offered one.
    pub fn code_lenses(&mut self, uri: &Url) -> Option<Vec<CodeLens>> {
        let offers_preview = self.offers_preview;
        let document = &self.open(uri)?.document;
        let lenses = outline::polyhedra(document).into_iter().filter(|_| offers_preview).map(|definition| CodeLens {
            range: range(document.source(), definition.at.span),
            command: Some(Command::new(
                "Preview".into(),
                "qgc.preview".into(),
                Some(vec![
                    uri.as_str().into(),
                    (*definition.name).into(),
                    (document.source().line_of(definition.at.span.start) + 1).into(),
                ]),
            )),
            data: None,
        });
        Some(lenses.collect())
    }
}
