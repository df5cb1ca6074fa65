//! All geodesics from one corner up to a length, by splitting windows at each vertex that they meet.
//!
//! The sweep starts with one window, the whole corner, and carries it from face to face. Where a vertex lies inside a
//! window, the window is split along the ray to that vertex. The right part goes on at once and the left part waits on
//! a stack. So runs come in counterclockwise order, and one strip of crossings serves all windows.
//!
//! **Invariant.** Each ray from the corner that has met no stop, and is not proved to be past the cutoff, lies in the
//! current window or in one that waits. So no run is missed. A ray through a vertex that is no stop passes it on the
//! left, which is straight on, since that vertex is flat.
//!
//! Faces are unfolded in doubles with a running bound on the error. Where that bound cannot tell whether a vertex is in
//! a window, the sweep either decides exactly, or is lenient and follows both cases. A lenient sweep lists every run,
//! and some spurious ones that pass through a vertex. It leaves the tie to be decided if such a run ever matters.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::angle::angle_of;
use super::metric::{Metric, NO_TRIANGLE, Vector, times, wedge};
use super::run::{Run, rounded_up};
use super::strip::{Mark, Strip};
use crate::real::{Budget, Enclosure, Error, Limit};
use crate::surface::curve::Leg;
use crate::surface::topology::{Corner, Topology};
use crate::surface::{PortableSurface, Surface};

/// Covers the roundings made while an error bound is itself computed.
const INFLATION: f64 = 1.0 + 1e-12;
/// A window that may be empty can double at each vertex on it. After so many, it is decided whether it is empty.
const MAX_DOUBTS: u8 = 4;

/// How far a sweep goes, and which runs it reports.
#[derive(Clone, Copy)]
pub(super) struct Cutoff<'a> {
    /// No longer run is wanted.
    pub reach: f64,
    /// For a sweep that is only after runs that may close a cycle within the reach.
    pub closing: Option<&'a dyn CycleBounds>,
}

/// What is known of the cycles that long runs are sought for. Each bound lets the sweep end windows sooner.
pub(super) trait CycleBounds {
    /// Shorter runs need not be reported.
    fn least_length(&self) -> f64;
    /// Whether a run between these corners is of use.
    fn may_join(&self, start: Corner, end: Corner) -> bool;
    /// A bound below the length of the way back from a corner.
    fn distance_below(&self, start: Corner, corner: Corner) -> f64;
    /// A bound above the length of the useful runs that leave a corner's vertex at this angle.
    fn reach_at(&self, start: Corner, departure: Enclosure) -> f64;
}

impl Cutoff<'_> {
    pub fn at(reach: f64) -> Self {
        Cutoff { reach, closing: None }
    }
}

/// Narrow ranges of directions from one corner, as angles from its first side, and how far to follow them.
pub(super) struct Beams<'a> {
    pub aims: &'a [Enclosure],
    pub reach: f64,
    /// No run is followed across more sides than this.
    pub most_crossings: u32,
}

/// An unfolded corner, within `error` of `at`. The sweep starts at the origin, with its corner's first
/// side along the x axis.
#[derive(Clone, Copy)]
struct Point {
    at: Vector,
    error: f64,
    /// Which corner it is, for when it must be placed exactly.
    mark: Mark,
}

/// A unit vector, within `error` of `along`.
#[derive(Clone, Copy)]
struct Axis {
    along: Vector,
    error: f64,
}

/// The directions from `right` up to, but not including, `left`, part of the way round a face.
///
/// It goes counterclockwise round the face from its entry, a corner at a time, and leaves by the first side whose far
/// end is to the left of `right`.
#[derive(Clone, Copy)]
struct Window {
    /// The vertices that bound it. They may lie in any face that it has crossed.
    right: Point,
    left: Point,
    /// Whether `right` itself is among them. It is not once a stop has ended it.
    includes_right: bool,
    /// How many ties it has been through since it was last known not to be empty.
    doubts: u8,
    /// The side by which it entered the face.
    entry: Corner,
    /// The latest corner that is not to the left of `right`, and the direction of the side that ends there.
    latest: Point,
    axis: Axis,
    /// A hash of how many corners it has passed in each face.
    route_hash: u64,
    /// How far it is of use, once it is far and narrow enough for that to have been asked.
    reach: Option<f64>,
}

