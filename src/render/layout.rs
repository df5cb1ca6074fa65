//! Where a surface's corners are drawn. Exact coordinates may be beyond the range of doubles, so they are scaled first.

use super::markup::{Spot, extent};
use super::vector::{Vector, arrow, norm};
use crate::real::{Error, Real};
use crate::surface::topology::Corner;
use crate::surface::{Geometry, Surface, mesh, parameters};

/// The position of each corner, and the surface's own length of one unit among those.
pub(super) fn corners(surface: &Surface) -> Result<(Vec<Vector>, Real), Error> {
    let topology = &surface.topology;
    match &surface.geometry {
        Geometry::Space(points) => {
            let (size, low) = mesh::bounding_box(points)?;
            let scaled = points.iter().map(|[x, y, z]| {
                Ok([relative(x, &low[0], &size)?, relative(y, &low[1], &size)?, relative(z, &low[2], &size)?])
            });
            let scaled = scaled.collect::<Result<Vec<Vector>, Error>>()?;
            Ok((topology.corners().map(|corner| scaled[topology.vertex(corner) as usize]).collect(), size))
        }
        Geometry::Flat(points) => {
            let unit = parameters::longest_edge(surface)?;
            Ok((side_by_side(&polygons(surface, points, &unit)?), unit))
        }
    }
}

/// Centres and shrinks points to fill the unit ball. Gives the radius that they had.
pub(super) fn fit_to_unit_ball(points: &mut [Vector]) -> f64 {
    let bound =
        |axis: usize, pick: fn(f64, f64) -> f64| points.iter().map(|point| point[axis]).reduce(pick).unwrap_or(0.0);
    let centre = [0, 1, 2].map(|axis| (bound(axis, f64::min) + bound(axis, f64::max)) / 2.0);
    let radius = points.iter().map(|&point| norm(arrow(centre, point))).fold(0.0, f64::max);
    for point in points {
        *point = arrow(centre, *point).map(|x| x / radius);
    }
    radius
}

/// `(x - origin) / unit`, whatever their size.
fn relative(x: &Real, origin: &Real, unit: &Real) -> Result<f64, Error> {
    let quick = (x.enclosure() - origin.enclosure()) / unit.enclosure();
    Ok(if quick.radius() < 1e-12 { quick } else { ((x - origin) / unit).tight_enclosure()? }.mid())
}

/// One of the input's flat faces, in its own plane.
struct Polygon {
    corners: Vec<Spot>,
    /// The least and the greatest of their coordinates.
    low: Spot,
    high: Spot,
}

impl Polygon {
    fn width(&self) -> f64 {
        self.high[0] - self.low[0]
    }

    fn height(&self) -> f64 {
        self.high[1] - self.low[1]
    }
}

/// The input's polygons. The pieces that one was cut into stay together.
fn polygons(surface: &Surface, points: &[[Real; 2]], unit: &Real) -> Result<Vec<Polygon>, Error> {
    let topology = &surface.topology;
    let input_face = |corner: Corner| surface.origin.faces[topology.face(corner) as usize];
    let coincide = |a: Corner, b: Corner| {
        (0..2).all(|axis| points[a as usize][axis].enclosure().overlaps(points[b as usize][axis].enclosure()))
    };
    let lies_against_twin = |side: Corner| {
        let twin = topology.twin(side);
        input_face(side) == input_face(twin)
            && coincide(side, topology.next(twin))
            && coincide(twin, topology.next(side))
    };
    // A face is a piece only if some side of it lies against another piece of the same input face.
    let is_piece = |corner: Corner| topology.faces.corners(topology.face(corner)).any(lies_against_twin);
    let are_together = |&a: &Corner, &b: &Corner| {
        topology.face(a) == topology.face(b) || input_face(a) == input_face(b) && is_piece(a) && is_piece(b)
    };

    let all_corners: Vec<Corner> = topology.corners().collect();
    let mut polygons = Vec::new();
    for group in all_corners.chunk_by(are_together) {
        let origin = &points[group[0] as usize];
        let scaled = |&corner: &Corner| {
            let [x, y] = &points[corner as usize];
            Ok([relative(x, &origin[0], unit)?, relative(y, &origin[1], unit)?])
        };
        let corners = group.iter().map(scaled).collect::<Result<Vec<Spot>, Error>>()?;
        let [low, high] = extent(corners.iter().copied());
        polygons.push(Polygon { corners, low, high });
    }
    Ok(polygons)
}

/// Sets polygons in rows, which make a block that is roughly square.
fn side_by_side(polygons: &[Polygon]) -> Vec<Vector> {
    let gap = 0.35 * polygons.iter().map(|polygon| polygon.width().min(polygon.height())).fold(0.05, f64::max);
    let area: f64 = polygons.iter().map(|polygon| (polygon.width() + gap) * (polygon.height() + gap)).sum();
    let row_width = 1.15 * area.sqrt();

    let mut placed = Vec::new();
    let (mut left, mut top) = (0.0, 0.0);
    let mut row_height = 0f64;
    for polygon in polygons {
        if left > 0.0 && left + polygon.width() > row_width {
            left = 0.0;
            top = top - row_height - gap;
            row_height = 0.0;
        }
        placed.extend(polygon.corners.iter().map(|[x, y]| [left + x - polygon.low[0], top + y - polygon.high[1], 0.0]));
        left = left + polygon.width() + gap;
        row_height = row_height.max(polygon.height());
    }
    placed
}
