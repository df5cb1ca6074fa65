//! The points of a surface in space that are nearest to a given point.
//!
//! A nearest point is a vertex, or the foot of a perpendicular strictly inside an edge or a face. Enclosures rule out
//! most of those parts, and the rest are measured exactly, the most promising first.

use std::cmp::Ordering;

use super::position::Position;
use super::scalar::{Scalar, arrow, cross, dot};
use super::topology::Corner;
use super::{Point, Surface};
use crate::real::{Budget, Enclosure, Error, Real};

pub(super) struct Nearest {
    pub position: Position,
    pub squared_distance: Real,
    /// How many points of the surface are this near. `position` is in the first part that holds one.
    pub count: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Vertex(u32),
    Edge(Corner),
    Face(u32),
}

/// The perpendicular from the point to a part's line or plane.
struct Perpendicular<T> {
    squared_length: T,
    /// All are positive just when its foot is strictly inside the part.
    margins: Vec<T>,
}

/// The point, and the surface that it is projected onto.
struct Projection<'a> {
    surface: &'a Surface,
    points: &'a [Point],
    point: &'a Point,
}

pub(super) fn nearest(surface: &Surface, points: &[Point], point: &Point) -> Result<Nearest, Error> {
    let projection = Projection { surface, points, point };
    let topology = &surface.topology;
    let parts = (0..topology.vertex_count())
        .map(Part::Vertex)
        .chain(topology.edges().map(Part::Edge))
        .chain((0..topology.face_count()).map(Part::Face));
    let mut candidates = Vec::new();
    for part in parts {
        Budget::check()?;
        let Perpendicular { squared_length, margins } = projection.perpendicular::<Enclosure>(part);
        if margins.iter().all(|margin| margin.sign().is_none_or(Ordering::is_gt)) {
            candidates.push((squared_length.lower(), part));
        }
    }
    candidates.sort_by(|(a, _), (b, _)| a.total_cmp(b));

    let mut best = Vec::new();
    let mut squared_distance = projection.perpendicular::<Real>(Part::Vertex(0)).squared_length;
    'parts: for (bound_below, part) in candidates {
        if bound_below > squared_distance.enclosure().upper() {
            break;
        }
        Budget::check()?;
        let Perpendicular { squared_length, margins } = projection.perpendicular::<Real>(part);
        for margin in margins {
            if margin.sign()?.is_le() {
                continue 'parts;
            }
        }
        match squared_length.compare(&squared_distance)? {
            Ordering::Less => (best, squared_distance) = (vec![part], squared_length),
            Ordering::Equal => best.push(part),
            Ordering::Greater => {}
        }
    }
    let first = best.iter().copied().min().unwrap_or(Part::Vertex(0));
    Ok(Nearest { position: projection.foot(first)?, squared_distance, count: best.len() })
}

impl Projection<'_> {
    fn at(&self, corner: Corner) -> &Point {
        &self.points[self.surface.topology.vertex(corner) as usize]
    }

    /// A side's vector, and that from its start to the point.
    fn arms<T: Scalar>(&self, side: Corner) -> [[T; 3]; 2] {
        [self.at(self.surface.topology.next(side)), self.point].map(|end| arrow(self.at(side), end))
    }

    /// A normal of a face, and its product with the way from the face to the point.
    fn normal_and_height<T: Scalar>(&self, face: u32) -> ([T; 3], T) {
        let [a, b, c] = self.surface.spanning_corners(face).map(|corner| self.at(corner));
        let normal = cross(&arrow(a, b), &arrow(a, c));
        let height = dot(&normal, &arrow(a, self.point));
        (normal, height)
    }

    fn perpendicular<T: Scalar>(&self, part: Part) -> Perpendicular<T> {
        match part {
            Part::Vertex(vertex) => {
                let arm = arrow::<T, 3>(&self.points[vertex as usize], self.point);
                Perpendicular { squared_length: dot(&arm, &arm), margins: Vec::new() }
            }
            Part::Edge(side) => {
                let [along, arm] = self.arms::<T>(side);
                let area = cross(&along, &arm);
                let whole = dot(&along, &along);
                let reached = dot(&along, &arm);
                let squared_length = dot(&area, &area) / whole.clone();
                Perpendicular { squared_length, margins: vec![reached.clone(), whole - reached] }
            }
            Part::Face(face) => {
                let (normal, height) = self.normal_and_height::<T>(face);
                let margin = |side| {
                    let [along, arm] = self.arms::<T>(side);
                    dot(&cross(&along, &arm), &normal)
                };
                let margins = self.surface.topology.faces.corners(face).map(margin).collect();
                Perpendicular { squared_length: height.clone() * height / dot(&normal, &normal), margins }
            }
        }
    }

    fn foot(&self, part: Part) -> Result<Position, Error> {
        Ok(match part {
            Part::Vertex(vertex) => Position::Vertex(vertex),
            Part::Edge(side) => {
                let [along, arm] = self.arms::<Real>(side);
                Position::OnSide(side, dot(&along, &arm) / dot(&along, &along))
            }
            Part::Face(face) => match self.normal_and_height::<Real>(face) {
                (_, height) if height.sign()?.is_eq() => Position::InFace(face, self.point.to_vec()),
                (normal, height) => {
                    let drop = height / dot(&normal, &normal);
                    Position::InFace(face, self.point.iter().zip(normal).map(|(x, part)| x - part * &drop).collect())
                }
            },
        })
    }
}
