//! The curve that a given loop tightens to, or one near it.
//!
//! Near means inside a corridor round the loop. A locally shortest curve there is the first choice. Where the loop slips
//! off instead, as it does on any convex part, a saddle is sought in the corridor. Only then may the loop slide further.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::certify::{Verdict, certify, insist};
use super::descent::{Bounds, Ending, Rule, balance, descend, find_saddle};
use super::distances::{Distances, along_side, vertices_beside};
use super::funnel::{Funnel, Segment};
use super::polygon::{Polygon, straighten};
use super::shooting::closing_ray;
use super::unfolding::{Hand, unfold};
use crate::real::{Error, Limit, impatiently};
use crate::search::effort::{Effort, Progress};
use crate::search::listing::{Range, shortest_first};
use crate::search::query::Kind;
use crate::search::ray_shooting::{Aim, Loop, RayShooter};
use crate::search::rough::RoughMetric;
use crate::surface::Surface;
use crate::surface::curve::{Curve, Leg};

/// How far the corridor reaches on either side, as a part of the loop's length. Round a sphere's equator, that is 30°.
const CORRIDOR: f64 = 1.0 / 12.0;
/// A saddle is near only if its length is within this factor of the loop's.
const LENGTH_FACTOR: f64 = 1.5;
/// The work that one descent may do: this much, and as much again for each 10,000 corners of the surface.
const DESCENT_WORK: u64 = 2_000_000;
/// Up to this many vertices, the corridor is searched in full.
const FEW_VERTICES: usize = 64;
/// How often each segment is pushed aside, in search of a better beginning.
const PUSHES: usize = 4;
/// The places on the loop from which Newton's method is tried.
const TRANSVERSALS: usize = 3;
/// The face crossings spent on one bundle of rays.
const RAY_STEPS: usize = 4_000_000;

/// The curve near the loop that joins `vertices` in order, if one is found.
pub(crate) fn near(surface: &Rc<Surface>, vertices: &[u32], effort: &Effort) -> Result<Option<Curve>, Error> {
    effort.report(Progress::of("tightening"));
    let metric = RoughMetric::of(surface)?;
    let mut funnel = Funnel::new(&metric, None);
    let mut segments = Vec::new();
    for (&from, &to) in vertices.iter().zip(vertices.iter().cycle().skip(1)) {
        segments.extend(join(from, to, &mut funnel)?);
    }
    let polygon = Polygon::of_segments(segments, Hand::Left, &funnel)?;
    polygon.map_or(Ok(None), |polygon| tighten(surface, polygon, &mut funnel))
}

/// A locally shortest path between two vertices: across a face that they share, or else near the shortest along edges.
fn join(from: u32, to: u32, funnel: &mut Funnel) -> Result<Vec<Segment>, Error> {
    let metric = funnel.metric;
    let topology = &funnel.metric.topology;
    for start in topology.fan(topology.first_corner(from)) {
        if let Some(end) = topology.faces.corners(topology.face(start)).find(|&corner| topology.vertex(corner) == to) {
            return funnel.pull(Leg { start, crossings: Vec::new(), end });
        }
    }
    let mut distances = Distances::new(metric);
    let mut path = Vec::new();
    distances.add_source(from);
    while distances.settle()?.is_some_and(|vertex| vertex != to) {}
    for side in distances.path_to(to) {
        path.extend(funnel.pull(along_side(metric, side))?);
    }
    straighten(path, funnel)
}

/// The curve near a loop, however long its proof takes.
pub(super) fn tighten(surface: &Rc<Surface>, given: Polygon, funnel: &mut Funnel) -> Result<Option<Curve>, Error> {
    let mut nearby = Nearby::new(surface, funnel);
    match (nearby.curve_near(given)?, nearby.postponed) {
        (None, Some(legs)) => insist(surface, funnel.metric, &legs),
        (curve, _) => Ok(curve),
    }
}

/// The search round one loop.
struct Nearby<'a, 'b> {
    surface: &'a Rc<Surface>,
    funnel: &'a mut Funnel<'b>,
    /// The first loop whose proof would have taken long.
    postponed: Option<Vec<Leg>>,
}

