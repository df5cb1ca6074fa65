//! The open documents. One thread owns them, and does edits and requests in the order in which they came.

use std::collections::{HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use tokio::sync::mpsc::UnboundedSender;
use tower_lsp::lsp_types::{PublishDiagnosticsParams, TextDocumentContentChangeEvent, Url};

use super::abilities::Abilities;
use super::folders::Folders;
use super::{convert, evaluator};
use crate::check::Checker;
use crate::formats::identity::{FileIdentity, plain_path};
use crate::formats::text::read_script;
use crate::ide::{Constants, Document, outline};
use crate::search::workers::STACK_BYTES;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;

/// Diagnostics wait for this lull, so that a burst of edits is checked once.
const LULL: Duration = Duration::from_millis(8);
/// They also wait this long for declared polyhedra to be built, so that a squiggle on one does not flicker.
const PATIENCE: Duration = Duration::from_millis(40);

pub(super) type Job = Box<dyn FnOnce(&mut Workspace) + Send>;

/// What the server tells the client unasked.
pub(super) enum News {
    Diagnostics(PublishDiagnosticsParams),
    HintsChanged,
}

/// The text of each open document, which counts before what is on disk.
#[derive(Clone, Default)]
pub(super) struct Texts(HashMap<Url, Arc<str>>);

impl Texts {
    /// A document that has no path is named by its whole URI, which no other has.
    pub fn source(&self, uri: &Url) -> Source {
        let path = uri.to_file_path().ok();
        let file_name = path.as_deref().and_then(Path::file_name).map(|name| name.display().to_string());
        Source::new(file_name.unwrap_or_else(|| uri.to_string()), path, self.0.get(uri).map_or("", |text| text))
    }

    /// The URI under which a file is open. Of several, it is always the same one.
    pub fn uri_of(&self, path: &Path) -> Option<&Url> {
        let identity = FileIdentity::of(path);
        self.0.keys().filter(|uri| leads_to(uri, &identity)).min()
    }

    pub fn read(&self, path: &Path) -> Result<String, String> {
        match self.uri_of(path) {
            Some(uri) => Ok(self.0[uri].to_string()),
            None if path.exists() && !path.is_file() => Err("it is not a regular file".into()),
            None => read_script(path),
        }
    }
}

fn leads_to(uri: &Url, file: &FileIdentity) -> bool {
    uri.to_file_path().is_ok_and(|path| FileIdentity::of(&path) == *file)
}

/// A document as of its latest text.
pub(super) struct Open {
    pub document: Document,
    pub constants: Constants,
    revision: u64,
}

impl Open {
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        [self.document.diagnostics(), self.constants.faults.clone()].concat()
    }
}

pub(super) struct Workspace {
    pub texts: Texts,
    pub folders: Folders,
    versions: HashMap<Url, i32>,
    checked: HashMap<Url, Open>,
    /// When each document's diagnostics are next to be sent.
    due: HashMap<Url, Instant>,
    /// The documents whose hints may have changed through an import, which the client cannot know.
    changed_by_import: HashSet<Url>,
    pub abilities: Arc<Abilities>,
    spare: Option<Checker>,
    revision: u64,
    orders: Sender<evaluator::Order>,
    publisher: UnboundedSender<News>,
    pub shows_hints: bool,
    pub offers_preview: bool,
}

/// Starts the workspace's threads, and gives the way to reach them.
pub(super) fn start(publisher: UnboundedSender<News>) -> Sender<Job> {
    let ((jobs, queue), (orders, backlog)) = (mpsc::channel::<Job>(), mpsc::channel());
    let (results, thread) = (jobs.clone(), || std::thread::Builder::new().stack_size(STACK_BYTES));
    _ = thread().spawn(move || evaluator::run(&backlog, &results));
    _ = thread().spawn(move || {
        let (texts, versions, checked, due) = Default::default();
        let mut workspace = Workspace {
            texts,
            folders: Folders::default(),
            versions,
            checked,
            due,
            changed_by_import: HashSet::new(),
            abilities: Arc::default(),
            spare: Some(Checker::with_every_name()),
            revision: 0,
            orders,
            publisher,
            shows_hints: true,
            offers_preview: false,
        };
        loop {
            let wait = workspace
                .due
                .values()
                .min()
                .map_or(Duration::from_secs(3600), |due| due.saturating_duration_since(Instant::now()));
            let job = match queue.recv_timeout(wait) {
                Ok(job) => job,
                Err(RecvTimeoutError::Timeout) => Box::new(Workspace::publish_one),
                Err(RecvTimeoutError::Disconnected) => return,
            };
            // A fault ends that job alone. What it left half done is dropped, and checked again when it is next needed.
            if catch_unwind(AssertUnwindSafe(|| job(&mut workspace))).is_err() {
                workspace.checked.clear();
            }
        }
    });
    jobs
}

