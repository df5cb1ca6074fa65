//! The convex solid that a surface folds to. Alexandrov proved that a sphere with no negative curvature has just one.
//!
//! Whether a surface is such a sphere, and which of its vertices are curved, is decided exactly. All the rest is
//! floating point, and decides nothing: the faces are cut into triangles, those are folded, and the solid's own
//! triangles are then unfolded back over the faces, which says where each point of the surface has gone.
//!
//! - `charts.rs` lays each face in the plane, and cuts it into triangles.
//! - `alexandrov/` folds that triangulation.
//! - `faces.rs` merges the solid's coplanar triangles, and stands it on its largest face.
//! - `atlas.rs` cuts each face of the surface into pieces that lie flat on the solid.

mod alexandrov;
mod atlas;
mod charts;
mod faces;

use std::rc::Rc;

use crate::real::Error;
use crate::surface::fault::{Failure, FaultSite, count};
use crate::surface::topology::{Corner, Topology};
use crate::surface::{Surface, curvature};
use alexandrov::triangulation::Triangulation;
use alexandrov::vectors::Vector;
use alexandrov::{FoldError, layout};
use atlas::Atlas;
pub(crate) use atlas::{OnSolid, Position};
use charts::Charts;

/// Less curvature than this is lost in rounding. Such a vertex is folded as a flat one, and still gets its point.
const SLIGHT: f64 = 1e-24;
/// A smaller residual cannot be measured, and none may pass for exact.
const LEAST_RESIDUAL: f64 = 1e-30;
const MAX_STEPS: usize = 5000;
/// A picture is worth so many Newton steps times vertices, and has no solid beyond so many vertices.
const MAX_PICTURE_WORK: usize = 500_000;
const MAX_PICTURE_VERTICES: u32 = 2000;

/// A side of a face, and how far along it a point lies, from 0 to 1.
pub(crate) type Station = (Corner, f64);

/// An approximate convex solid. Its lengths are in units of 2 to the power `scale`.
pub(crate) struct Embedding {
    pub surface: Rc<Surface>,
    pub scale: i64,
    /// The surface's curved vertices, in order. The solid has a point for each.
    pub vertices: Vec<u32>,
    /// Its faces, as lists of those points, counterclockwise from outside. The first lies in the plane z = 0.
    pub topology: Topology,
    /// Where each vertex of the surface lies, curved or flat.
    pub images: Vec<OnSolid<Position>>,
    /// The largest relative error of the length of an edge, or of a diagonal that cuts a face into triangles.
    pub residual: f64,
    /// Whether it is a doubly covered polygon.
    pub is_flat: bool,
    charts: Charts,
    atlas: Atlas,
}

/// A convex part of a face of the surface, in that face's plane and on the solid.
pub(crate) struct Piece {
    pub face: u32,
    pub polygon: Vec<[f64; 2]>,
    pub image: OnSolid<Vec<Position>>,
}

/// Why there is no solid.
pub(crate) enum NoSolid {
    /// The surface is not convex, or a limit came first.
    Failure(Failure),
    /// It has one, which was not found.
    NotFound(String),
}

impl From<Error> for NoSolid {
    fn from(error: Error) -> NoSolid {
        NoSolid::Failure(error.into())
    }
}

impl From<FoldError> for NoSolid {
    fn from(error: FoldError) -> NoSolid {
        let reason = match error {
            FoldError::Limit(limit) => return Error::from(limit).into(),
            FoldError::Triangulation => "the surface is too thin or too twisted to be triangulated".into(),
            FoldError::Deformation { steps } => format!("it was given up after {}", count(steps, "step", "steps")),
        };
        NoSolid::NotFound(format!("the embedding did not converge: {reason}"))
    }
}

impl Embedding {
    /// The solid, in a size that doubles can hold.
    pub fn new(surface: &Rc<Surface>) -> Result<Embedding, NoSolid> {
        let is_curved = require_convex(surface).map_err(NoSolid::Failure)?;
        let charts = Charts::of(surface)?;
        if charts.scale.abs() > 900 {
            return Err(NoSolid::NotFound("the solid's size is beyond the range of doubles".into()));
        }
        let mesh = charts.triangulation(&surface.topology);
        Ok(Embedding::fold(surface, charts, mesh, &is_curved, MAX_STEPS)?)
    }

    /// The solid, if the surface looks convex and it is soon found. This takes no exact curvature, and so never waits.
    pub fn for_picture(surface: &Rc<Surface>) -> Result<Option<Embedding>, Error> {
        let vertex_count = surface.topology.vertex_count();
        if surface.topology.genus() > 0 || vertex_count > MAX_PICTURE_VERTICES {
            return Ok(None);
        }
        let charts = Charts::of(surface)?;
        let mesh = charts.triangulation(&surface.topology);
        let curvatures = &mesh.curvatures()[..vertex_count as usize];
        if curvatures.iter().any(|curvature| curvature.rounded() < -SLIGHT) {
            return Ok(None);
        }
        let is_curved: Vec<bool> = curvatures.iter().map(|curvature| curvature.rounded() > SLIGHT).collect();
        let max_steps = MAX_STEPS.min(MAX_PICTURE_WORK / vertex_count as usize);
        match Embedding::fold(surface, charts, mesh, &is_curved, max_steps) {
            Err(FoldError::Limit(limit)) => Err(limit.into()),
            outcome => Ok(outcome.ok()),
        }
    }