/// Where one step has left a window.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// Its latest corner lies exactly on its right bound.
    OnRightBound,
    Elsewhere,
    /// It is empty, or past the cutoff.
    Ended,
}

impl Window {
    /// Whether it may hold a direction, given as an angle from the first side of the start corner.
    fn may_hold(&self, aim: Enclosure) -> bool {
        self.right.angle().compare(aim) != Some(Ordering::Greater)
            && self.left.angle().compare(aim) != Some(Ordering::Less)
    }

    /// An enclosure of the angles of all its directions.
    #[inline]
    fn angles(&self) -> Enclosure {
        let (right, left) = (self.right.angle(), self.left.angle());
        let (low, high) = (right.lower().min(left.lower()), right.upper().max(left.upper()));
        Enclosure::around((low + high) / 2.0, (high - low) / 2.0 + f64::EPSILON)
    }
}

/// One thread's means to sweep. It is kept from corner to corner for its memory.
pub(super) struct Sweep<'a> {
    metric: &'a Metric,
    stops: &'a [bool],
    is_lenient: bool,
    portable: &'a PortableSurface,
    /// This thread's copy, built when it is first needed.
    surface: OnceCell<Surface>,
    /// The sides that the current window has crossed. Those of each waiting window are a prefix of them.
    strip: Strip,
    /// The left parts of windows that were split. Each begins on its right bound.
    pending: Vec<Window>,
}

/// Ends one face's part of a route's hash.
fn mixed(hash: u64) -> u64 {
    hash.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23)
}

/// A cheap bound above a vector's length.
fn size(v: Vector) -> f64 {
    v[0].abs() + v[1].abs()
}

fn dot(u: Vector, v: Vector) -> f64 {
    u[0] * v[0] + u[1] * v[1]
}

impl Point {
    /// From the first side of the start corner.
    #[inline]
    fn angle(&self) -> Enclosure {
        angle_of(self.at, self.error)
    }

    /// Whether `other` is surely less than a right angle away, as seen from the origin.
    fn is_towards(&self, other: &Point) -> bool {
        let (a, b) = (size(self.at), size(other.at));
        dot(self.at, other.at)
            > (a * other.error + (b + other.error) * self.error + 2.0 * f64::EPSILON * a * b) * INFLATION
    }

    /// Whether `other` lies to the left of the line from the origin through this point, if the bounds tell.
    #[inline(always)]
    fn side(&self, other: &Point) -> Option<Ordering> {
        let area = wedge(self.at, other.at);
        let a = size(self.at);
        let b = size(other.at);
        // Each point's error times the other's size, and the roundings of the product.
        let error = (a * other.error + (b + other.error) * self.error + 2.0 * f64::EPSILON * a * b) * INFLATION
            + f64::MIN_POSITIVE;
        (area.abs() > error).then_some(if area > 0.0 { Ordering::Greater } else { Ordering::Less })
    }
}

impl<'a> Sweep<'a> {
    pub fn new(metric: &'a Metric, stops: &'a [bool], portable: &'a PortableSurface, is_lenient: bool) -> Self {
        let strip = Strip::along(0, Vec::new());
        Sweep { metric, stops, is_lenient, portable, surface: OnceCell::new(), strip, pending: Vec::new() }
    }

    /// Reports the runs that leave from `start`, in counterclockwise order: all within the cutoff, and
    /// perhaps some that are a hair outside.
    pub fn runs(
        &mut self,
        start: Corner,
        cutoff: Cutoff,
        mut found: impl FnMut(Run) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let wanted = |end| cutoff.closing.is_none_or(|closing| closing.may_join(start, end));
        self.explore(start, cutoff, wanted, |_, _| true, |_, run| found(run))
    }

