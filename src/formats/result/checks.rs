//! The checks that the curves, paths and unfolding of a file share.

use super::legs::LegRecord;
use crate::formats::text::quoted;
use crate::real::{Decimal, Error, Real};
use crate::surface::Surface;
use crate::surface::curve::{LENGTH_DIGITS, Leg};
use crate::surface::flat::Side;
use crate::syntax::diagnostic::Diagnostic;

/// The significant digits of a length that the format promises.
const PROMISED_DIGITS: u32 = 20;
/// How far a figure that is only for plotting may be out, as a part of its range.
const PLOTTING_ERROR: f64 = 1e-6;

pub(super) fn corner_at(surface: &Surface, place: &Side) -> Result<u32, Diagnostic> {
    let missing = || Diagnostic::error(format!("it names {place:?}, but the surface has no such face and corner"));
    surface.topology.corner_at(*place).ok_or_else(missing)
}

pub(super) fn read_legs(surface: &Surface, records: &[LegRecord]) -> Result<Vec<Leg>, Diagnostic> {
    let mut legs = Vec::new();
    for (index, leg) in records.iter().enumerate() {
        let corner = |place| corner_at(surface, place).map_err(|error| error.within(format!("leg {index}")));
        legs.push(Leg {
            start: corner(&leg.start)?,
            crossings: leg.crossings.iter().map(corner).collect::<Result<_, _>>()?,
            end: corner(&leg.end)?,
        });
    }
    Ok(legs)
}

/// A stated figure must be right to its last digit, and to the promised digits however few it writes.
pub(super) fn check_digits(
    name: &str,
    stated: &str,
    actual: &str,
    exact: impl FnOnce() -> Real,
) -> Result<(), Diagnostic> {
    let value: Decimal = stated.parse().map_err(|fault| Diagnostic::error(format!("its {name} {fault}")))?;
    if stated == actual {
        return Ok(());
    }

    let promised_place = actual.parse::<Decimal>().map_or(0.into(), |digits| digits.last_place())
        * 10i64.pow(LENGTH_DIGITS - PROMISED_DIGITS);
    let miss = (exact() - value.to_real()).abs()?;
    if miss.compare(&value.last_place())?.is_ge() || miss.compare(&promised_place)?.is_ge() {
        return Err(Diagnostic::error(format!("its {name} is {actual}, not the stated {}", quoted(stated))));
    }
    Ok(())
}

/// The keys that other programs plot from must describe the legs that were verified. They may be left out.
/// `listed` is the number under which the file lists each vertex.
pub(super) fn check_plotting_data(
    stated_legs: &[LegRecord],
    actual_legs: &[LegRecord],
    listed: &[u32],
    stated_points: Option<&[[f64; 3]]>,
    actual_points: impl FnOnce() -> Result<Option<Vec<[f64; 3]>>, Error>,
) -> Result<(), Diagnostic> {
    let agree = |stated: &[f64], actual: &[f64], range: f64| {
        stated.len() == actual.len() && stated.iter().zip(actual).all(|(a, b)| (a - b).abs() <= PLOTTING_ERROR * range)
    };
    for (index, (leg, actual)) in stated_legs.iter().zip(actual_legs).enumerate() {
        let parameters = actual.parameters.as_deref().unwrap_or_default();
        // A leg that doubles back has no surface on one side, and either side may be called that one.
        let fits = |angles: [f64; 2]| {
            actual.angles.is_some_and(|[left, right]| {
                agree(&angles, &[left, right], 360.0)
                    || left * right < PLOTTING_ERROR && agree(&angles, &[right, left], 360.0)
            })
        };
        let vertex = actual.vertex.and_then(|vertex| listed.get(vertex as usize));
        let checks = [
            ("vertex", leg.vertex.zip(vertex).is_none_or(|(stated, actual)| stated == *actual)),
            ("angles", leg.angles.is_none_or(fits)),
            ("parameters", leg.parameters.as_ref().is_none_or(|stated| agree(stated, parameters, 1.0))),
        ];
        if let Some((key, _)) = checks.iter().find(|(_, holds)| !holds) {
            return Err(Diagnostic::error(format!("leg {index}: its `{key}` is not that of the leg")));
        }
    }

    if let Some(stated) = stated_points
        && let Some(actual) = actual_points()?
    {
        let range = actual.as_flattened().iter().fold(0.0, |range, x| x.abs().max(range));
        if !agree(stated.as_flattened(), actual.as_flattened(), range) {
            return Err(Diagnostic::error("its `points` are not those of the curve"));
        }
    }
    Ok(())
}
