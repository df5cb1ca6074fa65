//! Settles a turn that is exactly straight by symmetry, without expanding a long unfolding.
//!
//! Where congruence makes the legs' own directions cancel, the angle between them is a signed sum of angles in single
//! faces. Multiplying first the rotations from faces of equal area keeps each partial product in one quadratic field.

use std::cmp::Ordering;

use super::congruence::{Handedness, are_congruent};
use super::leg::trace;
use super::plane::{Complex, View};
use crate::real::{Error, Real, balanced};
use crate::surface::Surface;
use crate::surface::curve::Leg;
use crate::surface::topology::Corner;

/// A leg with no more crossings than this is simply unfolded.
const SHORT: usize = 3;

/// A sum of angles, each as a complex number, with a corner of the face that it was measured in.
type Angles = Vec<(Corner, Complex<Real>)>;

fn negated(angles: Angles) -> Angles {
    angles.into_iter().map(|(corner, Complex { re, im })| (corner, Complex { re, im: -im })).collect()
}

fn doubled(angles: Angles) -> Angles {
    [angles.clone(), angles].concat()
}

/// The angle at a leg's start from the corner's first side to the right or left end of the first side crossed.
fn to_first_gate(surface: &Surface, leg: &Leg, left: bool) -> Angles {
    let end = if left { surface.topology.next(leg.crossings[0]) } else { leg.crossings[0] };
    vec![(leg.start, View::new(surface, leg.start).locate(end))]
}

/// A leg's direction at its start less that of its reverse, each from its own corner's first side.
fn holonomy(surface: &Surface, leg: &Leg) -> Angles {
    let topology = &surface.topology;
    let entries = [leg.start].into_iter().chain(leg.crossings.iter().map(|&side| topology.twin(side)));
    let step = |(entry, &exit): (Corner, &Corner)| {
        let view = View::<Real>::new(surface, entry);
        (entry, view.locate(exit).minus(&view.locate(topology.next(exit))))
    };
    entries.zip(leg.crossings.iter().chain([&leg.end])).map(step).collect()
}

/// Twice a leg's direction, if it is short or is its own mirror image.
fn doubled_direction(surface: &Surface, leg: &Leg) -> Result<Option<Angles>, Error> {
    if leg.crossings.len() <= SHORT {
        return Ok(Some(doubled(vec![(leg.start, trace(surface, leg).ahead)])));
    }
    let reverse = leg.backwards(&surface.topology);
    let angles = || {
        [to_first_gate(surface, leg, false), to_first_gate(surface, &reverse, true), holonomy(surface, leg)].concat()
    };
    Ok(are_congruent(surface, leg, &reverse, Handedness::Mirrored)?.then(angles))
}

/// Twice the direction of `to` less twice that of `from`.
fn doubled_difference(surface: &Surface, from: &Leg, to: &Leg) -> Result<Option<Angles>, Error> {
    let reverse = to.backwards(&surface.topology);
    for (twin, is_reversed) in [(to, false), (&reverse, true)] {
        if !from.crossings.is_empty() && are_congruent(surface, from, twin, Handedness::Same)? {
            let correction = if is_reversed { holonomy(surface, to) } else { Vec::new() };
            return Ok(Some(doubled(
                [to_first_gate(surface, twin, false), negated(to_first_gate(surface, from, false)), correction]
                    .concat(),
            )));
        }
    }
    let directions = doubled_direction(surface, from)?.zip(doubled_direction(surface, to)?);
    Ok(directions.map(|(from, to)| [to, negated(from)].concat()))
}

/// How the angle from `from` through `corners` to `to`, which is known to be near π, compares with π.
/// Both legs leave one vertex. `None` if they have no symmetry to use.
pub(super) fn against_half_turn(
    surface: &Surface,
    from: &Leg,
    corners: &[Corner],
    to: &Leg,
) -> Result<Option<Ordering>, Error> {
    let is_short = from.crossings.len().max(to.crossings.len()) <= SHORT;
    let Some(mut angles) = (if is_short { None } else { doubled_difference(surface, from, to)? }) else {
        return Ok(None);
    };
    angles.extend(doubled(corners.iter().map(|&corner| (corner, View::new(surface, corner).corner_angle())).collect()));

    // The areas only choose the order of a product.
    let mut by_area = Vec::with_capacity(angles.len());
    for (corner, rotation) in angles {
        by_area.push((View::<Real>::new(surface, corner).area().log2()?, rotation));
    }
    by_area.sort_by(|(a, _), (b, _)| a.total_cmp(b));

    let product = |factors| balanced(factors, |a: Complex<Real>, b| Ok::<_, Error>(a.times(&b)));
    let mut groups = Vec::new();
    for group in by_area.chunk_by(|(a, _), (b, _)| b - a < 1e-10) {
        groups.extend(product(group.iter().map(|(_, rotation)| rotation.clone()).collect())?);
    }
    // Twice the angle is near a full turn, so its sine is positive just if the angle is over π.
    product(groups)?.map(|twice| twice.im.sign()).transpose()
}