impl Workspace {
    /// A change without a range replaces the whole text, and so also opens a document.
    pub fn change(&mut self, uri: &Url, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        for change in changes {
            let text = change.range.map_or_else(
                || change.text.clone(),
                |range| {
                    let old = self.texts.source(uri);
                    let span = convert::span(&old, range);
                    [&old.text[..span.start as usize], &change.text, &old.text[span.end as usize..]].concat()
                },
            );
            self.texts.0.insert(uri.clone(), text.into());
        }
        self.versions.insert(uri.clone(), version);
        self.outdate(Some(uri));
    }

    pub fn close(&mut self, uri: &Url) {
        self.texts.0.remove(uri);
        self.versions.remove(uri);
        self.outdate(Some(uri));
        self.due.remove(uri);
        _ = self.publisher.send(News::Diagnostics(PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None)));
    }

    /// Has the changed document checked again, and each one that imports something.
    pub fn outdate(&mut self, changed: Option<&Url>) {
        self.revision += 1;
        let importers = self.texts.0.iter().filter(|(_, text)| text.contains("import")).map(|(uri, _)| uri);
        for uri in importers.chain(changed) {
            self.spare = self.checked.remove(uri).map(|open| open.document.into_checker()).or(self.spare.take());
            self.due.insert(uri.clone(), Instant::now() + LULL);
            if Some(uri) != changed {
                self.changed_by_import.insert(uri.clone());
            }
        }
    }

    pub fn announce_new_hints(&self) {
        if self.abilities.refreshes_hints() {
            _ = self.publisher.send(News::HintsChanged);
        }
    }

    pub fn uris(&self) -> Vec<Url> {
        self.texts.0.keys().cloned().collect()
    }

    /// The one URI for a file, however `path` spells it: that of the document that is asking, or of an open one.
    pub fn uri_of(&self, path: &Path, asking: &Url) -> Option<Url> {
        let open = if leads_to(asking, &FileIdentity::of(path)) { Some(asking) } else { self.texts.uri_of(path) };
        let on_disk = || Url::from_file_path(self.folders.spelling_of(path).unwrap_or_else(|| plain_path(path))).ok();
        open.cloned().or_else(on_disk)
    }

    /// A checker that holds just the standard library.
    pub fn take_checker(&mut self) -> Checker {
        self.spare.take().unwrap_or_else(Checker::with_every_name)
    }

    pub fn keep_checker(&mut self, checker: Checker) {
        self.spare = Some(checker);
    }

    pub fn open(&mut self, uri: &Url) -> Option<&mut Open> {
        if !self.checked.contains_key(uri) && self.texts.0.contains_key(uri) {
            _ = self.orders.send((uri.clone(), self.revision, self.texts.clone()));
            let document = Document::new(self.take_checker(), self.texts.source(uri), &|path| self.texts.read(path));
            let wait = if outline::polyhedra(&document).is_empty() { Duration::ZERO } else { PATIENCE };
            self.due.insert(uri.clone(), Instant::now() + wait);
            self.checked
                .insert(uri.clone(), Open { document, constants: Constants::default(), revision: self.revision });
        }
        self.checked.get_mut(uri)
    }

    pub fn evaluated(&mut self, uri: &Url, revision: u64, constants: Constants) {
        if let Some(open) = self.checked.get_mut(uri).filter(|open| open.revision == revision) {
            if !constants.faults.is_empty() || self.due.contains_key(uri) {
                self.due.insert(uri.clone(), Instant::now());
            }
            open.constants = constants;
        }
    }

    fn publish_one(&mut self) {
        let Some(uri) = self.due.iter().min_by_key(|entry| entry.1).map(|entry| entry.0.clone()) else { return };
        self.due.remove(&uri);
        match self.checked.get(&uri) {
            Some(open) => {
                let for_client =
                    |diagnostic: &Diagnostic| convert::diagnostic(&open.document, &uri, diagnostic, &self.abilities);
                let diagnostics = open.diagnostics().iter().map(for_client).collect();
                let news = PublishDiagnosticsParams::new(uri.clone(), diagnostics, self.versions.get(&uri).copied());
                _ = self.publisher.send(News::Diagnostics(news));
                if self.changed_by_import.remove(&uri) {
                    self.announce_new_hints();
                }
            }
            // Checking it makes it due again.
            None => _ = self.open(&uri),
        }
    }
}