    /// A run's legs, found by following only the windows that may hold it. A spurious run's may be
    /// missing, or not straight.
    ///
    /// Among the runs in that direction with the same end, it is known by the hash of its route. All are looked at,
    /// so that two routes with one hash leave the search undecided, and cannot make it miss a curve.
    pub fn legs(&mut self, run: &Run, surface: &Surface) -> Result<Option<Vec<Leg>>, Error> {
        let aim = run.departure() - self.metric.offsets[run.start as usize];
        let ends_there = |end| end == run.end;
        let may_hold_it = |window: &Window, _: &[Corner]| window.may_hold(aim);
        let mut found: Option<Vec<Leg>> = None;
        let keep_if_same = |sweep: &mut Self, other: Run| {
            if other.route_hash == run.route_hash {
                let legs = sweep.strip.legs(surface, run.end, sweep.stops)?;
                if *found.get_or_insert_with(|| legs.clone()) != legs {
                    return Err(Limit::Precision.into());
                }
            }
            Ok(())
        };
        self.explore(run.start, Cutoff::at(run.length().upper()), ends_there, may_hold_it, keep_if_same)?;
        Ok(found)
    }

    /// The legs of the runs from `start` that may lie in the beams, if `is_wanted` by their ends and lengths.
    /// Those that go a lap round a vertex may be left out.
    pub fn legs_in(
        &mut self,
        start: Corner,
        Beams { aims, reach, most_crossings }: Beams,
        surface: &Surface,
        is_wanted: impl Fn(Corner, Enclosure) -> bool,
    ) -> Result<Vec<Leg>, Error> {
        let follow = |window: &Window, crossings: &[Corner]| {
            window.latest.mark.depth <= most_crossings
                && aims.iter().any(|&aim| window.may_hold(aim))
                && !ends_in_a_lap(&surface.topology, crossings)
        };
        let mut legs = Vec::new();
        let keep = |sweep: &mut Self, run: Run| {
            if is_wanted(run.end, run.length()) {
                legs.extend(sweep.strip.legs(surface, run.end, sweep.stops)?);
            }
            Ok(())
        };
        self.explore(start, Cutoff::at(reach), |_| true, follow, keep)?;
        Ok(legs)
    }

    /// The sweep itself. A window goes on for as long as `follow` accepts it with its crossings. `hit` is given each
    /// run whose end is `wanted`, while the strip is that run's.
    fn explore(
        &mut self,
        start: Corner,
        cutoff: Cutoff,
        wanted: impl Fn(Corner) -> bool,
        follow: impl Fn(&Window, &[Corner]) -> bool,
        mut hit: impl FnMut(&mut Self, Run) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.strip.begin(start);
        self.pending.clear();
        self.pending.push(self.first_window(start));

        let mut steps = 0u32;
        while let Some(mut window) = self.pending.pop() {
            self.strip.truncate(window.latest.mark.depth);
            if let Some(closing) = cutoff.closing
                && window.reach.is_none()
                && dot(window.latest.at, window.latest.at) > closing.least_length().powi(2)
            {
                let departures = self.metric.offsets[start as usize] + window.angles();
                window.reach = Some(closing.reach_at(start, departures));
            }

            let mut last_step = Step::OnRightBound;
            while follow(&window, &self.strip.crossings) {
                // The first stop on the right bound ends a run, and hides all else on that ray.
                if last_step == Step::OnRightBound && window.includes_right && self.is_stop(&window.latest) {
                    window.includes_right = false;
                    if wanted(window.latest.mark.corner)
                        && let Some(run) = self.measure(start, &window, cutoff)
                    {
                        hit(self, run)?;
                    }
                }

                steps = steps.wrapping_add(1);
                if steps % 1024 == 1 {
                    Budget::check()?;
                }
                last_step = self.step(&mut window, start, cutoff)?;
                if last_step == Step::Ended {
                    break;
                }
            }
        }
        Ok(())
    }

