//! The ways in which folding can fail.

use crate::real::Limit;

/// Why there is no solid.
#[derive(Debug)]
pub(crate) enum Stall {
    Limit(Limit),
    /// Flips did not lead to the Delaunay triangulation of the curved vertices.
    Triangulation,
    /// The gaps did not close in this many Newton steps.
    Deformation {
        steps: usize,
    },
}

impl From<Limit> for Stall {
    fn from(limit: Limit) -> Stall {
        Stall::Limit(limit)
    }
}
