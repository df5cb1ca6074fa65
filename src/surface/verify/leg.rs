//! Whether one leg is straight.

use std::convert::Infallible;

use super::plane::{Complex, View, running_products};
use crate::real::{Enclosure, Real, balanced};
use crate::surface::Surface;
use crate::surface::curve::Leg;
use crate::surface::scalar::{Doubt, Scalar};
use crate::surface::topology::Topology;

/// A leg's faces, unfolded so that it starts at 0 and its start corner's first side ends at 1.
pub(super) struct Trace<T> {
    /// Each crossed side's two ends: first the one that should be on the right.
    pub gates: Vec<[Complex<T>; 2]>,
    /// Where the leg ends. This is also its direction, measured from the first side of its start corner.
    pub ahead: Complex<T>,
    /// The direction back along the leg, measured from the first side of its end corner.
    pub back: Complex<T>,
    pub squared_length: T,
}

/// Whether each crossing, and the end, lie in the face that the leg has reached.
pub(super) fn check_route(topology: &Topology, leg: &Leg) -> Result<(), String> {
    let mut face = topology.face(leg.start);
    for (index, &side) in leg.crossings.iter().enumerate() {
        if topology.face(side) != face {
            return Err(format!("leaves face {} at crossing {index}, but it is in face {face}", topology.face(side)));
        }
        face = topology.face(topology.twin(side));
    }
    match topology.face(leg.end) {
        other if other != face => Err(format!("ends in face {other}, but it has reached face {face}")),
        _ if leg.crossings.is_empty() && leg.start == leg.end => Err("has length zero".into()),
        _ => Ok(()),
    }
}

/// How a leg's faces follow each other.
struct Unfolding<'a, T> {
    /// The squared length of the first side of the start corner.
    unit: T,
    /// In each face, the exit's left end, and the exit from left to right, in units of the side that the leg came in by.
    offsets: Vec<Complex<T>>,
    factors: Vec<Complex<T>>,
    last_face: View<'a, T>,
}

fn unfold<'a, T: Scalar>(surface: &'a Surface, leg: &Leg) -> Unfolding<'a, T> {
    let topology = &surface.topology;
    let mut view = View::<T>::new(surface, leg.start);
    let unit = view.squared_length.clone();
    let mut offsets = Vec::new();
    let mut factors = Vec::new();
    for &side in &leg.crossings {
        let left = view.locate(topology.next(side));
        factors.push(view.locate(side).minus(&left));
        offsets.push(left);
        view = View::new(surface, topology.twin(side));
    }
    Unfolding { unit, offsets, factors, last_face: view }
}

/// A leg's length, as an expression of logarithmic height: the motions from face to face are composed in a balanced tree.
pub(crate) fn exact_length(surface: &Surface, leg: &Leg) -> Real {
    let Unfolding { unit, offsets, factors, last_face } = unfold::<Real>(surface, leg);
    let compose = |(offset, factor): (Complex<Real>, Complex<Real>), (inner_offset, inner_factor): (_, _)| {
        Ok::<_, Infallible>((offset.plus(&factor.times(&inner_offset)), factor.times(&inner_factor)))
    };
    let Ok(motion) = balanced(offsets.into_iter().zip(factors).collect(), compose);
    let end = last_face.locate(leg.end);
    let ahead = motion.map_or_else(|| end.clone(), |(offset, factor)| offset.plus(&factor.times(&end)));
    (ahead.squared_size() * unit).sqrt()
}

pub(super) fn trace<T: Scalar>(surface: &Surface, leg: &Leg) -> Trace<T> {
    let topology = &surface.topology;
    let Unfolding { unit, offsets, factors, last_face: view } = unfold::<T>(surface, leg);
    let mut gates = Vec::new();
    let mut left = Complex::real(0);
    let mut across = Complex::real(1);
    for (offset, next_across) in offsets.iter().zip(running_products(factors)) {
        left = left.plus(&across.times(offset));
        across = next_across;
        gates.push([left.plus(&across), left.clone()]);
    }

    let end = view.locate(leg.end);
    let ahead = if gates.is_empty() { end.clone() } else { left.plus(&across.times(&end)) };
    let back = if gates.is_empty() {
        View::new(surface, leg.end).locate(leg.start)
    } else {
        ahead.seen_from(&across.times(&end.minus(&view.locate(topology.next(leg.end)))))
    };
    Trace { gates, squared_length: ahead.squared_size() * unit, ahead, back }
}

impl<T: Scalar> Trace<T> {
    /// Where the leg crosses each side, or why it is not straight.
    ///
    /// Faces are convex, so a line that passes strictly between the ends of each side, in order, stays in the strip.
    pub fn check(&self, surface: &Surface, leg: &Leg) -> Result<Result<Vec<Enclosure>, String>, Doubt> {
        let topology = &surface.topology;
        // A chord that is no edge must run strictly inside its corner, or it would lie along a row of straight corners.
        if leg.crossings.is_empty() && leg.along(topology).is_none() {
            let behind = View::<T>::new(surface, leg.start).corner_angle();
            if self.ahead.im.signum()?.is_le() || self.ahead.side_of(&behind)?.is_le() {
                return Ok(Err("passes through another vertex".into()));
            }
        }

        let mut parameters = Vec::with_capacity(self.gates.len());
        for (index, [right, left]) in self.gates.iter().enumerate() {
            let (to_right, to_left) = (self.ahead.wedge(right), self.ahead.wedge(left));
            if to_right.signum()?.is_ge() || to_left.signum()?.is_le() {
                let [face, side] = topology.place(leg.crossings[index]);
                return Ok(Err(format!(
                    "is not straight: it misses the inside of side {side} of face {face}, at crossing {index}"
                )));
            }
            parameters.push((to_right.clone() / (to_right - to_left)).tight()?);
        }
        Ok(Ok(parameters))
    }

    pub fn parameter(&self, crossing: usize) -> T {
        let [to_right, to_left] = self.gates[crossing].each_ref().map(|end| self.ahead.wedge(end));
        to_right.clone() / (to_right - to_left)
    }
}

pub(crate) fn squared_length<T: Scalar>(surface: &Surface, leg: &Leg) -> T {
    trace(surface, leg).squared_length
}

/// A leg's direction at its start, from the first side of its start corner.
pub(crate) fn direction(surface: &Surface, leg: &Leg) -> [Real; 2] {
    let ahead = trace::<Real>(surface, leg).ahead;
    [ahead.re, ahead.im]
}

/// How far along each crossed side a leg passes, from 0 to 1.
pub(crate) fn exact_parameters(surface: &Surface, leg: &Leg) -> Vec<Real> {
    let trace = trace::<Real>(surface, leg);
    (0..leg.crossings.len()).map(|crossing| trace.parameter(crossing)).collect()
}
