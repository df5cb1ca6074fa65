//! What a command does, apart from talking to a terminal: it opens a source, chooses a method and assembles the result.
//! The command, the Rust API and, through that, Python all call it. Errors stay typed here, and a front end words them.
//!
//! - `input.rs` reads a file or standard input.
//! - `session.rs` holds a checked program and the machine that runs it.
//! - `source.rs` makes a surface of a mesh file, a script or a catalogue name.
//! - `find.rs` answers a question about curves on that surface, and `path.rs` one about shortest paths.
//! - `unfold.rs` unfolds it.
//! - `embed.rs` folds it into a convex solid.
//! - `reprove.rs` repeats the searches behind a saved result.

pub(crate) mod embed;
pub(crate) mod find;
pub(crate) mod input;
pub(crate) mod path;
pub(crate) mod reprove;
mod session;
pub(crate) mod source;
pub(crate) mod unfold;

pub(crate) use session::Session;

use crate::formats::result::Findings;
use crate::surface::fault::Failure;
use crate::syntax::diagnostic::{Diagnostic, Severity};
use crate::vm::Stop;

pub(crate) struct Answer {
    pub findings: Findings,
    /// What a reader should know about them, a line each.
    pub remarks: Vec<String>,
    /// Why the findings are not all that was asked.
    pub shortfall: Option<Diagnostic>,
}

impl From<Findings> for Answer {
    fn from(findings: Findings) -> Answer {
        Answer { findings, remarks: Vec::new(), shortfall: None }
    }
}

/// Why there is no result.
pub(crate) enum Error {
    /// Their places lie in the sources of the session that was at work.
    Diagnostics(Vec<Diagnostic>),
    /// Nobody is reading what a script prints any more.
    OutputClosed,
}

impl Error {
    /// Whether a limit came first, and nothing is known to be wrong.
    pub fn is_undecided(&self) -> bool {
        matches!(self, Error::Diagnostics(all) if all.iter().all(|each| each.severity == Severity::Undecided))
    }

    /// The first thing that is wrong, without its place.
    pub fn message(&self) -> Option<&str> {
        match self {
            Error::Diagnostics(diagnostics) => Some(&diagnostics.iter().find(|each| each.is_error())?.message),
            Error::OutputClosed => None,
        }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error::Diagnostics(vec![diagnostic])
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        match stop {
            Stop::Failed(diagnostic) => diagnostic.into(),
            Stop::OutputClosed => Error::OutputClosed,
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        Diagnostic::from(failure).into()
    }
}

impl From<crate::real::Error> for Error {
    fn from(error: crate::real::Error) -> Error {
        Diagnostic::from(error).into()
    }
}