/// What counts as near a loop.
struct Neighbourhood {
    /// For each vertex, whether a near curve may pass or be beside it.
    corridor: Vec<bool>,
    /// Of the given loop.
    length: f64,
}

impl Neighbourhood {
    fn holds(&self, length: f64, legs: &[Leg], metric: &RoughMetric) -> bool {
        (self.length / LENGTH_FACTOR..self.length * LENGTH_FACTOR).contains(&length)
            && vertices_beside(metric, legs).all(|vertex| self.corridor[vertex as usize])
    }
}

impl<'a, 'b> Nearby<'a, 'b> {
    fn new(surface: &'a Rc<Surface>, funnel: &'a mut Funnel<'b>) -> Self {
        Nearby { surface, funnel, postponed: None }
    }

    /// Tries each method in turn, until one gives a curve.
    fn curve_near(&mut self, given: Polygon) -> Result<Option<Curve>, Error> {
        let metric = self.funnel.metric;
        let near = Neighbourhood { corridor: corridor(metric, &given)?, length: given.length };
        let anywhere = Bounds::of_work(DESCENT_WORK * (1 + metric.sides.len() as u64 / 10_000));
        let inside = Bounds { corridor: Some(&near.corridor), ..anywhere };

        let mut sliding = given.clone();
        let slide = descend(&mut sliding, Rule::Shortest, inside, self.funnel)?;
        let mut curve = if slide == Ending::Settled { self.certified(sliding.legs())? } else { None };
        if curve.is_none() {
            curve = self.by_balance(&given, &near, inside)?;
        }
        if curve.is_none() {
            curve = self.by_rays(given, &near, inside)?;
        }
        if curve.is_none() && metric.totals.len() <= FEW_VERTICES {
            curve = self.by_search(&near)?;
        }

        // A loop that was halted on its way may now leave the corridor.
        if curve.is_none()
            && slide == Ending::Halted
            && descend(&mut sliding, Rule::Shortest, anywhere, self.funnel)? == Ending::Settled
        {
            curve = self.certified(sliding.legs())?;
        }
        Ok(curve)
    }

    /// Descends in balance from the loop, and then from loops beside it. Each is tried as it is, and then after a climb
    /// to balance.
    fn by_balance(&mut self, given: &Polygon, near: &Neighbourhood, inside: Bounds) -> Result<Option<Curve>, Error> {
        for beginning in [given.clone()].into_iter().chain(pushed_aside(given, self.funnel)?) {
            for may_climb in [false, true] {
                let mut saddle = beginning.clone();
                let ending = match may_climb {
                    false => descend(&mut saddle, Rule::Balanced, inside, self.funnel)?,
                    true => find_saddle(&mut saddle, inside, inside, self.funnel)?,
                };
                if ending == Ending::Settled
                    && near.holds(saddle.length, &saddle.legs(), self.funnel.metric)
                    && let Some(curve) = self.certified(saddle.legs())?
                {
                    return Ok(Some(curve));
                }
            }
        }
        Ok(None)
    }

    /// A saddle that is unstable in more than one way repels a balanced loop too. Rays are not repelled.
    fn by_rays(&mut self, given: Polygon, near: &Neighbourhood, inside: Bounds) -> Result<Option<Curve>, Error> {
        let metric = self.funnel.metric;
        let mut balanced = given.clone();
        let guide = if balance(&mut balanced, inside, self.funnel)? == Ending::Settled { balanced } else { given };

        let mut bundles = Vec::new();
        for segment in guide.segments().step_by(guide.pin_count().div_ceil(TRANSVERSALS)) {
            bundles.push(closing_ray(metric, segment, guide.length, CORRIDOR * near.length)?);
        }
        bundles.push(aims_along(&guide, self.funnel)?);

        for aims in bundles.iter().filter(|aims| !aims.is_empty()) {
            let steps = RAY_STEPS.min(aims.len().pow(2) * 200);
            for Loop { length, leg } in RayShooter::new(metric).along(aims, near.length * LENGTH_FACTOR, steps)? {
                let legs = vec![leg];
                if near.holds(length, &legs, metric)
                    && let Some(curve) = self.certified(legs)?
                {
                    return Ok(Some(curve));
                }
            }
        }
        Ok(None)
    }

