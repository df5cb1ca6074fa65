//! Whether a curve visits some point twice.
//!
//! Inside a convex face, two chords meet just when their ends alternate round its boundary. So all that has to be
//! computed is the order in which the curve crosses each edge.

use std::cmp::{Ordering, Reverse};

use rustc_hash::{FxHashMap, FxHashSet};

use super::congruence::{Handedness, are_congruent};
use super::leg::{Trace, trace};
use crate::real::{Budget, Enclosure, Error, Real};
use crate::surface::Surface;
use crate::surface::curve::{Leg, Measured};
use crate::surface::scalar::try_sort;
use crate::surface::topology::{Corner, Topology};

/// Where a leg crosses a side.
#[derive(Clone, Copy)]
struct Crossing {
    /// An index into the list of legs.
    leg: usize,
    /// An index into that leg's crossings.
    index: usize,
}

/// A place on a face's boundary. The order is counterclockwise.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    corner: Corner,
    /// 0 for the corner itself, and from 1 up for the crossings along its side.
    rank: usize,
}

pub(super) fn is_simple(surface: &Surface, legs: &[Leg], measured: &[Measured]) -> Result<bool, Error> {
    Ok(may_be_simple(&surface.topology, legs) && !legs_meet(surface, &legs.iter().zip(measured).collect::<Vec<_>>())?)
}

/// Whether a cycle of legs repeats no vertex and no leg.
pub(crate) fn may_be_simple(topology: &Topology, legs: &[Leg]) -> bool {
    let mut vertices = FxHashSet::default();
    // With no vertex repeated, a leg can only be used twice by going there and back.
    let doubles_back = matches!(legs, [a, b] if a.undirected(topology) == b.undirected(topology));
    !doubles_back && legs.iter().all(|leg| vertices.insert(topology.vertex(leg.start)))
}

/// Whether distinct legs meet each other, or one meets itself, away from vertices.
pub(crate) fn legs_meet(surface: &Surface, legs: &[(&Leg, &Measured)]) -> Result<bool, Error> {
    let topology = &surface.topology;
    let leg_of = |crossing: Crossing| {
        let (leg, _) = legs[crossing.leg];
        leg
    };
    // An edge goes by the lower of its two sides, and is measured from the start of that one.
    let runs_forward = |crossing: Crossing| {
        let side = leg_of(crossing).crossings[crossing.index];
        side < topology.twin(side)
    };
    let estimate = |crossing: Crossing| {
        let (_, measured) = legs[crossing.leg];
        let parameter = measured.parameters[crossing.index];
        if runs_forward(crossing) { parameter } else { Enclosure::ONE - parameter }
    };
    let edge_of = |side: Corner| side.min(topology.twin(side));

    let mut edges = FxHashMap::<Corner, Vec<Crossing>>::default();
    for (leg, (Leg { crossings, .. }, _)) in legs.iter().enumerate() {
        for (index, &side) in crossings.iter().enumerate() {
            edges.entry(edge_of(side)).or_default().push(Crossing { leg, index });
        }
    }
    if legs.iter().filter_map(|(leg, _)| leg.along(topology)).any(|side| edges.contains_key(&edge_of(side))) {
        return Ok(true);
    }

    let mut doubtful = FxHashSet::default();
    for (&edge, crossings) in &mut edges {
        crossings.sort_by(|&a, &b| estimate(a).mid().total_cmp(&estimate(b).mid()));
        if crossings.windows(2).any(|pair| estimate(pair[0]).overlaps(estimate(pair[1]))) {
            doubtful.insert(edge);
        }
    }
    // A plain crossing anywhere spares the exact comparisons, which can be dear on long legs.
    if chords_alternate(surface, legs, &edges, &doubtful) {
        return Ok(true);
    }

    let mut exact = FxHashMap::<usize, Trace<Real>>::default();
    let mut compare = |&a: &Crossing, &b: &Crossing| -> Result<Ordering, Error> {
        Budget::check()?;
        if let Some(order) = estimate(a).compare(estimate(b)) {
            return Ok(order);
        }
        if coincide_by_symmetry(surface, (leg_of(a), a.index), (leg_of(b), b.index))? {
            return Ok(Ordering::Equal);
        }
        let [x, y] = [a, b].map(|crossing| {
            let traced = exact.entry(crossing.leg).or_insert_with(|| trace(surface, leg_of(crossing)));
            let parameter = traced.parameter(crossing.index);
            if runs_forward(crossing) { parameter } else { 1 - parameter }
        });
        x.compare(&y)
    };
    for (_, crossings) in edges.iter_mut().filter(|(edge, _)| doubtful.contains(*edge)) {
        *crossings = try_sort(std::mem::take(crossings), &mut compare)?;
        for pair in crossings.windows(2) {
            if compare(&pair[0], &pair[1])?.is_eq() {
                return Ok(true);
            }
        }
    }
    Ok(!doubtful.is_empty() && chords_alternate(surface, legs, &edges, &FxHashSet::default()))
}

/// Whether a congruence between two legs shows that these crossings of one edge are the same point.
fn coincide_by_symmetry(surface: &Surface, (a, i): (&Leg, usize), (b, j): (&Leg, usize)) -> Result<bool, Error> {
    for (b, j) in [(b, j), (&b.backwards(&surface.topology), b.crossings.len() - 1 - j)] {
        // The congruence must keep each end of the edge where it is.
        let handedness = if a.crossings[i] == b.crossings[j] { Handedness::Same } else { Handedness::Mirrored };
        if i == j && are_congruent(surface, a, b, handedness)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether two chords of one face have alternating ends. Chords that end on a `doubtful` edge are left out.
fn chords_alternate(
    surface: &Surface,
    legs: &[(&Leg, &Measured)],
    edges: &FxHashMap<Corner, Vec<Crossing>>,
    doubtful: &FxHashSet<Corner>,
) -> bool {
    let topology = &surface.topology;
    // For each crossing, its place in the face that it leaves and in the face that it enters.
    let mut places: Vec<Vec<Option<[Place; 2]>>> =
        legs.iter().map(|(leg, _)| vec![None; leg.crossings.len()]).collect();
    for (&edge, crossings) in edges.iter().filter(|(edge, _)| !doubtful.contains(*edge)) {
        for (rank, &Crossing { leg, index }) in crossings.iter().enumerate() {
            let forward = Place { corner: edge, rank: rank + 1 };
            let backward = Place { corner: topology.twin(edge), rank: crossings.len() - rank };
            let (Leg { crossings: sides, .. }, _) = legs[leg];
            places[leg][index] = Some(if sides[index] == edge { [forward, backward] } else { [backward, forward] });
        }
    }

    let mut chords = Vec::new();
    for ((leg, _), places) in legs.iter().zip(places) {
        let mut entry = Some(Place { corner: leg.start, rank: 0 });
        for crossing in places.into_iter().chain([Some([Place { corner: leg.end, rank: 0 }; 2])]) {
            if let (Some(a), Some([b, _])) = (entry, crossing) {
                chords.push((a.min(b), Reverse(a.max(b))));
            }
            entry = crossing.map(|[_, entered]| entered);
        }
    }

    // A face's corners are consecutive numbers, so one sweep serves all faces: chords must nest like brackets.
    chords.sort_unstable();
    let mut open: Vec<Place> = Vec::new();
    chords.into_iter().any(|(from, Reverse(to))| {
        while open.pop_if(|end| *end <= from).is_some() {}
        let crosses = open.last().is_some_and(|&end| end < to);
        open.push(to);
        crosses
    })
}
