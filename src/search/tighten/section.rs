//! The loops in which a plane cuts a surface, and the curve near each.

use std::cmp::Ordering;
use std::rc::Rc;

use super::funnel::Funnel;
use super::near::tighten;
use super::polygon::{Polygon, based_at};
use super::starts::ring;
use super::unfolding::{Hand, end_of};
use crate::real::{Budget, Enclosure, Error, Real};
use crate::search::effort::{Effort, Progress};
use crate::search::rough::RoughMetric;
use crate::surface::curve::{Curve, Leg};
use crate::surface::fault::{Failure, FaultSite};
use crate::surface::scalar::{Scalar, dot, lexicographic};
use crate::surface::topology::Corner;
use crate::surface::{Geometry, Point, Surface};

/// The points whose product with `normal` is `offset`.
pub(crate) struct Plane {
    pub normal: Point,
    pub offset: Real,
}

#[derive(Default)]
pub(crate) struct Section {
    /// The distinct curves that its loops tighten to.
    pub curves: Vec<Curve>,
    /// For each loop near which no curve was found, a vertex on or beside it.
    pub lost: Vec<u32>,
}

/// Where a vertex lies. One that is too close to the plane to tell counts as on it.
#[derive(Clone, Copy)]
struct Height {
    side: Ordering,
    estimate: f64,
}

impl Plane {
    fn height<T: Scalar>(&self, point: &Point) -> T {
        dot(&self.normal.each_ref().map(T::of), &point.each_ref().map(T::of)) - T::of(&self.offset)
    }

    fn locate(&self, point: &Point) -> Result<Height, Error> {
        let quick = self.height::<Enclosure>(point);
        let side = quick.sign().map_or_else(|| self.height::<Real>(point).rough_sign(), Ok)?;
        Ok(Height { side, estimate: quick.mid() })
    }
}

/// There is no loop at all if the plane misses the surface.
pub(crate) fn section(surface: &Rc<Surface>, plane: &Plane, effort: &Effort) -> Result<Section, Failure> {
    let Geometry::Space(points) = &surface.geometry else {
        return Err(FaultSite::Whole.fault("a plane cannot cut a polyhedron that has no coordinates in space"));
    };
    if lexicographic(&plane.normal, &[0, 0, 0].map(Real::from))?.is_eq() {
        return Err(FaultSite::Whole.fault("the plane's normal is zero"));
    }

    effort.report(Progress::of("tightening"));
    let metric = RoughMetric::of(surface)?;
    let topology = &surface.topology;
    let heights = points.iter().map(|point| plane.locate(point)).collect::<Result<Vec<_>, _>>()?;
    // Vertices on the plane go with those above it, unless none is below. So a face in the plane is circled either way.
    let off_plane = if heights.iter().any(|height| height.side.is_lt()) { Ordering::Less } else { Ordering::Greater };
    let is_inside = |vertex: u32| heights[vertex as usize].side != off_plane;

    let mut funnel = Funnel::new(&metric, None);
    let mut section = Section::default();
    let mut is_crossed = vec![false; metric.sides.len()];
    for side in topology.corners() {
        let enters = !is_inside(topology.vertex(side)) && is_inside(topology.vertex(topology.next(side)));
        if !enters || is_crossed[side as usize] {
            continue;
        }
        Budget::check()?;
        let ring = ring(&metric, side, is_inside);
        for &side in &ring {
            is_crossed[side as usize] = true;
        }

        let strips = pinned_near_plane(&ring, &heights, &metric);
        let beside = topology.vertex(strips[0].start);
        let curve = Polygon::new(strips, &mut funnel)?.map(|polygon| tighten(surface, polygon, &mut funnel));
        match curve.transpose()?.flatten() {
            Some(curve) if section.curves.iter().any(|known| known.legs == curve.legs) => {}
            Some(curve) => section.curves.push(curve),
            None => section.lost.push(beside),
        }
    }
    Ok(section)
}

/// A closed strip, cut at each vertex that lies on the plane, or else at the one nearest to it.
fn pinned_near_plane(ring: &[Corner], heights: &[Height], metric: &RoughMetric) -> Vec<Leg> {
    let height = |gate: usize, hand| heights[metric.topology.vertex(end_of(metric, ring[gate], hand)) as usize];
    let on_plane: Vec<usize> = (0..ring.len()).filter(|&gate| height(gate, Hand::Left).side.is_eq()).collect();
    if on_plane.is_empty() {
        let ends = (0..ring.len()).flat_map(|gate| Hand::BOTH.map(|hand| (gate, hand)));
        let distance = |&(gate, hand): &(usize, Hand)| height(gate, hand).estimate.abs();
        let nearest = ends.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        return nearest.map(|(gate, hand)| based_at(ring, gate, hand, metric)).into_iter().collect();
    }

    let next_gates = on_plane[1..].iter().copied().chain([on_plane[0] + ring.len()]);
    let between = |(&from, to): (&usize, usize)| Leg {
        start: end_of(metric, ring[from], Hand::Left),
        crossings: (from..to).map(|gate| ring[gate % ring.len()]).collect(),
        end: end_of(metric, ring[to % ring.len()], Hand::Left),
    };
    on_plane.iter().zip(next_gates).map(between).collect()
}
