//! The two ways in which a question about a number can go unanswered.

use std::fmt;

use super::Limit;

/// Why a question about a [`Real`](super::Real) has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The value is proved to be undefined.
    Undefined(Undefined),
    /// A limit was reached first. Nothing is known.
    Undecided(Limit),
}

/// A division by zero or an even root of a negative number, somewhere in an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Undefined {
    pub(crate) is_division: bool,
    /// The tag that the builder of the node at fault left on it.
    pub(crate) origin: Option<u32>,
}

impl fmt::Display for Undefined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_division { "division by zero" } else { "even root of a negative number" })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Undefined(cause) => write!(f, "the value is undefined: {cause}"),
            Error::Undecided(limit) => write!(f, "undecided: {limit}"),
        }
    }
}

impl std::error::Error for Error {}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        Error::Undecided(limit)
    }
}
