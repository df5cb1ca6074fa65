//! The exact verifier. Every curve and path passes it before it is shown.
//!
//! It trusts only the surface's coordinates and the signs of numbers. It lays faces flat with code of its own, and shares
//! no geometry with the walk or the search.

mod congruence;
mod holonomy;
mod leg;
mod path;
mod plane;
mod simple;
mod turn;

use std::rc::Rc;

use super::Surface;
use super::curve::{Curve, Leg, Measured};
use super::fault::{Culprit, Failure};
use super::scalar::settle;
use crate::real::{Budget, Error, Real, Wide};
pub(crate) use congruence::{Handedness, are_congruent};
use leg::{Trace, trace};
pub(crate) use leg::{direction, exact_length, exact_parameters, squared_length};
pub(crate) use path::verify_path;
pub(crate) use simple::{legs_meet, may_be_simple};
use turn::{OutgoingLeg, Turn};

/// Proves that `legs` are a closed quasigeodesic: each is straight and meets no vertex on its way, each starts where the
/// last one ended, and each turn leaves at most π on both sides, or at a vertex of negative curvature at least π.
pub(crate) fn verify(surface: &Rc<Surface>, legs: Vec<Leg>) -> Result<Curve, Failure> {
    let topology = &surface.topology;
    if legs.is_empty() {
        return Err(Culprit::Whole.fault("a curve needs at least one leg"));
    }
    let (traces, measured) = follow(surface, &legs, legs.last())?;
    let mut angles = Vec::new();
    for (index, leg) in legs.iter().enumerate() {
        let turn = turn_between(surface, &legs, &traces, [(index + legs.len() - 1) % legs.len(), index])?;
        if !turn.is_legal() {
            let (vertex, [left, right]) = (surface.label(topology.vertex(leg.start)), turn.degrees);
            let larger = if turn.against_half_turn[0].is_gt() { "left" } else { "right" };
            return Err(Culprit::Whole.fault(format!(
                "the turn at vertex {vertex}, where leg {index} starts, is illegal: it has over 180° on its {larger} and under \
                 180° on the other side (about {left:.6}° and {right:.6}°)"
            )));
        }
        angles.push(turn.degrees);
    }
    let is_simple = simple::is_simple(surface, &legs, &measured)?;
    Ok(Curve {
        surface: surface.clone(),
        legs,
        measured,
        angles,
        is_simple,
        method: None,
        width: None,
        length: Default::default(),
    })
}

/// Proves that each leg is straight, and starts where the one before it ends. `before` is the one before the first.
fn follow<'a>(
    surface: &Surface,
    legs: &'a [Leg],
    mut before: Option<&'a Leg>,
) -> Result<(Vec<Trace<Wide>>, Vec<Measured>), Failure> {
    let (topology, mut traces, mut measured) = (&surface.topology, Vec::new(), Vec::new());
    for (index, leg) in legs.iter().enumerate() {
        Budget::check()?;
        let reject = |why: String| Culprit::Whole.fault(format!("leg {index} {why}"));
        if before.replace(leg).is_some_and(|before| topology.vertex(leg.start) != topology.vertex(before.end)) {
            return Err(reject("does not start at the vertex where the one before it ends".into()));
        }
        let (trace, straight) = examine(surface, leg)?.map_err(reject)?;
        traces.push(Trace { gates: Vec::new(), ..trace });
        measured.push(straight);
    }
    Ok((traces, measured))
}

fn turn_between(
    surface: &Surface,
    legs: &[Leg],
    traces: &[Trace<Wide>],
    [before, after]: [usize; 2],
) -> Result<Turn, Error> {
    Budget::check()?;
    let reverse = legs[before].backwards(&surface.topology);
    let back = OutgoingLeg::new(surface, &reverse, &traces[before].back)?;
    turn::measure(surface, &back, &OutgoingLeg::new(surface, &legs[after], &traces[after].ahead)?)
}

/// What there is to measure along one leg, if it is straight.
pub(crate) fn measure_leg(surface: &Surface, leg: &Leg) -> Result<Option<Measured>, Error> {
    Ok(examine(surface, leg)?.ok().map(|(_, measured)| measured))
}

fn examine(surface: &Surface, leg: &Leg) -> Result<Result<(Trace<Wide>, Measured), String>, Error> {
    if let Err(why) = leg::check_route(&surface.topology, leg) {
        return Ok(Err(why));
    }
    let quick = trace::<Wide>(surface, leg);
    let length = quick.squared_length.sqrt();
    let parameters = settle(quick.check(surface, leg), || trace::<Real>(surface, leg).check(surface, leg))?;
    Ok(parameters.map(|parameters| (quick, Measured { length, parameters })))
}
