//! The ways in which a run ends early.

use crate::check::program::NodeId;
use crate::real::{Error, Limit};
use crate::surface::fault::Failure;
use crate::syntax::diagnostic::{Diagnostic, Severity};

/// Why a run ended early.
#[derive(Debug)]
pub(crate) enum Stop {
    Failed(Diagnostic),
    OutputClosed,
}

impl Stop {
    /// Names what was being worked on.
    pub fn within(self, name: &str) -> Stop {
        if let Stop::Failed(diagnostic) = self { Stop::Failed(diagnostic.within(name)) } else { self }
    }
}

/// A [`Stop`] that does not yet know where it happened. It is boxed, so that the results in the interpreter's loop stay
/// small.
pub(super) struct Trap(pub Box<Cause>);

pub(super) struct Cause {
    pub stop: Stop,
    /// The division or root that is undefined, if that is the trouble.
    pub undefined: Option<NodeId>,
}

impl Trap {
    fn new(stop: Stop, undefined: Option<NodeId>) -> Trap {
        Trap(Box::new(Cause { stop, undefined }))
    }

    /// Ends the run without a word.
    pub fn output_closed() -> Trap {
        Trap::new(Stop::OutputClosed, None)
    }

    pub fn error(message: impl Into<String>) -> Trap {
        Diagnostic::error(message).into()
    }

    pub fn limit(message: String) -> Trap {
        Diagnostic::new(Severity::Undecided, format!("undecided: {message}")).into()
    }

    /// A checked program meets an empty register only by lending one value to two `var` parameters.
    #[cold]
    pub fn unset() -> Trap {
        Trap::error("this value is already lent to a `var` parameter")
    }
}

impl From<Diagnostic> for Trap {
    fn from(diagnostic: Diagnostic) -> Trap {
        Trap::new(Stop::Failed(diagnostic), None)
    }
}

impl From<Error> for Trap {
    #[cold]
    fn from(error: Error) -> Trap {
        let origin = if let Error::Undefined(undefined) = error { undefined.origin.map(NodeId) } else { None };
        Trap::new(Stop::Failed(error.into()), origin)
    }
}

impl From<Limit> for Trap {
    fn from(limit: Limit) -> Trap {
        Error::from(limit).into()
    }
}

impl From<Failure> for Trap {
    fn from(failure: Failure) -> Trap {
        if let Failure::Number(error) = failure { error.into() } else { Diagnostic::from(failure).into() }
    }
}

/// Ends the run as undecided if a size is past its limit.
#[inline]
pub(super) fn within(size: usize, limit: usize, what: &str) -> Result<(), Trap> {
    if size <= limit { Ok(()) } else { Err(Trap::limit(format!("there can be at most {limit} {what}"))) }
}