    /// On a coarse surface every move is a large one. But there are few curves, so they can all be tried.
    fn by_search(&mut self, near: &Neighbourhood) -> Result<Option<Curve>, Error> {
        let surface = self.surface;
        let metric = self.funnel.metric;
        let range = Range { kind: Kind::Simple, reach: near.length * LENGTH_FACTOR, corridor: Some(&near.corridor) };
        let mut found = None;
        let visit = |curve: Curve| {
            found = Some(curve).filter(|curve| near.holds(length_of(curve, metric), &curve.legs, metric));
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        match impatiently(|| shortest_first(surface, range, &Effort { threads: 1, ..Effort::default() }, visit)) {
            Ok(()) | Err(Error::Undecided(Limit::Precision | Limit::Memory)) => Ok(found),
            Err(error) => Err(error),
        }
    }

    /// The curve, if it is proved soon. The first loop that is not is kept for later.
    fn certified(&mut self, legs: Vec<Leg>) -> Result<Option<Curve>, Error> {
        match certify(self.surface, self.funnel.metric, &legs)? {
            Verdict::Certified(curve) => return Ok(Some(curve)),
            Verdict::Postponed => _ = self.postponed.get_or_insert(legs),
            Verdict::Rejected => {}
        }
        Ok(None)
    }
}

/// An estimate of a curve's length, in the metric's unit.
fn length_of(curve: &Curve, metric: &RoughMetric) -> f64 {
    let tips = curve.legs.iter().map(|leg| unfold(metric, leg, &mut Vec::new()).at);
    tips.map(|[x, y]| x.hypot(y)).sum()
}

/// The loop, pushed further and further to either hand. What holds a curve may be just beside the loop.
fn pushed_aside(given: &Polygon, funnel: &mut Funnel) -> Result<Vec<Polygon>, Error> {
    let mut moved = [given.clone(), given.clone()];
    let mut all = Vec::new();
    for _ in 0..PUSHES {
        for (polygon, hand) in moved.iter_mut().zip(Hand::BOTH) {
            for _ in 0..polygon.pin_count() {
                polygon.push_out(hand, funnel)?;
            }
            all.extend((polygon.length < LENGTH_FACTOR * given.length).then(|| polygon.clone()));
        }
    }
    Ok(all)
}

/// The vertices near a loop. On a coarse surface, those are at least the corners of all faces that it touches.
fn corridor(metric: &RoughMetric, polygon: &Polygon) -> Result<Vec<bool>, Error> {
    let topology = &metric.topology;
    let legs = polygon.legs();
    let radius = CORRIDOR * polygon.length;
    let mut distances = Distances::new(metric);
    distances.add_curve(&legs);
    distances.spread(radius)?;
    let mut corridor: Vec<bool> = distances.to.iter().map(|&distance| distance <= radius).collect();

    let touched = legs.iter().flat_map(|leg| topology.fan(leg.start).chain(leg.crossings.iter().copied()));
    for &vertex in touched.flat_map(|corner| topology.faces.get(topology.face(corner))) {
        corridor[vertex as usize] = true;
    }
    Ok(corridor)
}

/// At each vertex on or beside a loop, the direction in which the loop runs there.
fn aims_along(polygon: &Polygon, funnel: &mut Funnel) -> Result<Vec<Aim>, Error> {
    let metric = funnel.metric;
    let mut aims = Vec::new();
    for segment in polygon.segments() {
        let (gates, tip) = funnel.unfold(&segment.leg)?;
        let beside = gates.iter().flat_map(|gate| [gate.left, gate.right]);
        aims.extend(beside.chain([tip]).map(|corner| corner.aim(tip.at, metric)));
    }
    Ok(aims)
}
