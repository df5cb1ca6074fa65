//! What curves and paths share: a chain of straight legs, and the turn between two of them.

use super::leg::{self, Trace, trace};
use super::turn::{self, OutgoingLeg, Turn};
use crate::real::{Budget, Error, Real, Wide};
use crate::surface::Surface;
use crate::surface::curve::{Leg, Measured};
use crate::surface::fault::{Failure, FaultSite};
use crate::surface::scalar::settle;

/// Proves that each leg is straight, and starts where the one before it ends. `before` is the one before the first.
pub(super) fn follow<'a>(
    surface: &Surface,
    legs: &'a [Leg],
    mut before: Option<&'a Leg>,
) -> Result<(Vec<Trace<Wide>>, Vec<Measured>), Failure> {
    let topology = &surface.topology;
    let mut traces = Vec::new();
    let mut measured = Vec::new();
    for (index, leg) in legs.iter().enumerate() {
        Budget::check()?;
        let reject = |why: String| FaultSite::Whole.fault(format!("leg {index} {why}"));
        if before.replace(leg).is_some_and(|before| topology.vertex(leg.start) != topology.vertex(before.end)) {
            return Err(reject("does not start at the vertex where the one before it ends".into()));
        }
        let (trace, straight) = examine(surface, leg)?.map_err(reject)?;
        // Turns need only the directions at its ends.
        traces.push(Trace { gates: Vec::new(), ..trace });
        measured.push(straight);
    }
    Ok((traces, measured))
}

/// The turn from the leg at index `before` to that at `after`.
pub(super) fn turn_between(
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

/// A leg's unfolding and measures if it is straight, or else why it is not.
fn examine(surface: &Surface, leg: &Leg) -> Result<Result<(Trace<Wide>, Measured), String>, Error> {
    if let Err(why) = leg::check_route(&surface.topology, leg) {
        return Ok(Err(why));
    }
    let quick = trace::<Wide>(surface, leg);
    let length = quick.squared_length.sqrt();
    let parameters = settle(quick.check(surface, leg), || trace::<Real>(surface, leg).check(surface, leg))?;
    Ok(parameters.map(|parameters| (quick, Measured { length, parameters })))
}
