//! The protocol's methods. Each hands its work to the workspace before its first `await`, which keeps them in order.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, OnceLock};

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::abilities::Abilities;
use super::features::TOKEN_TYPES;
use super::workspace::{self, Job, Notice, Workspace};

pub(super) struct Backend {
    client: Client,
    jobs: Sender<Job>,
    is_shut_down: Arc<AtomicBool>,
    abilities: OnceLock<Arc<Abilities>>,
}

impl Backend {
    pub fn new(client: Client, is_shut_down: Arc<AtomicBool>) -> Backend {
        let (publisher, mut queue) = tokio::sync::mpsc::unbounded_channel();
        let messenger = client.clone();
        tokio::spawn(async move {
            while let Some(notice) = queue.recv().await {
                let client = messenger.clone();
                match notice {
                    Notice::Diagnostics(notice) => {
                        client.publish_diagnostics(notice.uri, notice.diagnostics, notice.version).await
                    }
                    // This is a request, and diagnostics must not wait for its answer.
                    Notice::HintsChanged => drop(tokio::spawn(async move { client.inlay_hint_refresh().await })),
                }
            }
        });
        Backend { client, jobs: workspace::start(publisher), is_shut_down, abilities: OnceLock::new() }
    }

    fn tell(&self, job: impl FnOnce(&mut Workspace) + Send + 'static) {
        _ = self.jobs.send(Box::new(job));
    }

    /// A job that panics drops its sender, and so becomes an error for this one request.
    async fn ask<T: Send + 'static>(&self, job: impl FnOnce(&mut Workspace) -> T + Send + 'static) -> Result<T> {
        let (sender, answer) = tokio::sync::oneshot::channel();
        self.tell(move |workspace| {
            if !sender.is_closed() {
                _ = sender.send(job(workspace));
            }
        });
        answer.await.map_err(|_| Error::internal_error())
    }

    fn configure(&self, settings: Value) {
        self.tell(move |workspace| {
            workspace.shows_hints = settings["inlayHints"].as_bool().unwrap_or(workspace.shows_hints);
            workspace.offers_preview = settings["preview"].as_bool().unwrap_or(workspace.offers_preview);
        });
    }
}

fn capabilities(abilities: &Abilities) -> ServerCapabilities {
    let characters = |all: &[&str]| Some(all.iter().map(|character| character.to_string()).collect());
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let legend = SemanticTokensLegend { token_types: TOKEN_TYPES.into(), token_modifiers: Vec::new() };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions { trigger_characters: characters(&["."]), ..Default::default() }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: characters(&["(", ","]),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(match abilities.prepares_renames() {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        document_highlight_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        inlay_hint_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(
            SemanticTokensOptions { legend, full: Some(SemanticTokensFullOptions::Bool(true)), ..Default::default() }
                .into(),
        ),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
        code_action_provider: Some(true.into()),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        ..Default::default()
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = self.abilities.get_or_init(|| Abilities(params.capabilities).into());
        let for_workspace = abilities.clone();
        self.tell(move |workspace| workspace.abilities = for_workspace);
        self.configure(params.initialization_options.unwrap_or_default());
        let listed = params.workspace_folders.into_iter().flatten().map(|folder| folder.uri);
        let folders: Vec<Url> = listed.chain(params.root_uri).collect();
        self.tell(move |workspace| folders.iter().for_each(|uri| workspace.folders.add(uri)));
        let server_info = Some(ServerInfo { name: "qgc".into(), version: Some(env!("CARGO_PKG_VERSION").into()) });
        Ok(InitializeResult { capabilities: capabilities(abilities), server_info })
    }

    /// An imported script may change on disk while it is closed.
    async fn initialized(&self, _: InitializedParams) {
        if self.abilities.get().is_some_and(|abilities| abilities.watches_files()) {
            let registration = Registration {
                id: "scripts".into(),
                method: "workspace/didChangeWatchedFiles".into(),
                register_options: Some(serde_json::json!({ "watchers": [{ "globPattern": "**/*.qg" }] })),
            };
            _ = self.client.register_capability(vec![registration]).await;
        }
    }

    async fn shutdown(&self) -> Result<()> {
        self.is_shut_down.store(true, Ordering::Relaxed);
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.configure(params.settings.get("qgc").unwrap_or(&params.settings).clone());
        self.tell(|workspace| workspace.announce_new_hints());
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.tell(move |workspace| {
            params.event.removed.iter().for_each(|folder| workspace.folders.remove(&folder.uri));
            params.event.added.iter().for_each(|folder| workspace.folders.add(&folder.uri));
        });
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        self.tell(move |workspace| {
            workspace.change(
                &uri,
                version,
                vec![TextDocumentContentChangeEvent { range: None, range_length: None, text }],
            )
        });
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.tell(move |workspace| {
            workspace.change(&params.text_document.uri, params.text_document.version, params.content_changes)
        });
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.tell(|workspace| workspace.outdate(None));
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.tell(|workspace| workspace.outdate(None));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.tell(move |workspace| workspace.close(&params.text_document.uri));
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.ask(move |workspace| workspace.hover(&params.text_document_position_params)).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.ask(move |workspace| workspace.completion(&params.text_document_position)).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.ask(move |workspace| workspace.signature_help(&params.text_document_position_params)).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.ask(move |workspace| workspace.definition(&params.text_document_position_params)).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.ask(move |workspace| workspace.references(&params)).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.ask(move |workspace| workspace.rename(&params)).await?.map_err(Error::invalid_params)
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.ask(move |workspace| workspace.prepare_rename(&params)).await?.transpose().map_err(Error::invalid_params)
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        self.ask(move |workspace| workspace.highlights(&params.text_document_position_params)).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.ask(move |workspace| Some(workspace.workspace_symbols(&params.query))).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.ask(move |workspace| Some(workspace.folding_ranges(&params.text_document.uri))).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.ask(move |workspace| workspace.symbols(&params.text_document.uri)).await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.ask(move |workspace| workspace.semantic_tokens(&params.text_document.uri)).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.ask(move |workspace| workspace.inlay_hints(&params)).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.ask(move |workspace| workspace.formatting(&params.text_document.uri)).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.ask(move |workspace| workspace.code_actions(&params)).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.ask(move |workspace| workspace.code_lenses(&params.text_document.uri)).await
    }
}
