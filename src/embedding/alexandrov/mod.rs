//! Bobenko and Izmestiev's solution of Alexandrov's problem, in floating point.
//!
//! An apex is joined to every vertex, which puts a pyramid over each triangle of a weighted Delaunay triangulation.
//! Round each edge from the apex the pyramids leave a gap. Newton's method moves the edges' lengths until the gaps
//! close, with flips on the way, and the pyramids then make up the solid. This folder knows no exact number.
//!
//! - `precise.rs` is floating point with about 32 digits.
//! - `vectors.rs` has points, motions and angles in those numbers.
//! - `error.rs` says why folding failed.
//! - `triangulation.rs` is the surface, with its flips.
//! - `flat_vertices.rs` takes out the vertices that are no corners of the solid.
//! - `polytope.rs` has the pyramids, their gaps and the gaps' derivatives.
//! - `sparse.rs` solves the equations of a Newton step.
//! - `layout.rs` places the triangles in space, and measures the residual.
//! - `deformation.rs` closes the gaps, and notices a doubly covered polygon.

mod deformation;
mod error;
mod flat_vertices;
pub(super) mod layout;
mod polytope;
pub(super) mod precise;
mod sparse;
pub(super) mod triangulation;
pub(super) mod vectors;

use deformation::Folded;
pub(super) use error::FoldError;
use triangulation::Triangulation;

/// Folds a sphere whose vertices have positive curvature where they are `kept`, and none elsewhere.
pub(super) fn fold(mesh: Triangulation, kept: &[bool], max_steps: usize) -> Result<Folded, FoldError> {
    if kept.iter().filter(|&&is_kept| is_kept).count() < 3 {
        return Err(FoldError::Triangulation);
    }
    deformation::fold(flat_vertices::without_flat_vertices(mesh, kept)?, max_steps)
}
