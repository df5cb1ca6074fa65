//! Legs that cross the same shapes in the same way.
//!
//! An exact tie along a long leg is dear to prove by algebra: the cost doubles with each face that has a root of its
//! own. But on a symmetric mesh such ties come from congruent strips, and congruence is checked one face at a time.

use super::plane::squared_distance;
use crate::real::Error;
use crate::surface::Surface;
use crate::surface::curve::Leg;
use crate::surface::topology::Corner;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Handedness {
    Same,
    Mirrored,
}

/// Whether a motion of this handedness takes `a`, with the sides that it crosses, onto `b`.
pub(crate) fn are_congruent(surface: &Surface, a: &Leg, b: &Leg, handedness: Handedness) -> Result<bool, Error> {
    let topology = &surface.topology;
    let swap = usize::from(handedness == Handedness::Mirrored);
    if a.crossings.len() != b.crossings.len() {
        return Ok(false);
    }
    // In each face, the right and left ends of the way in, then of the way out. The face is convex, so their distances
    // settle how they lie.
    let quadruples = |leg: &Leg| -> Vec<[Corner; 4]> {
        let entries = leg.crossings.iter().map(|&side| [topology.next(topology.twin(side)), topology.twin(side)]);
        let exits = leg.crossings.iter().map(|&side| [side, topology.next(side)]);
        let pairs = [[leg.start; 2]].into_iter().chain(entries).zip(exits.chain([[leg.end; 2]]));
        pairs.map(|([p, q], [r, s])| [p, q, r, s]).collect()
    };
    for (x, y) in quadruples(a).into_iter().zip(quadruples(b)) {
        // The way in was the way out of the face before, so its length has been compared.
        for (i, j) in [(0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
            let in_a = squared_distance(surface, x[i], x[j]);
            let in_b = squared_distance(surface, y[i ^ swap], y[j ^ swap]);
            if in_a.compare(&in_b)?.is_ne() {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
