//! The legs that may lie on a shortest path, found by sweeping back from its end.
//!
//! The windows have left a few narrow directions at each vertex. The sweep lists the true legs in those directions, and
//! decides exactly where doubles cannot. A leg is kept unless the enclosed distances of its ends prove it a detour.

use std::collections::BTreeMap;

use super::measurements::{Measurements, SweepMetric};
use super::propagation::{Arrival, Reached};
use crate::real::{Budget, Enclosure, Error};
use crate::search::sweep::{Beams, Sweep};
use crate::surface::Surface;
use crate::surface::curve::Leg;

/// For each vertex that they lead to, legs among which are all those of all shortest paths from `from` to `targets`.
pub(super) fn candidates(
    surface: &Surface,
    measurements: &Measurements,
    reached: &Reached,
    from: u32,
    targets: &[u32],
) -> Result<BTreeMap<u32, Vec<Leg>>, Error> {
    let topology = &surface.topology;
    let triangulation = &measurements.triangulation;
    let &SweepMetric { ref metric, scale } = measurements.for_sweep(surface)?;
    let stops = vec![true; topology.vertex_count() as usize];
    let portable = surface.portable();
    let mut sweep = Sweep::new(metric, &stops, &portable, false);
    let most_crossings = if triangulation.is_in_space { topology.face_count() } else { u32::MAX };

    let mut legs_into = BTreeMap::new();
    let mut pending = targets.to_vec();
    while let Some(vertex) = pending.pop() {
        if vertex == from || legs_into.contains_key(&vertex) {
            continue;
        }
        Budget::check()?;
        let upper = reached.bounds[vertex as usize].upper;
        // A leg is on a shortest path only if its length makes up the difference between its ends' distances.
        let may_be_tight = |end, length: Enclosure| {
            (reached.bounds[topology.vertex(end) as usize].lower + (length * scale).lower()).next_down() <= upper
        };

        let mut legs = Vec::new();
        for corner in topology.fan(topology.first_corner(vertex)) {
            // The edge is tried apart from the beams, which need not hold it.
            let side = &metric.sides[corner as usize];
            if may_be_tight(side.next, Enclosure::around(side.length, side.length_error)) {
                legs.push(Leg { start: corner, crossings: Vec::new(), end: side.next });
            }
            let offset = triangulation.offsets[triangulation.side_of[corner as usize] as usize];
            let is_here = |arrival: &&Arrival| triangulation.corners[arrival.corner as usize] == corner;
            let here = || reached.arrivals(vertex).filter(is_here);
            let aims: Vec<Enclosure> = here().map(|arrival| arrival.angle(triangulation) - offset).collect();
            // No last leg is longer than what is left after the place where its path last bent.
            let longest = (upper - here().map(|arrival| arrival.before).fold(upper, f64::min)).next_up();
            let beams = Beams { aims: &aims, reach: (longest / scale.lower()).next_up(), most_crossings };
            legs.extend(sweep.legs_in(corner, beams, surface, may_be_tight)?);
        }

        let mut legs: Vec<Leg> = legs.iter().map(|leg| leg.reversed(topology)).collect();
        legs.sort_unstable();
        legs.dedup();
        pending.extend(legs.iter().map(|leg| topology.vertex(leg.start)));
        legs_into.insert(vertex, legs);
    }
    Ok(legs_into)
}
