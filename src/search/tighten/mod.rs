//! Curve shortening, after Sharp and Crane but with funnels in place of edge flips, and a certificate at the end.
//!
//! A loop is a chain of straight segments, pinned at vertices. Pins are released one at a time, in doubles, until every
//! turn looks legal. Nothing here is trusted: the verifier passes the loop, or it is no answer.
//!
//! A strip is a way through faces that need not be straight, and its gates are the sides that it crosses. A hand is the
//! left or the right of a loop or strip, since a side is an edge of a face.
//!
//! - `distances.rs` measures distances along edges.
//! - `starts.rs` makes loops to begin with, from balls in those distances.
//! - `unfolding.rs` lays a strip of faces flat.
//! - `funnel.rs` finds the shortest path inside it.
//! - `polygon.rs` is the loop and its moves.
//! - `descent.rs` chooses among the moves.
//! - `shooting.rs` aims rays at the saddles that no descent settles on.
//! - `certify.rs` takes the loop to the verifier, and mends it exactly where doubles erred.
//! - `near.rs` does all that for a loop that the user gives.
//! - `section.rs` does it for the loops that a plane cuts.
//! - `short.rs` does it from many starts, and picks the best.

mod certify;
mod descent;
mod distances;
mod funnel;
mod near;
mod polygon;
mod section;
mod shooting;
mod short;
mod starts;
mod unfolding;

pub(crate) use near::near;
pub(crate) use section::{Plane, section};
pub(super) use short::Shortlist;
