//! All geodesics from one corner up to a length, by splitting windows at each vertex that they meet.
//!
//! Faces are unfolded in doubles with a running bound on the error. A test that the bound cannot settle is done exactly.

use std::cell::OnceCell;
use std::cmp::Ordering;

use super::metric::{Metric, Vector, times, wedge};
use super::strip::{Mark, Strip};
use crate::real::{Budget, Enclosure, Error};
use crate::surface::curve::Leg;
use crate::surface::topology::Corner;
use crate::surface::{PortableSurface, Surface};

/// Covers the roundings made while an error bound is itself computed.
const INFLATION: f64 = 1.0 + 1e-12;

/// A geodesic from one stop to another. It runs straight through any vertex that is no stop.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub start: Corner,
    pub end: Corner,
    pub length: Enclosure,
    /// The angles round the two vertices at which it leaves and arrives.
    pub departure: Enclosure,
    pub arrival: Enclosure,
    /// The sides that it crosses are not kept. These two let them be found again.
    tip: Vector,
    route_hash: u64,
}

/// An unfolded corner, within `error` of `at`.
#[derive(Clone, Copy)]
struct Point {
    at: Vector,
    error: f64,
    mark: Mark,
}

/// A unit vector, within `error` of `along`.
#[derive(Clone, Copy)]
struct Axis {
    along: Vector,
    error: f64,
}

/// The directions from `right` up to, but not including, `left`. `right` itself counts unless a stop has ended it.
#[derive(Clone, Copy)]
struct Cone {
    right: Point,
    left: Point,
    includes_right: bool,
}

enum Task {
    /// A cone that leaves a face through the side that starts at `from` and runs along `axis`.
    Cross { cone: Cone, from: Point, axis: Axis, route_hash: u64 },
    /// A stop that has been hit. `axis` is that of the side that ends at it.
    Hit { point: Point, axis: Axis, route_hash: u64 },
}

pub(super) struct Sweep<'a> {
    metric: &'a Metric,
    stops: &'a [bool],
    portable: &'a PortableSurface,
    /// This thread's copy, built when it is first needed.
    surface: OnceCell<Surface>,
    strip: Strip,
    tasks: Vec<Task>,
}

fn size(v: Vector) -> f64 {
    v[0].abs() + v[1].abs()
}

impl Point {
    /// Whether `other` lies to the left of the line from the origin through this point, if the bounds tell.
    #[inline]
    fn side(&self, other: &Point) -> Option<Ordering> {
        let (area, a, b) = (wedge(self.at, other.at), size(self.at), size(other.at));
        let error = (a * other.error + (b + other.error) * self.error + 2.0 * f64::EPSILON * a * b) * INFLATION
            + f64::MIN_POSITIVE;
        (area.abs() > error).then(|| area.total_cmp(&0.0))
    }

    fn enclosures(&self) -> [Enclosure; 2] {
        self.at.map(|x| Enclosure::around(x, self.error))
    }
}

impl<'a> Sweep<'a> {
    pub fn new(metric: &'a Metric, stops: &'a [bool], portable: &'a PortableSurface) -> Self {
        Sweep {
            metric,
            stops,
            portable,
            surface: OnceCell::new(),
            strip: Strip::along(0, Vec::new()),
            tasks: Vec::new(),
        }
    }

    /// Reports the runs that leave from `start`, in counterclockwise order: all up to `reach`, and perhaps some that
    /// are a hair longer.
    pub fn runs(
        &mut self,
        start: Corner,
        reach: f64,
        mut found: impl FnMut(Run) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.explore(start, reach, |_| true, |_, run| found(run).map(|()| None::<()>)).map(drop)
    }

    /// A run's legs, found by following only the windows that may hold it.
    pub fn legs(&mut self, run: &Run) -> Result<Vec<Leg>, Error> {
        let aim = Point { at: run.tip, error: run.length.radius(), mark: Mark { depth: 0, corner: 0 } };
        let may_hold = |cone: &Cone| {
            cone.right.side(&aim) != Some(Ordering::Less) && cone.left.side(&aim) != Some(Ordering::Greater)
        };
        let legs = self.explore(run.start, run.length.upper(), may_hold, |sweep, other| {
            let is_it = (other.end, other.tip, other.route_hash) == (run.end, run.tip, run.route_hash);
            let surface = sweep.surface.get_or_init(|| sweep.portable.build());
            is_it.then(|| sweep.strip.legs(surface, run.end, sweep.stops)).transpose()
        })?;
        Ok(legs.expect("the same sweep meets the same run"))
    }

    fn explore<T>(
        &mut self,
        start: Corner,
        reach: f64,
        follow: impl Fn(&Cone) -> bool,
        mut hit: impl FnMut(&mut Self, Run) -> Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        self.strip.begin(start);
        self.tasks.clear();
        self.first_face(start, reach)?;
        let mut steps = 0u32;
        while let Some(task) = self.tasks.pop() {
            steps = steps.wrapping_add(1);
            if steps % 4096 == 1 {
                Budget::check()?;
            }
            match task {
                Task::Cross { cone, from, axis, route_hash } if follow(&cone) => {
                    let (exit, entry) = (from.mark.corner, self.metric.sides[from.mark.corner as usize].twin);
                    self.strip.truncate(from.mark.depth);
                    self.strip.crossings.push(exit);
                    let mark = Mark { depth: from.mark.depth + 1, corner: self.metric.sides[entry as usize].next };
                    let route_hash = (route_hash ^ u64::from(exit)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23);
                    self.face(
                        cone,
                        entry,
                        Point { mark, ..from },
                        Axis { along: axis.along.map(|x| -x), ..axis },
                        route_hash,
                        reach,
                    )?;
                }
                Task::Cross { .. } => {}
                Task::Hit { point, axis, route_hash } => {
                    self.strip.truncate(point.mark.depth);
                    let run = self.measure(start, &point, axis, route_hash);
                    if run.length.lower() <= reach
                        && let Some(answer) = hit(self, run)?
                    {
                        return Ok(Some(answer));
                    }
                }
            }
        }
        Ok(None)
    }

