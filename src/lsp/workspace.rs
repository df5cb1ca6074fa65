//! The open documents. One thread owns them, and does edits and requests in the order in which they came.

use std::collections::{HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use tokio::sync::mpsc::UnboundedSender;
use tower_lsp::lsp_types::{PublishDiagnosticsParams, TextDocumentContentChangeEvent, Url};

use super::abilities::Abilities;
use super::convert;
use super::evaluator::{self, Order};
use super::folders::Folders;
use super::texts::{Texts, leads_to};
use crate::check::Checker;
use crate::formats::identity::{FileIdentity, plain_path};
use crate::ide::{Constants, Document, outline};
use crate::search::workers::STACK_BYTES;
use crate::syntax::diagnostic::Diagnostic;

/// Diagnostics wait for this lull, so that a burst of edits is checked once.
const LULL: Duration = Duration::from_millis(8);
/// They also wait this long for declared polyhedra to be built, so that a squiggle on one does not flicker.
const PATIENCE: Duration = Duration::from_millis(40);

pub(super) type Job = Box<dyn FnOnce(&mut Workspace) + Send>;

/// What the server tells the client unasked.
pub(super) enum Notice {
    Diagnostics(PublishDiagnosticsParams),
    HintsChanged,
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
    /// A checker that has seen just the standard library, which is dear to check again.
    spare: Option<Checker>,
    /// It counts edits, so that constants of an older text are not taken.
    revision: u64,
    orders: Sender<Order>,
    publisher: UnboundedSender<Notice>,
    pub shows_hints: bool,
    pub offers_preview: bool,
}

/// Starts the workspace's threads, and gives the way to reach them.
pub(super) fn start(publisher: UnboundedSender<Notice>) -> Sender<Job> {
    let (jobs, queue) = mpsc::channel::<Job>();
    let (orders, backlog) = mpsc::channel();
    let results = jobs.clone();
    let report = move |order: Order, constants| {
        _ = results.send(Box::new(move |workspace| workspace.evaluated(&order.uri, order.revision, constants)));
    };
    let thread = || std::thread::Builder::new().stack_size(STACK_BYTES);
    _ = thread().spawn(move || evaluator::run(&backlog, report));
    _ = thread().spawn(move || Workspace::new(orders, publisher).serve(&queue));
    jobs
}

impl Workspace {
    fn new(orders: Sender<Order>, publisher: UnboundedSender<Notice>) -> Workspace {
        Workspace {
            texts: Texts::default(),
            folders: Folders::default(),
            versions: HashMap::new(),
            checked: HashMap::new(),
            due: HashMap::new(),
            changed_by_import: HashSet::new(),
            abilities: Arc::default(),
            spare: Some(Checker::with_every_name()),
            revision: 0,
            orders,
            publisher,
            shows_hints: true,
            offers_preview: false,
        }
    }

    /// Does each job as it comes, and publishes diagnostics while there is none.
    fn serve(mut self, queue: &Receiver<Job>) {
        loop {
            let next_due = self.due.values().min();
            let wait = next_due.map_or(Duration::from_secs(3600), |due| due.saturating_duration_since(Instant::now()));
            let job = match queue.recv_timeout(wait) {
                Ok(job) => job,
                Err(RecvTimeoutError::Timeout) => Box::new(Workspace::publish_one),
                Err(RecvTimeoutError::Disconnected) => return,
            };
            // A fault ends that job alone. What it left half done is dropped, and checked again when it is next needed.
            if catch_unwind(AssertUnwindSafe(|| job(&mut self))).is_err() {
                self.checked.clear();
            }
        }
    }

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
            self.texts.by_uri.insert(uri.clone(), text.into());
        }
        self.versions.insert(uri.clone(), version);
        self.outdate(Some(uri));
    }

    pub fn close(&mut self, uri: &Url) {
        self.texts.by_uri.remove(uri);
        self.versions.remove(uri);
        self.outdate(Some(uri));
        self.due.remove(uri);
        _ = self.publisher.send(Notice::Diagnostics(PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None)));
    }

    /// Has the changed document checked again, and each one that imports something.
    pub fn outdate(&mut self, changed: Option<&Url>) {
        self.revision += 1;
        let importers = self.texts.by_uri.iter().filter(|(_, text)| text.contains("import")).map(|(uri, _)| uri);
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
            _ = self.publisher.send(Notice::HintsChanged);
        }
    }

    pub fn uris(&self) -> Vec<Url> {
        self.texts.by_uri.keys().cloned().collect()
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
        if !self.checked.contains_key(uri) && self.texts.by_uri.contains_key(uri) {
            _ = self.orders.send(Order { uri: uri.clone(), revision: self.revision, texts: self.texts.clone() });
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
        let Some(uri) = self.due.iter().min_by_key(|&(_, due)| due).map(|(uri, _)| uri.clone()) else { return };
        self.due.remove(&uri);
        match self.checked.get(&uri) {
            Some(open) => {
                let for_client =
                    |diagnostic: &Diagnostic| convert::diagnostic(&open.document, &uri, diagnostic, &self.abilities);
                let diagnostics = open.diagnostics().iter().map(for_client).collect();
                let notice = PublishDiagnosticsParams::new(uri.clone(), diagnostics, self.versions.get(&uri).copied());
                _ = self.publisher.send(Notice::Diagnostics(notice));
                if self.changed_by_import.remove(&uri) {
                    self.announce_new_hints();
                }
            }
            // Checking it makes it due again.
            None => _ = self.open(&uri),
        }
    }
}
