//! From a loop that looks legal in doubles to a curve that the verifier has passed.

use std::rc::Rc;

use super::descent::{Bounds, Ending, Rule, balance, descend};
use super::funnel::Funnel;
use super::polygon::Polygon;
use crate::real::{Error, Limit, impatiently};
use crate::search::rough::RoughMetric;
use crate::search::standard_form::standard_form;
use crate::surface::Surface;
use crate::surface::curve::{Curve, Leg, Method};
use crate::surface::fault::Failure;
use crate::surface::verify::verify;

/// The work that mending may do, for each face that the loop crosses.
const MENDING_WORK: u64 = 200;
/// A loop whose length changes by more than this part while it is mended has become another loop.
const SLIP: f64 = 0.1;

pub(super) enum Verdict {
    Certified(Curve),
    Rejected,
    /// The proof hangs on a tie that is dear to decide.
    Postponed,
}

/// Certifies a loop, or one that differs from it only where doubles erred. It does not wait long on any tie.
pub(super) fn certify(surface: &Rc<Surface>, metric: &RoughMetric, legs: &[Leg]) -> Result<Verdict, Error> {
    let verdict = impatiently(|| match verified(surface, legs.to_vec())? {
        Some(curve) => Ok(Some(curve)),
        None => mended(surface, metric, legs),
    });
    match verdict {
        Err(Error::Undecided(Limit::Precision)) => Ok(Verdict::Postponed),
        verdict => Ok(verdict?.map_or(Verdict::Rejected, Verdict::Certified)),
    }
}

/// Certifies a postponed loop, however long that takes. It is for when there is no other.
pub(super) fn insist(surface: &Rc<Surface>, metric: &RoughMetric, legs: &[Leg]) -> Result<Option<Curve>, Error> {
    verified(surface, legs.to_vec())?.map_or_else(|| mended(surface, metric, legs), |curve| Ok(Some(curve)))
}

fn verified(surface: &Rc<Surface>, legs: Vec<Leg>) -> Result<Option<Curve>, Error> {
    match verify(surface, standard_form(&surface.topology, legs)) {
        Ok(curve) => Ok(Some(curve.found_by(Method::Tightened))),
        Err(Failure::Fault(_)) => Ok(None),
        Err(Failure::Number(error)) => Err(error),
    }
}

/// Tightens again, and this time decides exactly each thing that doubles took for a tie.
fn mended(surface: &Rc<Surface>, metric: &RoughMetric, legs: &[Leg]) -> Result<Option<Curve>, Error> {
    let mut funnel = Funnel::new(metric, Some(surface));
    let Some(given) = Polygon::new(legs.iter().cloned(), &mut funnel)? else { return Ok(None) };
    let length = given.length;
    let bounds = Bounds { least_length: length * (1.0 - SLIP), ..Bounds::of_work(MENDING_WORK * funnel.work) };
    let mut polygon = given.clone();
    if descend(&mut polygon, Rule::Mending, bounds, &mut funnel)? != Ending::Settled {
        // What looked like a flat band tapers by a hair, and the loop slips off its narrow end. The wide end may hold it.
        polygon = given;
        if balance(&mut polygon, bounds, &mut funnel)? != Ending::Settled
            || descend(&mut polygon, Rule::Balanced, bounds, &mut funnel)? != Ending::Settled
        {
            return Ok(None);
        }
    }
    if polygon.length > length * (1.0 + SLIP) { Ok(None) } else { verified(surface, polygon.legs()) }
}
