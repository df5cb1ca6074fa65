//! A surface's lengths and angles in plain doubles. They are quick to get and prove nothing, so they only steer.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::metric::{Vector, times, wedge};
use crate::real::{Budget, Error, Real, Wide};
use crate::surface::parameters::longest_edge;
use crate::surface::scalar::{Scalar, settle};
use crate::surface::topology::{Corner, Topology};
use crate::surface::{Geometry, Surface};

/// Coordinates are used as they stand if their error is below this part of the mean side.
const ACCURACY: f64 = 1e-11;
/// Fourth powers of lengths in this range fit in a double.
const SAFE_LENGTHS: std::ops::Range<f64> = 1e-50..1e50;

/// One side of a face, and the corner at its start.
#[derive(Clone, Copy)]
pub(super) struct RoughSide {
    /// The exterior angle at the corner, as a unit vector.
    pub turn: Vector,
    pub length: f64,
    /// The interior angle at the corner.
    pub angle: f64,
    /// The angle round its vertex at which the corner begins.
    pub offset: f64,
    pub next: Corner,
    pub twin: Corner,
}

pub(super) struct RoughMetric {
    pub topology: Arc<Topology>,
    /// Lengths are in units of the longest edge.
    pub sides: Vec<RoughSide>,
    /// For each vertex, the sum of its angles.
    pub totals: Vec<f64>,
}

impl RoughMetric {
    pub fn of(surface: &Surface) -> Result<RoughMetric, Error> {
        let topology = surface.topology.clone();
        let (points, error) = as_they_stand(surface);
        let mut sides = measure(surface, &points)?;
        let mean = sides.iter().map(|side| side.length).sum::<f64>() / sides.len() as f64;
        if !(SAFE_LENGTHS.contains(&mean) && error < ACCURACY * mean) {
            sides = measure(surface, &recentred(surface)?)?;
        }

        let longest = sides.iter().map(|side| side.length).fold(f64::MIN_POSITIVE, f64::max);
        for side in &mut sides {
            side.length /= longest;
        }

        let mut totals = Vec::with_capacity(topology.vertex_count() as usize);
        for vertex in 0..topology.vertex_count() {
            let mut total = 0.0;
            for corner in topology.fan(topology.first_corner(vertex)) {
                sides[corner as usize].offset = total;
                total += sides[corner as usize].angle;
            }
            totals.push(total);
        }
        Ok(RoughMetric { topology, sides, totals })
    }

    #[inline]
    pub fn side(&self, side: Corner) -> &RoughSide {
        &self.sides[side as usize]
    }

    /// The sum of the angles round a corner's vertex.
    #[inline]
    pub fn total_at(&self, corner: Corner) -> f64 {
        self.totals[self.topology.vertex(corner) as usize]
    }

    pub fn curvature(&self, vertex: u32) -> f64 {
        TAU - self.totals[vertex as usize]
    }

    /// The way round a sphere of the same area.
    pub fn girth(&self) -> f64 {
        let area_of = |face| {
            let mut point = [0.0; 2];
            let mut axis = [1.0, 0.0];
            let mut double_area = 0.0;
            for side in self.topology.faces.corners(face).map(|side| self.side(side)) {
                axis = times(axis, side.turn);
                double_area += side.length * wedge(point, axis);
                point = [point[0] + side.length * axis[0], point[1] + side.length * axis[1]];
            }
            double_area / 2.0
        };
        (PI * (0..self.topology.face_count()).map(area_of).sum::<f64>()).sqrt()
    }
}

/// The surface's points, as it lists them, with a bound on the error of a coordinate.
fn as_they_stand(surface: &Surface) -> (Vec<[f64; 3]>, f64) {
    let error = surface.coordinates().iter().map(|x| x.enclosure().radius()).fold(0.0, f64::max);
    let points = match &surface.geometry {
        Geometry::Space(points) => points.iter().map(|point| point.each_ref().map(|x| x.enclosure().mid())).collect(),
        Geometry::Flat(points) => points.iter().map(|[x, y]| [x.enclosure().mid(), y.enclosure().mid(), 0.0]).collect(),
    };
    (points, error)
}

/// The same points, moved to the origin and scaled before they are rounded.
fn recentred(surface: &Surface) -> Result<Vec<[f64; 3]>, Error> {
    let topology = &surface.topology;
    let unit = longest_edge(surface)?;
    let wide_unit = Wide::of(&unit);
    let offset = |origin: &[Real], point: &[Real]| {
        Budget::check()?;
        let mut rounded = [0.0; 3];
        for (axis, (from, to)) in origin.iter().zip(point).enumerate() {
            let quick = ((Wide::of(to) - Wide::of(from)) / wide_unit).tight();
            rounded[axis] = settle(quick, || ((to - from) / &unit).tight())?.mid();
        }
        Ok(rounded)
    };
    match &surface.geometry {
        Geometry::Space(points) => points.iter().map(|point| offset(&points[0], point)).collect(),
        Geometry::Flat(points) => {
            let first_of = |corner| topology.faces.corners(topology.face(corner)).start as usize;
            topology.corners().map(|corner| offset(&points[first_of(corner)], &points[corner as usize])).collect()
        }
    }
}

/// The sides, with their lengths not yet scaled and their offsets not yet set.
fn measure(surface: &Surface, points: &[[f64; 3]]) -> Result<Vec<RoughSide>, Error> {
    let topology = &surface.topology;
    let is_flat = matches!(surface.geometry, Geometry::Flat(_));
    let point = |corner: Corner| points[if is_flat { corner } else { topology.vertex(corner) } as usize];
    let arrow = |from: [f64; 3], to: [f64; 3]| [0, 1, 2].map(|axis| to[axis] - from[axis]);
    let dot = |u: [f64; 3], v: [f64; 3]| u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
    let mut sides = Vec::with_capacity(topology.corners().len());
    for side in topology.corners() {
        if side % 4096 == 0 {
            Budget::check()?;
        }
        let next = topology.next(side);
        let [ahead, back] = [next, topology.previous(side)].map(|end| arrow(point(side), point(end)));
        let normal = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| ahead[i] * back[j] - ahead[j] * back[i]);
        let cosine = dot(ahead, back);
        let sine = dot(normal, normal).sqrt();
        let size = (cosine * cosine + sine * sine).sqrt();
        // A side too short for doubles has no direction. Any will do, since nothing here is trusted.
        let turn = if size > 0.0 { [-cosine / size, sine / size] } else { [0.0, 1.0] };
        let length = dot(ahead, ahead).sqrt();
        let angle = turn[1].atan2(-turn[0]);
        sides.push(RoughSide { turn, length, angle, offset: 0.0, next, twin: topology.twin(side) });
    }
    Ok(sides)
}
