//! A point of a surface, by the vertex, side or face that it lies in.

use super::topology::Corner;
use crate::real::Real;

pub(crate) enum Position {
    Vertex(u32),
    /// A way along a side that is strictly between 0 and 1.
    OnSide(Corner, Real),
    /// Coordinates like those of the face's corners, strictly inside it.
    InFace(u32, Vec<Real>),
}
