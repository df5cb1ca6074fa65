//! The one way by which a running program reaches the world.

use crate::search::Effort;

/// What a running program can do to the world.
pub(crate) trait Host {
    /// Returns false if nobody is reading any more.
    fn print(&mut self, line: &str) -> bool;
    fn note(&mut self, note: &str);
    fn effort(&self) -> Effort;
    /// Whether the program may write files, read text and see its arguments.
    fn allows_files(&self) -> bool {
        true
    }
    fn arguments(&self) -> &[String] {
        &[]
    }
}

/// A host for evaluating constants, which must have no effect.
pub(crate) struct Sealed;

impl Host for Sealed {
    fn print(&mut self, _: &str) -> bool {
        true
    }
    fn note(&mut self, _: &str) {}
    fn effort(&self) -> Effort {
        Effort { threads: 1, ..Effort::default() }
    }
    fn allows_files(&self) -> bool {
        false
    }
}
