//! Closed polyhedral surfaces, the curves on them, and the verifier. This folder knows nothing of files or the language.
//!
//! A surface is a half-edge structure with exact coordinates, either for each vertex in space or for each corner in a
//! plane of its face's own. A description is checked, and mended as far as it may be, until it is one closed and
//! oriented body of flat convex faces. Curves and paths on it are lists of legs, which name corners and sides and hold
//! no numbers. Each formula is written once, and is tried on enclosures before exact numbers.
//!
//! - `fault.rs` says why a description or a curve is refused.
//! - `scalar.rs` has the three kinds of number, and the predicates on points.
//! - `topology.rs` is the half-edge structure.
//! - `mesh.rs` builds a surface from points and faces.
//! - `joining.rs` tries each way to make one body of them.
//! - `repair.rs` welds points, and drops repeated faces and those of no area.
//! - `junctions.rs` mends T-junctions.
//! - `pairing.rs` pairs the sides and orients the faces.
//! - `bodies.rs` parts bodies that touch, and says what keeps each from being closed.
//! - `polygon.rs` cuts a face that is not convex into triangles.
//! - `hull.rs` builds a surface as the convex hull of points.
//! - `flat.rs` builds one from glued polygons or from lengths.
//! - `chart.rs` lays a face in the plane.
//! - `curvature.rs` gives the angles at corners and the sign of each vertex's curvature.
//! - `measures.rs` gives area and volume.
//! - `parameters.rs` gives convexity and the paper's parameters.
//! - `position.rs` names a point of the surface.
//! - `nearest.rs` finds the one nearest to a point in space.
//! - `subdivision.rs` adds flat vertices on edges.
//! - `site.rs` makes a vertex of each end of a path.
//! - `curve.rs` has legs and closed curves.
//! - `path.rs` has open ones.
//! - `verify/` proves that legs are a curve or a path.
//! - `angle.rs` has exact angles, for turns and curvatures.
//! - `degrees.rs` rounds them to decimal degrees.
//! - `band.rs` measures a band of closed geodesics.
//!
//! There is one real circle. Only `verify/` makes a curve or a path, and those ask it for their exact
//! lengths and points.

pub(crate) mod angle;
pub(crate) mod band;
mod bodies;
pub(crate) mod chart;
pub(crate) mod curvature;
pub(crate) mod curve;
mod degrees;
pub(crate) mod fault;
pub(crate) mod flat;
pub(crate) mod hull;
mod joining;
mod junctions;
pub(crate) mod measures;
pub(crate) mod mesh;
mod nearest;
mod pairing;
pub(crate) mod parameters;
pub(crate) mod path;
mod polygon;
pub(crate) mod position;
mod repair;
pub(crate) mod scalar;
pub(crate) mod site;
pub(crate) mod subdivision;
pub(crate) mod topology;
pub(crate) mod verify;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::real::{Error, Portable, Real};
use topology::{Corner, Topology};

pub(crate) type Point = [Real; 3];
pub(crate) type FlatPoint = [Real; 2];

/// In place of the input's number, for a vertex that the input does not have.
pub(crate) const ADDED: u32 = u32::MAX;

/// A closed, connected, consistently oriented surface whose faces are planar and convex. Straight corners are allowed.
pub(crate) struct Surface {
    pub topology: Arc<Topology>,
    pub geometry: Geometry,
    pub origin: Arc<Origin>,
    /// For each face in space with a straight corner among its first three, the first three that are not straight.
    spanning: Arc<FxHashMap<u32, [Corner; 3]>>,
}

pub(crate) enum Geometry {
    /// A point for each vertex.
    Space(Vec<Point>),
    /// A point for each corner, in a plane of its face's own.
    Flat(Vec<FlatPoint>),
}

/// How a surface's vertices and faces relate to those that it was described with.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    /// The input's number for each vertex and face.
    pub vertices: Vec<u32>,
    pub faces: Vec<u32>,
    /// How many points the input lists, on the surface or not. It is 0 for an input that has no such list.
    pub listed_vertices: u32,
    /// Input vertices that were welded into another, each with the input number of that one.
    pub welded: Vec<(u32, u32)>,
    pub names: Names,
}