    fn first_face(&mut self, start: Corner, reach: f64) -> Result<(), Error> {
        let apex = Point { at: [0.0; 2], error: 0.0, mark: Mark { depth: 0, corner: start } };
        let axis = Axis { along: [1.0, 0.0], error: 0.0 };
        let right = self.advance(&apex, axis);
        let (last, turn) = (self.metric.topology.previous(start), self.metric.sides[start as usize].turn);
        let backwards = Axis { along: [-turn[0], turn[1]], error: self.metric.turn_error };
        let left = self.advance(&Point { mark: Mark { depth: 0, corner: last }, ..apex }, backwards);
        let left = Point { mark: Mark { depth: 0, corner: last }, ..left };
        let is_stop = self.is_stop(&right);
        self.face(Cone { right, left, includes_right: !is_stop }, start, right, axis, 0, reach)?;
        self.tasks.extend(is_stop.then_some(Task::Hit { point: right, axis, route_hash: 0 }));
        Ok(())
    }

    /// Splits a cone at the corners of the face that it enters by `entry`. `from` is that side's end, and `axis` its direction.
    #[inline]
    fn face(
        &mut self,
        mut cone: Cone,
        entry: Corner,
        mut from: Point,
        mut axis: Axis,
        route_hash: u64,
        reach: f64,
    ) -> Result<(), Error> {
        let first_task = self.tasks.len();
        loop {
            axis = self.turned(axis, from.mark.corner);
            let to = self.advance(&from, axis);
            let cross = |this: &mut Self, cone| {
                if !is_beyond(&from, &to, reach) {
                    this.tasks.push(Task::Cross { cone, from, axis, route_hash });
                }
            };
            let from_right = if to.mark.corner == entry { Ordering::Greater } else { self.side(&cone.right, &to)? };
            if from_right.is_gt() {
                if to.mark.corner == entry || self.side(&cone.left, &to)?.is_ge() {
                    cross(self, cone);
                    break;
                }
                cross(self, Cone { left: to, ..cone });
                (cone.right, cone.includes_right) = (to, true);
            }
            if from_right.is_ge() && cone.includes_right && self.is_stop(&to) {
                cone.includes_right = false;
                self.tasks.push(Task::Hit { point: to, axis, route_hash });
            }
            from = to;
        }
        self.tasks[first_task..].reverse();
        Ok(())
    }

    fn is_stop(&self, point: &Point) -> bool {
        self.stops[self.metric.topology.vertex(point.mark.corner) as usize]
    }

    #[inline]
    fn side(&mut self, ray: &Point, point: &Point) -> Result<Ordering, Error> {
        match ray.side(point) {
            Some(side) => Ok(side),
            None if ray.mark == point.mark => Ok(Ordering::Equal),
            None => self.strip.side(self.surface.get_or_init(|| self.portable.build()), ray.mark, point.mark),
        }
    }

    /// The direction of `side`, from that of the side before it.
    #[inline]
    fn turned(&self, axis: Axis, side: Corner) -> Axis {
        Axis {
            along: times(axis.along, self.metric.sides[side as usize].turn),
            error: (axis.error + self.metric.turn_error) * INFLATION,
        }
    }

    /// The far end of the side that starts at `from` and runs along `axis`.
    #[inline]
    fn advance(&self, from: &Point, axis: Axis) -> Point {
        let side = &self.metric.sides[from.mark.corner as usize];
        let at = [from.at[0] + side.length * axis.along[0], from.at[1] + side.length * axis.along[1]];
        let error =
            from.error + side.length.abs() * (axis.error + f64::EPSILON) + side.length_error + f64::EPSILON * size(at);
        Point { at, error: error * INFLATION + f64::MIN_POSITIVE, mark: Mark { corner: side.next, ..from.mark } }
    }

    fn measure(&self, start: Corner, point: &Point, axis: Axis, route_hash: u64) -> Run {
        let ([x, y], end) = (point.enclosures(), point.mark.corner);
        let first_side = self.turned(axis, end);
        let [c, s] = first_side.along.map(|part| Enclosure::around(part, first_side.error));
        let distance = (point.at[0] * point.at[0] + point.at[1] * point.at[1]).sqrt();
        Run {
            start,
            end,
            length: Enclosure::around(distance, point.error + 2.0 * f64::EPSILON * distance + 1e-150),
            departure: self.metric.offsets[start as usize] + Enclosure::angle(x, y),
            arrival: self.metric.offsets[end as usize] + Enclosure::angle(-(x * c + y * s), x * s - y * c),
            tip: point.at,
            route_hash,
        }
    }
}

/// Whether the whole side between two points is surely further than `reach` from the origin.
#[inline]
fn is_beyond(from: &Point, to: &Point, reach: f64) -> bool {
    let (a, b) = (from.at, to.at);
    let reach = reach + to.error + 1e-12 * (size(a) + size(b));
    let dot = |u: Vector, v: Vector| u[0] * v[0] + u[1] * v[1];
    if dot(a, a).min(dot(b, b)) <= reach * reach {
        return false;
    }
    let along = [b[0] - a[0], b[1] - a[1]];
    dot(a, along) >= 0.0 || dot(b, along) <= 0.0 || wedge(a, along).powi(2) > reach * reach * dot(along, along)
}
