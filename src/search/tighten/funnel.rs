//! The shortest path inside a strip of faces, by the funnel method.
//!
//! From its latest vertex, the path can see between a left and a right bound. Each gate narrows that view, and when the
//! view closes the path goes to the bound that closed it. A vertex that lies on the path always ends a leg, as the
//! verifier requires.

use std::cmp::Ordering;

use super::unfolding::{Gate, Hand, Placed, end_across, end_of, reduced, unfold};
use crate::real::{Budget, Error, Limit, Real};
use crate::search::metric::{Vector, wedge};
use crate::search::rough::RoughMetric;
use crate::search::strip::{Mark, Strip};
use crate::surface::Surface;
use crate::surface::curvature::rotation;
use crate::surface::curve::Leg;
use crate::surface::topology::Corner;

/// Doubles cannot tell a vertex from a line that passes within this part of the strip's length.
const NEARLY_ON: f64 = 1e-11;
/// Nor can they tell two angles apart that are closer than this many radians.
pub(super) const NEARLY_EQUAL: f64 = 1e-9;
/// What it takes to set up one strip, in face crossings.
const OVERHEAD: u64 = 8;

/// A straight leg, with estimates of its measures.
#[derive(Clone)]
pub(super) struct Segment {
    pub leg: Leg,
    pub length: f64,
    /// Its direction in its start corner, and that back along it in its end corner, from each corner's first side.
    pub departure: f64,
    pub arrival: f64,
}

/// Pulls strips tight, and counts the work that takes.
pub(super) struct Funnel<'a> {
    pub metric: &'a RoughMetric,
    /// With a surface, what doubles cannot tell is decided exactly. Without one, it counts as a tie.
    exact: Option<&'a Surface>,
    /// The faces unfolded so far. Allowances are in these units, so that they end at the same point on every run.
    pub work: u64,
    /// The work at which the budget is next polled.
    next_check: u64,
    /// Those of the latest strip. They are kept for their memory.
    gates: Vec<Gate>,
}

/// A corner of the face that lies `depth` gates along the strip.
#[derive(Clone, Copy)]
struct StripPoint {
    depth: usize,
    placed: Placed,
}

/// The strip as it is seen from the path's latest vertex.
struct View<'a> {
    crossings: &'a [Corner],
    /// That vertex.
    apex: StripPoint,
    /// The distance within which a point counts as on a line.
    blur: f64,
    surface: Option<&'a Surface>,
    /// The exact unfolding from the apex on, begun at the first doubt.
    strip: Option<Strip>,
}

impl<'a> Funnel<'a> {
    pub fn new(metric: &'a RoughMetric, exact: Option<&'a Surface>) -> Self {
        Funnel { metric, exact, work: 0, next_check: 0, gates: Vec::new() }
    }

    /// The gates of a strip, and its end.
    pub fn unfold(&mut self, strip: &Leg) -> Result<(&[Gate], Placed), Limit> {
        self.work += strip.crossings.len() as u64 + OVERHEAD;
        if self.work >= self.next_check {
            Budget::check()?;
            self.next_check = self.work + 10_000;
        }
        let end = unfold(self.metric, strip, &mut self.gates);
        Ok((&self.gates, end))
    }

