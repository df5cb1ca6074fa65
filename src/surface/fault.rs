//! Why a description is no surface, or a list of legs no closed quasigeodesic.

use crate::real::{Error, Limit};

#[derive(Debug)]
pub(crate) enum Failure {
    Fault(Fault),
    Number(Error),
}

#[derive(Debug)]
pub(crate) struct Fault {
    pub message: String,
    pub hint: Option<String>,
    pub site: FaultSite,
}

/// The part of the input that is at fault, in the input's numbering.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FaultSite {
    Whole,
    Vertex(u32),
    Face(u32),
    /// A face and one of its sides.
    Side(u32, u32),
    /// One of the glued pairs.
    Pair(u32),
}

impl FaultSite {
    pub fn fault(self, message: impl Into<String>) -> Failure {
        Failure::Fault(Fault { message: message.into(), hint: None, site: self })
    }
}

impl Failure {
    /// A further hint goes on a line of its own.
    pub fn hint(mut self, hint: impl Into<String>) -> Failure {
        if let Failure::Fault(fault) = &mut self {
            let earlier = fault.hint.take().map(|earlier| earlier + "\n").unwrap_or_default();
            fault.hint = Some(earlier + &hint.into());
        }
        self
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Number(error)
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Failure {
        Failure::Number(limit.into())
    }
}

/// "1 face", "2 faces".
pub(crate) fn count(n: usize, singular: &str, plural: &str) -> String {
    format!("{n} {}", if n == 1 { singular } else { plural })
}
