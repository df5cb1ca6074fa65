//! How a computation in the field ends without a result. None of these says anything of the value.

use crate::real::{Error, Limit};

/// Why algebra stopped.
pub(super) enum Halt {
    /// More effort, or signs that balls have yet to find, may help.
    Unfinished,
    /// No amount of effort would help.
    TooLarge,
    /// The budget ran out, which ends the whole question.
    Limit(Limit),
}

pub(super) type Work<T> = Result<T, Halt>;

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Halt {
        if matches!(limit, Limit::Size | Limit::Precision) { Halt::TooLarge } else { Halt::Limit(limit) }
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        match error {
            Error::Undecided(limit) => limit.into(),
            Error::Undefined(_) => Halt::TooLarge,
        }
    }
}
