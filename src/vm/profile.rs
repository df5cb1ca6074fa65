//! Charges signs and time to lines of the user's files.
//!
//! Only the user's code is compiled with marks that say which line is running. So whatever the standard library, a
//! native or its workers do falls to the innermost such line, and a run without a profile has no marks to skip.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use crate::real::meter::{self, Signs};
use crate::syntax::source::{FileId, Location, Sources};

/// A line of one of the user's files, by its place in the profile.
pub(super) type LineId = u32;

/// What a line has cost, apart from the user's other lines that it called.
#[derive(Clone)]
pub(crate) struct LineCost {
    /// The name that diagnostics give the file.
    pub file: String,
    /// From 1.
    pub line: usize,
    pub signs: Signs,
    pub time: Duration,
}

/// The account of one run, which any thread may read at any time. Signs are counted for the whole process, so there
/// can be only one.
#[derive(Clone)]
pub(crate) struct Profile(Arc<Mutex<Ledger>>);

struct Ledger {
    lines: IndexMap<(FileId, usize), LineCost>,
    /// `None` while none of the user's code is running.
    current: Option<LineId>,
    /// When the current line was last charged.
    since: Instant,
    /// The line to go back to after each open call of the user's code.
    callers: Vec<Option<LineId>>,
}

impl Ledger {
    fn charge_current(&mut self) {
        let now = Instant::now();
        let signs = meter::collect();
        if let Some(current) = self.current {
            let cost = &mut self.lines[current as usize];
            cost.signs += signs;
            cost.time += now - self.since;
        }
        self.since = now;
    }

    fn switch_to(&mut self, line: Option<LineId>) {
        if line != self.current {
            self.charge_current();
            self.current = line;
        }
    }
}

impl Profile {
    pub fn start() -> Profile {
        meter::switch_on();
        let ledger = Ledger { lines: IndexMap::new(), current: None, since: Instant::now(), callers: Vec::new() };
        Profile(Arc::new(Mutex::new(ledger)))
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The number by which marks name the line on which `at` begins.
    pub(super) fn line_at(&self, sources: &Sources, at: Location) -> LineId {
        let source = &sources[at.file];
        let line = source.line_of(at.span.start) + 1;
        let mut ledger = self.ledger();
        let entry = ledger.lines.entry((at.file, line));
        let index = entry.index() as LineId;
        entry.or_insert_with(|| LineCost {
            file: source.name.clone(),
            line,
            signs: Signs::default(),
            time: Duration::ZERO,
        });
        index
    }

    pub(super) fn reach(&self, line: LineId) {
        self.ledger().switch_to(Some(line));
    }

    pub(super) fn enter(&self) {
        let mut ledger = self.ledger();
        let caller = ledger.current;
        ledger.callers.push(caller);
    }

    pub(super) fn leave(&self) {
        let mut ledger = self.ledger();
        let caller = ledger.callers.pop().flatten();
        ledger.switch_to(caller);
    }

    /// Ends the account of a run that has stopped inside a line.
    pub(super) fn stop(&self) {
        self.ledger().switch_to(None);
    }

    /// Every line, dearest first. One that is still running is charged up to now.
    pub fn lines(&self) -> Vec<LineCost> {
        let mut ledger = self.ledger();
        ledger.charge_current();
        let mut lines: Vec<LineCost> = ledger.lines.values().cloned().collect();
        lines.sort_by_key(|cost| std::cmp::Reverse(cost.time));
        lines
    }
}
