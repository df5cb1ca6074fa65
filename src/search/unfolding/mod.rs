//! The cut locus of a point on a convex surface, the points farthest from it, and its source and star unfoldings.
//!
//! All shortest paths from the source to the curved vertices, called rays, divide the directions at the source into
//! wedges. A vertex that several rays reach splits the surface along them into regions. Cut along its rays, each region
//! lies flat as part of a star unfolding, with an image of the source for each of its wedges. By the theorem of Aronov and
//! O'Rourke, the cut locus is there the Voronoi diagram of those images. A wedge's Voronoi cell is the part of the surface
//! whose shortest paths begin in that wedge, and both unfoldings are made of these cells.
//!
//! - `plane.rs` has complex numbers and motions, and develops strips of faces.
//! - `rays.rs` orders the rays and finds the regions.
//! - `layout.rs` lays those flat.
//! - `symmetries.rs` settles the ties that symmetry causes.
//! - `voronoi.rs` finds where three or more cells meet.
//! - `locus.rs` joins those points into the cut locus.
//! - `trace.rs` follows a straight line from the source to a point.
//! - `farthest.rs` picks the farthest points, and makes each a vertex with a verified path.
//! - `net.rs` puts the cells together in either way.
//! - `sectors.rs` finds the creases in them, in doubles.
//! - `sketch.rs` is what that gives, for pictures.

mod farthest;
mod layout;
mod locus;
mod net;
mod plane;
mod rays;
mod sectors;
mod sketch;
mod symmetries;
mod trace;
mod voronoi;

pub(crate) use farthest::{TiedPath, farthest};
pub(crate) use net::{Cut, LocusNode, Unfolding};
pub(crate) use sketch::{FacePoint, Sketch};
