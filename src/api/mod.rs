//! The public face of `engine/`. Each call turns its arguments into the question that the command would ask, and wraps
//! the answer in types that hide the surface's half-edges. Vertices go by the input's numbers throughout.
//!
//! - `polyhedron.rs` builds or loads a surface, and asks the questions.
//! - `questions.rs` holds what can be asked.
//! - `findings.rs` holds the answers, and reads saved ones.
//! - `failure.rs` words an error.

mod failure;
mod findings;
mod polyhedron;
mod questions;

pub use failure::Failure;
pub use findings::{Curve, Findings, Path, verify};
pub use polyhedron::{Polyhedron, Reading};
pub use questions::{Among, Place, Search, Simplicity, Vertex, Wedges};

use crate::search::workers::STACK_BYTES;

/// The caller's thread may have a far smaller stack than the command's.
fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}