    /// The shortest path from a strip's start to its end that stays inside it. It is empty if they are one point.
    pub fn pull(&mut self, strip: Leg) -> Result<Vec<Segment>, Error> {
        let strip = reduced(self.metric, strip);
        let mut path = Vec::new();
        if strip.crossings.is_empty() && strip.start == strip.end {
            return Ok(path);
        }

        let (_, end) = self.unfold(&strip)?;
        let goal = StripPoint { depth: strip.crossings.len(), placed: end };
        let extent = self.gates.iter().map(|gate| size(gate.left.at)).fold(size(goal.placed.at), f64::max);
        let mut apex = StripPoint { depth: 0, placed: Placed::origin(strip.start) };
        loop {
            let crossings = &strip.crossings[..];
            let blur = NEARLY_ON * extent;
            let mut view = View { crossings, apex, blur, surface: self.exact, strip: None };
            let Some((hand, obstacle)) = view.first_obstacle(&self.gates, goal, self.metric)? else {
                self.extend(&mut path, crossings, apex, goal)?;
                return Ok(path);
            };
            self.extend(&mut path, crossings, apex, obstacle)?;

            // The path leaves the obstacle in the last face round it.
            let mut depth = obstacle.depth + 1;
            while depth < crossings.len() && shares_end(self.metric, crossings, depth, hand) {
                depth += 1;
            }
            apex = StripPoint { depth, placed: self.gates[depth - 1].end_beyond(hand, self.metric) };
        }
    }

    /// Adds the straight line between two corners. Along a face's boundary, it is cut at each straight corner.
    fn extend(
        &self,
        path: &mut Vec<Segment>,
        crossings: &[Corner],
        from: StripPoint,
        to: StripPoint,
    ) -> Result<(), Error> {
        let topology = &self.metric.topology;
        let start = from.placed.corner;
        let end = to.placed.corner;
        if from.depth == to.depth && topology.face_size(start) > 3 {
            if let Some(sides) = self.straight_sides(start, end)? {
                path.extend(sides.into_iter().map(|side| self.edge(side)));
                return Ok(());
            }
            if let Some(sides) = self.straight_sides(end, start)? {
                path.extend(sides.into_iter().rev().map(|side| self.edge(topology.twin(side))));
                return Ok(());
            }
        }
        let along = difference(to.placed.at, from.placed.at);
        path.push(Segment {
            leg: Leg { start, crossings: crossings[from.depth..to.depth].to_vec(), end },
            length: (along[0] * along[0] + along[1] * along[1]).sqrt(),
            departure: from.placed.angle_to(along),
            arrival: to.placed.angle_to(along.map(|x| -x)),
        });
        Ok(())
    }

    /// The sides from one corner of a face counterclockwise to another, if they lie on one line.
    fn straight_sides(&self, from: Corner, to: Corner) -> Result<Option<Vec<Corner>>, Error> {
        let mut sides = vec![from];
        let mut corner = self.metric.side(from).next;
        while corner != to {
            let looks_straight = self.metric.side(corner).angle > std::f64::consts::PI - NEARLY_EQUAL;
            let bend = |surface| or_tie(rotation::<Real>(surface, corner)[1].sign());
            if !looks_straight || self.exact.map_or(Ok(Ordering::Equal), bend)?.is_ne() {
                return Ok(None);
            }
            sides.push(corner);
            corner = self.metric.side(corner).next;
        }
        Ok(Some(sides))
    }

    /// The segment along one side.
    fn edge(&self, side: Corner) -> Segment {
        let length = self.metric.side(side).length;
        let end = self.metric.side(side).next;
        let leg = Leg { start: side, crossings: Vec::new(), end };
        Segment { leg, length, departure: 0.0, arrival: self.metric.side(end).angle }
    }

    /// Whether a strip's end lies to the left of the line from its start through `corner`, at `depth`.
    /// It is for what doubles could not tell, and so is a tie unless this funnel is exact.
    pub fn side_of_end(&self, strip: impl FnOnce() -> Leg, depth: usize, corner: Corner) -> Result<Ordering, Error> {
        let Some(surface) = self.exact else { return Ok(Ordering::Equal) };
        let Leg { start, crossings, end } = strip();
        let end = Mark { depth: crossings.len() as u32, corner: end };
        or_tie(Strip::along(start, crossings).side(surface, Mark { depth: depth as u32, corner }, end))
    }
}