    /// The whole corner. Its last side is left out, since that is the first side of the next corner round the vertex.
    fn first_window(&self, start: Corner) -> Window {
        let apex = Point { at: [0.0; 2], error: 0.0, mark: Mark { depth: 0, corner: start } };
        let axis = Axis { along: [1.0, 0.0], error: 0.0 };
        let right = self.advance(&apex, axis);

        let last = self.metric.topology.previous(start);
        let turn = self.metric.sides[start as usize].turn;
        let backwards = Axis { along: [-turn[0], turn[1]], error: self.metric.turn_error };
        let left = self.advance(&Point { mark: Mark { depth: 0, corner: last }, ..apex }, backwards);
        let left = Point { mark: Mark { depth: 0, corner: last }, ..left };

        Window {
            right,
            left,
            includes_right: true,
            doubts: 0,
            entry: start,
            latest: right,
            axis,
            route_hash: 0,
            reach: None,
        }
    }

    /// Looks at the next corner of the face. The window passes it, or leaves by the side before it, in whole or in part.
    #[inline(always)]
    fn step(&mut self, window: &mut Window, start: Corner, cutoff: Cutoff) -> Result<Step, Error> {
        if window.doubts > MAX_DOUBTS {
            if self.exact_side(&window.right, &window.left)?.is_le() {
                return Ok(Step::Ended);
            }
            window.doubts = 0;
        }

        let from = window.latest;
        let exit = from.mark.corner;
        let axis = self.turned(window.axis, exit);
        let to = self.advance(&from, axis);
        let passed_hash = window.route_hash.wrapping_add(1);
        // The corner at the start of the entry is the last of the face, and no ray passes it.
        if to.mark.corner != window.entry {
            let from_right = self.side(&window.right, &to)?;
            if from_right.is_some_and(Ordering::is_le) {
                window.latest = to;
                window.axis = axis;
                window.route_hash = passed_hash;
                return Ok(if from_right == Some(Ordering::Equal) { Step::OnRightBound } else { Step::Elsewhere });
            }
            let from_left = self.side(&window.left, &to)?;
            // The corner may be inside the window. If that is in doubt, one of the two parts may be empty.
            if from_left.is_none_or(Ordering::is_lt) {
                let doubts = |side: Option<Ordering>| if side.is_none() { window.doubts + 1 } else { 0 };
                self.pending.push(Window {
                    right: to,
                    includes_right: true,
                    doubts: doubts(from_left),
                    latest: to,
                    axis,
                    route_hash: passed_hash,
                    ..*window
                });
                window.doubts = doubts(from_right);
                window.left = to;
            }
        }

        // An empty window could also circle a vertex for ever, through sides that it sees edge-on.
        if window.doubts > 0 && from.side(&to) != Some(Ordering::Greater) {
            window.doubts += 1;
        }

        let Some(reach) = self.reach_beyond(window, &from, &to, start, cutoff) else { return Ok(Step::Ended) };

        self.strip.crossings.push(exit);
        window.entry = self.metric.sides[exit as usize].twin;
        window.latest.mark = Mark { depth: from.mark.depth + 1, corner: self.metric.sides[window.entry as usize].next };
        window.axis = Axis { along: [-axis.along[0], -axis.along[1]], ..axis };
        window.route_hash = mixed(passed_hash);
        self.cross_triangles(window, reach);
        Ok(Step::Elsewhere)
    }

    /// How far a window is of use once it has left by the side between two points, or nothing if it is
    /// proved to be of none.
    #[inline(always)]
    fn reach_beyond(&self, window: &Window, from: &Point, to: &Point, start: Corner, cutoff: Cutoff) -> Option<f64> {
        let mut reach = cutoff.reach;
        if let Some(closing) = cutoff.closing {
            let exit = from.mark.corner;
            let side = &self.metric.sides[exit as usize];
            let from_back = closing.distance_below(start, exit);
            let to_back = closing.distance_below(start, side.next);
            if is_too_far_round(from, to, &window.left, cutoff.reach - from_back)
                || is_too_far_round(to, from, &window.right, cutoff.reach - to_back)
            {
                return None;
            }
            // From any point of the side, the way back is at least this long.
            reach -= (from_back.max(to_back) - side.length - side.length_error).max(0.0);
        }
        let reach = window.reach.map_or(reach, |own| own.min(reach));
        (!is_beyond(from, to, reach)).then_some(reach)
    }

