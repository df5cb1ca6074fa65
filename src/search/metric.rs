//! A surface's lengths and angles as rigorous enclosures, which all threads of a search share.

use std::sync::Arc;

use crate::real::{Budget, Enclosure, Error, Real, Wide};
use crate::surface::curvature::{Curvature, cosine_and_sine, curvature};
use crate::surface::curve::Leg;
use crate::surface::parameters::longest_edge;
use crate::surface::scalar::{Scalar, dot, settle};
use crate::surface::topology::{Corner, Topology};
use crate::surface::{Geometry, Surface, chart, verify};

pub(super) type Vector = [f64; 2];

/// The product of two complex numbers.
#[inline]
pub(super) fn times([a, b]: Vector, [c, d]: Vector) -> Vector {
    [a * c - b * d, a * d + b * c]
}

/// It is positive if `v` points to the left of `u`.
#[inline]
pub(super) fn wedge(u: Vector, v: Vector) -> f64 {
    u[0] * v[1] - u[1] * v[0]
}

/// What it takes to walk along one side, coming from the side before it.
#[derive(Clone, Copy)]
pub(super) struct Side {
    /// The exterior angle at its start, as a unit vector.
    pub turn: Vector,
    /// The true length is within `length_error` of this.
    pub length: f64,
    pub length_error: f64,
    pub next: Corner,
    pub twin: Corner,
}

/// What it takes to cross a triangle that is entered just before one of its sides, all in one cache line.
/// The first of each pair is for leaving by that side, and the second for leaving by the next.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Triangle {
    /// The exterior angles at the starts of the two sides.
    pub turns: [Vector; 2],
    /// Of the first side, which leads to the apex.
    pub length: f64,
    pub length_error: f64,
    pub exits: [Corner; 2],
    /// The first side after the entry in the face beyond. Other faces than triangles have [`NO_TRIANGLE`] here.
    pub onward: [Corner; 2],
}

pub(super) const NO_TRIANGLE: Corner = Corner::MAX;

pub(super) struct Metric {
    pub topology: Arc<Topology>,
    /// For each side. Lengths are in units of the longest edge, so that any surface fits in doubles.
    pub sides: Vec<Side>,
    /// For each side, the triangle that is entered just before it.
    pub triangles: Vec<Triangle>,
    /// A bound on the error that multiplying by a `turn` adds to a unit vector.
    pub turn_error: f64,
    /// For each corner, the angle round its vertex at which it begins.
    pub offsets: Vec<Enclosure>,
    /// For each vertex, the sum of its angles.
    pub totals: Vec<Enclosure>,
    /// For each vertex. Their signs are exact.
    pub curvatures: Vec<Curvature>,
    /// Where each vertex lies in space, if the surface does, and a bound on the error of a distance between two.
    positions: Vec<[f64; 3]>,
    position_error: f64,
}

impl Metric {
    /// The metric, and the length that is its unit.
    pub fn of(surface: &Surface) -> Result<(Metric, Real), Error> {
        let (mut metric, unit) = Metric::without_curvatures(surface)?;
        for (vertex, &total) in (0..).zip(&metric.totals) {
            Budget::check()?;
            metric.curvatures.push(curvature(surface, vertex, total)?);
        }
        Ok((metric, unit))
    }

    /// The same with no `curvatures`, which a sweep does not need. Each flat vertex would cost an exact tie.
    pub fn without_curvatures(surface: &Surface) -> Result<(Metric, Real), Error> {
        let topology = surface.topology.clone();
        let unit = longest_edge(surface)?;
        let wide_unit = Wide::of(&unit);

        let mut sides = Vec::new();
        let mut angles = Vec::new();
        let mut worst_radius = 0f64;
        for side in topology.corners() {
            if side % 256 == 0 {
                Budget::check()?;
            }
            let quick = (chart::squared_length::<Wide>(surface, side).sqrt() / wide_unit).tight();
            let length = settle(quick, || (chart::squared_length::<Real>(surface, side).sqrt() / &unit).tight())?;
            let [cosine, sine] = cosine_and_sine(surface, side)?;
            worst_radius = worst_radius.max(cosine.radius() + sine.radius());
            angles.push(Enclosure::angle(cosine, sine));
            let next = topology.next(side);
            let twin = topology.twin(side);
            sides.push(Side {
                turn: [-cosine.mid(), sine.mid()],
                length: length.mid(),
                length_error: length.radius(),
                next,
                twin,
            });
        }

        let mut offsets = vec![Enclosure::ZERO; sides.len()];
        let mut totals = Vec::new();
        for vertex in 0..topology.vertex_count() {
            Budget::check()?;
            let mut total = Enclosure::ZERO;
            for corner in topology.fan(topology.first_corner(vertex)) {
                offsets[corner as usize] = total;
                total = total + angles[corner as usize];
            }
            totals.push(total);
        }

        // A complex product rounds by under 3 epsilon. The factor 2 covers a vector that has drifted from unit length.
        let turn_error = 2.0 * (worst_radius + 3.0 * f64::EPSILON);

        let triangle = |first: Corner| {
            let Side { length, length_error, next, .. } = sides[first as usize];
            let is_triangle = topology.face_size(first) == 3;
            let exits = [first, next];
            let onward = exits.map(|exit| if is_triangle { topology.next(topology.twin(exit)) } else { NO_TRIANGLE });
            Triangle { turns: exits.map(|exit| sides[exit as usize].turn), length, length_error, exits, onward }
        };
        let triangles = topology.corners().map(triangle).collect();

        let points = if let Geometry::Space(points) = &surface.geometry { &points[..] } else { &[] };
        let scaled: Vec<_> =
            points.iter().map(|point| point.each_ref().map(|x| x.enclosure() / unit.enclosure())).collect();
        let position_error = 4.0 * scaled.as_flattened().iter().map(|x| x.radius()).fold(0.0, f64::max);
        let positions = scaled.iter().map(|point| point.map(Enclosure::mid)).collect();
        let curvatures = Vec::new();
        let metric =
            Metric { topology, sides, triangles, turn_error, offsets, totals, curvatures, positions, position_error };
        Ok((metric, unit))
    }

    /// A bound below the length of any path between two corners' vertices: their distance through space, if there is one.
    #[inline]
    pub fn chord_below(&self, from: Corner, to: Corner) -> f64 {
        let position = |corner: Corner| self.positions.get(self.topology.vertex(corner) as usize);
        let Some((a, b)) = position(from).zip(position(to)) else { return 0.0 };
        let squared = (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2);
        (squared.sqrt() * (1.0 - 1e-12) - self.position_error).max(0.0)
    }

    /// For each vertex, whether it is curved.
    pub fn curved(&self) -> Vec<bool> {
        self.curvatures.iter().map(|curvature| curvature.sign.is_ne()).collect()
    }

    /// The angle round its vertex at which a leg leaves.
    pub fn direction_of(&self, surface: &Surface, leg: &Leg) -> Result<Enclosure, Error> {
        let direction = verify::direction(surface, leg);
        let size = dot(&direction, &direction).sqrt();
        let [x, y] = direction.map(|part| (part / &size).tight_enclosure());
        Ok(self.offsets[leg.start as usize] + Enclosure::angle(x?, y?))
    }

    /// Bounds round the legal angles from an arrival at `vertex` counterclockwise to a departure.
    /// The legal ones lie between π and the total angle less π.
    #[inline]
    pub fn legal_turns(&self, vertex: u32) -> (f64, f64) {
        let other = self.totals[vertex as usize] - Enclosure::PI;
        (other.lower().min(Enclosure::PI.lower()), other.upper().max(Enclosure::PI.upper()))
    }
}
