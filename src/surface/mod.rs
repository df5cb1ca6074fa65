//! Closed polyhedral surfaces, the curves on them, and the verifier. This folder knows nothing of files or the language.

pub(crate) mod chart;
pub(crate) mod curvature;
pub(crate) mod curve;
pub(crate) mod fault;
pub(crate) mod flat;
pub(crate) mod hull;
pub(crate) mod mesh;
mod pairing;
pub(crate) mod parameters;
mod polygon;
mod repair;
pub(crate) mod scalar;
pub(crate) mod topology;
pub(crate) mod verify;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::real::{Error, Portable, Real};
use topology::{Corner, Topology};

pub(crate) type Point = [Real; 3];
pub(crate) type FlatPoint = [Real; 2];

/// A closed, connected, consistently oriented surface whose faces are planar and convex. Straight corners are allowed.
pub(crate) struct Surface {
    pub topology: Arc<Topology>,
    pub geometry: Geometry,
    pub origin: Arc<Origin>,
    /// For each face in space whose first three corners lie on a line, a corner that does not.
    off_line: Arc<FxHashMap<u32, Corner>>,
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
    fn new(topology: Topology, geometry: Geometry, origin: Origin) -> Result<Surface, Error> {
        let mut off_line = FxHashMap::default();
        if let Geometry::Space(points) = &geometry {
            let point = |corner: Corner| &points[topology.vertex(corner) as usize];
            for face in (0..topology.face_count()).filter(|&face| topology.faces.get(face).len() > 3) {
                let first = topology.faces.corners(face).start;
                for third in topology.faces.corners(face).skip(2) {
                    if !scalar::collinear(point(first), point(first + 1), point(third))? {
                        break;
                    }
                    off_line.insert(face, third + 1);
                }
            }
        }
        Ok(Surface { topology: topology.into(), geometry, origin: origin.into(), off_line: off_line.into() })
    }

    /// Three corners that span a face in space, counterclockwise.
    pub fn spanning_corners(&self, face: u32) -> [Corner; 3] {
        let first = self.topology.faces.corners(face).start;
        [first, first + 1, self.off_line.get(&face).copied().unwrap_or(first + 2)]
    }

    /// What the input calls a vertex.
    pub fn label(&self, vertex: u32) -> String {
        self.origin.names.of(self.origin.vertices[vertex as usize])
    }

    /// The vertex that the input calls `label`, by name or by number.
    pub fn vertex_labelled(&self, label: &str) -> Option<u32> {
        let Origin { vertices, welded, names, .. } = &*self.origin;
        let number = names.0.iter().position(|name| name == label).map(|n| n as u32).or_else(|| label.parse().ok())?;
        let number = welded.iter().find(|pair| pair.0 == number).map_or(number, |pair| pair.1);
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
            off_line: self.off_line.clone(),
            coordinates: Portable::new(self.coordinates()),
            is_flat: matches!(self.geometry, Geometry::Flat(_)),
        }
    }
}

/// A surface in a form that can cross threads.
pub(crate) struct PortableSurface {
    topology: Arc<Topology>,
    origin: Arc<Origin>,
    off_line: Arc<FxHashMap<u32, Corner>>,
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
            off_line: self.off_line.clone(),
        }
    }
}
