//! A surface's lengths and angles as rigorous enclosures, which all threads of a search share.

use std::sync::Arc;

use crate::real::{Budget, Enclosure, Error, Real, Wide};
use crate::surface::curvature::{Curvature, cosine_and_sine, curvature};
use crate::surface::curve::Leg;
use crate::surface::parameters::longest_edge;
use crate::surface::scalar::{Scalar, dot, settle};
use crate::surface::topology::{Corner, Topology};
use crate::surface::{Surface, chart, verify};

pub(super) type Vector = [f64; 2];

#[inline]
pub(super) fn times([a, b]: Vector, [c, d]: Vector) -> Vector {
    [a * c - b * d, a * d + b * c]
}

#[inline]
pub(super) fn wedge(u: Vector, v: Vector) -> f64 {
    u[0] * v[1] - u[1] * v[0]
}

/// What it takes to walk along one side, coming from the side before it.
#[derive(Clone, Copy)]
pub(super) struct Side {
    /// The exterior angle at its start, as a unit vector.
    pub turn: Vector,
    pub length: f64,
    pub length_error: f64,
    pub next: Corner,
    pub twin: Corner,
}

pub(super) struct Metric {
    pub topology: Arc<Topology>,
    /// Lengths are in units of the longest edge, so that any surface fits in doubles.
    pub sides: Vec<Side>,
    /// A bound on the error that multiplying by a `turn` adds to a unit vector.
    pub turn_error: f64,
    /// For each corner, the angle round its vertex at which it begins.
    pub offsets: Vec<Enclosure>,
    /// For each vertex, the sum of its angles.
    pub totals: Vec<Enclosure>,
    pub curvatures: Vec<Curvature>,
}

impl Metric {
    /// The metric, and the length that is its unit.
    pub fn of(surface: &Surface) -> Result<(Metric, Real), Error> {
        let (topology, unit) = (surface.topology.clone(), longest_edge(surface)?);
        let wide_unit = Wide::of(&unit);
        let (mut sides, mut angles, mut worst) = (Vec::new(), Vec::new(), 0f64);
        for side in topology.corners() {
            if side % 256 == 0 {
                Budget::check()?;
            }
            let quick = (chart::squared_length::<Wide>(surface, side).sqrt() / wide_unit).tight();
            let length = settle(quick, || (chart::squared_length::<Real>(surface, side).sqrt() / &unit).tight())?;
            let [cosine, sine] = cosine_and_sine(surface, side)?;
            worst = worst.max(cosine.radius() + sine.radius());
            angles.push(Enclosure::angle(cosine, sine));
            let (next, twin) = (topology.next(side), topology.twin(side));
            sides.push(Side {
                turn: [-cosine.mid(), sine.mid()],
                length: length.mid(),
                length_error: length.radius(),
                next,
                twin,
            });
        }
        let (mut offsets, mut totals, mut curvatures) = (vec![Enclosure::ZERO; sides.len()], Vec::new(), Vec::new());
        for vertex in 0..topology.vertex_count() {
            Budget::check()?;
            let mut total = Enclosure::ZERO;
            for corner in topology.fan(topology.first_corner(vertex)) {
                offsets[corner as usize] = total;
                total = total + angles[corner as usize];
            }
            totals.push(total);
            curvatures.push(curvature(surface, vertex, total)?);
        }
        // A complex product rounds by under 3 epsilon. The factor 2 covers a vector that has drifted from unit length.
        let turn_error = 2.0 * (worst + 3.0 * f64::EPSILON);
        Ok((Metric { topology, sides, turn_error, offsets, totals, curvatures }, unit))
    }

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
    pub fn legal_turns(&self, vertex: u32) -> (f64, f64) {
        let other = self.totals[vertex as usize] - Enclosure::PI;
        (other.lower().min(Enclosure::PI.lower()), other.upper().max(Enclosure::PI.upper()))
    }
}
