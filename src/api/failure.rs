//! Errors in the command's words, free of the thread and the session in which they arose.

use std::fmt;

use crate::engine::{self, Session};
use crate::real::Error;
use crate::syntax::diagnostic::{Diagnostic, Severity};

/// Why a question about a polyhedron has no answer: the input is wrong, or a limit came first.
///
/// It is displayed as the command words it, with any advice on lines that begin with `help:`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    text: String,
    is_undecided: bool,
}

impl Failure {
    /// Whether a limit came first, and nothing is known to be wrong. The command then exits with 3.
    pub fn is_undecided(&self) -> bool {
        self.is_undecided
    }

    pub(crate) fn of(diagnostic: impl Into<Diagnostic>) -> Failure {
        let diagnostic = diagnostic.into();
        Failure { text: in_words(&diagnostic, None), is_undecided: diagnostic.severity == Severity::Undecided }
    }

    /// `session` holds the scripts in which the error has its places.
    pub(super) fn of_engine(error: engine::Error, session: Option<&Session>) -> Failure {
        let is_undecided = error.is_undecided();
        let engine::Error::Diagnostics(diagnostics) = error else {
            return Failure::of(Diagnostic::error("the script's output was closed"));
        };
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        let texts: Vec<String> = errors.map(|diagnostic| in_words(diagnostic, session)).collect();
        Failure { text: texts.join("\n"), is_undecided }
    }
}

fn in_words(diagnostic: &Diagnostic, session: Option<&Session>) -> String {
    let mut lines = vec![diagnostic.message.clone()];
    if let (Some(label), Some(session)) = (&diagnostic.place, session) {
        let source = &session.checker.program.sources[label.at.file];
        let (line, column) = source.position(label.at.span.start);
        lines.push(format!("  at {}:{line}:{column}", source.name));
    }
    lines.extend(diagnostic.help_lines());
    lines.join("\n")
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Failure {}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::of(error)
    }
}
