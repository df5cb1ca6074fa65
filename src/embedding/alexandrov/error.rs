//! The ways in which folding can fail.

use crate::real::Limit;

/// Why there is no solid.
#[derive(Debug)]
pub(crate) enum FoldError {
    Limit(Limit),
    /// Flips did not lead to the Delaunay triangulation of the curved vertices.
    Triangulation,
    /// The gaps did not close in this many Newton steps.
    Deformation {
        steps: usize,
    },
}

impl From<Limit> for FoldError {
    fn from(limit: Limit) -> FoldError {
        FoldError::Limit(limit)
    }
}
