//! Newton's method for a ray that closes up. Unlike a descent, it is drawn to saddles however unstable they are.
//!
//! A straight line is laid across the loop. A ray leaves that line, goes round, and meets it again; the method moves and
//! turns the ray until it comes back as it left. Vertices deflect rays by jumps, so it ends only within a face or so of a
//! closed quasigeodesic. What it gives are aims for ray shooting.

use std::f64::consts::FRAC_PI_2;

use rustc_hash::FxHashMap;

use super::funnel::{Segment, difference};
use super::unfolding::{Gate, Hand, Placed};
use crate::real::{Budget, Limit};
use crate::search::metric::{Vector, times, wedge};
use crate::search::ray_shooting::Aim;
use crate::search::rough::RoughMetric;

const ROUNDS: usize = 12;
/// Differences are taken over this part of the line's half, and this many radians, so that they span many vertices.
const PROBE: Vector = [0.1, 0.05];
/// The longest step, in probes.
const STRIDE: f64 = 4.0;

/// Where a ray meets the line, and its angle from the line's normal.
type Crossing = Vector;

/// A face that the line across the loop passes through.
struct LineFace {
    /// One of its corners, in the line's frame.
    corner: Placed,
    /// The x at which the line leaves it.
    exit: f64,
}

/// The line across the loop. In its frame it is the x axis, and the loop runs upwards.
struct Transversal<'a> {
    metric: &'a RoughMetric,
    /// In order along the line.
    faces: Vec<LineFace>,
    /// The index of each of those, by the surface's number for it.
    by_face: FxHashMap<u32, usize>,
    /// The length of the loop.
    lap: f64,
}

/// Aims along the ray that comes nearest to closing, within `radius` of a loop of length `lap` that has this segment.
pub(super) fn closing_ray(metric: &RoughMetric, segment: &Segment, lap: f64, radius: f64) -> Result<Vec<Aim>, Limit> {
    let line = Transversal::across(metric, segment, lap, radius);
    let probes = [PROBE[0] * radius, PROBE[1]];
    let miss = |from: Crossing| line.shoot(from, &mut Vec::new()).map(|back| difference(back, from));
    let mut here = [0.0; 2];
    let mut best = here;
    let mut least_size = f64::INFINITY;
    for _ in 0..ROUNDS {
        Budget::check()?;
        let Some(error) = miss(here) else { break };
        let size = (error[0] / probes[0]).hypot(error[1] / probes[1]);
        if size < least_size {
            least_size = size;
            best = here;
        }

        // The Jacobian is taken by differences, and the step is solved for by Cramer's rule, in units of probes.
        let moved = miss([here[0] + probes[0], here[1]]);
        let Some((moved, turned)) = moved.zip(miss([here[0], here[1] + probes[1]])) else { break };
        let (moved, turned) = (difference(moved, error), difference(turned, error));
        let step = [wedge(turned, error), wedge(error, moved)].map(|minor| minor / wedge(moved, turned));
        let damping = (STRIDE / step[0].hypot(step[1])).min(1.0);
        here = [0, 1].map(|axis| here[axis] + damping * step[axis] * probes[axis]);
    }

    let mut gates = Vec::new();
    line.shoot(best, &mut gates);
    Ok(gates.iter().flat_map(|gate| [gate.left, gate.right]).map(|end| end.aim([1.0, 0.0], metric)).collect())
}

impl<'a> Transversal<'a> {
    /// The line through the middle of the segment's first face.
    fn across(metric: &'a RoughMetric, segment: &Segment, lap: f64, radius: f64) -> Self {
        let origin = Placed::origin(segment.leg.start);
        let size = metric.topology.face_size(segment.leg.start);
        let sum = corners(origin, metric).fold([0.0; 2], |sum, corner| [sum[0] + corner.at[0], sum[1] + corner.at[1]]);
        let leftwards = seen_from(origin, sum.map(|x| x / f64::from(size)), segment.departure + FRAC_PI_2);
        let left_end =
            ray(leftwards, metric).find(|gate| crossing_point(gate) > radius).map_or(leftwards, |gate| gate.right);

        let mut faces = Vec::new();
        for gate in ray(seen_from(left_end, [0.0; 2], 2.0 * FRAC_PI_2), metric) {
            faces.push(LineFace { corner: gate.right, exit: crossing_point(&gate) });
            if crossing_point(&gate) > radius {
                break;
            }
        }
        let by_face =
            faces.iter().zip(0..).map(|(face, index)| (metric.topology.face(face.corner.corner), index)).collect();
        Transversal { metric, faces, by_face, lap }
    }

    /// Where a ray comes back to the line after about one lap, if it does. Its gates go to `gates`.
    fn shoot(&self, [x, angle]: Crossing, gates: &mut Vec<Gate>) -> Option<Crossing> {
        let start = self.faces.get(self.faces.partition_point(|face| face.exit < x))?.corner;
        for gate in ray(seen_from(start, [x, 0.0], FRAC_PI_2 + angle), self.metric) {
            let length = crossing_point(&gate);
            if length > self.lap / 2.0
                && let Some(crossing) = self.met_before(&gate)
            {
                return Some(crossing);
            }
            (length < 2.0 * self.lap).then(|| gates.push(gate))?;
        }
        None
    }

    /// Where a ray meets the line in the face that it leaves by `gate`.
    fn met_before(&self, gate: &Gate) -> Option<Crossing> {
        let index = *self.by_face.get(&self.metric.topology.face(gate.right.corner))?;
        let here = corners(self.faces[index].corner, self.metric).find(|placed| placed.corner == gate.right.corner)?;
        // The corner is known in both frames, which gives the ray's direction and one of its points in
        // that of the line.
        let heading = times(here.axis, [gate.right.axis[0], -gate.right.axis[1]]);
        let on_ray = difference(here.at, times(heading, [0.0, gate.right.at[1]]));
        let x = on_ray[0] - heading[0] * on_ray[1] / heading[1];
        let entry = index.checked_sub(1).map_or(f64::NEG_INFINITY, |before| self.faces[before].exit);
        (heading[1] > 0.0 && (entry..=self.faces[index].exit).contains(&x))
            .then(|| [x, (-heading[0]).atan2(heading[1])])
    }
}

/// A corner, in the frame whose x axis leaves `origin` at `angle`.
fn seen_from(placed: Placed, origin: Vector, angle: f64) -> Placed {
    let turn = [angle.cos(), -angle.sin()];
    Placed { at: times(difference(placed.at, origin), turn), axis: times(placed.axis, turn), ..placed }
}

fn corners(first: Placed, metric: &RoughMetric) -> impl Iterator<Item = Placed> {
    let size = metric.topology.face_size(first.corner) as usize;
    std::iter::successors(Some(first), |corner| Some(corner.next(metric))).take(size)
}

/// The sides that the x axis crosses, from the face of `first` on. It crosses no more than the surface has.
fn ray(first: Placed, metric: &RoughMetric) -> impl Iterator<Item = Gate> {
    let exit = |corner: Placed| {
        let mut sides = corners(corner, metric).map(|right| Gate { left: right.next(metric), right });
        sides.find(|gate| gate.right.at[1] <= 0.0 && gate.left.at[1] > 0.0)
    };
    std::iter::successors(exit(first), move |gate| exit(gate.end_beyond(Hand::Right, metric))).take(metric.sides.len())
}

/// The x at which the axis crosses a gate.
fn crossing_point(gate: &Gate) -> f64 {
    wedge(gate.right.at, gate.left.at) / (gate.left.at[1] - gate.right.at[1])
}
