//! The failures of numbers, surfaces and solids, as diagnostics.

use crate::embedding::NoSolid;
use crate::real::Error;
use crate::surface::fault::Failure;
use crate::syntax::diagnostic::{Diagnostic, Severity};

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Diagnostic {
        let severity = if matches!(error, Error::Undefined(_)) { Severity::Error } else { Severity::Undecided };
        Diagnostic::new(severity, error.to_string())
    }
}

impl From<Failure> for Diagnostic {
    fn from(failure: Failure) -> Diagnostic {
        match failure {
            Failure::Number(error) => error.into(),
            Failure::Fault(fault) => fault.hint.into_iter().fold(Diagnostic::error(fault.message), Diagnostic::hint),
        }
    }
}

impl From<NoSolid> for Diagnostic {
    fn from(cause: NoSolid) -> Diagnostic {
        match cause {
            NoSolid::Failure(failure) => failure.into(),
            NoSolid::NotFound(message) => Diagnostic::new(Severity::Undecided, message),
        }
    }
}

impl Diagnostic {
    /// Puts the name of a file, or a place in one, before the message.
    pub(crate) fn within(mut self, place: impl std::fmt::Display) -> Diagnostic {
        self.message = format!("{place}: {}", self.message);
        self
    }
}