    /// Takes a window that has just entered a face across all the triangles that it surely passes whole, within `reach`.
    ///
    /// This is where the time goes. It does what [`Sweep::step`] would, with the same error bounds or wider ones, but
    /// without a branch on which way the window goes, since that is a coin toss.
    ///
    /// It stops at any doubt and leaves that to `step`, so it never splits or ends a window.
    #[inline]
    fn cross_triangles(&mut self, window: &mut Window, reach: f64) {
        let Window { right, left, .. } = *window;
        let turn_error = self.metric.turn_error;
        // The error of a wedge with either bound is linear in the other point's error and size.
        let ray_size = size(right.at).max(size(left.at));
        let ray_error = right.error.max(left.error);
        let per_error = (ray_size + ray_error) * INFLATION;
        let per_size = (ray_error + 2.0 * f64::EPSILON * ray_size) * INFLATION;

        let Point { mut at, mut error, mark: Mark { mut corner, .. } } = window.latest;
        let mut axis = window.axis;
        let mut route_hash = window.route_hash;
        let before = self.strip.crossings.len();

        // A bounded stretch lets the caller poll the budget.
        for _ in 0..256 {
            let triangle = &self.metric.triangles[corner as usize];
            let along = times(axis.along, triangle.turns[0]);
            let apex = [at[0] + triangle.length * along[0], at[1] + triangle.length * along[1]];
            let axis_error = (axis.error + 2.0 * turn_error) * INFLATION;
            let added =
                triangle.length.abs() * (axis_error + f64::EPSILON) + triangle.length_error + f64::EPSILON * size(apex);
            let apex_error = (error + added) * INFLATION + f64::MIN_POSITIVE;

            let doubt = per_error * apex_error + per_size * size(apex) + f64::MIN_POSITIVE;
            // The window leaves whole by the second side, or whole by the first. If neither is sure, it may split.
            let passes_apex = wedge(right.at, apex) < -doubt;
            let stays_before = wedge(left.at, apex) > doubt;
            if (passes_apex == stays_before) | (triangle.onward[0] == NO_TRIANGLE) | (dot(apex, apex) > reach * reach) {
                break;
            }

            let way = usize::from(passes_apex);
            let turned = times(along, triangle.turns[1]);
            let choose = |before: f64, past: f64| {
                f64::from_bits(select_unpredictable(passes_apex, past.to_bits(), before.to_bits()))
            };
            at = [choose(at[0], apex[0]), choose(at[1], apex[1])];
            error = choose(error, apex_error);
            axis = Axis { along: [-choose(along[0], turned[0]), -choose(along[1], turned[1])], error: axis_error };
            corner = select_unpredictable(passes_apex, triangle.onward[1], triangle.onward[0]);
            route_hash = mixed(route_hash.wrapping_add(1 + way as u64));
            self.strip.crossings.push(triangle.exits[way]);
        }

        if let Some(&exit) = self.strip.crossings[before..].last() {
            let mark = Mark { depth: self.strip.crossings.len() as u32, corner };
            window.latest = Point { at, error, mark };
            window.entry = self.metric.sides[exit as usize].twin;
            window.axis = axis;
            window.route_hash = route_hash;
        }
    }

    #[inline]
    fn is_stop(&self, point: &Point) -> bool {
        self.stops[self.metric.topology.vertex(point.mark.corner) as usize]
    }

    /// Whether `point` lies to the left of the line from the origin through `ray`. It is `None` for a tie that a
    /// lenient sweep leaves open.
    #[inline(always)]
    fn side(&mut self, ray: &Point, point: &Point) -> Result<Option<Ordering>, Error> {
        match ray.side(point) {
            Some(side) => Ok(Some(side)),
            None if ray.mark == point.mark => Ok(Some(Ordering::Equal)),
            // A spurious run that has gone round a vertex can meet a point behind the start. Splitting
            // there would open it wide.
            None if self.is_lenient && self.is_stop(ray) && self.is_stop(point) && ray.is_towards(point) => Ok(None),
            None => self.exact_side(ray, point).map(Some),
        }
    }