/// What the input calls its vertices. Without names, they go by their numbers.
#[derive(Clone, Default)]
pub(crate) struct Names(pub Vec<String>);

impl Names {
    pub fn of(&self, vertex: u32) -> String {
        self.0.get(vertex as usize).cloned().unwrap_or_else(|| vertex.to_string())
    }
}

impl Surface {
    fn new(topology: impl Into<Arc<Topology>>, geometry: Geometry, origin: Origin) -> Result<Surface, Error> {
        let topology: Arc<Topology> = topology.into();
        let mut spanning = FxHashMap::default();
        if let Geometry::Space(points) = &geometry {
            for face in (0..topology.face_count()).filter(|&face| topology.faces.get(face).len() > 3) {
                if let Some(bends @ [.., third]) = first_bends(&topology, points, face)?
                    && third != topology.faces.corners(face).start + 2
                {
                    spanning.insert(face, bends);
                }
            }
        }
        Ok(Surface { topology, geometry, origin: origin.into(), spanning: spanning.into() })
    }

    /// Three corners that span a face in space, counterclockwise. Adding a vertex on a side does not change them, and so
    /// adds no root to the face's chart.
    pub fn spanning_corners(&self, face: u32) -> [Corner; 3] {
        let first = self.topology.faces.corners(face).start;
        self.spanning.get(&face).copied().unwrap_or([first, first + 1, first + 2])
    }

    /// What the input calls a vertex. Those that it does not have are `*1`, `*2` and so on.
    pub fn label(&self, vertex: u32) -> String {
        let numbers = &self.origin.vertices[..=vertex as usize];
        match numbers[vertex as usize] {
            ADDED => format!("*{}", numbers.iter().filter(|&&number| number == ADDED).count()),
            number => self.origin.names.of(number),
        }
    }

    /// The vertex that the input calls `label`, by name or by number.
    pub fn vertex_labelled(&self, label: &str) -> Option<u32> {
        let Origin { vertices, welded, names, .. } = &*self.origin;
        let by_name = names.0.iter().position(|name| name == label).map(|number| number as u32);
        let number = by_name.or_else(|| label.parse().ok())?;
        let number = welded.iter().find(|&&(from, _)| from == number).map_or(number, |&(_, into)| into);
        vertices.iter().position(|&input| input == number).map(|vertex| vertex as u32)
    }

    /// The numbers that describe the surface.
    pub fn coordinates(&self) -> &[Real] {
        match &self.geometry {
            Geometry::Space(points) => points.as_flattened(),
            Geometry::Flat(points) => points.as_flattened(),
        }
    }

    pub fn portable(&self) -> PortableSurface {
        PortableSurface {
            topology: self.topology.clone(),
            origin: self.origin.clone(),
            spanning: self.spanning.clone(),
            coordinates: Portable::new(self.coordinates()),
            is_flat: matches!(self.geometry, Geometry::Flat(_)),
        }
    }
}

/// The first three corners of a face in space that are not straight.
fn first_bends(topology: &Topology, points: &[Point], face: u32) -> Result<Option<[Corner; 3]>, Error> {
    let point = |corner: Corner| &points[topology.vertex(corner) as usize];
    let mut bends = Vec::new();
    for corner in topology.faces.corners(face) {
        let [before, here, after] = [topology.previous(corner), corner, topology.next(corner)].map(point);
        if bends.len() < 3 && !scalar::collinear(before, here, after)? {
            bends.push(corner);
        }
    }
    Ok(bends.try_into().ok())
}

/// A surface in a form that can cross threads.
pub(crate) struct PortableSurface {
    topology: Arc<Topology>,
    origin: Arc<Origin>,
    spanning: Arc<FxHashMap<u32, [Corner; 3]>>,
    coordinates: Portable,
    is_flat: bool,
}

impl PortableSurface {
    pub fn build(&self) -> Surface {
        let numbers = self.coordinates.build();
        let geometry = match self.is_flat {
            true => Geometry::Flat(numbers.as_chunks().0.to_vec()),
            false => Geometry::Space(numbers.as_chunks().0.to_vec()),
        };
        Surface {
            topology: self.topology.clone(),
            geometry,
            origin: self.origin.clone(),
            spanning: self.spanning.clone(),
        }
    }
}