impl View<'_> {
    /// The vertex at which the path to `goal` next bends, or that it next touches, and the hand on which the strip has it.
    fn first_obstacle(
        &mut self,
        gates: &[Gate],
        goal: StripPoint,
        metric: &RoughMetric,
    ) -> Result<Option<(Hand, StripPoint)>, Error> {
        let gate_end = |depth: usize, hand: Hand| StripPoint { depth, placed: *gates[depth].end(hand) };
        let first = self.apex.depth;
        if first == gates.len() {
            return Ok(None);
        }
        let mut bounds = Hand::BOTH.map(|hand| gate_end(first, hand));
        // Along a run of straight corners, the first gate is seen edge-on.
        let [to_left, to_right] = bounds.map(|bound| difference(bound.placed.at, self.apex.placed.at));
        let is_one_way = to_left[0] * to_right[0] + to_left[1] * to_right[1] > 0.0;
        if is_one_way && !self.is_within(&bounds[Hand::Left as usize], Hand::Left, &bounds[Hand::Right as usize])? {
            let hand = if size(to_left) < size(to_right) { Hand::Left } else { Hand::Right };
            return Ok(Some((hand, bounds[hand as usize])));
        }

        // The bounds are the innermost gate ends so far on each hand. An end that gets past the other
        // bound closes the view.
        for depth in first + 1..gates.len() {
            for hand in Hand::BOTH.into_iter().filter(|&hand| !shares_end(metric, self.crossings, depth, hand)) {
                let end = gate_end(depth, hand);
                let opposite = bounds[hand.other() as usize];
                if self.is_within(&bounds[hand as usize], hand, &end)? {
                    if !self.is_within(&opposite, hand.other(), &end)? {
                        return Ok(Some((hand.other(), opposite)));
                    }
                    bounds[hand as usize] = end;
                }
            }
        }

        for hand in Hand::BOTH {
            if !self.is_within(&bounds[hand as usize], hand, &goal)? {
                return Ok(Some((hand, bounds[hand as usize])));
            }
        }
        Ok(None)
    }

    /// Whether `point` is strictly on the inner side of the view's bound on this hand.
    #[inline]
    fn is_within(&mut self, bound: &StripPoint, hand: Hand, point: &StripPoint) -> Result<bool, Error> {
        let [ray, arm] = [bound, point].map(|end| difference(end.placed.at, self.apex.placed.at));
        let area = wedge(ray, arm);
        let side = match self.surface {
            _ if area.abs() > self.blur * (size(ray) + size(arm)) => area.total_cmp(&0.0),
            Some(surface) => self.exact_side(surface, bound, point)?,
            None => Ordering::Equal,
        };
        Ok(if hand == Hand::Left { side.is_lt() } else { side.is_gt() })
    }

    #[cold]
    fn exact_side(&mut self, surface: &Surface, ray: &StripPoint, point: &StripPoint) -> Result<Ordering, Error> {
        let StripPoint { depth, placed } = self.apex;
        let strip = self.strip.get_or_insert_with(|| Strip::along(placed.corner, self.crossings[depth..].to_vec()));
        let mark = |end: &StripPoint| Mark { depth: (end.depth - depth) as u32, corner: end.placed.corner };
        or_tie(strip.side(surface, mark(ray), mark(point)))
    }
}

/// Whether the gate at `depth` has the same end on this hand as the gate before it.
#[inline]
fn shares_end(metric: &RoughMetric, crossings: &[Corner], depth: usize, hand: Hand) -> bool {
    end_of(metric, crossings[depth], hand) == end_across(metric, crossings[depth - 1], hand)
}

/// These signs only steer, so one that is too dear to prove is taken for the tie that it nearly is.
fn or_tie(sign: Result<Ordering, Error>) -> Result<Ordering, Error> {
    if sign == Err(Limit::Precision.into()) { Ok(Ordering::Equal) } else { sign }
}

#[inline]
pub(super) fn difference(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1]]
}

#[inline]
fn size(v: Vector) -> f64 {
    v[0].abs() + v[1].abs()
}
