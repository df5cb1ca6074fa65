//! One way to write each closed curve, so that equal curves are equal lists.

use crate::surface::curve::Leg;
use crate::surface::topology::Topology;

/// The same list for a curve whatever its start and direction. It begins at the curve's lowest vertex.
pub(super) fn standard_form(topology: &Topology, legs: Vec<Leg>) -> Vec<Leg> {
    let backward: Vec<Leg> = legs.iter().rev().map(|leg| leg.reversed(topology)).collect();
    let forward: Vec<Leg> = legs.iter().map(|leg| leg.canonical(topology)).collect();
    let lowest = forward.iter().map(|leg| topology.vertex(leg.start)).min();
    let rotations = [&forward, &backward].into_iter().flat_map(|legs| {
        let starts = (0..legs.len()).filter(move |&first| Some(topology.vertex(legs[first].start)) == lowest);
        starts.map(move |first| [&legs[first..], &legs[..first]].concat())
    });
    rotations.min().unwrap_or_default()
}