    #[cold]
    fn exact_side(&mut self, ray: &Point, point: &Point) -> Result<Ordering, Error> {
        self.strip.side(self.surface.get_or_init(|| self.portable.build()), ray.mark, point.mark)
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

    /// The run to a window's latest corner, if it may be within the cutoff.
    fn measure(&self, start: Corner, window: &Window, cutoff: Cutoff) -> Option<Run> {
        let Point { at, error, mark } = window.latest;
        let offsets = &self.metric.offsets;
        let length = dot(at, at).sqrt();
        let length_error = (error + 4.0 * f64::EPSILON * length) * INFLATION + 1e-150;
        if length - length_error > cutoff.reach
            || cutoff.closing.is_some_and(|closing| length + length_error < closing.least_length())
        {
            return None;
        }

        // The way back, from the first side of the end corner.
        let Axis { along: [cosine, sine], error: axis_error } = self.turned(window.axis, mark.corner);
        let back = [-(at[0] * cosine + at[1] * sine), at[0] * sine - at[1] * cosine];
        let back_error = (error + (length + error) * (axis_error + 4.0 * f64::EPSILON)) * INFLATION;
        let departure = offsets[start as usize] + angle_of(at, error);
        let arrival = offsets[mark.corner as usize] + angle_of(back, back_error);
        Some(Run {
            start,
            end: mark.corner,
            length,
            departure: departure.mid(),
            arrival: arrival.mid(),
            length_error: rounded_up(length_error),
            angle_error: rounded_up(departure.radius().max(arrival.radius())),
            route_hash: window.route_hash,
        })
    }
}

/// Whether the last side has been crossed before, with only sides at one of its ends in between.
fn ends_in_a_lap(topology: &Topology, crossings: &[Corner]) -> bool {
    let has_lapped = |beside: fn(&Topology, Corner) -> Corner| {
        let shares_end = |pair: &&[Corner]| pair[1] == beside(topology, topology.twin(pair[0]));
        let mut circling = crossings.windows(2).rev().take_while(shares_end);
        circling.any(|pair| Some(&pair[0]) == crossings.last())
    };
    has_lapped(Topology::previous) || has_lapped(Topology::next)
}

/// Whether each ray that crosses a side between its end `near` and the ray `bound` has gone so far that it could not get
/// back in time. `room` is the reach, less the way back from `near`.
///
/// From a point `x` of the side, the way back is at most `|x - near|` shorter than from `near`. And `|x| - |x - near|`
/// never grows as `x` leaves `near`, so it is enough to look where `bound` crosses.
#[inline]
fn is_too_far_round(near: &Point, far: &Point, bound: &Point, room: f64) -> bool {
    if room > 0.0 && dot(near.at, near.at) <= room * room {
        return false;
    }

    let enclosed =
        |point: &Point| (Enclosure::around(point.at[0], point.error), Enclosure::around(point.at[1], point.error));
    let (x, y) = enclosed(near);
    let (far_x, far_y) = enclosed(far);
    let (ray_x, ray_y) = enclosed(bound);
    let (along_x, along_y) = (far_x - x, far_y - y);
    // The share of the side from `near` to where `bound` crosses it.
    let part = ((ray_x * y - ray_y * x) / (ray_x * along_y - ray_y * along_x)).abs();
    let (step_x, step_y) = (part * along_x, part * along_y);
    let norm = |x: Enclosure, y: Enclosure| (x * x + y * y).sqrt();
    (norm(x + step_x, y + step_y) - norm(step_x, step_y)).lower() > room
}

/// Whether the whole side between two points is surely further than `reach` from the origin.
#[inline]
fn is_beyond(from: &Point, to: &Point, reach: f64) -> bool {
    let (a, b) = (from.at, to.at);
    if reach > 0.0 && dot(a, a) <= reach * reach {
        return false;
    }

    let reach = (reach + to.error + 1e-12 * (size(a) + size(b))).max(0.0);
    if dot(a, a).min(dot(b, b)) <= reach * reach {
        return false;
    }
    let along = [b[0] - a[0], b[1] - a[1]];
    // Both ends are too far. The side's nearest point is one of them, or else the foot of the perpendicular.
    dot(a, along) >= 0.0 || dot(b, along) <= 0.0 || wedge(a, along).powi(2) > reach * reach * dot(along, along)
}