    fn fold(
        surface: &Rc<Surface>,
        charts: Charts,
        mesh: Triangulation,
        is_curved: &[bool],
        max_steps: usize,
    ) -> Result<Embedding, FoldError> {
        let topology = &surface.topology;
        let vertices: Vec<u32> = (0..topology.vertex_count()).filter(|&vertex| is_curved[vertex as usize]).collect();
        let curvatures = mesh.curvatures();
        let mut kept = vec![false; mesh.vertex_count()];
        for &vertex in &vertices {
            kept[vertex as usize] = curvatures[vertex as usize].rounded() > SLIGHT;
        }
        // For each vertex that is folded, the number of its point.
        let numbers: Vec<u32> =
            (0..vertices.len() as u32).filter(|&point| kept[vertices[point as usize] as usize]).collect();

        let folded = alexandrov::fold(mesh, &kept, max_steps)?;
        let mesh = folded.mesh;
        let is_flat = folded.is_flat;
        let merged = faces::Merged::new(&mesh, &folded.layout.points);
        let points = merged.stood_up(&mesh, &folded.layout.points);
        let as_written: Vec<Vector> = points.iter().map(|point| Vector(point.rounded().map(Into::into))).collect();
        let residual = layout::residual(&mesh, &as_written).max(LEAST_RESIDUAL);
        let solid = merged.topology(&mesh, &numbers);

        let atlas = Atlas::new(topology, &charts, mesh, points, merged.face_of_triangle)?;
        let image = |vertex| {
            let corner = topology.first_corner(vertex);
            atlas.locate(topology.face(corner), charts.corners[corner as usize])
        };
        let mut images: Vec<_> = (0..topology.vertex_count()).map(image).collect();
        for (&number, point) in numbers.iter().zip(as_written) {
            images[vertices[number as usize] as usize].shape = point.rounded();
        }

        let surface = surface.clone();
        Ok(Embedding {
            surface,
            scale: charts.scale,
            vertices,
            topology: solid,
            images,
            residual,
            is_flat,
            charts,
            atlas,
        })
    }

    /// In the surface's own units.
    pub fn at_true_size<const N: usize>(&self, point: [f64; N]) -> [f64; N] {
        point.map(|x| x * 2f64.powi(self.scale as i32))
    }

    pub fn point(&self, number: u32) -> Position {
        self.images[self.vertices[number as usize] as usize].shape
    }

    /// One for each curved vertex, in the surface's own units.
    pub fn true_points(&self) -> Vec<Position> {
        (0..self.vertices.len() as u32).map(|number| self.at_true_size(self.point(number))).collect()
    }

    /// "8 vertices, 12 edges and 6 faces", or "a doubly covered polygon of 4 corners".
    pub fn shape(&self) -> String {
        let corners = self.vertices.len();
        let topology = &self.topology;
        match self.is_flat {
            true => format!("a doubly covered polygon of {corners} corners"),
            false => format!("{corners} vertices, {} edges and {} faces", topology.edge_count(), topology.face_count()),
        }
    }

    /// What every output says of it.
    pub fn caveat(&self) -> String {
        format!("approximate, with residual {:.1e}", self.residual)
    }

    /// A segment across one face of the surface, as its parts on the solid, in order.
    pub fn trace(&self, ends: [Station; 2]) -> Vec<OnSolid<[Position; 2]>> {
        let topology = &self.surface.topology;
        let [(side, _), _] = ends;
        self.atlas.trace(topology.face(side), ends.map(|end| self.charts.station(topology, end)))
    }

    /// A convex polygon in one face of the surface, as its parts on the solid.
    pub fn cover(&self, corners: &[Station]) -> Vec<OnSolid<Vec<Position>>> {
        let topology = &self.surface.topology;
        let polygon: Vec<_> = corners.iter().map(|&corner| self.charts.station(topology, corner)).collect();
        corners.first().map_or(Vec::new(), |&(side, _)| self.atlas.cover(topology.face(side), &polygon))
    }

    /// The whole surface, piece by piece.
    pub fn pieces(&self) -> impl Iterator<Item = Piece> + '_ {
        self.atlas.pieces().map(|(face, polygon, image)| {
            let polygon = polygon.iter().map(|&point| self.charts.in_own_plane(face, point)).collect();
            Piece { face, polygon, image }
        })
    }

    /// Where the solid's edges cross a face of the surface, when its first side runs from (0, 0) to (1, 0).
    pub fn creases(&self, face: u32) -> impl Iterator<Item = [[f64; 2]; 2]> + '_ {
        let first = self.surface.topology.faces.corners(face).start;
        self.atlas.creases(face).map(move |ends| ends.map(|end| self.charts.against_side(first, end)))
    }
}

/// Whether each vertex is curved.
fn require_convex(surface: &Surface) -> Result<Vec<bool>, Failure> {
    let refuse = |site: FaultSite, cause: String| {
        site.fault(format!("{cause}, so the surface folds to no convex solid"))
            .hint("Alexandrov's theorem needs a sphere with at most 360° round every vertex")
    };
    let handles = surface.topology.genus() as usize;
    if handles > 0 {
        let cause =
            format!("there {} {}", if handles == 1 { "is" } else { "are" }, count(handles, "handle", "handles"));
        return Err(refuse(FaultSite::Whole, cause));
    }
    let is_curved = |vertex: u32| {
        let curvature = curvature::at_vertex(surface, vertex)?;
        if curvature.sign.is_lt() {
            let excess = -curvature.estimate.to_degrees();
            let excess = if excess < 1e-3 { format!("{excess:.2e}") } else { format!("{excess:.3}") };
            let cause = format!("vertex {} has negative curvature, about -{excess}°", surface.label(vertex));
            return Err(refuse(FaultSite::Vertex(surface.origin.vertices[vertex as usize]), cause));
        }
        Ok(curvature.sign.is_gt())
    };
    (0..surface.topology.vertex_count()).map(is_curved).collect()
}
